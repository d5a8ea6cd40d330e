package recurrent

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/report"
	"github.com/ifsweep/ifsweep/kernels/internal/shotinput"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// The method large-network finds the root of F(r) = r (see feedback.go) in three stages. Short pilot runs locate it.
// Two more, one on either side, measure the derivatives there. A last run, as long as the settings ask, measures F
// near the root, and the derivatives carry its result the rest of the way.

const (
	// Single precision holds from this many pulses in tau_m, up to that many in tau_m + tau_s + tau_r.
	minLanePulses, maxLanePulses = 1e-9, 1e6
	// laneRelaxation is the warm-up of every run, in units of tau_m + tau_s.
	laneRelaxation = 10

	// A pilot run aims at pilotPrecision. It gives up after pilotShare of the point's duration, or after minPilotLength
	// correlation times in each lane if that is longer.
	pilotPrecision             = 0.02
	pilotShare, minPilotLength = 1.0 / 16, 500
	// It also gives up when the neurons, if they fired at the root's rate, would have fired this often.
	locatingSpikes, differenceSpikes = 1500, 20_000
	// negligibleGain is the guess of the loop gain below which it is not worth measuring.
	negligibleGain = 0.01
	// The feedback's uncertainty should be under wantedUncertainty. Above maxUncertainty the point is unconverged.
	wantedUncertainty, maxUncertainty = 0.08, 0.15
	// maxLinearChange is the most by which ln F is extrapolated to the root.
	maxLinearChange = 0.3
)

var errPulseRate = errors.New("large-network needs at least 1e-9 pulses in tau_m, " +
	"and at most 1e6 in tau_m + tau_s + tau_r")

// A meanField measures one point. Its times are in tau_m, summed over the lanes.
type meanField struct {
	kickedNeuron
	path   lanes.Path
	random rand.Source
	// precision is 0 if the duration is fixed.
	precision, floor, duration float64
}

func simulateLarge(ctx context.Context, request *kernels.Request, result *kernels.Result) (err error) {
	p, settings := request.Point, request.Simulation
	if isQuenched(p) {
		result.Lower(kernels.NotApplicable, "large-network is only for annealed coupling; use monte-carlo")
		return nil
	}
	n := meanField{
		kickedNeuron: newKickedNeuron(p),
		random:       request.Random("large-network"),
		precision:    settings.Precision,
		floor:        settings.Floor / hertz(p),
		duration:     cmp.Or(settings.Duration, settings.MaxDuration) / p[shotinput.TauM],
	}
	if n.excitation.rate == 0 {
		result.SetMeasured(rateOutput, 0, 0)
		return nil
	}
	if n.path, err = lanes.Chosen(); err != nil {
		return err
	}
	last, f, err := n.solve(ctx)
	if errors.Is(err, errPulseRate) {
		result.Lower(kernels.NotApplicable, err.Error())
		return nil
	} else if err != nil {
		return err
	}
	n.report(last, f, report.Reporter{Result: result, RateUnit: hertz(p)})
	return nil
}

func (n *meanField) report(last run, f feedback, reporter report.Reporter) {
	if last.Spikes == 0 {
		last.Converged = last.Converged && last.networkRate <= n.floor
		reporter.Rate(rateOutput, last.Statistics)
		// F falls, so the root lies between r and F(r).
		reporter.Result.SetRateUpper(reporter.RateUnit * max(last.RateUpper(), last.networkRate))
		return
	}
	s := f.selfConsistent(last)
	isFar := f.steepness*math.Abs(s.Rate-last.networkRate) > max(maxLinearChange, 4*last.logError)
	if isFar || f.uncertainty(s.Rate) > maxUncertainty {
		const reason = "too few spikes to measure the feedback, so the errors are rough; simulate for longer"
		reporter.Result.Lower(kernels.Unconverged, reason)
	}
	s.Converged = s.Relaxed && s.Meets(n.precision, n.floor)
	reporter.Rate(rateOutput, s)
	reporter.CV(cvOutput, s, 0)
}

func (n *meanField) isPrecise(s spiketrain.Statistics) bool {
	return n.precision == 0 || s.RateError <= max(n.precision*s.Rate, n.floor)
}

// solve returns the last run, and the derivatives that carry it to the root.
func (n *meanField) solve(ctx context.Context) (last run, f feedback, err error) {
	if n.degree == 0 {
		last, err = n.measure(ctx, 0, n.precision, n.floor, n.duration)
		return last, f, err
	}
	if last, err = n.pilot(ctx, 0, math.Inf(1)); err != nil {
		return last, f, err
	}
	// A small kick lowers ln F in proportion to its size, and a large one by the logarithm of that.
	f = unmeasuredFeedback(n.degree * elementary.Log(1-n.kick/n.voltageScale()))
	if f.steepness*last.Rate > negligibleGain {
		if last, f.steepness, err = n.locate(ctx, last, f.steepness); err != nil {
			return last, f, err
		}
		if f, err = n.differentiate(ctx, last, f.steepness); err != nil {
			return last, f, err
		}
	}
	last, err = n.refine(ctx, last, f)
	return last, f, err
}

