package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ifsweep/ifsweep/internal/testkit/madeup"
)

// These tests run the commands on a made-up model, before and after the changes that a later release might make.

// buildWithMadeUpModel builds both programs with one more line in the catalogue, and its import. That is all that
// a new model may need.
var buildWithMadeUpModel = sync.OnceValue(func() (folder string) {
	folder = filepath.Join(programs, "made-up")
	must(0, os.Mkdir(folder, 0o755))
	original, changed := must(filepath.Abs("../kernels/catalogue/catalogue.go")), filepath.Join(folder, "catalogue.go")
	source := strings.NewReplacer(
		"import (\n", "import (\n\t\"github.com/ifsweep/ifsweep/internal/testkit/madeup\"\n",
		"\t\tgaussian.LIF(),\n", "\t\tgaussian.LIF(),\n\t\tmadeup.FromEnvironment(),\n",
	).Replace(string(must(os.ReadFile(original))))
	must(0, os.WriteFile(changed, []byte(source), 0o600))
	overlay := filepath.Join(folder, "overlay.json")
	replacement := map[string]any{"Replace": map[string]string{original: changed}}
	must(0, os.WriteFile(overlay, must(json.Marshal(replacement)), 0o600))
	arguments := slices.Concat([]string{"build", "-overlay", overlay, "-o", folder}, coordinatorBuildFlags)
	if output, err := exec.Command("go", append(arguments, "../cmd/...")...).CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	return folder
})

// A release runs the programs as they are after some changes to the model.
type release struct{ *site }

func (s *site) release(changes ...madeup.Change) release {
	var names []string
	for _, change := range changes {
		names = append(names, string(change))
	}
	return release{s.with(madeup.Variable + "=" + strings.Join(names, ","))}
}

func (r release) launch(command string) *process {
	words := strings.Fields(command)
	return r.start(filepath.Join(buildWithMadeUpModel(), words[0]), words[1:]...)
}

// do runs a command of the coordinator that must succeed, and returns its standard output and standard error.
func (r release) do(command string) (out, log string) {
	r.Helper()
	p := r.launch("coordinator " + command)
	return p.wait(0), p.log()
}

func (r release) out(command string) string {
	r.Helper()
	out, _ := r.do(command)
	return out
}

// run runs s.yaml, and requires that it ends complete after this change.
func (r release) run(change string, flags ...string) {
	r.Helper()
	var outcome struct{ Change, State string }
	must(0, json.Unmarshal([]byte(r.out("run s.yaml --json "+strings.Join(flags, " "))), &outcome))
	if outcome.Change != change || outcome.State != "complete" {
		r.Fatalf("%+v, want %s", outcome, change)
	}
}

// exports returns the sweep's table, and that of its curve.
func (r release) exports(flags string) [2]string {
	return [2]string{r.out("export s " + flags), r.out("export s --curve response " + flags)}
}

// requireAsFresh checks that the table is the one that this release would make from nothing.
func (r release) requireAsFresh() {
	r.Helper()
	r.out("run s.yaml --replace --db fresh.db")
	if got, want := r.exports(""), r.exports("--db fresh.db"); got != want {
		r.Fatalf("the table is\n%s\nbut a fresh one is\n%s", got, want)
	}
}

const madeUpSweep = `model: made-up
methods: [formula, monte-carlo]
outputs: [rate, cv, slope, response]
parameters:
  drift: {from: -4, to: 12, step: 2}
  spread: [0.5, 1, 2, 3]
at: {frequency: [0, 30]}
`

const madeUpNetwork = `populations:
  A: {%s}
connections:
  - {from: A, to: A, in_degree: 100, weight: -0.5}
external:
  - {to: A, in_degree: 100, weight: 0.4, rate: 10}
`

// firstReleaseSite has the complete sweep s, made by the first release.
func firstReleaseSite(t *testing.T, sweep string) (*site, [2]string) {
	s := newSite(t)
	s.write("s.yaml", sweep)
	s.write("network.yaml", fmt.Sprintf(madeUpNetwork, "table: s"))
	s.release().run("created")
	return s, s.release().exports("")
}

func (s *site) refineGrid() {
	s.write("s.yaml", strings.Replace(s.read("s.yaml"), "step: 2", "step: 1", 1))
}

func (r release) networkRate(file string) float64 {
	var solution struct {
		FixedPoints []struct{ Rates map[string]float64 } `json:"fixed_points"`
	}
	must(0, json.Unmarshal([]byte(r.out("meanfield --json "+file)), &solution))
	return solution.FixedPoints[0].Rates["A"]
}

