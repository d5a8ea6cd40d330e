package driven

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// intervals describes the stationary spike train.
type intervals struct {
	*escape
	circle
	rate, cv float64
	// firing is the density of the phases of spikes, with mean 1: k(t) p_f(t) in Eq. 13, and k(t) in the others.
	firing series
}

// settle doubles the phases until the rate and the CV stay put. It fails only if ctx ends.
func (e *escape) settle(ctx context.Context, semiMarkov bool) (*intervals, error) {
	const agreement = 1e-8
	var before intervals
	for phases := 2 * len(e.shape); ; phases *= 2 {
		now := intervals{escape: e, circle: newCircle(phases, e.omega)}
		err := now.solve(semiMarkov)
		settled := err == nil && math.Abs(now.rate-before.rate) < agreement*now.rate && math.Abs(now.cv-before.cv) < agreement*now.cv
		if settled || phases == mostPhases || ctx.Err() != nil {
			e.accuracy.Missed = e.accuracy.Missed || !settled
			return &now, ctx.Err()
		}
		before = now
	}
}

// solve finds the moments of the intervals by collocation. Passage times are in units of one over the mean of k.
func (in *intervals) solve(semiMarkov bool) error {
	k, ones, n := in.sample(in.shape, unchanged), make([]float64, in.Len()), float64(in.Len())
	floats.AddConst(1, ones)
	firing := k
	if semiMarkov && in.refractory.mean > 0 {
		// A neuron is ready, or fired within its refractory time.
		occupancy := in.matrix(in.refractory.occupancy)
		occupancy.Scale(in.mean, occupancy)
		ready, err := solve(factorise(occupancy, k, 0), ones)
		if err != nil {
			return err
		}
		firing = floats.MulTo(ready, ready, k)
		floats.Scale(n/floats.Sum(firing), firing)
	}
	in.firing = in.analyse(firing)

	// From a start at time s, the passage time's moments obey dm_1/ds = k m_1 - 1 and dm_2/ds = k m_2 - 2 m_1.
	// Integrated once, these stay well conditioned however small k is.
	integration := in.matrix(func(frequency float64) complex128 {
		if frequency == 0 {
			return 1
		}
		return complex(0, in.mean/frequency)
	})
	lu := factorise(mat.DenseCopyOf(integration), k, 1)
	first, err := solve(lu, ones)
	if err != nil {
		return err
	}
	var source mat.VecDense
	source.MulVec(integration, mat.NewVecDense(len(first), first))
	halfSecond, err := solve(lu, source.RawVector().Data)
	if err != nil {
		return err
	}

	r, restarts := in.refractory, in.sample(in.firing, in.refractory.delay)
	passage, waiting := floats.Dot(restarts, first)/n, in.mean*r.mean
	variance := 2*floats.Dot(restarts, halfSecond)/n - passage*passage
	if !r.fixed() {
		// The refractory time decides the phase at which the passage starts, so the two are correlated.
		covariance := in.mean*floats.Dot(in.sample(in.firing, r.weightedDelay), first)/n - waiting*passage
		variance += waiting*waiting*r.cv*r.cv + 2*covariance
	}
	in.rate, in.cv = in.mean/(waiting+passage), math.Sqrt(variance)/(waiting+passage)
	return nil
}
