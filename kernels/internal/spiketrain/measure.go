package spiketrain

import (
	"context"
	"math"
	"slices"
)

// Tally holds the sums over one train. Intervals enter as deviations from a typical interval (the shifted-data
// algorithm for a variance), which keeps the sum of squares from cancelling when firing is regular.
type Tally struct {
	Time, Spikes float64
	Sum, Squares float64 // of the deviations of the intervals that ended
	// With a probe, SpikePhasor is the sum of exp(-i phase) over the spikes, and TimePhasor its integral over time.
	SpikePhasor, TimePhasor complex128
	// Controls are optional control variates: sums whose expectation is 0, and which correlate with Spikes.
	Controls [controlCount]float64
	// Integrals are any further sums that the caller wants over the window, such as that of the voltage over time.
	Integrals [4]float64
}

// Add includes another tally.
func (t *Tally) Add(other Tally) {
	t.Time += other.Time
	t.Spikes += other.Spikes
	t.Sum += other.Sum
	t.Squares += other.Squares
	t.SpikePhasor += other.SpikePhasor
	t.TimePhasor += other.TimePhasor
	for i, control := range other.Controls {
		t.Controls[i] += control
	}
	for i, integral := range other.Integrals {
		t.Integrals[i] += integral
	}
}

// without is for the jackknife, which uses neither the Controls nor the Integrals.
func (t Tally) without(other Tally) Tally {
	t.Add(Tally{
		Time: -other.Time, Spikes: -other.Spikes, Sum: -other.Sum, Squares: -other.Squares,
		SpikePhasor: -other.SpikePhasor, TimePhasor: -other.TimePhasor,
	})
	return t
}

// Trains is a set of independent copies of a neuron.
type Trains interface {
	// Count returns the number of trains, which is at least 2.
	Count() int
	// Advance takes that many steps, at most MaxSteps, in every train, and adds what happened to the train's tally.
	// It subtracts typical from each interval.
	Advance(steps int, typical float64, tallies []Tally)
}

// Goal says when to stop.
type Goal struct {
	// Relaxation is the time after which a train is independent of its initial state.
	Relaxation float64
	// ActiveRelaxation is the time that a train must also spend outside its refractory periods, each of which lasts
	// Refractory. A bursting neuron is refractory most of the time, but its rare long intervals dominate the variance.
	ActiveRelaxation, Refractory float64
	// Precision is the wanted relative standard error of the rate; 0 uses the whole Duration.
	Precision float64
	// Floor is a standard error that is good enough whatever the Precision, unless that is 0.
	Floor float64
	// Intermittent trains may stop firing for a long time. Their rate is taken over the elapsed time, unless all are
	// regular: the lengths of the intervals that ended would leave a pause out.
	Intermittent bool
	// Duration is the most time to measure, summed over all trains. It does not include the warm-up.
	Duration float64
	// MinDuration is the least time to measure, likewise, unless the Duration is shorter.
	MinDuration float64
}

func (g Goal) hasFloor() bool { return g.Floor > 0 && g.Precision > 0 }

const (
	// MaxSteps bounds one Advance, which keeps single-precision sums accurate and cancelling prompt.
	MaxSteps = 512

	// warmUpStride is the least number of steps between two checks of the warm-up.
	warmUpStride = 64
	// minWaitSteps is how long to wait for every train to fire, however short the Duration: some milliseconds.
	minWaitSteps = 1 << 16
	// maxRelaxationSteps gives up on a neuron that fires millions of times within its relaxation time.
	maxRelaxationSteps = 1 << 24
	// pilotSpikes for each train make the first estimate of the error sound enough to plan with.
	pilotSpikes = 32
	// safetyFactor makes a planned run long enough to be the last one, as a rule. Approaching the precision in small
	// steps would stop just when the error happens to look small (the bias of optional stopping).
	safetyFactor = 1.15
)

// A window is the part of the trains that is being tallied.
type window struct {
	trains       Trains
	intermittent bool
	typical      float64 // the interval that deviations are taken from
	steps        int
	tallies      []Tally
}

