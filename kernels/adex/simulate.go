package adex

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/report"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// The stages of the burn-in, in units of the neuron's slowest time constant. The pilot run counts spikes. It lasts
// longer if they are few.
const (
	transientLength                 = 4
	minPilotLength, longPilotLength = 2, 10
	relaxationLength                = 6
)

// With the default max_duration and no floor, a point whose pilot run of giveUpPilot shows less than giveUpRate is
// measured for only giveUpDuration. A third of a usual table is that quiet, and would take most of the time.
const (
	giveUpRate     = 0.05 / msPerSecond
	giveUpPilot    = 1000 * msPerSecond
	giveUpDuration = 5000 * msPerSecond
)

// A simulation measures one point.
type simulation struct {
	*trains
	settings kernels.Simulation
	result   *kernels.Result
}

func simulate(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
	refinement := refinementFor(request.Simulation.Precision)
	return simulateBy(ctx, newScheme(neuronAt(request.Point), refinement), request, result)
}

func simulateBy(ctx context.Context, scheme *scheme, request *kernels.Request, result *kernels.Result) error {
	path, err := lanes.Chosen()
	if err != nil {
		return err
	}
	if reason := scheme.obstacle(); reason != "" {
		result.Lower(kernels.NotApplicable, reason)
		return nil
	}
	s := simulation{newTrains(scheme, path, request.Random("")), request.Simulation, result}
	err = s.run(guard{ctx, s.trains})
	if errors.Is(err, errFalls) || errors.Is(err, errExplodes) || errors.Is(err, errStalls) {
		result.Lower(kernels.NotApplicable, err.Error())
		return nil
	}
	return err
}

// obstacle says why the neuron cannot be simulated, or is empty.
func (s *scheme) obstacle() string {
	// Beyond this the upswing's current nears the end of the vector program's range.
	const highestReset = 30
	// The table of counts grows with the square root of their mean.
	const maxPulsesInBin = 1e10
	switch {
	case s.sharpness > 0 && s.height(s.reset) > highestReset:
		return "the neuron runs away: v_reset is over 30 delta_t above v_t, so its first spike repeats for ever"
	case longPilotLength*s.slowestTime() > maxSteps*s.bin,
		max(s.inputs[0].rate, s.inputs[1].rate)*s.bin > maxPulsesInBin:
		return errStalls.Error()
	}
	return ""
}

func (s *simulation) run(ctx context.Context) error {
	transient := transientLength * s.slowestTime()
	if !s.isNoisy() { // adaptation may yet silence the neuron, and then a late spike would mislead the pilot run
		transient *= 4
	}
	if _, err := s.runFor(ctx, transient); err != nil {
		return err
	}
	pilot, err := s.pilot(ctx)
	if err != nil {
		return err
	}
	if !s.isNoisy() && pilot.Spikes == 0 {
		s.reportRest()
		return nil
	}
	if pilot.Spikes > 0 {
		if err := s.desynchronise(ctx, s.spread(pilot)); err != nil {
			return err
		}
	}
	goal := spiketrain.Goal{
		Relaxation: relaxationLength * s.slowestTime(), Intermittent: true,
		Precision: s.settings.Precision, Floor: s.settings.Floor / msPerSecond,
		Duration: cmp.Or(s.settings.Duration, s.settings.MaxDuration), MinDuration: s.timeForPulses(),
	}
	givesUp := s.mayGiveUp() && pilot.Spikes < giveUpRate*pilot.Time
	if givesUp {
		goal.Duration = giveUpDuration
	}
	estimate, err := s.measureBursts(ctx, goal)
	if err != nil {
		return err
	}
	if s.isNoisy() && remembersStart(estimate) {
		s.result.Lower(kernels.Unconverged, "the neuron has two states, and stays in each for longer than the run")
	}
	if givesUp && !estimate.Converged {
		s.result.Lower(kernels.Unconverged, "the rate is under about 0.05 Hz; set a floor, or another max_duration")
	}
	s.report(estimate)
	return nil
}

func (s *simulation) mayGiveUp() bool {
	return s.settings.MaxDuration == defaultMaxDuration && s.settings.Floor == 0 && s.isNoisy()
}

// pilot runs on to find roughly how often the neuron fires.
func (s *simulation) pilot(ctx context.Context) (stretch, error) {
	if !s.isNoisy() {
		return s.settle(ctx)
	}
	const enoughSpikes = 2 * lanes.Count
	unit := lanes.Count * s.slowestTime()
	longest := longPilotLength * unit
	if s.mayGiveUp() {
		longest = max(longest, giveUpPilot)
	}
	return s.runUntil(ctx, func(p stretch) bool {
		hasSpikes := p.Time >= minPilotLength*unit && p.Spikes >= enoughSpikes
		return hasSpikes || p.Time >= longest || p.steps >= maxSteps
	})
}

