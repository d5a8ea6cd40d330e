package gaussian

import (
	"cmp"
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/report"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

func (d *drift) monteCarlo() kernels.Method {
	return kernels.Method{
		Name:      "monte-carlo",
		Meaning:   "simulation with adaptive steps",
		Validity:  "the rate reaches the wanted precision",
		Simulated: true,
		Outputs: outputNames(
			rateOutput, cvOutput, meanVOutput, gainMuOutput, gainSigmaOutput, resetCurrentOutput,
			densityOutput, responseMuOutput, responseSigmaOutput, fanoOutput, spectrumOutput,
		),
		Revisions: []kernels.Revision{{Version: 2, Note: spectrumNote}},
		Compute: func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
			s := &simulation{request: request, result: result}
			s.read(d, request.Point)
			return s.run(ctx)
		},
	}
}

const (
	// resolution bounds the relative error of an interval that single precision and the shortest step cause.
	// No standard error is smaller.
	resolution = 3e-6
	// Noise below this share of the least drift cannot move a spike measurably.
	negligibleNoise = 1e-9
	// Lengths, in units of sigma, have to fit single precision when they are squared.
	shortestLength, longestLength = 1e-9, 1e15
)

// A simulation measures one point. The rate comes first, from a stream of its own, so no other output changes it.
type simulation struct {
	neuron
	request *kernels.Request
	result  *kernels.Result

	path     lanes.Path
	reduced  *reduced
	estimate spiketrain.Estimate
	// restingTime is the mean time of a stay at rest if the neuron is bistable, and otherwise 0.
	restingTime float64
}

func (s *simulation) run(ctx context.Context) (err error) {
	if s.path, err = lanes.Chosen(); err != nil {
		return err
	}
	if s.isTransient() {
		s.reportSilence()
		return nil
	}
	if s.sigma() <= negligibleNoise*math.Abs(s.leastDrift()) {
		return s.integrateWithoutNoise(ctx)
	}
	settings := s.request.Simulation
	s.reduced = s.reduce(settings.Precision)
	if !s.reduced.fitsSinglePrecision() {
		const reason = "sigma and the neuron's other voltages are too many decades apart to simulate"
		s.result.Lower(kernels.NotApplicable, reason)
		return nil
	}

	trains := newTrains(s.reduced, s.path, s.request.Random(""))
	goal := s.goal()
	if s.estimate, err = spiketrain.Measure(ctx, trains, goal); err != nil {
		return err
	}
	if err := s.allowForBistability(ctx, trains, goal); err != nil {
		return err
	}
	s.reportRate()
	if err := s.measureFluctuations(ctx, trains); err != nil {
		return err
	}
	if s.request.Wants(meanVOutput, resetCurrentOutput, densityOutput) {
		if err := s.sampleVoltages(ctx, trains); err != nil {
			return err
		}
	}
	return s.measureResponses(ctx)
}

func (r *reduced) fitsSinglePrecision() bool {
	if r.nonlinearity != nil && r.deltaT > longestLength/maxSimulatedSlope {
		return false
	}
	gap := r.threshold - r.reset
	return gap >= shortestLength && gap <= longestLength
}

// goal adds the wanted precision and duration to the neuron's own goal.
func (s *simulation) goal() spiketrain.Goal {
	settings := s.request.Simulation
	goal := s.reduced.goal()
	goal.Precision = settings.Precision
	goal.Floor = settings.Floor / s.hertz()
	goal.Duration = cmp.Or(settings.Duration, settings.MaxDuration) / s.tauM
	return goal
}

// errorFloor is the relative error that the scheme itself may have.
func (s *simulation) errorFloor() float64 {
	if s.nonlinearity == nil {
		return resolution
	}
	return max(heunBias*s.reduced.tolerance*s.reduced.tolerance, 10*resolution)
}

func (s *simulation) reporter() report.Reporter {
	return report.Reporter{
		Result:     s.result,
		RateUnit:   s.hertz(),
		Precision:  s.request.Simulation.Precision,
		Floor:      s.request.Simulation.Floor,
		ErrorFloor: s.errorFloor(),
	}
}

func (s *simulation) reportRate() {
	if !s.estimate.Relaxed {
		const reason = "the neuron fires too often within its slowest time scale to reach a stationary state"
		s.result.Lower(kernels.Unconverged, reason)
	}
	reporter := s.reporter()
	reporter.Rate(rateOutput, s.estimate.Statistics)
	reporter.CV(cvOutput, s.estimate.Statistics, s.errorFloor())
}

// integrateWithoutNoise follows the neuron's one trajectory from reset to threshold, by the classical fourth-order
// Runge-Kutta method. It halves the step whenever that would cross the threshold.
func (s *simulation) integrateWithoutNoise(ctx context.Context) error {
	if s.leastDrift() <= 0 {
		s.reportSilence()
		return nil
	}
	// A step is this share of the drift's time scale, and the error its fourth power.
	const fineness = 1e-3
	v := s.reset
	end := s.problem(0, boundShifts{}).Threshold
	longest := math.Inf(1)
	var elapsed, area float64 // area is the integral of v over time
	for ctx.Err() == nil {
		k1 := s.driftAt(v)
		inverseTimeScale := s.leak
		if s.nonlinearity != nil {
			_, slope, curvature := s.nonlinearity(v / s.deltaT)
			inverseTimeScale += math.Abs(slope) + math.Sqrt(curvature*k1/s.deltaT)
		}
		h := min(longest, fineness/inverseTimeScale, (end-s.reset)/k1)
		if !(elapsed+h > elapsed) {
			break
		}
		k2 := s.driftAt(v + float64(h/2*k1))
		k3 := s.driftAt(v + float64(h/2*k2))
		k4 := s.driftAt(v + float64(h*k3))
		if next := v + float64(h/6*(k1+float64(2*(k2+k3))+k4)); next < end {
			area += float64(h * (v + float64(h/6*(k1+k2+k3))))
			elapsed += h
			v = next
		} else {
			longest = h / 2
		}
	}
	rate := msPerSecond / (s.tauR + float64(s.tauM*elapsed))
	uncertainty := 0.0
	if s.sigma() > 0 {
		uncertainty = resolution
	}
	s.result.SetMeasured(rateOutput, rate, uncertainty*rate)
	s.result.SetMeasured(cvOutput, 0, uncertainty)
	s.result.SetMeasured(fanoOutput, 0, uncertainty*uncertainty)
	if elapsed > 0 {
		s.result.SetMeasured(meanVOutput, s.origin+area/elapsed, uncertainty*s.gap)
	}
	return ctx.Err()
}