// Measure warms the trains up and runs them until the goal is met or its Duration is spent. It fails only if ctx ends.
func Measure(ctx context.Context, trains Trains, goal Goal) (Estimate, error) {
	w := &window{trains: trains, intermittent: goal.Intermittent, tallies: make([]Tally, trains.Count())}

	relaxed, err := w.relax(ctx, goal)
	if err != nil {
		return Estimate{}, err
	}
	relaxationSteps := w.steps
	if early := w.total(); early.Spikes > 0 {
		w.typical = early.Sum / early.Spikes
	}

	w.restart()
	allFired, err := w.awaitSpikes(ctx, goal, relaxationSteps)
	if err != nil {
		return Estimate{}, err
	}
	warm := w.total()
	timePerStep := warm.Time / float64(w.steps)
	plannedSteps := math.Inf(1)
	if allFired {
		w.typical += warm.Sum / warm.Spikes
		if goal.Precision > 0 {
			pilotSteps := float64(w.steps*pilotSpikes*len(w.tallies)) / warm.Spikes
			plannedSteps = max(float64(relaxationSteps), pilotSteps)
		}
	} else if goal.hasFloor() {
		plannedSteps = safetyFactor * float64(w.steps)
	}

	w.restart()
	for {
		timeLeft, err := w.extend(ctx, plannedSteps, goal.Duration, timePerStep)
		if err != nil {
			return Estimate{}, err
		}
		estimate := w.estimate(allFired)
		errorRatio := estimate.ErrorRatio(goal.Precision, goal.Floor)
		precise := estimate.Meets(goal.Precision, goal.Floor)
		if (precise && estimate.Time >= goal.MinDuration) || !timeLeft {
			estimate.Steps, estimate.WarmUpSteps = w.steps, relaxationSteps
			estimate.Tallies = w.tallies
			estimate.Relaxed = relaxed
			estimate.Converged = relaxed && precise
			return estimate, nil
		}
		plannedSteps = float64(w.steps) * 2
		if errorRatio > 1 { // the error falls with the square root of the time
			plannedSteps = float64(w.steps) * errorRatio * errorRatio * safetyFactor
		}
	}
}

// relax advances until every train has run for the goal's relaxation times, and reports whether that was possible.
func (w *window) relax(ctx context.Context, goal Goal) (bool, error) {
	unrelaxed := func(t Tally) bool {
		return t.Time < goal.Relaxation || t.Time-float64(t.Spikes*goal.Refractory) < goal.ActiveRelaxation
	}
	return w.warmUp(ctx, unrelaxed, func() bool { return w.steps >= maxRelaxationSteps })
}

// awaitSpikes advances until every train has fired, so that its running interval began with a real spike. It reports
// whether that happened within a quarter of the goal's Duration. If the goal has a floor, it waits only
// about as long as it takes to meet that, but at least minSteps.
func (w *window) awaitSpikes(ctx context.Context, goal Goal, minSteps int) (allFired bool, err error) {
	silent := func(t Tally) bool { return t.Spikes == 0 }
	giveUp := func() bool {
		if goal.hasFloor() && w.steps > minSteps {
			if total := w.total(); countingError(total.Spikes, total.Time) <= goal.Floor {
				return true
			}
		}
		return w.steps >= minWaitSteps && w.total().Time >= goal.Duration/4
	}
	allFired, err = w.warmUp(ctx, silent, giveUp)
	if !allFired {
		return false, err
	}
	// The longest interval has just ended, so this moment is a biased start. Running as long again removes the bias.
	return true, w.advanceTo(ctx, 2*w.steps)
}

// warmUp advances until no train is lagging, and reports whether that came before giveUp.
func (w *window) warmUp(ctx context.Context, lagging func(Tally) bool, giveUp func() bool) (bool, error) {
	for slices.ContainsFunc(w.tallies, lagging) {
		if giveUp() {
			return false, nil
		}
		if err := w.advance(ctx, min(warmUpStride+w.steps/8, MaxSteps)); err != nil {
			return false, err
		}
	}
	return true, nil
}

// extend advances to the planned number of steps, and reports whether the duration allowed it.
// timePerStep is the expected time of one step, summed over all trains.
func (w *window) extend(ctx context.Context, planned, duration, timePerStep float64) (timeLeft bool, err error) {
	for float64(w.steps) < planned {
		affordable := math.Round((duration - w.total().Time) / timePerStep)
		if affordable < 1 && w.steps > 0 {
			return false, nil
		}
		steps := max(1, min(affordable, math.Ceil(planned)-float64(w.steps), MaxSteps))
		if err := w.advance(ctx, int(steps)); err != nil {
			return false, err
		}
	}
	return true, nil
}

func (w *window) advanceTo(ctx context.Context, steps int) (err error) {
	for w.steps < steps && err == nil {
		err = w.advance(ctx, min(steps-w.steps, MaxSteps))
	}
	return err
}

func (w *window) advance(ctx context.Context, steps int) error {
	w.trains.Advance(steps, w.typical, w.tallies)
	w.steps += steps
	return ctx.Err()
}

func (w *window) restart() {
	w.steps = 0
	clear(w.tallies)
}

func (w *window) total() Tally {
	var total Tally
	for _, t := range w.tallies {
		total.Add(t)
	}
	return total
}
