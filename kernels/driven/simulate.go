package driven

import (
	"cmp"
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/report"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

const (
	// The time step is a fraction of the neuron's fastest time scale. At maxStepFraction the rate's relative bias is at
	// most maxBias, as TestValidationOfTheStep measures. It falls with the square of the fraction.
	maxStepFraction = 0.16
	maxBias         = 0.003
	// minStepFraction keeps the drift of a step well above the rounding of single precision.
	minStepFraction = maxStepFraction / 8
	// A neuron that needs a shorter time step is not simulated.
	minStep = 1e-5
)

// A simulation measures one point. The rate comes first, from streams of its own, so no other output changes it.
type simulation struct {
	neuron
	request *kernels.Request
	result  *kernels.Result

	path lanes.Path
	// bias bounds the relative error that the time step causes. No reported relative error is smaller.
	step, bias float64
	trains     *trains
	estimate   spiketrain.Estimate
	binWidth   float64
}

func simulate(ctx context.Context, request *kernels.Request, result *kernels.Result) (err error) {
	s := &simulation{neuron: neuronAt(request.Point), request: request, result: result}
	if s.path, err = lanes.Chosen(); err != nil {
		return err
	}
	if s.neuron.step(maxStepFraction) < minStep {
		result.Lower(kernels.NotApplicable, "the neuron needs too short a time step to simulate")
		return nil
	}
	// The bias stays under half of the wanted error.
	fraction := maxStepFraction
	precision := request.Simulation.Precision
	if precision > 0 {
		fraction = max(minStepFraction, maxStepFraction*math.Sqrt(min(1, precision/(2*maxBias))))
	}
	s.step = s.neuron.step(fraction)
	s.bias = maxBias * (fraction / maxStepFraction) * (fraction / maxStepFraction)

	if s.trains, s.estimate, err = s.measure(ctx, &s.neuron, ""); err != nil {
		return err
	}
	e := s.estimate
	s.binWidth = s.chooseBinWidth()
	s.reporter().Rate(rateOutput, e.Statistics)
	s.reporter().CV(cvOutput, e.Statistics, s.bias*e.CV)
	if request.Wants(escapeRateOutput) {
		if err := s.measureEscapeRate(ctx); err != nil {
			return err
		}
	}
	if err := s.measureIntervals(ctx); err != nil {
		return err
	}
	return s.measurePassages(ctx)
}

// measure runs spike trains of a neuron. The purpose is a prefix for the names of their random streams.
func (s *simulation) measure(ctx context.Context, n *neuron, purpose string) (*trains, spiketrain.Estimate, error) {
	p := newPassages(n, s.path, s.step, s.request.Random(purpose+"noise"))
	t := newTrains(ctx, p, s.request.Random(purpose+"starts"))
	r := n.refractory
	settings := s.request.Simulation
	goal := spiketrain.Goal{
		// Twenty relaxation times of the well, and four of the refractory state.
		Relaxation: 20 + float64(4*r.mean*(1+float64(r.cv*r.cv))),
		Precision:  settings.Precision,
		Floor:      settings.Floor,
		Duration:   cmp.Or(settings.Duration, settings.MaxDuration),
	}
	estimate, err := spiketrain.Measure(ctx, t, goal)
	return t, estimate, err
}

func (s *simulation) reporter() report.Reporter {
	settings := s.request.Simulation
	return report.Reporter{
		Result: s.result, RateUnit: 1, Precision: settings.Precision, Floor: settings.Floor, ErrorFloor: s.bias,
	}
}

// measureEscapeRate simulates the same neuron without a refractory time, which is then always ready to escape.
func (s *simulation) measureEscapeRate(ctx context.Context) (err error) {
	estimate := s.estimate
	if s.refractory.mean > 0 {
		ready := s.neuron
		ready.refractory = refractory{}
		if _, estimate, err = s.measure(ctx, &ready, "escape "); err != nil {
			return err
		}
	}
	s.reporter().SecondaryRate(escapeRateOutput, estimate.Statistics)
	return nil
}
