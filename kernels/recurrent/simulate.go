package recurrent

import (
	"cmp"
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/network"
	"github.com/ifsweep/ifsweep/kernels/internal/shotinput"
)

const (
	// Uncoupled neurons are all alike, and a few warm up sooner than many.
	maxUncoupled = 64
	// The lengths of a batch and of the warm-up, in units of the correlation time tau_m + tau_s + tau_r.
	batchLength, relaxation = 4, 8
	// A network smaller than largeNetwork starts with a longer round for the same work, up to maxLengthening times.
	largeNetwork   = 10_000
	maxLengthening = 8
	// In double precision the clock resolves no tau_s/tau_m below minTauS, and no more than maxPulses in a batch.
	minTauS   = 1e-7
	maxPulses = 1e12
)

func newPopulation(p kernels.Point) *population {
	neurons, degree := p[neuronsIndex], p[degreeIndex]
	if !isCoupled(p) {
		neurons = min(neurons, maxUncoupled)
		degree = 0
	}
	excitation, inhibition := externalInput(p).Rates()
	tauM := p[shotinput.TauM]
	return &population{
		membrane: membrane{
			threshold:   p[shotinput.Threshold],
			reset:       p[shotinput.Reset],
			refractory:  p[shotinput.TauR] / tauM,
			tauS:        p[tauSIndex] / tauM,
			inverseTauS: tauM / p[tauSIndex],
		},
		amplitudes:      [2]float64{p[shotinput.AmplitudeE], p[shotinput.AmplitudeI]},
		excitatoryShare: excitation / (excitation + inhibition),
		meanWait:        1 / (neurons * (excitation + inhibition)),
		kick:            -p[kickIndex],
		meanCurrent:     p[shotinput.Mu],
		wiring:          network.NewWiring(int(neurons), degree, isQuenched(p)),
		cells:           make([]cell, int(neurons)),
	}
}

func simulate(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
	p := request.Point
	if !network.Fits(p[degreeIndex], p[neuronsIndex], result) {
		return nil
	}
	if excitation, _ := externalInput(p).Rates(); excitation == 0 {
		result.SetMeasured(rateOutput, 0, 0)
		return nil
	}
	neurons := newPopulation(p)
	correlationTime := 1 + neurons.tauS + neurons.refractory
	tooFast := neurons.tauS > 0 && neurons.tauS < minTauS
	if tooFast || batchLength*correlationTime > maxPulses*neurons.meanWait {
		result.Lower(kernels.NotApplicable, "the synapse is too fast or the pulses too many to simulate")
		return nil
	}
	settings := request.Simulation
	settings.Duration /= p[shotinput.TauM]
	settings.MaxDuration /= p[shotinput.TauM]
	settings.Floor /= hertz(p)
	goal := network.Goal{
		Settings: settings, Neurons: len(neurons.cells), SomeStaySilent: true,
		Length: batchLength * correlationTime, Relaxation: relaxation * correlationTime,
	}
	perNeuron := cmp.Or(settings.Duration, settings.MaxDuration) / float64(goal.Neurons)
	// Batch means need annealed coupling, and time for whole batches: shorter ones would be correlated.
	if !isQuenched(p) && perNeuron >= network.Samples*goal.Length {
		goal.Batch = goal.Length
		goal.MaxWarmUp = max(4*goal.Relaxation, perNeuron/2)
		goal.Length *= min(max(largeNetwork/float64(goal.Neurons), 1), maxLengthening)
	} else {
		goal.MaxWarmUp = max(4*goal.Relaxation, perNeuron/(2*network.Samples))
		neurons.maxExtraWarmUp = goal.Relaxation
	}
	neurons.seeds = request.Random("")
	estimate, err := network.Measure(ctx, neurons, goal)
	if err != nil {
		return err
	}
	estimate.Report(result, rateOutput, hertz(p))

	// The CV needs every neuron to have fired. That wait is long, and the rate must not depend on it.
	if request.Wants(cvOutput) && math.IsNaN(estimate.CV) && estimate.Converged {
		goal.SomeStaySilent = false
		neurons.seeds = request.Random("cv")
		if estimate, err = network.Measure(ctx, neurons, goal); err != nil {
			return err
		}
	}
	estimate.ReportCV(result, cvOutput)
	return nil
}
