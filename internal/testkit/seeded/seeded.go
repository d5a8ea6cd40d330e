// Package seeded fixes the seed of property tests, so that every run tries the same cases. Import it for its side
// effect.
// To try other cases: go test -rapid.seed=0 -rapid.checks=100000.
package seeded

import (
	"flag"
	"os"
	"strconv"
	"testing"

	_ "pgregory.net/rapid" // it defines the flags
)

func init() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// Cases lowers the number of cases of one slow test that is not parallel. It does nothing if -rapid.checks asks for
// another number than usual, or if IFSWEEP_TEST_EVERYTHING is set.
func Cases(t *testing.T, n int) {
	checks := flag.Lookup("rapid.checks")
	if checks.Value.String() != checks.DefValue || os.Getenv("IFSWEEP_TEST_EVERYTHING") != "" {
		return
	}
	if err := checks.Value.Set(strconv.Itoa(n)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = checks.Value.Set(checks.DefValue) })
}
