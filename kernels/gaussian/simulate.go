package gaussian

import (
	"cmp"
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

func (d *drift) monteCarlo() kernels.Method {
	return kernels.Method{
		Name: "monte-carlo", Meaning: "simulation with adaptive steps", Validity: "the rate reaches the wanted precision", Simulated: true,
		Outputs: outputNames(rateOutput, cvOutput, meanVOutput, gainMuOutput, gainSigmaOutput, resetCurrentOutput, densityOutput, responseMuOutput, responseSigmaOutput),
		Compute: func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
			s := &simulation{request: request, result: result}
			s.read(d, request.Point)
			return s.run(ctx)
		},
	}
}

const (
	// resolution is what single precision and the shortest step may do to an interval. No standard error is smaller.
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
}

func (s *simulation) run(ctx context.Context) (err error) {
	if s.path, err = lanes.Chosen(); err != nil {
		return err
	}
	if s.sinks() {
		s.result.SetMeasured(rateOutput, 0, 0)
		return nil
	}
	if s.sigma() <= negligibleNoise*math.Abs(s.leastSpeed()) {
		return s.followWithoutNoise(ctx)
	}
	settings := s.request.Simulation
	s.reduced = s.reduce(settings.Precision)
	if r := s.reduced; !(r.top-r.reset >= shortestLength && r.top-r.reset <= longestLength) || (r.bend != nil && r.sharpness > longestLength/steepestSimulated) {
		s.result.Lower(kernels.NotApplicable, "sigma and the neuron's other voltages are too many decades apart to simulate")
		return nil
	}

	trains, goal := newTrains(s.reduced, s.path, s.request.Random("")), s.reduced.goal()
	goal.Precision, goal.Duration = settings.Precision, s.mostDuration()
	if s.estimate, err = spiketrain.Measure(ctx, trains, goal); err != nil {
		return err
	}
	if err := s.allowForRest(ctx, trains, goal); err != nil {
		return err
	}
	s.reportRate()
	if s.request.Wants(meanVOutput, resetCurrentOutput, densityOutput) {
		if err := s.observe(ctx, trains); err != nil {
			return err
		}
	}
	return s.measureResponses(ctx)
}

func (s *simulation) mostDuration() float64 {
	return cmp.Or(s.request.Simulation.Duration, s.request.Simulation.MaxDuration) / s.tauM
}

// leastError is the relative error that the scheme itself may have.
func (s *simulation) leastError() float64 {
	if s.bend == nil {
		return resolution
	}
	return max(curvedBias*s.reduced.tolerance*s.reduced.tolerance, 10*resolution)
}

func (s *simulation) reportRate() {
	e, precision := s.estimate, s.request.Simulation.Precision
	if !e.Relaxed {
		s.result.Lower(kernels.Unconverged, "the neuron fires too often within its slowest time scale to reach a stationary state")
	}
	if !e.Converged || (precision > 0 && precision < s.leastError()) {
		s.result.Lower(kernels.Unconverged, "")
	}
	if e.Spikes == 0 {
		s.result.Set(rateOutput, 0)
		s.result.SetRateUpper(s.hertz() * e.RateUpper())
		return
	}
	s.result.SetMeasured(rateOutput, s.hertz()*e.Rate, s.hertz()*max(e.RateError, s.leastError()*e.Rate))
	if !math.IsNaN(e.CV) {
		s.result.SetMeasured(cvOutput, e.CV, max(e.CVError, s.leastError()))
	}
}

// followWithoutNoise integrates the one trajectory that there is, halving the step whenever it would cross.
func (s *simulation) followWithoutNoise(ctx context.Context) error {
	if s.leastSpeed() <= 0 {
		s.result.SetMeasured(rateOutput, 0, 0)
		return nil
	}
	// Runge and Kutta's method errs by the fourth power of this share of the drift's time scale.
	const fineness = 1e-3
	v, end := s.reset, s.problem(0, moves{}).Threshold
	elapsed, area, longest := 0.0, 0.0, math.Inf(1)
	for ctx.Err() == nil {
		k1, rate := s.speed(v), s.leak
		if s.bend != nil {
			_, slope, curvature := s.bend(v / s.sharpness)
			rate += math.Abs(slope) + math.Sqrt(curvature*k1/s.sharpness)
		}
		h := min(longest, fineness/rate, (end-s.reset)/k1)
		if !(elapsed+h > elapsed) {
			break
		}
		k2 := s.speed(v + float64(h/2*k1))
		k3 := s.speed(v + float64(h/2*k2))
		k4 := s.speed(v + float64(h*k3))
		if next := v + float64(h/6*(k1+float64(2*(k2+k3))+k4)); next < end {
			v, elapsed, area = next, elapsed+h, area+float64(h*(v+float64(h/6*(k1+k2+k3))))
		} else {
			longest = h / 2
		}
	}
	rate, uncertainty := msPerSecond/(s.tauR+float64(s.tauM*elapsed)), 0.0
	if s.sigma() > 0 {
		uncertainty = resolution
	}
	s.result.SetMeasured(rateOutput, rate, uncertainty*rate)
	s.result.SetMeasured(cvOutput, 0, uncertainty)
	if elapsed > 0 {
		s.result.SetMeasured(meanVOutput, s.origin+area/elapsed, uncertainty*s.gap)
	}
	return ctx.Err()
}
