package gaussian

import (
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/siegert"
)

// betweenMovedBounds returns the kernel that evaluates the white-noise formulas after moving their bounds.
func betweenMovedBounds(move func(tauS, tauR, tauM float64) moves) func(context.Context, *kernels.Request, *kernels.Result) error {
	return func(_ context.Context, request *kernels.Request, result *kernels.Result) error {
		var n neuron
		n.read(request.Point)
		if n.sigma == 0 {
			n.withoutNoise(result)
		} else {
			n.withNoise(move(n.tauS, n.tauR, n.tauM), request, result)
		}
		return nil
	}
}

// farthest bounds the passage's levels, so that their squares and cubes stay within float64.
const farthest = 1e100

func (n *neuron) withNoise(m moves, request *kernels.Request, result *kernels.Result) {
	perVoltage := (1 / math.Sqrt2) / n.sigma
	passage := siegert.Passage{
		Lower: n.reset*perVoltage + m.reset,
		Upper: (n.threshold+m.millivolts)*perVoltage + m.threshold,
		Width: (n.gap+m.millivolts)*perVoltage + (m.threshold - m.reset),
	}
	// A fitted term that outweighs the first-order one has left the noise levels that it was fitted to.
	if !m.valid || (m.millivolts > 0 && m.millivolts*perVoltage > m.threshold) {
		result.Status = kernels.BeyondValidity
	}
	switch {
	case !(math.Abs(passage.Upper) < farthest && passage.Width < math.MaxFloat64):
		n.withVanishingNoise(result)
		return
	case passage.Width <= 0:
		result.Outcome = kernels.Outcome{Status: kernels.NotApplicable, Reason: "the formula moves the threshold below the reset"}
		return
	}

	mean, scale := passage.Mean()
	perInterval := 1 / (n.tauM*mean + n.tauR*scale)
	rate := msPerSecond * scale * perInterval
	result.Set(rateOutput, rate)
	if request.Wants(cvOutput) {
		result.Set(cvOutput, n.tauM*math.Sqrt(passage.Variance())*perInterval)
	}
	if request.Wants(gainMuOutput) || request.Wants(gainSigmaOutput) {
		slopes := passage.Slopes()
		// The moves are fixed in the passage's units, so only the rest of each level shrinks with sigma.
		stretch := slopes.Stretch - m.threshold*slopes.Shift - (m.threshold-m.reset)*slopes.AtLower
		relative := n.tauM * perInterval * perVoltage
		result.Set(gainMuOutput, rate*(slopes.Shift*relative))
		result.Set(gainSigmaOutput, rate*(math.Sqrt2*stretch*relative))
	}
}

// withVanishingNoise serves a sigma so small that the distances overflow when measured in it.
func (n *neuron) withVanishingNoise(result *kernels.Result) {
	if math.Abs(n.threshold) < n.sigma*1e20 {
		result.Outcome = kernels.Outcome{Status: kernels.NotApplicable, Reason: "sigma is too small to resolve with mu at the threshold"}
		return
	}
	n.withoutNoise(result)
}

// withoutNoise is exact for every method, since the synapse has nothing to filter.
func (n *neuron) withoutNoise(result *kernels.Result) {
	if n.threshold >= 0 {
		result.Set(rateOutput, 0)
		if n.threshold > 0 { // at the onset of firing the gains are infinite
			result.Set(gainMuOutput, 0)
			result.Set(gainSigmaOutput, 0)
		}
		return
	}
	interval := n.tauR + n.tauM*math.Log1p(n.gap/-n.threshold)
	rate := msPerSecond / interval
	result.Set(rateOutput, rate)
	result.Set(cvOutput, 0)
	result.Set(gainMuOutput, rate*n.tauM/interval*(n.gap/n.reset)/n.threshold)
	result.Set(gainSigmaOutput, 0)
}
