package driven

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/modeltest"
)

// These tests print the figures of docs/driven-cubic.md:
//
//	go test ./kernels/driven -run Validation -v -validate
var validate = flag.Bool("validate", false, "run the long checks of the simulation and the theories")

func long(t *testing.T) {
	if !*validate {
		t.Skip("takes minutes; pass -validate")
	}
}

// schemeRate is the rate that the simulation's step tends to without a signal, from its transition matrix.
// It has no sampling error, so it reaches barriers at which a bias of 0.1% would take hours to see.
func schemeRate(t *testing.T, n neuron, step float64) float64 {
	noise := distuv.Normal{Sigma: math.Sqrt(n.noise * step)}
	well := n.freeze(0)
	lowest := -noise.Sigma
	for well.rise(0, lowest) < 25 {
		lowest *= 1.1
	}
	// A path that ends above the threshold has fired too.
	below, belowWeights := gauss(lowest, n.threshold, int((n.threshold-lowest)/noise.Sigma/5)+1)
	above, aboveWeights := gauss(n.threshold, n.threshold+12*noise.Sigma, 3)
	ends, weights := slices.Concat(below, above), slices.Concat(belowWeights, aboveWeights)
	kicks := floats.Span(make([]float64, 29), -7*noise.Sigma, 7*noise.Sigma)

	// The last row is the start at 0.
	starts := slices.Concat(below, []float64{0})
	leaving, durations := mat.NewDense(len(starts), len(starts), nil), mat.NewVecDense(len(starts), nil)
	for i, from := range starts {
		row, duration := leaving.RawRowView(i), 1.0
		var escaped float64
		for _, kick := range kicks {
			x := from + kick
			first := step * n.drift(x)
			x += first/4 + 0.75*step*n.drift(x+2*step*n.drift(x+first/3)/3)
			for j, to := range ends {
				if math.Abs(to-x) > 8*noise.Sigma {
					continue
				}
				p := noise.Prob(kick) * (kicks[1] - kicks[0]) * noise.Prob(to-x) * weights[j]
				room, next := n.threshold-from, n.threshold-to
				fired := min(1, math.Exp(-room*next/(n.noise*step)))
				escaped, duration = escaped+p*fired, duration-p*fired*(1-room/(room+math.Abs(next)))
				if j < len(below) {
					row[j] -= p * (1 - fired)
				}
			}
		}
		// Setting the diagonal from the rest keeps quadrature errors from passing for escapes.
		row[i] += escaped - floats.Sum(row)
		durations.SetVec(i, duration*step)
	}
	var times mat.VecDense
	if err := times.SolveVec(leaving, durations); err != nil {
		t.Fatal(err)
	}
	return 1 / times.AtVec(len(below))
}

func TestValidationOfTheStep(t *testing.T) {
	long(t)
	for _, point := range []values{
		{}, {"noise": 0.0015}, {"noise": 0.01}, {"noise": 0.1}, {"noise": 3}, {"x_fire": 0.4}, {"x_fire": 0.2, "noise": 0.001}, {"x_fire": 0.05},
		{"x_fire": 1}, {"a": 0.05, "noise": 2e-5, "x_fire": 0.035}, {"a": 0.2, "noise": 0.001, "x_fire": 0.5}, {"a": 0.7, "noise": 0.005, "x_fire": 0.9}, {"a": 0.95, "noise": 0.007, "x_fire": 1},
	} {
		point["amplitude"] = 0
		n := neuronWith(t, point)
		exact := predict(t, "mean-passage", point, nil, "rate").Columns["rate"][0]
		bias := schemeRate(t, n, n.step(coarsest))/exact - 1
		finer := schemeRate(t, n, n.step(coarsest/2))/exact - 1
		t.Logf("%-60s rate %.2e  step %.4f  bias %+.3f%%, and %+.3f%% at half the fineness", fmt.Sprint(point), exact, n.step(coarsest), 100*bias, 100*finer)
		if !(math.Abs(bias) < coarsestBias && math.Abs(finer) < coarsestBias/4) {
			t.Error("the bias is above the one that errors allow for")
		}
	}
}

