package adex

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/internal/testkit/reference"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/modeltest"
)

func TestMeetsTheReference(t *testing.T) {
	answers := map[string]kernels.Answer{}
	for _, row := range reference.Load(t, "adex.csv") {
		answer, known := answers[row.Arguments]
		if !known {
			answer = eval(t, row.Arguments, kernels.Simulation{Precision: 0.003})
			answers[row.Arguments] = answer
		}
		got, allowed := answer.Values[row.Output], row.Tolerance+2*answer.Values[row.Output+"_se"]
		if answer.Status != kernels.OK || math.Abs(got-row.Value) > allowed {
			t.Errorf("%s: %s is %v (%v), want %v", row.Arguments, row.Output, got, answer.Status, row.Value)
		}
	}
}

// These neurons fire fast or regularly, so that seconds of the plain simulation give their rates to 0.3% or better.
func TestAgreesWithAPlainSimulation(t *testing.T) {
	for _, c := range []struct {
		arguments string
		seconds   float64
	}{
		{"rate_e=12000 rate_i=500 tau_w=100", 20},
		{"rate_e=9000 rate_i=3000 q_e=40 q_i=15 tau_e=0.5 tau_i=1 tau_w=50 tau_r=0 current=9000 b=10", 5},
		{"rate_e=3000 q_e=0.2 current=400 v_reset=-46 tau_r=1 tau_w=100 v_th=0 a=-3", 30},
		{"rate_e=2000 q_e=0.5 current=600 delta_t=0.01 tau_w=10 a=20", 20},
		{"rate_e=4e5 rate_i=1e5 q_e=0.02 q_i=0.02 tau_w=20", 1},
		{"rate_e=4000 rate_i=50" + leaky + " q_i=5 tau_w=1", 5},
	} {
		got := eval(t, c.arguments, kernels.Simulation{Precision: 0.001}).Values
		want := plainSimulation(c.arguments, c.seconds, 1)
		if want["rate_se"] > 0.003*want["rate"] {
			t.Errorf("%s: the plain rate %v ± %v is too rough", c.arguments, want["rate"], want["rate_se"])
		}
		for _, output := range allOutputs {
			if !(math.Abs(score(got, want, output)) < 4) {
				t.Errorf("%s: %s is %v, want %v ± %.2g", c.arguments, output, got[output], want[output],
					want[output+"_se"])
			}
		}
	}
}

// Without noise, the plain simulation is averaged over whole periods: its intervals repeat after a burst.
func TestCurrentAloneAgreesWithAPlainSimulation(t *testing.T) {
	for arguments, spikesInPeriod := range map[string]int{
		"current=500 tau_w=100":                                                 1,
		"current=500 tau_w=100 v_th=1000":                                       1,
		"current=500 tau_w=100 delta_t=1e-4":                                    1,
		"current=900 tau_w=30 delta_t=0 tau_r=0":                                1,
		"current=131 a=0 b=0":                                                   1,
		"current=100 a=-5 b=5 tau_w=50":                                         1,
		"current=210 a=2 b=100 tau_w=120 v_rest=-58 v_reset=-46 tau_r=0 v_th=0": 2,
	} {
		n := newPlainNeuron(arguments, 1)
		n.run(4000)
		before := n.run(2000).intervals
		if len(before) < spikesInPeriod {
			t.Fatalf("%s: the plain neuron is silent", arguments)
		}
		var period, squares float64
		for _, interval := range before[len(before)-spikesInPeriod:] {
			period += interval
			squares += interval * interval
		}
		cycle, spikes := n.run(period), float64(spikesInPeriod)
		got := eval(t, arguments, kernels.Simulation{Precision: 0.001})
		for output, want := range map[string]float64{
			"rate": 1000 * spikes / period, "cv": math.Sqrt(max(0, spikes*squares/(period*period)-1)),
			"mean_w": cycle.w / period, "mean_v": cycle.v / cycle.freeTime,
		} {
			miss := math.Abs(got.Values[output] - want)
			if got.Status != kernels.OK || miss > 4*got.Values[output+"_se"] || miss > 0.003*max(math.Abs(want), 1) {
				t.Errorf("%s: %s is %v ± %.2g (%v), want %v", arguments, output, got.Values[output],
					got.Values[output+"_se"], got.Status, want)
			}
		}
	}
}