// locate returns a pilot run near the root, and a rough steepness. It is the secant method, kept within a bracket.
func (n *meanField) locate(ctx context.Context, last run, steepness float64) (run, float64, error) {
	const maxRuns, maxGrowth = 40, 4
	low, high := 0.0, math.Inf(1)
	for range maxRuns {
		rate := last.root(steepness)
		if low > 0 {
			rate = min(rate, maxGrowth*low)
		}
		if !(rate > low && rate < high) {
			rate = (low + high) / 2
		}
		next, err := n.pilot(ctx, rate, locatingSpikes/rate)
		if err != nil {
			return next, 0, err
		}
		steepness = feedbackBetween(last, next, steepness).steepness
		last = next
		switch {
		case isNearRoot(last):
			return last, steepness, nil
		case last.residual() > 0:
			low = rate
		default:
			high = rate
		}
	}
	return last, steepness, nil
}

// isNearRoot reports whether a run is close enough for the linear approximation, or as close as its noise can show.
// The scale on which ln F bends is set by the CV, as is a run's error. So the distance is counted in those errors.
func isNearRoot(r run) bool {
	const fewErrors, manyErrors = 3, 10
	return math.Abs(r.residual()) <= max(fewErrors*r.logError, min(manyErrors*r.logError, maxLinearChange))
}

// differentiate measures the feedback by a central difference at the root. It aims at a change of ln F that gives the
// steepness to 5%, and tries again if the change was too small for that, or too large to be linear.
func (n *meanField) differentiate(ctx context.Context, near run, steepness float64) (f feedback, err error) {
	const maxTries, errorsPerSide, maxPerSide, maxExcess = 4, 14, 0.5, 2
	perSide := min(errorsPerSide*near.logError, maxPerSide)
	for range maxTries {
		root := near.root(steepness)
		// Weak feedback needs a wide difference, which is one-sided. The kicks must not become the main cost.
		width := min(perSide/steepness, max(root, n.externalRate()/(4*n.degree)))
		var sides [2]run
		for i, rate := range []float64{max(0, root-width), root + width} {
			if sides[i], err = n.pilot(ctx, rate, differenceSpikes/root); err != nil {
				return f, err
			}
		}
		f = feedbackBetween(sides[0], sides[1], steepness)
		isLinear := f.steepness*width <= maxExcess*perSide
		if isLinear && f.uncertainty(root) <= wantedUncertainty {
			break
		}
		steepness = f.steepness
	}
	return f, nil
}

// refine returns the last run. If that is to be far more precise than a pilot run, shorter ones lead up to it. Then it
// starts within a few of its own errors from the root, and owes little of its error to the steepness.
func (n *meanField) refine(ctx context.Context, last run, f feedback) (_ run, err error) {
	// The last run leaves a little of the wanted error for the steepness.
	const errorRatio, ownShare = 4, 0.95
	precision := ownShare * n.precision * f.attenuation(last.root(f.steepness))
	floor := ownShare * n.floor
	expected := max(precision, last.logError*math.Sqrt(last.Time/n.duration))
	var leadingUp []float64
	for coarser := errorRatio * expected; coarser < last.logError/2; coarser *= errorRatio {
		leadingUp = append(leadingUp, coarser)
	}
	for i := len(leadingUp) - 1; i >= 0; i-- {
		if last, err = n.measure(ctx, f.nextRate(last), leadingUp[i], floor, n.duration*pilotShare); err != nil {
			return last, err
		}
	}
	// Strong feedback makes a precise rate cheap. But the CV and the linear approximation need as much as a pilot run.
	precision = min(precision, pilotPrecision)
	for left := n.duration; ; left -= last.Time {
		if last, err = n.measure(ctx, f.nextRate(last), precision, floor, left); err != nil {
			return last, err
		}
		hopeless := !last.Converged || last.logError > precision || left < 2*last.Time
		if hopeless || n.isPrecise(f.selfConsistent(last)) {
			return last, nil
		}
		precision *= ownShare
	}
}

// pilot makes a short run, of at most that duration.
func (n *meanField) pilot(ctx context.Context, networkRate, duration float64) (run, error) {
	affordable := max(pilotShare*n.duration, minPilotLength*lanes.Count*n.correlationTime())
	return n.measure(ctx, networkRate, pilotPrecision, 0, min(affordable, duration))
}

// measure simulates fresh neurons until their rate has the precision or the floor, or the duration is spent.
func (n *meanField) measure(ctx context.Context, networkRate, precision, floor, duration float64) (run, error) {
	if pulses := n.pulseRate(networkRate); pulses < minLanePulses || pulses*n.correlationTime() > maxLanePulses {
		return run{}, errPulseRate
	}
	estimate, err := spiketrain.Measure(ctx, newTrains(&n.kickedNeuron, networkRate, n.path, n.random), spiketrain.Goal{
		Relaxation: laneRelaxation * (1 + n.tauS), ActiveRelaxation: laneRelaxation, Refractory: n.refractory,
		Precision: precision, Floor: floor, Duration: duration,
	})
	return newRun(networkRate, estimate, n.errorFloor(networkRate)), err
}
