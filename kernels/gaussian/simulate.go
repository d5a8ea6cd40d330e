package gaussian

import (
	"cmp"
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

func monteCarlo() kernels.Method {
	return kernels.Method{
		Name:      "monte-carlo",
		Meaning:   "simulation with the exact propagator and adaptive steps",
		Validity:  "the wanted precision is reached",
		Outputs:   []string{"rate", "cv"},
		Simulated: true,
		Compute:   simulate,
	}
}

const (
	// resolution is what single-precision rounding may do to an interval. No standard error is smaller.
	resolution = 1e-6
	// Noise below this share of the distance between mu and the threshold cannot move a spike measurably.
	negligibleNoise = 1e-9
	// A synapse faster than this share of tau_m changes the rate by about the resolution.
	negligibleFilter = 1e-13
	// The gap between reset and threshold, in units of sigma, has to fit single precision when squared.
	narrowestGap, widestGap = 1e-9, 1e15
	// relaxationTimes of the slowest time constant leave 5e-5 of the starting state.
	relaxationTimes = 10
)

func simulate(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
	path, err := lanes.Chosen()
	if err != nil {
		return err
	}
	var n neuron
	n.read(request.Point)
	if n.sigma <= negligibleNoise*math.Abs(n.threshold) {
		n.simulateWithoutNoise(result)
		return nil
	}
	r := reduced{threshold: n.threshold / n.sigma, gap: n.gap / n.sigma, k: n.tauS / n.tauM, refractory: n.tauR / n.tauM}
	if r.gap < narrowestGap || r.gap > widestGap {
		result.Outcome = kernels.Outcome{Status: kernels.NotApplicable, Reason: "sigma and v_th - v_reset are too many decades apart to simulate"}
		return nil
	}
	if r.k < negligibleFilter {
		r.k = 0
	}
	settings := request.Simulation
	estimate, err := spiketrain.Measure(ctx, newTrains(r, path, request.Random()), spiketrain.Goal{
		Relaxation: relaxationTimes * max(1, r.k),
		Precision:  settings.Precision,
		Duration:   cmp.Or(settings.Duration, settings.MaxDuration) / n.tauM,
	})
	if err != nil {
		return err
	}
	report(estimate, msPerSecond/n.tauM, settings.Precision, result)
	return nil
}

func report(e spiketrain.Estimate, hertz, precision float64, result *kernels.Result) {
	if !e.Converged || (precision > 0 && precision < resolution) {
		result.Status = kernels.Unconverged
	}
	if !e.Relaxed {
		result.Reason = "the neuron fires too often within its slowest time constant to reach a stationary state"
	}
	if e.Spikes == 0 {
		result.Set(rateOutput, 0)
		result.SetRateUpper(hertz * e.RateUpper())
		return
	}
	result.SetMeasured(rateOutput, hertz*e.Rate, hertz*max(e.RateError, resolution*e.Rate))
	if !math.IsNaN(e.CV) {
		result.SetMeasured(cvOutput, e.CV, max(e.CVError, resolution))
	}
}

// simulateWithoutNoise follows the one trajectory that there is, halving the step whenever it would cross.
func (n *neuron) simulateWithoutNoise(result *kernels.Result) {
	if n.threshold >= 0 {
		result.SetMeasured(rateOutput, 0, 0)
		return
	}
	distance, elapsed := n.gap, 0.0
	for step := 1.0; elapsed+step > elapsed; {
		if rise := float64(propagate(0, step).leak * (distance - n.threshold)); rise < distance {
			distance, elapsed = distance-rise, elapsed+step
		} else {
			step /= 2
		}
	}
	rate, uncertainty := msPerSecond/(n.tauR+float64(n.tauM*elapsed)), 0.0
	if n.sigma > 0 {
		uncertainty = resolution
	}
	result.SetMeasured(rateOutput, rate, uncertainty*rate)
	result.SetMeasured(cvOutput, 0, uncertainty)
}
