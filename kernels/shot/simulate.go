package shot

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/outputlist"
	"github.com/ifsweep/ifsweep/kernels/internal/report"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

func (f form) monteCarlo() kernels.Method {
	return kernels.Method{
		Name: "monte-carlo", Meaning: "simulation from pulse to pulse, with no time step",
		Validity:  "the rate reaches the wanted precision",
		Simulated: true, Outputs: outputlist.AllBut(f.outputs()), Revisions: spectrumRevisions(),
		Compute: func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
			s := &simulation{neuron: f.neuron(request.Point), request: request, result: result}
			return s.run(ctx)
		},
	}
}

const (
	// The number of pulses in tau_m must be between these. With more, the decay from one pulse to the next nears the
	// rounding of single precision; with fewer, their rate underflows in it.
	minTotalRate, maxTotalRate = 1e-20, 1.5e6
	// relaxation is the warm-up, in units of tau_m. It leaves exp(-10) = 5e-5 of the initial state.
	relaxation = 10
	// With more cycles of a modulation from one pulse to the next, its phase is lost in rounding.
	maxCyclesPerPulse = 1e5
)

// A simulation measures one point. The rate comes first, from a stream of its own, so no other output changes it.
type simulation struct {
	neuron
	request *kernels.Request
	result  *kernels.Result

	path     lanes.Path
	goal     spiketrain.Goal
	estimate spiketrain.Estimate
}

func (s *simulation) run(ctx context.Context) (err error) {
	if s.path, err = lanes.Chosen(); err != nil {
		return err
	}
	first, second := s.otherPair()
	s.result.SetMeasured(firstInputOutput, first, 0)
	s.result.SetMeasured(secondInputOutput, second, 0)
	if s.totalRate() == 0 {
		s.reportRest()
		return nil
	}
	if s.totalRate() < minTotalRate || s.totalRate() > maxTotalRate {
		reason := fmt.Sprintf("a simulation needs from %g to %g pulses in tau_m", minTotalRate, maxTotalRate)
		s.result.Lower(kernels.NotApplicable, reason)
		return nil
	}

	settings := s.request.Simulation
	s.goal = spiketrain.Goal{
		Relaxation: relaxation, ActiveRelaxation: relaxation, Refractory: s.refractory,
		Precision: settings.Precision,
		Floor:     settings.Floor / s.hertz,
		Duration:  cmp.Or(settings.Duration, settings.MaxDuration) * s.hertz / msPerSecond,
	}
	t := newTrains(&s.neuron, probe{}, s.path, s.request.Random(""))
	if err := s.measureRate(ctx, t); err != nil {
		return err
	}
	if err := s.measureFluctuations(ctx, t); err != nil {
		return err
	}
	if s.request.Wants(meanVOutput, densityOutput) {
		if err := s.sampleVoltages(ctx, t); err != nil {
			return err
		}
	}
	for kind := range s.inputs {
		for i, frequency := range s.request.At(responseEOutput + kind) {
			if err := s.measureResponse(ctx, kind, i, frequency); err != nil {
				return err
			}
		}
	}
	return nil
}

// reportRest is for a neuron without input, whose density is infinite at 0.
func (s *simulation) reportRest() {
	s.reportSilence()
	s.result.SetMeasured(meanVOutput, 0, 0)
	for i, v := range s.request.At(densityOutput) {
		if v != 0 {
			s.result.SetMeasuredAt(densityOutput, i, 0, 0)
		}
	}
}

// errorFloor bounds the relative error of an interval in single precision. Its terms are for the sums of times, for the
// cancellation between many pulses, and for a reset that is close to the threshold. Their factors are round multiples
// of the rounding error, and are not fitted.
func (s *simulation) errorFloor() float64 {
	distance := s.threshold - s.reset + s.inputs[excitatory].moments().Mean
	return 3e-6 + float64(3e-7*math.Sqrt(s.totalRate())) + 1e-7*s.threshold/distance
}

// measureRate reports the rate and the CV, and leaves the trains stationary. A neuron that cannot fire is only warmed
// up.
func (s *simulation) measureRate(ctx context.Context, t *trains) (err error) {
	goal := s.goal
	canFire := s.inputs[excitatory].Rate > 0
	if !canFire {
		goal.Duration = 0
	}
	if s.estimate, err = spiketrain.Measure(ctx, t, goal); err != nil {
		return err
	}
	if !canFire {
		s.reportSilence()
		return nil
	}
	reporter := s.reporter()
	reporter.Rate(rateOutput, s.estimate.Statistics)
	reporter.CV(cvOutput, s.estimate.Statistics, reporter.ErrorFloor)
	return nil
}

func (s *simulation) reporter() report.Reporter {
	return report.Reporter{
		Result: s.result, RateUnit: s.hertz,
		Precision: s.goal.Precision, Floor: s.request.Simulation.Floor, ErrorFloor: s.errorFloor(),
	}
}

// measureResponse modulates an input in a run of its own. A rate of 0 cannot be modulated, and gives no value.
func (s *simulation) measureResponse(ctx context.Context, kind, i int, frequency float64) error {
	rate := s.inputs[kind].Rate
	cycles := frequency / s.hertz                          // per tau_m
	amplitude := s.request.Simulation.Modulation / s.hertz // 0 leaves the choice to the simulation
	missing := func(why string) error {
		s.result.Lower(kernels.Unconverged, "a response is missing: "+why)
		return nil
	}
	switch {
	case rate == 0 || s.estimate.Spikes == 0:
		return nil
	case amplitude > rate:
		return missing("the modulation must not exceed the rate of its input")
	case cycles > maxCyclesPerPulse*s.totalRate():
		return missing("its frequency is too far above the rate of pulses")
	}
	random := s.request.Random(fmt.Sprint("response", kind, math.Float64bits(frequency)))
	response, err := s.estimate.MeasureResponse(ctx, spiketrain.Probe{
		Trains: func(amplitude float64) spiketrain.Trains {
			return newTrains(&s.neuron, probe{kind, amplitude, cycles}, s.path, random)
		},
		Amplitude: cmp.Or(amplitude, s.maxModulation(kind, s.omega(frequency))),
		Fixed:     amplitude > 0,
		Static:    frequency == 0,
	}, s.goal)
	s.reporter().Response(responseEOutput+kind, i, response)
	return err
}

// maxModulation is a heuristic for the largest amplitude that keeps the response linear. It moves the free voltage's
// mean by at most a fifth of its standard deviation, and its variance by at most a fifth of itself. Both effects are
// low-pass filtered: the first by the membrane, and the second above the rate of the pulses.
func (s *simulation) maxModulation(kind int, omega float64) float64 {
	const share = 0.2
	m := s.typicalMoments(kind)
	omegaPerPulse := omega / s.totalRate()
	_, deviation := s.freeVoltage()
	byMean := share * deviation / math.Abs(m.Mean) * math.Sqrt(1+float64(omega*omega))
	byVariance := share * deviation * deviation / m.HalfSquare * math.Sqrt(1+float64(omegaPerPulse*omegaPerPulse))
	return min(s.inputs[kind].Rate, byMean, byVariance)
}
