package jobs

import (
	"cmp"
	"os"
	"runtime"
	"strconv"
	"sync"

	"go.uber.org/automaxprocs/maxprocs"
)

// AvailableCores returns the number of cores that this process was given: the least of its CPU affinity,
// its cgroup's quota, GOMAXPROCS and its Slurm allocation.
func AvailableCores() int {
	cores := min(runtime.NumCPU(), quotaCores())
	if allocated, err := strconv.Atoi(cmp.Or(os.Getenv("SLURM_CPUS_PER_TASK"), os.Getenv("SLURM_CPUS_ON_NODE"))); err == nil && allocated > 0 {
		cores = min(cores, allocated)
	}
	return cores
}

// quotaCores asks a library, since the runtime rounds a quota up, and to at least two.
var quotaCores = sync.OnceValue(func() int {
	restore, _ := maxprocs.Set() // without a readable quota it changes nothing
	defer restore()
	return runtime.GOMAXPROCS(0)
})
