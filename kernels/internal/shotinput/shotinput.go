// Package shotinput holds what the models with shot noise have in common: their parameters, and Richardson and
// Swarbrick's Eq. 7 between the rates of the pulses and the mean and deviation of the free voltage.
package shotinput

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
)

// Size holds an amplitude's mean and half of its mean square.
type Size struct {
	Mean, HalfSquare float64
}

// Exponential returns the size of exponential amplitudes with this mean.
func Exponential(mean float64) Size { return Size{mean, float64(mean * mean)} }

// Target is a free voltage that pulses of given sizes are to produce.
type Target struct {
	Mu, Sigma              float64
	Excitation, Inhibition Size
}

// Rates returns the pulses of each kind in one membrane time constant. One is negative if the target is out of reach.
// They have the same bits on every CPU.
func (t Target) Rates() (excitation, inhibition float64) {
	e, i, variance := t.Excitation, t.Inhibition, t.Sigma*t.Sigma
	determinant := float64(e.Mean*i.HalfSquare) - float64(i.Mean*e.HalfSquare)
	return difference(float64(t.Mu*i.HalfSquare), float64(variance*i.Mean)) / determinant,
		difference(float64(variance*e.Mean), float64(t.Mu*e.HalfSquare)) / determinant
}

// difference is 0 within rounding, so that a point on the edge of what can be reached is feasible.
func difference(a, b float64) float64 {
	if math.Abs(a-b) <= 0x1p-49*math.Abs(a) {
		return 0
	}
	return a - b
}

// Reachable returns the constraints that neither rate is negative. Target reads the named parameters of a point.
func Reachable(target func(kernels.Point) Target, parameters ...string) []kernels.Constraint {
	return []kernels.Constraint{{
		Parameters: parameters,
		Rule:       "rate_i must not be negative (with one a_e: mu at most sigma^2 / a_e)",
		Holds:      func(p kernels.Point) bool { _, inhibition := target(p).Rates(); return inhibition >= 0 },
		Reach:      true,
	}, {
		Parameters: parameters,
		Rule:       "rate_e must not be negative (with one a_i: mu at least sigma^2 / a_i)",
		Holds:      func(p kernels.Point) bool { excitation, _ := target(p).Rates(); return excitation >= 0 },
		Reach:      true,
	}}
}
