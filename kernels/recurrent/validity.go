package recurrent

import (
	"context"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/shotinput"
)

const allowedError = 0.05

// diffusionIsValid starts from the error of diffusion without the synapse, which is known. A synapse smooths the
// pulses and so takes away their overshoot. The constants are a least-squares fit to simulation, and
// TestValidityRule measures them on other points.
func diffusionIsValid(ctx context.Context, p kernels.Point) (bool, error) {
	neuron := neuronOf(p)
	truth, resolved := neuron.SelfConsistentRate(p[degreeIndex])
	white, _, err := (&diffusing{point: p}).solve(ctx)
	if err != nil || !resolved || white == 0 {
		return resolved && truth == 0, err
	}
	shortfall, margin := math.Log(hertz(p)*truth/white), 0.0
	if tauS := p[tauSIndex]; tauS > 0 {
		raised := slices.Clone(p)
		raised[shotinput.Threshold] += p[shotinput.AmplitudeE] / 2
		overshot, _, err := (&diffusing{point: raised}).solve(ctx)
		if err != nil {
			return false, err
		}
		overshoot, k := math.Log(white/overshot), tauS/p[shotinput.TauM]
		fineness := p[shotinput.Sigma] / p[shotinput.AmplitudeE]
		overlapping := k * fineness * fineness
		regained := 5.495*math.Sqrt(overlapping/(overlapping+18.55)) + 0.325*math.Exp(-p[shotinput.TauR]/tauS)
		shortfall, margin = shortfall/(1+2.241*k)+overshoot*regained/(1+10.76*k), 0.15*overshoot
	}
	return math.Abs(math.Expm1(-shortfall))+margin <= allowedError, nil
}
