package renewal

import "math"

// weakNoiseError bounds the relative effect of noise on the passage time of a neuron driven above threshold.
// The first order in y averages out, and the second is var(y) over the square of the drift at the threshold,
// times a factor under 2 from the curvature of the passage time and the bias of y at a spike.
func (n Neuron) weakNoiseError() float64 {
	if n.Threshold >= 0 {
		return math.Inf(1)
	}
	return 2 / (n.K * n.Threshold * n.Threshold)
}

// noiseFree returns the leading order in the noise for a negative Threshold.
func (n Neuron) noiseFree() estimate {
	drift := -n.Threshold
	passage := math.Log1p(n.Gap / drift)
	// A spike comes early when y is high. Stopping the martingale y exp(t/K) at the spike turns the
	// covariance of x and y into the bias that each interval adds, and earlier biases decay.
	covariance := -math.Expm1(-passage*(1+1/n.K)) / (1 + n.K)
	bias := covariance / (n.K * drift) / -math.Expm1(-(passage+n.Refractory)/n.K)
	return estimate{logPassage: math.Log(passage), current: math.Sqrt(n.K) * bias}
}

// underflows reports whether the rate is certainly below the smallest float64. The neuron never lies above
// the free process, so it fires only while that exceeds the threshold, and no faster than its speed over Gap.
func (n Neuron) underflows() bool {
	if n.Threshold <= 0 {
		return false
	}
	const logSmallest, margin = -745, 10
	z := n.Threshold * math.Sqrt(1+n.K)
	logSpikes := math.Log1p(1/math.Sqrt(n.K)) + math.Log1p(z) + math.Log1p(1/n.Gap)
	return logSpikes-z*z/2+margin < logSmallest || math.IsInf(z, 1)
}

// rareSpikes returns the limit far below threshold, where spikes are the free process's upward crossings.
func (n Neuron) rareSpikes() estimate {
	z := n.Threshold * math.Sqrt(1+n.K)
	meanSpeed := math.Sqrt(math.Pi/2) * n.freeSpeedSpread()
	return estimate{
		logPassage: z*z/2 + math.Log(2*math.Pi*math.Sqrt(n.K)),
		current:    math.Sqrt(n.K) * (n.Threshold + meanSpeed),
	}
}
