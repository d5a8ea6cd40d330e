package pulses

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
)

// einSeries holds (-1)^(n+1) / (n n!) from n = 1 on.
var einSeries = func() (coefficients [32]float64) {
	term := -1.0
	for i := range coefficients {
		n := float64(i + 1)
		term /= -n
		coefficients[i] = term / n
	}
	return coefficients
}()

// ein is the integral of (1 - exp(-s))/s from 0 to x, for x >= 0, to 1e-15.
func ein(x float64) float64 {
	const eulerGamma = 0.57721566490153286
	if x <= 4 {
		terms := min(int(13+6*x), len(einSeries)) &^ 1
		even, odd, square := 0.0, 0.0, x*x
		for i := terms + 2; i > 0; i -= 2 {
			if i <= len(einSeries) {
				even, odd = even*square+einSeries[i-2], odd*square+einSeries[i-1]
			}
		}
		return x * (even + x*odd)
	}
	// The exponential integral, by its continued fraction from the far end.
	above, below := 0.0, 1.0
	for n := math.Floor(2 + 80/x); n > 0; n-- {
		above, below = n*n*below, (x+2*n+1)*below-above
	}
	return eulerGamma + math.Log(x) + elementary.Exp(-x)*below/((x+1)*below-above)
}