func TestANewModelIsOnePackageAndOneLine(t *testing.T) {
	t.Parallel()
	s, exports := firstReleaseSite(t, madeUpSweep)
	r := s.release()
	s.requireRows(exports[0], 2*9*4)
	s.write("new.yaml", r.out("new made-up"))
	for command, want := range map[string]string{
		"models":                        "a softplus rate",
		"run new.yaml":                  "is complete",
		"eval made-up drift=1 spread=2": "formula",
		"query s drift=1.5 spread=1.5 frequency=9": "response_im",
		"compare s":                            "monte-carlo",
		"plot s --outputs rate -o rate.svg":    "Wrote rate.svg",
		"plot s --curve response -o curve.png": "Wrote curve.png",
		"export s --format npz":                "rate_se.npy",
	} {
		if out := r.out(command); !strings.Contains(out, want) {
			t.Errorf("%s gives %s", command, out)
		}
	}

	s.write("kernel.yaml", fmt.Sprintf(madeUpNetwork, "model: made-up"))
	rate := r.networkRate("kernel.yaml")
	const memory, bias = 0.02, 1.1 // in seconds, and the first release's
	drift := memory * (100*0.4*10 - 100*0.5*rate)
	spread := math.Sqrt(memory*(100*0.4*0.4*10+100*0.5*0.5*rate)/2) + 1e-3
	if want := bias * spread * math.Log1p(math.Exp(drift/spread)); math.Abs(rate/want-1) > 1e-8 {
		t.Errorf("the rate %v gives the rate %v", rate, want)
	}
	if fromTable := r.networkRate("network.yaml"); math.Abs(fromTable/rate-1) > 0.01 {
		t.Errorf("the table gives %v, and the kernel %v", fromTable, rate)
	}
}

func TestAGainedOutputIsFilledIn(t *testing.T) {
	t.Parallel()
	for _, change := range []madeup.Change{madeup.SimulatedOutputs, madeup.AnalyticOutput, madeup.FilledGap} {
		for _, refined := range []bool{false, true} {
			s, before := firstReleaseSite(t, madeUpSweep)
			later := s.release(change)
			if later.exports("") != before {
				t.Errorf("%s: the export has changed before any run", change)
			}
			if refined {
				s.refineGrid()
			}
			later.run("extended")
			later.run("unchanged")
			later.requireAsFresh()
			if later.exports("") == before {
				t.Errorf("%s: nothing was filled in", change)
			}
		}
	}
}

func TestAnEquivalentVersionKeepsOldRowsAndRecordsBoth(t *testing.T) {
	t.Parallel()
	s, before := firstReleaseSite(t, madeUpSweep)
	later := s.release(madeup.Equivalent)
	later.run("unchanged")
	later.run("unchanged", "--update")

	// The first release leaves an extension unfinished, and the later one resumes it.
	s.refineGrid()
	s.release().out("submit s.yaml")
	later.run("resumed")
	for i, export := range later.exports("") {
		s.requireKept(export, before[i])
	}
	want := []string{"[version odd]", "[1 0]", "[2 1]"}
	const query = "SELECT DISTINCT version, abs(CAST(drift AS INTEGER) % 2) AS odd FROM __versions_s ORDER BY 1"
	if got := s.sql(query); !slices.Equal(got, want) {
		t.Errorf("the versions are %v", got)
	}
	if out, log := later.do("status s"); !strings.Contains(out, "32 rows by monte-carlo, version 2") || log != "" {
		t.Error(out, log)
	}

	older := s.release().launch("coordinator run s.yaml")
	if older.wait(2); !strings.Contains(older.log(), "this ifsweep is older") {
		t.Error(older.log())
	}
}

func TestACorrectionWarnsUntilTheRowsAreUpdated(t *testing.T) {
	t.Parallel()
	s, before := firstReleaseSite(t, madeUpSweep)
	later := s.release(madeup.Correction)
	const warning = "36 rows by formula from before version 2 of the method, " +
		"which corrected it (every value was 10% high)"
	readers := []string{
		"status", "run s.yaml", "run s.yaml --dry-run", "submit s.yaml", "query s drift=1 spread=1", "compare s",
		"plot s", "meanfield network.yaml", "meanfield network.yaml --scan external.1.rate=9:10",
	}
	for _, command := range readers {
		if _, log := later.do(command); !strings.Contains(log, "Warning: s has "+warning) {
			t.Errorf("%s says %q", command, log)
		}
		if out := later.out(command + " --json"); !strings.Contains(out, `"warnings":["s has `+warning) {
			t.Errorf("%s --json gives %s", command, out)
		}
	}
	for _, flags := range []string{"", "--curve response", "-o s.npz"} {
		if _, log := later.do("export s " + flags); !strings.Contains(log, warning) {
			t.Errorf("export %s says %q", flags, log)
		}
	}

	// With no server, the update is only planned. The old values are still there, and the first release, which
	// does not know of the correction, now learns of it from the database.
	later.out("submit s.yaml --update")
	if out, log := s.release().do("export s"); out != before[0] || !strings.Contains(log, warning) {
		t.Error(out, log)
	}
	s.refineGrid()
	later.run("extended")
	later.requireAsFresh()
	later.run("unchanged", "--update")
	for _, command := range readers {
		if _, log := later.do(command); strings.Contains(log, "from before version") {
			t.Errorf("%s still says %q", command, log)
		}
	}
}

