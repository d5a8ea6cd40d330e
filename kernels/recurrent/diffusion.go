package recurrent

import (
	"context"
	"math"
	"sync"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/gaussian"
	"github.com/ifsweep/ifsweep/kernels/internal/shotinput"
)

var leaky = sync.OnceValue(gaussian.LIF)

// A diffusing neuron sees only the mean and the variance of its pulses.
type diffusing struct {
	point kernels.Point
	tauS  float64
	// last is the answer at the rate that was tried last.
	last kernels.Answer
}

// fire returns the rate at which the neuron fires when all others do so at this one.
func (d *diffusing) fire(ctx context.Context, rate float64) (_ float64, err error) {
	const lowestMu = -1e9 // the least that lif takes
	p := d.point
	kicks, sigma := p[degreeIndex]*rate/hertz(p), p[shotinput.Sigma]
	d.last, err = leaky().Eval(ctx, "exact", map[string]float64{
		"mu": max(lowestMu, p[shotinput.Mu]-kicks*p[kickIndex]), "sigma": min(-lowestMu, math.Sqrt(sigma*sigma+kicks*p[kickIndex]*p[kickIndex]/2)),
		"tau_s": d.tauS, "tau_r": p[shotinput.TauR], "tau_m": p[shotinput.TauM], "v_th": p[shotinput.Threshold], "v_reset": p[shotinput.Reset],
	}, kernels.Simulation{}, "rate", "cv")
	return d.last.Values["rate"], err
}

// solve finds the self-consistent rate by the Illinois method, on the logarithm of rate out over rate in.
func (d *diffusing) solve(ctx context.Context) (rate float64, resolved bool, err error) {
	const tolerance, mostSteps = 1e-8, 200
	alone, err := d.fire(ctx, 0)
	if err != nil || alone == 0 || !isCoupled(d.point) {
		return alone, true, err
	}
	// Above the solution the neuron fires less than the others. Large kicks add more by variance than they take by
	// mean, so the rate alone need not be above it.
	type end struct{ rate, excess float64 }
	low, high, side := end{0, math.Inf(1)}, end{math.Inf(1), math.Inf(-1)}, 0
	rate = alone
	for range mostSteps {
		fired, err := d.fire(ctx, rate)
		excess := math.Log(fired / rate)
		if err != nil || math.Abs(excess) <= tolerance || high.rate-low.rate <= tolerance*rate {
			return rate, true, err
		}
		if excess > 0 {
			if low = (end{rate, excess}); side > 0 {
				high.excess /= 2
			}
			side = 1
		} else {
			if high = (end{rate, excess}); side < 0 {
				low.excess /= 2
			}
			side = -1
		}
		switch {
		case math.IsInf(high.rate, 1):
			rate *= 2
		case low.rate == 0:
			rate = max(fired, rate/8)
		case math.IsInf(high.excess, -1):
			rate = (low.rate + high.rate) / 2
		default:
			rate = low.rate + (high.rate-low.rate)*low.excess/(low.excess-high.excess)
		}
	}
	return rate, false, nil
}

func diffusion(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
	p := request.Point
	neuron := diffusing{point: p, tauS: p[tauSIndex]}
	rate, resolved, err := neuron.solve(ctx)
	if err != nil {
		return err
	}
	result.Set(rateOutput, rate)
	if cv, given := neuron.last.Values["cv"]; given {
		result.Set(cvOutput, cv)
	}
	if isQuenched(p) {
		result.Lower(kernels.BeyondValidity, "this is the rate under annealed coupling; only monte-carlo keeps the targets")
	}
	if result.Lower(neuron.last.Status, neuron.last.Reason); !resolved {
		result.Lower(kernels.Unconverged, "no self-consistent rate was found")
	}
	valid, err := diffusionIsValid(ctx, p)
	if !valid {
		result.Lower(kernels.BeyondValidity, "")
	}
	return err
}
