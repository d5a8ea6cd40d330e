package driven

import (
	"math"
	"math/cmplx"
)

// density is Eq. 13, of which Eqs. 12, 14 and 15 are special cases.
func (in *intervals) density(t float64) float64 {
	r := in.refractory
	switch {
	case !r.fixed():
		return in.gammaDensity(t)
	case t < r.mean:
		return 0
	}
	return in.endingAt(t)(t - r.mean)
}

// endingAt returns the density of intervals of length t, as a function of the time for which the neuron was ready.
func (in *intervals) endingAt(t float64) func(ready float64) float64 {
	// The integrand is a product of three functions that the phases only just resolve.
	c, end := newCircle(2*in.Len(), in.escape.omega), math.Mod(t, in.period())
	weights := c.sample(in.shape, func(frequency float64) complex128 { return cmplx.Rect(in.mean, frequency*end) })
	for i, firing := range c.sample(in.firing, unchanged) {
		weights[i] = max(0, weights[i]) * max(0, firing) / float64(len(weights))
	}
	return func(ready float64) (sum float64) {
		for i, integral := range c.sample(in.shape, in.accumulation(ready, end)) {
			sum += weights[i] * math.Exp(-max(0, integral))
		}
		return sum
	}
}

// gammaDensity integrates over the refractory time s. A whole period more of readiness only brings a constant factor,
// so the integral runs over one period, and sums the refractory density over the others.
func (in *intervals) gammaDensity(t float64) float64 {
	r, period, ending := in.refractory, in.period(), in.endingAt(t)
	periods, last := math.Round((t-math.Mod(t, period))/period), math.Mod(t, period)
	deviation := r.mean * r.cv
	landmarks := []float64{r.mean - 9*deviation, r.mean - 4*deviation, r.mean, r.mean + 4*deviation, r.mean + 9*deviation, r.mean + 40*deviation*max(1, r.cv)}
	// Long intervals favour long refractory times, which moves the peak.
	if slack := 1 - in.mean*r.mean/r.shape(); slack > 0 {
		landmarks = append(landmarks, r.mean/slack)
	}
	marks := make([]float64, len(landmarks))
	folded := func(s float64) float64 {
		whole, ready := periods, last-s
		if ready < 0 {
			whole, ready = whole-1, ready+period
		}
		for i, landmark := range landmarks {
			marks[i] = (landmark - s) / period
		}
		term := func(j float64) float64 { return r.density(s+j*period) * math.Exp(-in.mean*period*(whole-j)) }
		return ending(ready) * in.accuracy.Sum(term, 0, whole+1, marks...)
	}

	// With s = length z^power, the density's pole at 0 becomes a constant, and a cusp there is blunted.
	length, power := min(t, period), 1.0
	if r.shape() < 3 {
		power = math.Ceil(2*r.shape()) / r.shape()
	}
	breaks := []float64{last}
	for _, s := range append(landmarks, t-1/in.peak, t-8/in.peak, t-40/in.peak) {
		breaks = append(breaks, math.Mod(max(0, s), period))
	}
	for i, s := range breaks {
		breaks[i] = math.Pow(s/length, 1/power)
	}
	if length == 0 {
		return 0
	}
	return in.accuracy.Integral(func(z float64) float64 {
		s := length * math.Pow(z, power)
		return folded(s) * power * s / z
	}, 0, 1, breaks...)
}
