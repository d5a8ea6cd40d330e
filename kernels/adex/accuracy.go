package adex

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
)

const (
	// Steps are refined for a precision finer than this, so that the bias falls in proportion. Rounding sets the limit.
	refinedBelow, maxRefinement = 2e-3, 1.0 / 8
	// maxBias is the relative error that unrefined steps are taken to leave under noise.
	maxBias = 3e-4
)

// refinementFor returns the factor on all steps that a precision calls for. A fixed duration has the precision 0.
func refinementFor(precision float64) float64 {
	if precision == 0 {
		return 1
	}
	return min(max(math.Sqrt(precision/refinedBelow), maxRefinement), 1)
}

// fineness returns the factor on all steps that the neuron calls for.
//
// Pulses that arrive together put kinks into the voltage, which change how often it grazes a hard threshold. That bias
// is of second order in the bin. A smooth upswing removes it if two things hold: delta_t exceeds the error that the
// bins leave in the voltage, and at the cut-off the upswing outweighs the fluctuations of the synaptic current.
func (n *neuron) fineness() float64 {
	const withoutNoise, hardThreshold = 0.25, 0.4
	if !n.isNoisy() {
		return withoutNoise
	}
	if n.sharpness == 0 {
		return hardThreshold
	}
	// A pulse changes the voltage's speed by q (e - V) / c_m, and moves by a time whose variance is bin^2 / 12.
	var diffusion, speedVariance float64
	for _, in := range n.inputs {
		jump := in.quantum * (in.reversal - min(n.onset, n.cutOff)) / n.capacitance
		diffusion += float64(in.rate * jump * jump)
		speedVariance += float64(in.rate * jump * jump * in.tau / 2)
	}
	bin := binShare / n.fastestRate()
	voltageError := bin * math.Sqrt(diffusion*bin/12)
	upswing := n.leak * n.sharpness / n.capacitance * elementary.Exp(n.height(n.cutOff))
	const tiny = 1e-300 // for pulses that reverse just at the threshold
	smoothness := min(n.sharpness/max(voltageError, tiny), upswing/max(math.Sqrt(speedVariance), tiny), 1)
	return hardThreshold + float64((1-hardThreshold)*smoothness)
}

// errorFloor is the relative error that the scheme itself may have. No standard error is smaller.
func (s *scheme) errorFloor() float64 {
	timing := spikeTolerance * s.fineness
	if !s.isNoisy() {
		return timing
	}
	return max(timing, maxBias*s.refinement*s.refinement)
}
