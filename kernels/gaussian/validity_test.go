package gaussian

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ifsweep/ifsweep/kernels"
)

type drawing struct{ *rand.Rand }

func (d drawing) uniform(from, to float64) float64 { return from + (to-from)*d.Float64() }

func (d drawing) logUniform(from, to float64) float64 {
	return math.Exp(d.uniform(math.Log(from), math.Log(to)))
}

func (d drawing) filteredPoint(of *drift, inputs int) values {
	point := values{"mu": d.uniform(5, 30), "sigma": d.logUniform(1, 12), "tau_s": d.logUniform(0.1, 60), "tau_r": d.uniform(0, 10), "v_reset": d.uniform(0, 14)}
	switch {
	case inputs > 1:
		point["tau_s"], point["tau_s_2"], point["sigma_2"] = d.logUniform(0.05, 10), d.logUniform(0.05, 10), d.logUniform(1, 12)
		if d.IntN(2) == 0 {
			point["tau_s_3"], point["sigma_3"] = d.logUniform(0.05, 10), d.logUniform(1, 12)
		}
	case of == leaky:
		point["mu"], point["sigma"], point["tau_s"], point["v_reset"] = d.uniform(-5, 50), d.logUniform(0.3, 20), d.logUniform(0.01, 400), d.uniform(0, 19)
	case of == quadratic:
		point["mu"] = d.uniform(-4, 10)
	}
	if of.bend != nil {
		point["delta_t"] = d.uniform(0.5, 4)
	}
	return point
}

// trueRate is not known where the neuron is too quiet for the best method that there is.
func trueRate(t *testing.T, d *drift, point values) (rate float64, known bool) {
	answer := d.eval(t, "exact", point, kernels.Simulation{}, "rate")
	if answer.Status == kernels.NotApplicable && d.solve(t, "white", point, "rate")["rate"] > 1 {
		answer = d.eval(t, "monte-carlo", point, kernels.Simulation{Precision: 0.004, MaxDuration: 2e5 * msPerSecond}, "rate")
	}
	return answer.Values["rate"], answer.Status == kernels.OK && answer.Values["rate"] > 1e-6
}

// A miss is ok but over 5% off, and a vain warning is beyond-validity but within 5%. Both are shares of all points.
//
//	go test ./kernels/gaussian -run ValidityRule -v -validate 2000
func TestValidityRule(t *testing.T) {
	for _, c := range []struct {
		name string
		*drift
		inputs, points int
	}{{"lif", leaky, 1, 400}, {"pif", perfect, 1, 60}, {"qif", quadratic, 1, 30}, {"eif", exponential, 1, 40}, {"lif with several inputs", leaky, 3, 60}} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			random, points := drawing{rand.New(rand.NewPCG(2026, uint64(11+c.inputs)))}, cmp.Or(*validate, c.points)
			errors, valid := map[string][]float64{}, map[string][]bool{}
			for known := 0; known < points; {
				point := random.filteredPoint(c.drift, c.inputs)
				want, isKnown := trueRate(t, c.drift, point)
				if !isKnown {
					continue
				}
				known++
				for _, method := range c.approximations() {
					if got := c.eval(t, method.Name, point, kernels.Simulation{}, "rate"); got.Status.HasValues() {
						errors[method.Name] = append(errors[method.Name], math.Abs(got.Values["rate"]/want-1))
						valid[method.Name] = append(valid[method.Name], got.Status == kernels.OK)
					}
				}
			}
			for _, method := range c.approximations() {
				var passed, missed, vain, worst float64
				for i, off := range errors[method.Name] {
					switch ok := valid[method.Name][i]; {
					case ok && off > allowedError:
						missed++
						fallthrough
					case ok:
						passed, worst = passed+1, max(worst, off)
					case off <= allowedError:
						vain++
					}
				}
				n := float64(points)
				t.Logf("%s: %-18s median error %5.1f%%  ok %4.1f%%  missed %.2f%%  in vain %4.1f%%  worst ok %.1f%%", c.name, method.Name,
					100*stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(errors[method.Name])), nil), 100*passed/n, 100*missed/n, 100*vain/n, 100*worst)
				alwaysWarns := method.Name == "pooled" && c.inputs > 1
				if slack := 2 / math.Sqrt(n); missed/n > 0.025+slack/6 || (vain/n > 0.15+slack/3 && !alwaysWarns) {
					t.Errorf("%s: the rule misses or warns in vain too often", method.Name)
				}
			}
		})
	}
}
