package renewal

import (
	"context"
	"math"
)

const (
	// gainTolerance is for the difference of two rungs, relative to |gain| + Rate.
	gainTolerance = 3e-6
	// mostGainRungs bounds the refinement beyond the solution's own rung.
	mostGainRungs = 12
)

// Gains returns sigma dRate/dmu and sigma dRate/dsigma, each to 1e-5 of its size plus Rate if converged.
// They are central differences, repeated with a finer rung and a shorter step until both agree, at about
// four times the cost of Solve. A solution that has not converged has gains of 0, not converged.
// The error is that of ctx.
func (s Solution) Gains(ctx context.Context) (shift, stretch float64, converged bool, err error) {
	n, e := s.neuron, newEffort(ctx, 2*mostWork)
	switch {
	case e.err != nil || !s.Converged:
		return 0, 0, false, e.err
	case n.underflows():
		return 0, 0, true, nil
	}

	// Slopes are of the passage time's logarithm, and the rate follows only that part of the interval.
	share := max(0, 1-s.Rate*n.Refractory)
	var coarse, best [2]float64
	var haveCoarse bool
	smallest := math.Inf(1)
	for rung := s.rung - 1; rung < s.rung+mostGainRungs && e.remains() && smallest > gainTolerance; rung++ {
		step := 2e-3 * math.Pow(0.7, float64(rung-s.rung+1))
		fine, ok := n.slopes(step, func(moved Neuron) (estimate, bool) {
			if n.hasWeakNoise() {
				return moved.weakNoise(), true
			}
			return moved.estimateAt(resolutionAt(rung), e)
		})
		var change float64
		for i := range fine {
			fine[i] *= share
			change = max(change, math.Abs(fine[i]-coarse[i])/(1+math.Abs(fine[i])))
		}
		if ok && haveCoarse && change < smallest {
			best, smallest = fine, change
		}
		coarse, haveCoarse = fine, ok
	}
	if e.err != nil {
		return 0, 0, false, e.err
	}
	return s.Rate * best[0], s.Rate * best[1], smallest <= gainTolerance, nil
}

// slopes returns the derivatives of the passage time's logarithm by Threshold, and by the logarithm of
// a factor on both Threshold and Gap. The step is relative to the distance over which they change.
func (n Neuron) slopes(step float64, solve func(Neuron) (estimate, bool)) (slopes [2]float64, ok bool) {
	spread, distance := 1/math.Sqrt(1+n.K), math.Abs(n.Threshold)
	shift := step * (spread + distance/8)
	stretch := shift / (spread + distance)
	for _, side := range [...]float64{-1, 1} {
		shifted, stretched := n, n
		shifted.Threshold += side * shift
		stretched.Threshold *= 1 + side*stretch
		stretched.Gap *= 1 + side*stretch
		a, okShifted := solve(shifted)
		b, okStretched := solve(stretched)
		if !okShifted || !okStretched {
			return slopes, false
		}
		slopes[0] += side * a.logPassage / (2 * shift)
		slopes[1] += side * b.logPassage / (2 * stretch)
	}
	return slopes, true
}
