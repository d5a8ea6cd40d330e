package adex

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// The scatter between trains says nothing of events that no train has met. This file allows for three kinds: rare
// pulses, rare bursts, and rare passages between rest and firing.

// timeForPulses is how long a measurement must last to meet enough pulses of each input, in ms. Its bound is about
// half a second of CPU time.
func (n *neuron) timeForPulses() (time float64) {
	const enoughPulses, longest = 100, 1e5 * msPerSecond
	for _, in := range n.inputs {
		if in.rate > 0 {
			time = max(time, enoughPulses/in.rate)
		}
	}
	return min(time, longest)
}

// burstSize estimates how many spikes come together in a neuron that was nearly silent while it was measured. It is 1
// unless the reset lies on the upswing. The earlier spikes are then put down to the lanes that began at the reset.
func (t *trains) burstSize(e spiketrain.Estimate) float64 {
	if !t.isNoisy() || t.sharpness == 0 || t.reset <= t.onset || e.Spikes >= spiketrain.MinSpikes {
		return 1
	}
	return 1 + (t.total.Spikes-e.Spikes)/(lanes.Count/startPeriod)
}

// remembersStart reports whether the rates of the lanes still depend on how they began.
func remembersStart(e spiketrain.Estimate) bool {
	const standardErrors = 5
	return contrast(e, startsAtReset) > standardErrors || contrast(e, startsAtRest) > standardErrors
}

// contrast is the z-score of the summed rates of a group of lanes, among all ways to choose a group of that size.
func contrast(e spiketrain.Estimate, isMember func(lane int) bool) float64 {
	var mean float64
	for _, t := range e.Tallies {
		mean += t.Spikes / t.Time / lanes.Count
	}
	var members, excess, squares float64
	for lane, t := range e.Tallies {
		deviation := t.Spikes/t.Time - mean
		squares += float64(deviation * deviation)
		if isMember(lane) {
			members++
			excess += deviation
		}
	}
	if !(squares > 0) {
		return 0
	}
	return math.Abs(excess) / math.Sqrt(squares*members*(lanes.Count-members)/(lanes.Count*(lanes.Count-1)))
}
