package adex

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/modeltest"
)

var validate = flag.Int("validate", 0, "the size of the long accuracy checks; see docs/adex.md")

// score is the difference of an output between two simulations, in its standard error.
func score(got, want map[string]float64, output string) float64 {
	if got[output] == want[output] {
		return 0
	}
	return (got[output] - want[output]) / math.Hypot(got[output+"_se"], want[output+"_se"])
}

// pooled reaches a precision as the mean of several concurrent runs, whose steps are scaled by a factor.
func pooled(t *testing.T, arguments string, precision, factor float64, seed, runs int) map[string]float64 {
	answers := make([]kernels.Answer, runs)
	var group sync.WaitGroup
	for i := range answers {
		settings := kernels.Simulation{
			Precision: precision * math.Sqrt(float64(runs)), MaxDuration: 1e13, Seed: uint64(seed + 10*i),
		}
		group.Go(func() { answers[i] = evalWithSteps(t, arguments, settings, factor) })
	}
	group.Wait()
	mean := map[string]float64{}
	for _, answer := range answers {
		for _, output := range allOutputs {
			mean[output] += answer.Values[output] / float64(runs)
			mean[output+"_se"] = math.Hypot(mean[output+"_se"], answer.Values[output+"_se"]/float64(runs))
		}
	}
	return mean
}

// The size is one over the precision of the fine run at 0.1 Hz. Higher rates are cheaper, and get a finer one.
func TestValidationOfTheStep(t *testing.T) {
	size := float64(modeltest.ValidationSize(t, *validate, 60))
	const hard = " a=0 b=0 delta_t=0 v_th=-50"
	for _, c := range []struct {
		name, arguments string
		// gain is the factor by which the precision is finer.
		gain float64
	}{
		{"regular-0.1Hz", "rate_e=1080 rate_i=900", 1},
		{"regular-1Hz", "rate_e=1500 rate_i=900", 1.6},
		{"regular-9Hz", "rate_e=2400 rate_i=800", 4},
		{"regular-47Hz", "rate_e=8000 rate_i=1500", 6},
		{"regular-100Hz", "rate_e=12000 rate_i=500", 10},
		{"fast-0.1Hz", "rate_e=1210 rate_i=1200" + fastSpiking, 1},
		{"fast-4Hz", "rate_e=1800 rate_i=1200" + fastSpiking, 1.8},
		{"fast-60Hz", "rate_e=2400 rate_i=800" + fastSpiking, 6},
		{"fast-150Hz", "rate_e=6800 rate_i=800" + fastSpiking, 20},
		{"hard-8Hz", "rate_e=1800 rate_i=1200" + hard, 1.6},
		{"hard-100Hz", "rate_e=3000 rate_i=800" + hard, 6},
	} {
		t.Run(c.name, func(t *testing.T) {
			precision, runs := 1/(size*c.gain), 1
			if c.gain == 1 { // these take longest
				runs = 4
			}
			fine := pooled(t, c.arguments, precision, 1.0/20, 1, runs)
			coarse := pooled(t, c.arguments, precision/2.5, 1, 2, runs)
			// A bias of second or higher order is at most a third of what doubling the steps changes.
			doubled := pooled(t, c.arguments, precision/2.5, 2, 3, runs)
			change := doubled["rate"]/coarse["rate"] - 1
			changeError := math.Hypot(doubled["rate_se"], coarse["rate_se"]) / coarse["rate"]
			if !(math.Abs(change) < max(3*0.002, 3.5*changeError)) {
				t.Errorf("doubling the steps changes the rate by %.3f%%", 100*change)
			}
			report := fmt.Sprintf("%.4g Hz: doubled %+.3f%% ± %.3f%%;", fine["rate"], 100*change, 100*changeError)
			for _, output := range allOutputs {
				if fine[output] == 0 {
					continue
				}
				// The error floor of the coarse run is the bias that is in question, so it does not count.
				bias := coarse[output]/fine[output] - 1
				coarseError := min(coarse[output+"_se"], fine[output+"_se"])
				standardError := math.Abs(math.Hypot(coarseError, fine[output+"_se"]) / fine[output])
				report += fmt.Sprintf(" %s %+.3f%% ± %.3f%%", output, 100*bias, 100*standardError)
				if !(math.Abs(bias) < max(0.002, 3.5*standardError)) {
					t.Errorf("%s has a bias of %.3f%%", output, 100*bias)
				}
			}
			t.Log(report)
		})
	}
}