// spread is the number of steps over which the lanes are desynchronised. It covers many intervals, and the slowest time
// constant several times, since that sets the period of bursts. Under noise, very long intervals are irregular anyway.
func (s *simulation) spread(pilot stretch) int {
	const intervals, shortest, longest = 32, 4, 32
	spread := intervals * lanes.Count * float64(pilot.steps) / pilot.Spikes
	slowest := s.slowestTime() * lanes.Count * float64(pilot.steps) / pilot.Time
	if s.isNoisy() {
		spread = min(spread, longest*slowest)
	}
	return int(min(max(spread, shortest*slowest, lanes.Count), maxSteps))
}

// measureBursts counts bursts in place of spikes, if the neuron is nearly silent. A floor then takes a longer run, and
// a run without spikes bounds the rate less tightly.
func (s *simulation) measureBursts(ctx context.Context, goal spiketrain.Goal) (spiketrain.Estimate, error) {
	e, err := s.measure(ctx, goal)
	size := s.burstSize(e)
	if err == nil && size > 1 && e.Converged {
		floor := goal.Floor
		goal.Floor /= size
		e, err = s.measure(ctx, goal)
		if e.Spikes >= size*spiketrain.MinSpikes { // there were enough bursts to trust the standard error
			e.Converged = e.Relaxed && e.Meets(goal.Precision, floor)
		}
	}
	if e.Spikes == 0 {
		e.Time /= size
	}
	return e, err
}

// measure starts again after a longer burn-in while the adaptation drifts.
func (s *simulation) measure(ctx context.Context, goal spiketrain.Goal) (e spiketrain.Estimate, err error) {
	const tries, lengthening = 4, 4
	for range tries {
		if e, err = spiketrain.Measure(ctx, s.trains, goal); err != nil || !e.Relaxed {
			break
		}
		if !s.drifts(e) {
			return e, nil
		}
		goal.Relaxation *= lengthening
	}
	s.result.Lower(kernels.Unconverged, "the neuron did not reach a stationary state")
	return e, err
}

// drifts reports whether w changed over the window by more than chance and rounding explain.
//
// The window of a regular train may be close to a whole number of periods. Then most lanes change alike and a rare one
// makes up for it, so the scatter of the changes is too small a measure of chance. That of w itself is not.
func (s *simulation) drifts(e spiketrain.Estimate) bool {
	const standardErrors, rounding = 5, 1e-4
	change, changeError := ratio(e, adaptationChange, func(spiketrain.Tally) float64 { return 1 })
	mean, _ := ratio(e, adaptation, elapsed)
	var squares float64
	for lane := range lanes.Count {
		_, w := s.stateOf(lane)
		squares += float64((w - mean) * (w - mean))
	}
	chance := max(changeError, math.Sqrt(squares)/lanes.Count)
	return math.Abs(change) > max(standardErrors*chance, rounding*math.Abs(mean), 1e-6)
}

func elapsed(t spiketrain.Tally) float64 { return t.Time }

// ratio divides one of the integrals by another sum. The standard error comes from the scatter between the lanes.
func ratio(e spiketrain.Estimate, integral int, over func(spiketrain.Tally) float64) (value, standardError float64) {
	var numerators, denominators [lanes.Count]float64
	for lane, t := range e.Tallies {
		numerators[lane], denominators[lane] = t.Integrals[integral], over(t)
	}
	return spiketrain.Ratio(numerators[:], denominators[:])
}

func (s *simulation) report(e spiketrain.Estimate) {
	reporter := report.Reporter{
		Result: s.result, RateUnit: msPerSecond,
		Precision: s.settings.Precision, Floor: s.settings.Floor, ErrorFloor: s.errorFloor(),
	}
	reporter.Rate(rateOutput, e.Statistics)
	reporter.CV(cvOutput, e.Statistics, s.errorFloor())
	const voltageScale = 5 // mV, which is about the spread of the voltage
	w, wError := ratio(e, adaptation, elapsed)
	wScale := max(math.Abs(w), voltageScale*math.Abs(s.coupling))
	s.result.SetMeasured(meanWOutput, w, max(wError, s.errorFloor()*wScale))
	// A very short run may lie within the refractory period in every lane.
	v, vError := ratio(e, freeArea, func(t spiketrain.Tally) float64 { return t.Integrals[freeTime] })
	if !math.IsNaN(v) {
		s.result.SetMeasured(meanVOutput, v, max(vError, voltageScale*s.errorFloor()))
	}
}

// reportRest is for a neuron without noise that has come to rest. Its rate is exactly 0.
func (s *simulation) reportRest() {
	const voltageError = 1e-4 // mV
	v, w := s.stateOf(0)
	s.result.SetMeasured(rateOutput, 0, 0)
	s.result.SetMeasured(meanWOutput, w, voltageError*math.Abs(s.coupling))
	s.result.SetMeasured(meanVOutput, v, voltageError)
}