// The same by the vector program itself, where spikes are cheap enough.
func TestValidationOfTheProgram(t *testing.T) {
	long(t)
	for _, point := range []values{{"noise": 0.006}, {"noise": 0.1}, {"noise": 0.005, "x_fire": 0.3}} {
		point["amplitude"] = 0
		excess, standardError := rateAtLongestStep(t, "mean-passage", point, 1e6)
		if t.Logf("%v: %+.2f%% +- %.2f%%", point, 100*excess, 100*standardError); !(math.Abs(excess) < coarsestBias+3*standardError) {
			t.Error("the rate is off")
		}
	}
}

// Each point is just inside one of the rules for beyond-validity.
func TestValidationOfTheRules(t *testing.T) {
	long(t)
	for _, point := range []values{
		{"noise": 0.0087}, {"noise": 0.0035, "amplitude": 0.04}, {"noise": 0.0077, "x_fire": 0.3, "amplitude": 0.009},
		{"noise": 0.004, "omega": 0.12}, {"noise": 0.003, "amplitude": 0.03, "omega": 0.05},
		{"noise": 0.004, "omega": 0.001, "tau_r": 115}, {"noise": 0.003, "amplitude": 0.03, "omega": 0.001, "tau_r": 50},
	} {
		theory := predict(t, "mean-passage", point, nil, "rate", "cv")
		got := measure(t, point, kernels.Simulation{Precision: 0.006, Seed: 1}, nil, "rate", "cv").Columns
		rate, cv := theory.Columns["rate"][0]/got["rate"][0]-1, theory.Columns["cv"][0]/got["cv"][0]-1
		t.Logf("%-65s rate %+.1f%%  cv %+.1f%%", fmt.Sprint(point), 100*rate, 100*cv)
		if theory.Status != kernels.OK || !(math.Abs(rate) < 0.05) {
			t.Errorf("%v, and the rate is off by %.1f%%", theory.Outcome, 100*rate)
		}
	}
}

func TestValidationOfThePapersDensities(t *testing.T) {
	long(t)
	const spikes, period = 1e5, 200 * math.Pi
	for name, c := range map[string]struct {
		point  values
		first  float64
		curves []string
	}{
		"tau_r=0":           {values{}, 0, []string{"passage_density", "interval_density"}},
		"tau_r=half-period": {values{"tau_r": period / 2}, period / 2, []string{"interval_density"}},
		"tau_r=7000":        {values{"tau_r": 7000, "omega": 5e-5}, 7000, []string{"interval_density"}},
	} {
		t.Run(name, func(t *testing.T) {
			// Bins adjoin, and leave out the first, in which the neuron has yet to leave the rest state.
			width := map[bool]float64{true: period / 20, false: 100}[c.first < period]
			times, outputs := floats.Span(make([]float64, 200), c.first+1.5*width, c.first+200.5*width), append([]string{"rate", "cv"}, c.curves...)
			duration := spikes / predict(t, "semi-markov", c.point, nil, "rate").Columns["rate"][0]
			got := measure(t, c.point, kernels.Simulation{Duration: duration, BinWidth: width, Seed: 1}, times, outputs...)
			t.Logf("simulated rate %.4e +- %.1e", got.Columns["rate"][0], got.Columns["rate_se"][0])
			for _, method := range theories {
				want := predict(t, method, c.point, times, outputs...).Columns
				report := fmt.Sprintf("%-12s rate %+.1f%%  cv %+.1f%%", method, 100*(want["rate"][0]/got.Columns["rate"][0]-1), 100*(want["cv"][0]/got.Columns["cv"][0]-1))
				for _, curve := range c.curves {
					rms := modeltest.RMS(got.Scores(curve, want[curve]))
					if report += fmt.Sprintf("  %s rms z %.2f", curve, rms); method == "semi-markov" && !(rms < 1.3) {
						t.Errorf("%s is off", curve)
					}
				}
				t.Log(report)
			}
		})
	}
}
