package driven

import (
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"
)

// A series holds the Fourier coefficients of a real function of the signal's phase, from harmonic 0 up.
type series []complex128

// A filter says what a linear operation that commutes with shifts in time does to each angular frequency.
type filter func(frequency float64) complex128

func (s series) at(phase float64) float64 {
	turn, sum := cmplx.Rect(1, phase), complex(0, 0)
	for n := len(s) - 1; n > 0; n-- {
		sum = (sum + s[n]) * turn
	}
	return real(s[0]) + 2*real(sum)
}

// A circle is an even number of evenly spaced phases, from 0 on.
type circle struct {
	*fourier.FFT
	omega float64
}

func newCircle(phases int, omega float64) circle { return circle{fourier.NewFFT(phases), omega} }

// analyse leaves out the highest harmonic, whose phase the values cannot tell.
func (c circle) analyse(values []float64) series {
	s := c.Coefficients(nil, values)[:c.Len()/2]
	for n := range s {
		s[n] /= complex(float64(c.Len()), 0)
	}
	return s
}

// sample returns a filtered series at the phases, which must be more than twice as many as its harmonics.
func (c circle) sample(s series, f filter) []float64 {
	filtered := make([]complex128, c.Len()/2+1)
	for n, coefficient := range s {
		filtered[n] = coefficient * f(float64(n)*c.omega)
	}
	return c.Sequence(nil, filtered)
}

func unchanged(float64) complex128 { return 1 }

// matrix returns a filter as it acts on values at the phases.
func (c circle) matrix(f filter) *mat.Dense {
	n := c.Len()
	impulse := make([]float64, n)
	impulse[0] = 1
	response, m := c.sample(c.analyse(impulse), f), mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			m.Set(i, j, response[(i-j+n)%n])
		}
	}
	return m
}

// factorise prepares to solve for x in x - shift mean(x) + filter (weights x) = something. It overwrites the filter.
func factorise(filter *mat.Dense, weights []float64, shift float64) *mat.LU {
	for i := range weights {
		row := filter.RawRowView(i)
		for j, weight := range weights {
			row[j] = row[j]*weight - shift/float64(len(weights))
		}
		row[i]++
	}
	var lu mat.LU
	lu.Factorize(filter)
	return &lu
}

func solve(lu *mat.LU, right []float64) ([]float64, error) {
	var x mat.VecDense
	err := lu.SolveVecTo(&x, false, mat.NewVecDense(len(right), right))
	return x.RawVector().Data, err
}