func TestSilentNeurons(t *testing.T) {
	// Without noise: the equilibrium of the linear equations, and a current that just reaches a hard threshold.
	for arguments, v := range map[string]float64{"current=70 delta_t=0": -60, "current=250 delta_t=0 a=0 b=0": -40} {
		rest := eval(t, arguments, kernels.Simulation{})
		if rest.Status != kernels.OK || rest.Values["rate"] != 0 || math.Abs(rest.Values["mean_v"]-v) > 4e-4 {
			t.Errorf("%s: %+v", arguments, rest)
		}
	}
	if got := eval(t, "current=130 a=0 b=0", kernels.Simulation{}); got.Status != kernels.OK ||
		got.Values["rate"] != 0 || math.Abs(got.Values["mean_v"]+50) > 0.01 {
		t.Errorf("at the rheobase: %+v", got)
	}
	const quiet = "rate_e=40 rate_i=3000"
	for _, c := range []struct {
		settings kernels.Simulation
		status   kernels.Status
		upper    float64
	}{
		{kernels.Simulation{}, kernels.Unconverged, 3 / 5000.0},
		{kernels.Simulation{MaxDuration: 2e7}, kernels.Unconverged, 3 / 2e4},
		{kernels.Simulation{Floor: 0.01}, kernels.OK, 0.01},
	} {
		got := eval(t, quiet, c.settings)
		upper, w := got.Values["rate_upper"], 4*(got.Values["mean_v"]+65)
		if got.Status != c.status || got.Values["rate"] != 0 || upper > c.upper || upper < c.upper/2 ||
			math.Abs(got.Values["mean_w"]/w-1) > 1e-3 {
			t.Errorf("%+v: %+v", c.settings, got)
		}
	}
}

func TestRunawaysHaveAStatus(t *testing.T) {
	for arguments, want := range map[string]string{
		"a=-30 current=-10":                          "falls without bound",
		"rate_e=100 rate_i=100 a=-30 tau_w=1":        "falls without bound",
		"rate_e=3000 b=-100 tau_r=0 tau_w=100":       "over 100 kHz",
		"rate_e=3000 delta_t=0.01 v_reset=-45":       "repeats for ever",
		"rate_e=3000 c_m=2e-10":                      "too far apart",
		"current=500 v_reset=-20 v_th=0 tau_r=0 b=0": "over 100 kHz",
	} {
		got := eval(t, arguments, kernels.Simulation{})
		if got.Status != kernels.NotApplicable || !strings.Contains(got.Reason, want) {
			t.Errorf("%s: %+v, want %q", arguments, got, want)
		}
	}
}

// This neuron goes on firing once it has fired, and rests for good otherwise.
func TestABistableNeuronIsNotTakenForConverged(t *testing.T) {
	got := eval(t, "rate_e=100 q_e=0.5 v_reset=-42 a=0 b=0", kernels.Simulation{MaxDuration: 1e6})
	if got.Status != kernels.Unconverged || got.Values["rate_se"] < 0.1*got.Values["rate"] {
		t.Errorf("%+v", got)
	}
}

// Each parameter in turn takes any value of its range. A computation that is merely long is cut short.
func TestAnyParameterGivesAStatus(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := parse("rate_e=2400 rate_i=800 tau_w=20")
		for _, p := range rapid.SliceOfN(rapid.SampledFrom(parameters()), 1, 3).Draw(t, "parameters") {
			values[p.Name] = rapid.Float64Range(p.Min, p.Max).Draw(t, p.Name)
		}
		ctx := &impatient{Context: context.Background(), calls: 200}
		got, err := Model().Eval(ctx, "monte-carlo", values, kernels.Simulation{Duration: 1e4}, allOutputs...)
		if (err != nil && !errors.Is(err, context.Canceled)) || got.Status == kernels.Failed {
			t.Fatalf("%+v, %v", got, err)
		}
	})
}

// An impatient context ends after a number of calls.
type impatient struct {
	context.Context
	calls int
}

func (c *impatient) Err() error {
	if c.calls--; c.calls < 0 {
		return context.Canceled
	}
	return nil
}

func TestSimulationStopsWithItsContext(t *testing.T) {
	ctx := &impatient{Context: t.Context(), calls: 300}
	_, err := Model().Eval(ctx, "monte-carlo", parse("rate_e=2400"), kernels.Simulation{Duration: 1e15})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v, want that of the context", err)
	}
}

func TestNoValueDependsOnTheOthers(t *testing.T) {
	const arguments = "rate_e=2400 rate_i=800 tau_w=50"
	all := eval(t, arguments, kernels.Simulation{})
	for _, output := range allOutputs {
		alone := modeltest.Eval(t, Model(), "monte-carlo", parse(arguments), kernels.Simulation{}, output)
		if alone.Values[output] != all.Values[output] {
			t.Errorf("%s is %v alone, but %v among the others", output, alone.Values[output], all.Values[output])
		}
	}
}

func TestResultsRepeatOnAnyMachine(t *testing.T) {
	for arguments, want := range map[string]string{
		"rate_e=8000 rate_i=1500 tau_w=10 v_th=0":              "2821223c09dfecfc",
		"rate_e=1e5 rate_i=800 q_e=0.1 tau_w=5 delta_t=0 a=-1": "a1868c6dd2eb9f4f",
		"current=900 tau_w=5":                                  "e71e7b3dd2f72939",
	} {
		for _, path := range lanes.Available() {
			t.Setenv("IFSWEEP_CPU", path.String())
			values := eval(t, arguments, kernels.Simulation{Duration: 5000}).Values
			if got := fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, values)))[:16]; got != want {
				t.Errorf("%s on %s: %v has the hash %s", arguments, path, values, got)
			}
		}
	}
}
