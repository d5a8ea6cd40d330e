package pulses

import "math"

// SelfConsistentRate returns the rate at which the neuron fires when its Kicks arrive at inDegree times that rate, and
// whether it is resolved to 1e-8. It leaves Kicks.Rate at that value, ready for Moments.
func (n *Neuron) SelfConsistentRate(inDegree float64) (rate float64, resolved bool) {
	n.Kicks.Rate = 0
	if n.Excitation.Rate == 0 || inDegree == 0 || n.Kicks.Amplitude == 0 {
		rate, resolved = n.Rate()
		n.Kicks.Rate = inDegree * rate
		return rate, resolved
	}
	// The interval's logarithm rises with the rate and is convex. So there is one solution, and those of successive
	// tangents fall towards it, quadratically.
	const mostSteps = 100
	for range mostSteps {
		q := quadrature{integrand: n.integrand()}
		q.integrate()
		interval := q.passage + q.scale()*n.Refractory
		slope := inDegree * q.perKick / interval
		next := solveTangent(q.top+math.Log(interval)-slope*rate, slope)
		// The step that would follow is about the square of this one.
		settled := math.Abs(next-rate)*(1+slope*next) <= 1e-5*next
		rate, n.Kicks.Rate = next, inDegree*next
		if settled {
			return rate, q.relativeError <= tolerance
		}
	}
	return rate, false
}

// solveTangent returns the rate at which ln(1/rate) = offset + slope rate, or 0 if that is below silentBelow.
func solveTangent(offset, slope float64) float64 {
	const mostSteps = 50
	if offset > -math.Log(silentBelow) {
		return 0
	}
	// Newton's method for ln(rate) starts above the root of a convex function, and never overshoots.
	log := -offset
	if excess := math.Log(slope) - offset; excess > 1 {
		log = math.Log(excess / slope)
	}
	for range mostSteps {
		load := slope * math.Exp(log)
		step := (log + offset + load) / (1 + load)
		if log -= step; step < 1e-7 {
			break
		}
	}
	return math.Exp(log)
}
