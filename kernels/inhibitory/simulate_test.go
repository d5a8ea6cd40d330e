package inhibitory

import (
	"context"
	"errors"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/modeltest"
	"github.com/ifsweep/ifsweep/kernels/internal/network"
)

var (
	validate  = flag.Bool("validate", false, "run the long checks of the simulation")
	simulated = Network().Methods[1].Outputs
)

func TestCalendarGivesTheEarliestNeuron(t *testing.T) {
	for _, in := range []inhibition{{0, 0, 0}, {5.5, 0.1, 0}, {3, 7, 1}} {
		p := newPopulation(in, 50, false, rand.NewPCG(1, 2))
		p.Restart()
		for end := 0.0; end < 500; end += 0.37 {
			for {
				earliest := slices.MinFunc(p.neurons, func(a, b neuron) int { return int(math.Copysign(1, a.due-b.due)) }).due
				source := p.take(end)
				if (source == none) != (earliest >= end) || source != none && p.neurons[source].due != earliest {
					t.Fatalf("%+v: got neuron %d before %v, but the earliest is due at %v", in, source, end, earliest)
				}
				if source == none {
					break
				}
				p.fire(source, new(network.Sample))
			}
		}
	}
}

// compare returns the simulation, and the z-scores of what exact gives too.
func compare(t *testing.T, point values, settings kernels.Simulation, at map[string][]float64) (modeltest.Table, map[string][]float64) {
	got := modeltest.Curves(t, Network(), "monte-carlo", point, settings, at, simulated...)
	if got.Status != kernels.OK {
		t.Fatalf("%v: %v", point, got.Outcome)
	}
	annealed, scores := maps.Clone(point), map[string][]float64{}
	delete(annealed, "coupling")
	for output, want := range modeltest.Curves(t, Network(), "exact", annealed, settings, at, append([]string{"rate", "cv"}, curves...)...).Columns {
		scores[output] = got.Scores(output, want)
	}
	return got, scores
}

func TestSimulationMeetsExact(t *testing.T) {
	at := map[string][]float64{"v": {-0.5, -0.1, -0.001, 0, 0.3, 0.9, 1, 1.5}, "t": {0.5, 1, 1.3, 1.75, 2.2, 3}}
	for _, point := range []values{{"k": 6, "delta": 0.15, "kicks": 6}, {"k": 2.5, "delta": 0.3, "delta_spread": 0.8, "kicks": 3}, {"k": 0.4, "delta": 0.5}} {
		point["neurons"] = 5000
		got, scores := compare(t, point, kernels.Simulation{Duration: 6e6, Seed: 1}, at)
		for output, z := range scores {
			if !(floats.Norm(z, math.Inf(1)) < 4.5) {
				t.Errorf("%v: %s has z-scores %.1f", point, output, z)
			}
		}
		c := got.Columns
		for output, i := range map[string]int{"rate": 0, "cv": 0, "density": 4, "survival": 2} {
			if !(c[output+"_se"][i] < 0.003*c[output][i]) {
				t.Errorf("%v: %s is too noisy to show a bias of 1%%: %v +- %v", point, output, c[output][i], c[output+"_se"][i])
			}
		}
		if c["rate_spread"][0] > 4*c["rate_spread_se"][0] || c["silent_share"][0] > 1e-4 {
			t.Errorf("%v: annealed neurons differ: %v", point, c)
		}
	}
}

func TestChanceIsNoSpreadOfRates(t *testing.T) {
	const seeds = 100
	beyond := 0
	for seed := range uint64(seeds) {
		got := modeltest.Eval(t, Network(), "monte-carlo", values{"k": 2, "delta": 0.3, "neurons": 200}, kernels.Simulation{Seed: seed}, "rate_spread").Values
		if !(got["rate_spread"] < 3*got["rate_spread_se"]) {
			beyond++
		}
	}
	if beyond > 3 { // Student's distribution allows 0.45%
		t.Errorf("%d of %d annealed networks have a spread of three standard errors", beyond, seeds)
	}
}

// quenchedRates solves r_i = max(0, 1 - delta (sum of the rates of i's sources)) for a wiring of its own.
func quenchedRates(neurons, k int, delta float64) []float64 {
	random, sources := rand.New(rand.NewPCG(3, 4)), make([][]int, neurons)
	for i := range neurons * k {
		target := random.IntN(neurons)
		sources[target] = append(sources[target], i/k)
	}
	rates := make([]float64, neurons)
	for range 40 {
		for i := range rates {
			drive := 1.0
			for _, source := range sources[i] {
				drive -= delta * rates[source]
			}
			rates[i] = max(0, drive)
		}
	}
	return rates
}

func TestQuenchedNeuronsHaveTheRatesThatTheirSourcesLeaveThem(t *testing.T) {
	rates := quenchedRates(200_000, 2, 0.3)
	mean, spread := stat.MeanStdDev(rates, nil)
	silent := float64(floats.Count(func(rate float64) bool { return rate == 0 }, rates)) / float64(len(rates))
	got := modeltest.Eval(t, Network(), "monte-carlo", values{"k": 2, "delta": 0.3, "neurons": 5000, "coupling": network.Quenched},
		kernels.Simulation{Seed: 1}, "rate", "rate_spread", "silent_share").Values
	// The slowest neurons may miss the window, so they count as silent too.
	if !near(got["rate"], mean, 0.002) || !near(got["rate_spread"], spread, 0.007) || !near(got["silent_share"], silent, 0.15) {
		t.Errorf("%v, want %v, %v and %v", got, mean, spread, silent)
	}
}

