package inhibitory

import (
	"math"
	"slices"
	"sync"
)

// mostSplines is the count from which the saddle-point expansion is within 3e-8.
const mostSplines = 144

// uniformSumDensity is the density at x of a sum of numbers that are uniform in [-1, 1]. A count below mostSplines
// must be whole. Small values keep their relative accuracy.
func uniformSumDensity(count, x float64) float64 {
	x = math.Abs(x)
	if x >= count {
		return 0
	}
	if count >= mostSplines {
		return saddlePointDensity(count, x/count)
	}
	cell, within := math.Modf((count - x) / 2)
	coefficients, value := splines()[int(count)][int(cell)], 0.0
	for i := len(coefficients) - 1; i >= 0; i-- {
		value = value*within + coefficients[i]
	}
	return value / 2
}

// splines holds the B-splines' polynomials by count, cell and power, each about its cell's left end.
var splines = sync.OnceValue(func() [][mostSplines / 2][]float64 {
	all := make([][mostSplines / 2][]float64, mostSplines)
	all[1][0] = []float64{1}
	for count := 2; count < mostSplines; count++ {
		// A spline's slope is the difference between neighbouring cells of the one before.
		var before []float64
		atKnot := 0.0
		for cell, lower := range all[count-1][:min(count, mostSplines/2)] {
			polynomial := make([]float64, count)
			for power, c := range lower {
				polynomial[power+1] += c / float64(power+1)
			}
			for power, c := range before {
				polynomial[power+1] -= c / float64(power+1)
			}
			polynomial[0] = atKnot
			for _, c := range polynomial[1:] {
				atKnot += c
			}
			all[count][cell], before = polynomial, lower
		}
	}
	for count := range all {
		for cell, polynomial := range all[count] {
			all[count][cell] = withoutNegligiblePowers(polynomial)
		}
	}
	return all
})

// withoutNegligiblePowers leaves about a dozen, but for the outermost cells.
func withoutNegligiblePowers(polynomial []float64) []float64 {
	kept := len(polynomial)
	for kept > 1 && math.Abs(polynomial[kept-1]) < 1e-17*polynomial[0] {
		kept--
	}
	return slices.Clone(polynomial[:kept])
}

// saddlePointDensity is Daniels's expansion to second order, where the numbers have that mean.
func saddlePointDensity(count, mean float64) float64 {
	tilt := mean * (3 - mean*mean*(1.2-0.2*mean*mean)) / ((1 - mean) * (1 + mean))
	var c [7]float64
	for range 6 {
		c = tiltedCumulants(tilt)
		step := (mean - c[1]) / c[2]
		if math.Abs(step) <= 1e-10*(1+tilt) {
			// The exponent is stationary, and this is what the last step would add to it.
			c[0] -= step * step * c[2] / 2
			break
		}
		tilt += step
	}
	unit := 1 / c[2]
	skew2, excess := c[3]*c[3]*unit*unit*unit, c[4]*unit*unit
	first := excess/8 - 5*skew2/24
	second := (7*c[3]*c[5]*unit-c[6])*unit*unit*unit/48 + 35*excess*excess/384 - 35*skew2*excess/64 + 385*skew2*skew2/1152
	return math.Exp(count*(c[0]-tilt*mean)) * math.Sqrt(unit/(2*math.Pi*count)) * (1 + (first+second/count)/count)
}

// tiltedCumulants returns log(sinh(z) / z) and its first six derivatives.
func tiltedCumulants(z float64) (c [7]float64) {
	if z < 0.2 {
		s := z * z
		for order, series := range &cumulantSeries {
			for i := len(series) - 1; i >= 0; i-- {
				c[order] = c[order]*s + series[i]
			}
			if order%2 == 1 {
				c[order] *= z
			}
		}
		return c
	}
	decayed, u := math.Exp(-2*z), 1/z
	ratio, u2 := decayed/(1-decayed), u*u
	coth, q := 1+2*ratio, 4*ratio*(1+ratio) // q is 1 / sinh^2
	return [7]float64{
		z + math.Log((1-decayed)*u/2), coth - u, u2 - q, 2 * (coth*q - u*u2), 6*u2*u2 - q*(4+6*q),
		8*coth*q*(1+3*q) - 24*u*u2*u2, 120*u2*u2*u2 - q*(16+120*q*(1+q)),
	}
}

// cumulantSeries holds their Taylor series in z^2. An odd derivative has a further factor z.
var cumulantSeries = func() (all [7][]float64) {
	all[0] = []float64{0, 1.0 / 6, -1.0 / 180, 1.0 / 2835, -1.0 / 37800, 1.0 / 467775, -691.0 / 3831077250, 2.0 / 127702575}
	for order := 1; order < len(all); order++ {
		for i, c := range all[order-1] {
			if power := 2*i + (order-1)%2; power > 0 {
				all[order] = append(all[order], c*float64(power))
			}
		}
	}
	return all
}()
