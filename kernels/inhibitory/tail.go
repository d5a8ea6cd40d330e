package inhibitory

import "math"

// tail describes the density far below 0, and the survival at long times.
type tail struct {
	decay, amplitude, survivalTime float64
	// kicksPerFall is the number of kicks that a neuron far below 0 has had, for each delta of its depth.
	kicksPerFall float64
}

// tail solves Eq. 6 and minimises the exponent behind Eq. 26. With M(x) the mean of exp(x kick / delta), those are
// (M(x) - 1 - x) / x = 1 / (k delta) and M'(x) - 1 = 1 / (k delta). Both are power series with positive terms.
func (in inhibition) tail() tail {
	total := in.k * in.delta
	chord := func(power float64) float64 { return 1 / (power + 1) }
	tangent := func(float64) float64 { return 1 }

	root := in.solve(chord)
	_, steepness := in.series(root, chord)
	saddle := in.solve(tangent)
	atSaddle, _ := in.series(saddle, chord)
	decay := root / in.delta
	return tail{
		decay:        decay,
		amplitude:    -math.Expm1(-decay) / steepness,
		survivalTime: in.delta * (1 + total) / (saddle * (1 - total*atSaddle)),
		kicksPerFall: (total + root*(1+total)) / steepness,
	}
}

// series returns the sum over j >= 1 of weight(j) x^j / j! times the kicks' moment j + 1, and d log(sum) / d log(x).
func (in inhibition) series(x float64, weight func(power float64) float64) (sum, steepness float64) {
	// A moment is the mean of the products of that many factors 1 + spread or 1 - spread. Products sums them.
	high, low := 1+in.spread, 1-in.spread
	products, lowest := 2.0, low
	for j := 1.0; ; j++ {
		lowest *= low * x / j
		products = products*high*x/j + lowest
		term := weight(j) * products / (j + 2)
		if sum, steepness = sum+term, steepness+j*term; term <= 1e-17*sum {
			return sum, steepness / sum
		}
	}
}

// solve finds where the series is 1 / (k delta). Its logarithm is convex in log(x), so Newton's method falls
// steadily from a start above the root.
func (in inhibition) solve(weight func(power float64) float64) float64 {
	total := in.k * in.delta
	size := math.Log1p(1 / total)
	for x := min(2/total, size+math.Log(size+2)+2); ; {
		sum, steepness := in.series(x, weight)
		step := math.Log(sum*total) / steepness
		if x *= math.Exp(-step); !(step > 1e-10) {
			return x
		}
	}
}