func TestStandardErrorsAreHonest(t *testing.T) {
	all := map[string][]float64{}
	for seed := range uint64(100) {
		_, scores := compare(t, values{"k": 2, "delta": 0.2, "neurons": 1000, "kicks": 2}, kernels.Simulation{Seed: seed}, map[string][]float64{"v": {0.5}, "t": {1.3}})
		for output, z := range scores {
			all[output] = append(all[output], z...)
		}
	}
	for output, z := range all {
		if rms := modeltest.RMS(z); !(rms > 0.8 && rms < 1.35) { // Student's distribution has 1.07
			t.Errorf("%s: z-scores have an rms of %.2f", output, rms)
		}
	}
}

func TestResultsRepeatOnAnyMachineWhateverElseIsAsked(t *testing.T) {
	point := values{"k": 2.5, "delta": 0.3, "delta_spread": 0.5, "neurons": 100, "kicks": 2}
	all := modeltest.Curves(t, Network(), "monte-carlo", point, kernels.Simulation{}, map[string][]float64{"v": {0.5, 0.51}, "t": {1.3, 1.1}}, simulated...)
	point["v"], point["t"] = 0.5, 1.3
	for _, output := range simulated {
		if alone := modeltest.Eval(t, Network(), "monte-carlo", point, kernels.Simulation{}, output).Values[output]; alone != all.Columns[output][0] {
			t.Errorf("%s is %v alone, and %v among the others", output, alone, all.Columns[output][0])
		}
	}
	// Every architecture must give these bits.
	if got, want := [2]float64{all.Columns["cv"][0], all.Columns["rate_spread_se"][0]}, [2]float64{0.49089300307805717, 0.01387403981534369}; got != want {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestWhatCannotBeSimulatedSaysWhy(t *testing.T) {
	for reason, point := range map[string]values{
		"cannot reach k = 9.5 others among 10 neurons": {"k": 9.5, "delta": 0.1, "neurons": 10},
		"did not reach a stationary state":             {"k": 9, "delta": 50, "neurons": 10},
	} {
		if got := modeltest.Eval(t, Network(), "monte-carlo", point, kernels.Simulation{MaxDuration: 1e6}); got.Status == kernels.OK || !strings.Contains(got.Reason, reason) {
			t.Errorf("%v: %v", point, got.Outcome)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Network().Eval(ctx, "monte-carlo", values{"k": 1e4, "delta": 1}, kernels.Simulation{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled simulation returned %v", err)
	}
}

func TestAnySmallNetworkHasSoundValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		point := values{
			"k": decades(t, "k", -2, 1.3), "delta": decades(t, "delta", -6, 2), "delta_spread": decades(t, "spread", -2, 0), "kicks": math.Round(decades(t, "kicks", 0, 1)),
			"neurons": float64(rapid.IntRange(1, 40).Draw(t, "neurons")), "coupling": float64(rapid.IntRange(0, 1).Draw(t, "coupling")),
			"v": 1 - decades(t, "v", -3, 3), "t": decades(t, "t", -1, 2),
		}
		got := modeltest.Eval(t, Network(), "monte-carlo", point, kernels.Simulation{MaxDuration: decades(t, "duration", -3, 5) + 1e-3}, simulated...)
		for _, value := range got.Values {
			if value < 0 {
				t.Fatalf("%v: %v", point, got.Values)
			}
		}
		// Kicks and spikes must add up at any size.
		miss := got.Values["rate"] - 1/(1+point["k"]*point["delta"])
		if got.Status == kernels.Failed || got.Status == kernels.OK && point["coupling"] == network.Annealed && math.Abs(miss) > 7*got.Values["rate_se"] {
			t.Fatalf("%v: %v %v", point, got.Outcome, got.Values)
		}
	})
}

// TestValidation prints the figures of docs/inhibitory-network.md:
//
//	go test ./kernels/inhibitory -run Validation -v -validate
func TestValidation(t *testing.T) {
	if !*validate {
		t.Skip("takes a minute; pass -validate")
	}
	at := map[string][]float64{"v": floats.Span(make([]float64, 111), -0.1, 1), "t": floats.Span(make([]float64, 90), 1.41, 3.19)}
	run := func(name string, point values, duration float64, check func(map[string][]float64) bool) {
		t.Run(name, func(t *testing.T) {
			got, z := compare(t, point, kernels.Simulation{Duration: duration, Seed: 1}, at)
			for _, output := range simulated[:4] {
				t.Logf("%-12s %.6f +- %.6f", output, got.Columns[output][0], got.Columns[output+"_se"][0])
			}
			t.Logf("z of the rate %.2f, of the cv %.2f; rms z of density %.2f, of survival %.2f", z["rate"][0], z["cv"][0], modeltest.RMS(z["density"]), modeltest.RMS(z["survival"]))
			if check != nil && !check(z) {
				t.Error("the simulation is off")
			}
		})
	}
	run("paper", values{"k": 50, "delta": 0.02}, 0, func(z map[string][]float64) bool {
		return modeltest.RMS(z["density"]) < 1.4 && modeltest.RMS(z["survival"]) < 2
	})
	run("quenched/k=50", values{"k": 50, "delta": 0.02, "coupling": network.Quenched}, 0, nil)
	run("annealed/k=2", values{"k": 2, "delta": 0.5}, 0, nil)
	run("quenched/k=2", values{"k": 2, "delta": 0.5, "coupling": network.Quenched}, 0, nil)
	for name, neurons := range map[string]float64{"size/250": 250, "size/2500": 2500, "size/25000": 25_000} {
		run(name, values{"k": 50, "delta": 0.02, "neurons": neurons}, 2*neurons*1600, func(z map[string][]float64) bool { return math.Abs(z["rate"][0]) < 4 })
	}
}
