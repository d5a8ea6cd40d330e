package poisson

import (
	"math"
	"testing"
)

func TestAgainstMpmath(t *testing.T) {
	for _, c := range []struct{ n, mean, want float64 }{
		{0, 3, 0.049787068367863943},
		{0.25, 1e-09, 0.0062041018075636748},
		{7, 2.5, 0.0099406165015688451},
		{16, 17, 0.096284627798445337},
		{40, 0.001, 1.2243924342937595e-168},
		{300, 500, 1.1427659863030548e-22},
		{1000000.0, 999000, 0.00024189000037386288},
		{1000000000000000.0, 999999932891136.0, 1.327289896906007e-9},
	} {
		if got := Probability(c.n, c.mean, c.n-c.mean); !(math.Abs(got/c.want-1) < 2e-13) {
			t.Errorf("%v at mean %v: %v, want %v", c.n, c.mean, got, c.want)
		}
	}
}