func TestAnExtensionLeavesCorrectedRowsToUpdate(t *testing.T) {
	t.Parallel()
	s, before := firstReleaseSite(t, madeUpSweep)
	later := s.release(madeup.Correction)
	s.refineGrid()
	later.run("extended")
	for i, export := range later.exports("") {
		s.requireKept(export, before[i])
	}
	if _, log := later.do("run s.yaml --update"); !strings.Contains(log, "Updating: 72 rows left") {
		t.Error(log)
	}
	later.requireAsFresh()
}

func TestAnUnchangedFileMeansTheStoredDefaults(t *testing.T) {
	t.Parallel()
	withoutMethods := strings.Replace(madeUpSweep, "methods: [formula, monte-carlo]\n", "", 1)
	for change, sweep := range map[madeup.Change]string{
		madeup.BetterDefault: withoutMethods, madeup.LongerDuration: madeUpSweep,
	} {
		s, before := firstReleaseSite(t, sweep)
		later := s.release(change)
		later.run("unchanged")
		if later.out("run s.yaml --db new.db"); later.exports("--db new.db") == before {
			t.Errorf("%s does not change a new sweep", change)
		}
		s.refineGrid()
		later.run("extended")
		s.release().requireAsFresh()
	}

	// What is written out is no default, and so asks for more effort.
	s, _ := firstReleaseSite(t, madeUpSweep)
	s.write("s.yaml", madeUpSweep+"monte_carlo: {max_duration: 4000 s}")
	s.release(madeup.LongerDuration).run("updated")
}

func TestAGainedParameterHasItsDefaultInOldTables(t *testing.T) {
	t.Parallel()
	s, before := firstReleaseSite(t, madeUpSweep)
	later := s.release(madeup.NewParameter)
	later.run("unchanged")
	const query = "query s --json drift=1.5 spread=1"
	if out := later.out(query + " gain=1"); out != later.out(query) || !strings.Contains(out, `"gain":1,`) {
		t.Error(out)
	}
	s.write("one.yaml", fmt.Sprintf(madeUpNetwork, "table: s, gain: 1"))
	s.write("two.yaml", fmt.Sprintf(madeUpNetwork, "table: s, gain: 2"))
	rate := s.release().networkRate("network.yaml")
	if got := later.networkRate("one.yaml"); got != rate {
		t.Errorf("%v, want %v", got, rate)
	}
	for _, command := range []string{query + " gain=2", "meanfield two.yaml"} {
		refused := later.launch("coordinator " + command)
		if refused.wait(2); !strings.Contains(refused.log(), "gain") || strings.Contains(refused.log(), "unknown") {
			t.Error(refused.log())
		}
	}

	s.write("s.yaml", strings.Replace(madeUpSweep, "parameters:\n", "parameters:\n  gain: [2, 1]\n", 1))
	later.run("extended")
	later.requireAsFresh()
	s.requireKept(later.out("export s"), before[0]) // the rows at gain 1 come last, and stand for their points
	if later.networkRate("two.yaml") <= rate {
		t.Error("the gain has no effect")
	}
}

func TestAWorkerThatDiffersTakesNoWorkAndSaysWhy(t *testing.T) {
	t.Parallel()
	for change, reason := range map[madeup.Change]string{
		madeup.AnalyticOutput: "method formula of made-up has other outputs in this build: it lacks cv",
		madeup.NewParameter:   "model made-up has other parameters in this build: it lacks gain",
		madeup.Equivalent:     "version 2 of the made-up kernels, but this build has version 1 (method formula)",
		madeup.BetterDefault:  "model made-up has no method exact in this build",
	} {
		s := newSite(t)
		s.write("s.yaml", strings.Replace(madeUpSweep, "methods: [formula, monte-carlo]\n", "", 1))
		later := s.release(change)
		run := later.launch("coordinator run s.yaml --cores 0 --listen 127.0.0.1:0 --join j")
		older := s.release().launch("worker --join j --cores 1")
		if older.wait(1); !strings.Contains(older.log(), reason) {
			t.Error(older.log())
		}
		run.awaitLog(reason)
		s.requireRows(later.out("export s"), 0)
		later.launch("worker --join j --cores 1")
		run.wait(0)
		later.requireAsFresh()
	}
}