// The size is the number of seeds. Short runs are held against one long run, which shows a bias from the burn-in or
// from the ends of the window, and errors that are too small or too large.
func TestValidationOfTheErrors(t *testing.T) {
	seeds := modeltest.ValidationSize(t, *validate, 16)
	for _, c := range []struct {
		arguments string
		settings  kernels.Simulation
	}{
		{"rate_e=2400 rate_i=800", kernels.Simulation{}},
		{"rate_e=2400 rate_i=800", kernels.Simulation{Duration: 100e3}},
		{"rate_e=1500 rate_i=900", kernels.Simulation{Precision: 0.02}},
		{"rate_e=1230 rate_i=900", kernels.Simulation{Floor: 0.01}},
		{"rate_e=1080 rate_i=900", kernels.Simulation{Floor: 0.01}},
		{"rate_e=1080 rate_i=900", kernels.Simulation{Precision: 0.03}},
		{"rate_e=12000 rate_i=500", kernels.Simulation{Precision: 0.03}},
		{"rate_e=6800 rate_i=800" + fastSpiking, kernels.Simulation{}},
		{"rate_e=1500 rate_i=600 v_reset=-46 tau_r=0 tau_w=100", kernels.Simulation{Precision: 0.02}},
		{"rate_e=100 q_e=2 current=400 b=600", kernels.Simulation{}},
	} {
		runs := map[string][]map[string]float64{}
		var duration float64 // that a Poisson train would need for the error of one run
		for seed := range seeds {
			c.settings.Seed = uint64(seed + 1)
			values := eval(t, c.arguments, c.settings).Values
			for _, output := range allOutputs {
				if values[output+"_se"] > 0 {
					runs[output] = append(runs[output], values)
				}
			}
			duration = min(1000*values["rate"]/(values["rate_se"]*values["rate_se"]), 1e7)
		}
		long := eval(t, c.arguments, kernels.Simulation{Duration: duration * float64(seeds)}).Values
		report := fmt.Sprintf("%s, %.3g Hz:", c.arguments, long["rate"])
		for _, output := range allOutputs {
			var scores []float64
			for _, values := range runs[output] {
				scores = append(scores, score(values, long, output))
			}
			if len(scores) < seeds/2 {
				continue
			}
			mean, deviation := stat.MeanStdDev(scores, nil)
			report += fmt.Sprintf("\n\t%s: z mean %+.2f, sd %.2f of %d", output, mean, deviation, len(scores))
			own := runs[output][0][output+"_se"]
			sampling := 1 / math.Sqrt(float64(len(scores)))
			if math.Abs(mean) > max(0.2, 4*math.Hypot(sampling, long[output+"_se"]/own)) ||
				math.Abs(deviation-1) > max(0.15, 4*sampling/math.Sqrt2) {
				t.Errorf("%s: %s is not calibrated", c.arguments, output)
			}
		}
		t.Log(report)
	}
}

// randomNeuron draws every parameter, and then a current that brings the mean voltage near the threshold.
func randomNeuron(random *rand.Rand) string {
	between := func(from, to float64) float64 { return from + (to-from)*random.Float64() }
	decades := func(from, to float64) float64 { return from * math.Pow(to/from, random.Float64()) }
	sometimesZero := func(x float64) float64 {
		if random.IntN(5) == 0 {
			return 0
		}
		return x
	}
	p := map[string]float64{
		"c_m": decades(20, 1000), "v_rest": between(-75, -55), "v_t": between(-54, -42),
		"delta_t": sometimesZero(decades(0.01, 8)), "tau_r": sometimesZero(decades(0.1, 20)),
		"tau_e": decades(0.2, 50), "tau_i": decades(0.5, 50), "e_e": between(-20, 20), "e_i": between(-100, -55),
		"rate_e": decades(30, 3e4), "rate_i": sometimesZero(decades(10, 1e4)), "tau_w": decades(2, 300),
	}
	p["g_l"] = p["c_m"] / decades(3, 60)
	p["q_e"] = p["g_l"] * decades(0.1, 10) / (p["rate_e"] / 1000 * p["tau_e"])
	p["q_i"] = p["g_l"] * decades(0.1, 20) / (max(p["rate_i"], 10) / 1000 * p["tau_i"])
	p["v_th"] = p["v_t"] + p["delta_t"]*decades(0.5, 40)
	p["v_reset"] = min(between(-80, -40), p["v_t"]+2*p["delta_t"], p["v_th"]-1)
	p["a"] = sometimesZero(p["g_l"] * between(-0.8, 4))
	p["b"] = sometimesZero(p["g_l"] * decades(0.1, 30))
	v := p["v_t"] + between(-3, 8)
	p["current"] = (p["g_l"] + p["a"]) * (v - p["v_rest"])
	for _, kind := range []string{"_e", "_i"} {
		p["current"] += p["rate"+kind] / 1000 * p["q"+kind] * p["tau"+kind] * (v - p["e"+kind])
	}
	var words []string
	for _, name := range Model().ParameterNames() {
		words = append(words, fmt.Sprintf("%s=%.6g", name, p[name]))
	}
	return strings.Join(words, " ")
}

// The size is the number of random neurons. Each is held against the plain simulation, which runs for about 4,000
// spikes.
func TestValidationAtRandomPoints(t *testing.T) {
	points := modeltest.ValidationSize(t, *validate, 6)
	random := rand.New(rand.NewPCG(1, 2))
	scores := map[string][]float64{}
	for point := range points {
		arguments := randomNeuron(random)
		got := eval(t, arguments, kernels.Simulation{Precision: 0.003, MaxDuration: 1e7, Seed: 1})
		if !(got.Values["rate"] > 1) || !(got.Values["rate_se"] < 0.02*got.Values["rate"]) {
			t.Logf("not compared: %v, %.3g Hz at %s", got.Outcome, got.Values["rate"], arguments)
			continue
		}
		want := plainSimulation(arguments, min(max(4000/got.Values["rate"], 10), 200), uint64(point))
		for _, output := range allOutputs {
			if _, given := got.Values[output]; !given || want[output] == 0 {
				continue
			}
			z := score(got.Values, want, output)
			scores[output] = append(scores[output], z)
			if !(math.Abs(z) < 5) {
				t.Errorf("%s: %s is %g, want %g ± %.2g", arguments, output, got.Values[output], want[output],
					want[output+"_se"])
			}
		}
	}
	for _, output := range allOutputs {
		mean, deviation := stat.MeanStdDev(scores[output], nil)
		t.Logf("%s: z mean %+.2f, sd %.2f of %d", output, mean, deviation, len(scores[output]))
		if len(scores[output]) < points/3 || !(math.Abs(mean) < 4.5/math.Sqrt(float64(len(scores[output])))) {
			t.Errorf("%s is biased, or was compared too seldom", output)
		}
	}
}
