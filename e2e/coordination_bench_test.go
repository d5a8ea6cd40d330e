package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// In these benchmarks the coordinator is the real program, with its broker, TLS and SQLite. The workers are the real
// ones too, but share one process (testdata/simulated), and their kernel sleeps at each point.

var measuring = flag.Duration("measure", 20*time.Second, "the length of each measurement of coordination")

// A build is the programs of one version of ifsweep.
type build struct{ coordinator, simulated string }

// buildIn builds a program in the module of that folder.
func buildIn(tb testing.TB, folder, source string) string {
	program := filepath.Join(tb.TempDir(), "program")
	command := exec.Command("go", "build", "-o", program, source)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil {
		tb.Fatalf("%v\n%s", err, output)
	}
	return program
}

func buildSimulated(tb testing.TB, folder string) string {
	return buildIn(tb, folder, must(filepath.Abs("testdata/simulated/main.go")))
}

func thisBuild(tb testing.TB) build { return build{"coordinator", buildSimulated(tb, "..")} }

// A load is a number of equal workers. With no workers, it is a local run whose jobs take no time.
type load struct {
	workers, cores int
	point          time.Duration
}

func (l load) String() string {
	if l.workers == 0 {
		return fmt.Sprintf("local-with-%d-cores", l.cores)
	}
	return fmt.Sprintf("%d-workers-of-%d", l.workers, l.cores)
}

// A usage is what testdata/simulated prints, and what the coordinator used meanwhile.
type usage struct {
	Seconds, CPUSeconds, BusySeconds, Points, Jobs, Messages float64

	coordinatorSeconds, megabytes float64
}

func (u usage) microsecondsPerJob() float64 {
	return 1e6 * (u.CPUSeconds + u.coordinatorSeconds) / u.Jobs
}

func (l load) measure(b *testing.B, programs build) (u usage) {
	s := newSite(b)
	s.write("s.yaml", "{model: lif, methods: white, parameters: {mu: {from: 0, to: 30, points: 300}, "+
		"sigma: {from: 1, to: 8, points: 300}, tau_m: {from: 5, to: 30, points: 300}}}")
	arguments := []string{
		"-cores", fmt.Sprint(l.cores), "-measure", measuring.String(),
		"-point", l.point.String(), "-settle", (5*time.Second + 3*l.point).String(),
	}
	var run *process
	if l.workers > 0 {
		run = s.start(programs.coordinator, "run", "s.yaml", "--cores", "0", "--listen", "127.0.0.1:0", "--join", "j")
		defer run.kill()
		run.awaitLog("points")
		arguments = append(arguments, "-join", "j", "-workers", fmt.Sprint(l.workers))
	}
	workers := s.start(programs.simulated, arguments...)
	defer workers.kill()
	workers.awaitLog("measuring")
	if run != nil {
		u.coordinatorSeconds = -run.cpuSeconds()
	}
	workers.awaitLog("measured")
	if run != nil {
		u.coordinatorSeconds += run.cpuSeconds()
		u.megabytes = run.peakMegabytes()
	}
	must(0, json.Unmarshal(must(os.ReadFile(workers.out)), &u))
	if ratio := u.Points / u.Jobs; ratio < 0.95 || ratio > 1.05 {
		b.Errorf("%v computed %g points in %g jobs, which should have one each", l, u.Points, u.Jobs)
	}
	return u
}

// BenchmarkCoordinationAgainstRelease1 gives the CPU time of coordinator, broker and workers together, for each job.
func BenchmarkCoordinationAgainstRelease1(b *testing.B) {
	ours := thisBuild(b)
	released := build{coordinator: buildRelease1(b)}
	released.simulated = buildSimulated(b, filepath.Dir(released.coordinator))
	// With more than 2,000 cores, release 1 would make its jobs longer.
	for _, l := range []load{
		{2000, 1, time.Second}, {250, 8, time.Second}, {31, 64, time.Second}, {cores: 1}, {cores: 8},
	} {
		b.Run(l.String(), func(b *testing.B) {
			var now, before usage
			var ourTime, theirTime float64
			for b.Loop() {
				before = l.measure(b, released)
				theirTime += before.microsecondsPerJob()
				now = l.measure(b, ours)
				ourTime += now.microsecondsPerJob()
			}
			report(b, map[string]float64{
				"us/job": ourTime / float64(b.N), "release-1-us/job": theirTime / float64(b.N),
				"times-release-1": ourTime / theirTime, "coordinator-us/job": 1e6 * now.coordinatorSeconds / now.Jobs,
				"messages/job": now.Messages / now.Jobs, "release-1-messages/job": before.Messages / before.Jobs,
			})
		})
	}
}

func BenchmarkTenThousandCores(b *testing.B) {
	measureLargeClusters(b, load{100, 100, time.Second}, load{1250, 8, time.Second})
}

// At 100,000 cores the dispatcher makes jobs of ten seconds, whose leases have to be renewed. This is a fifth of that.
func BenchmarkTenSecondJobs(b *testing.B) { measureLargeClusters(b, load{200, 100, 10 * time.Second}) }

func measureLargeClusters(b *testing.B, loads ...load) {
	ours := thisBuild(b)
	for _, l := range loads {
		b.Run(l.String(), func(b *testing.B) {
			var u usage
			for b.Loop() {
				u = l.measure(b, ours)
			}
			report(b, map[string]float64{
				"%-busy":             100 * u.BusySeconds / (float64(l.workers*l.cores) * u.Seconds),
				"s/job":              u.BusySeconds / u.Jobs,
				"MB-coordinator":     u.megabytes,
				"coordinator-us/job": 1e6 * u.coordinatorSeconds / u.Jobs,
				"us/job":             u.microsecondsPerJob(),
			})
		})
	}
}
