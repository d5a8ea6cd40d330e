package gaussian

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
)

// The simulation has no time grid. Before each step a trajectory picks, from a ladder of step lengths, the
// longest in which it is very unlikely to reach the threshold. So it strides while far away and closes in
// geometrically, and all but a negligible share of crossings fall into the shortest step. A refractory period
// is one more rung, on which only the current moves.

// reduced is a neuron in units of sigma and tau_m.
type reduced struct {
	threshold, gap float64
	k              float64 // tau_s / tau_m
	refractory     float64
}

const (
	// longestStep keeps the voltage that is left after a step well above single-precision rounding.
	longestStep = 4

	// A step must end this many of its standard deviations short of the threshold. White noise can do with
	// fewer, because the bridge finds crossings within any step.
	filteredMargin = 4.25
	whiteMargin    = 3

	// The shortest step. With a synapse, a share of about step/k of the crossings is missed or misplaced, which
	// moves the rate by about step/sqrt(k). The white-noise bridge errs by step^2/12.
	filteredResolution = 1.0 / 8192
	whiteResolution    = 1.0 / 256
)

// freeDeviation is the standard deviation of the voltage without a threshold.
func (r reduced) freeDeviation() float64 {
	return 1 / math.Sqrt(1+r.k)
}

// rarity is the height of the threshold above the mean voltage, in those deviations.
func (r reduced) rarity() float64 {
	return max(r.threshold/r.freeDeviation(), 0)
}

// margin widens as spikes get rare, so that misjudged crossings stay rare beside them. It stops widening where
// no simulation would see a spike.
func (r reduced) margin() float64 {
	base := filteredMargin
	if r.k == 0 {
		base = whiteMargin
	}
	widening := 1.1 * min(r.rarity(), 7)
	return math.Sqrt(float64(base*base) + float64(widening*widening))
}

// bridge is half the variance of the Brownian bridge that stands in for a white-noise step: sinh(step). It ignores
// the pull toward the mean, and so overrates a crossing by exp((rarity step)^2 / 8). Where that is large the
// margin makes true crossings negligible, and a bridge would only invent spikes.
func (r reduced) bridge(p propagator) float64 {
	if r.rarity()*p.step > 2 {
		return 0
	}
	return p.xx / (2 * (1 - p.leak))
}

// clearance says that a step is safe from a distance above fixed + perCurrent*y.
func (r reduced) clearance(p propagator) (fixed, perCurrent float64) {
	kept := 1 - p.leak
	return (float64(r.margin()*math.Sqrt(p.xx)) - float64(p.leak*r.threshold)) / kept, p.drive / kept
}

// firstUnsafeStep returns, within a factor of two, the step that is too long for a trajectory in this state.
func (r reduced) firstUnsafeStep(distance, current float64) float64 {
	p := propagate(r.k, 0x1p-80)
	for ; p.step < longestStep; p = p.doubled() {
		if fixed, perCurrent := r.clearance(p); distance < fixed+float64(perCurrent*current) {
			break
		}
	}
	return p.step
}

// stepRange returns the ends of the ladder.
func (r reduced) stepRange() (longest, shortest float64) {
	longest = r.firstUnsafeStep(max(r.gap, r.threshold+r.freeDeviation()), 0)
	if r.k == 0 {
		return longest, min(whiteResolution, r.firstUnsafeStep(r.gap, 0)/32, longest/32)
	}
	afterReset := r.firstUnsafeStep(r.gap, 2/math.Sqrt(r.k))
	return longest, min(filteredResolution*math.Sqrt(fastestTime(r.k)), r.k/16, afterReset/256)
}

func (r reduced) ladder() *lanes.LIFTables {
	t := new(lanes.LIFTables)
	lanes.Fill(&t.Threshold, float32(r.threshold))
	lanes.Fill(&t.Gap, float32(r.gap))

	// A float's bit pattern serves as its logarithm. Rungs are twice as close at the top, where the time is spent.
	const lastRung = lanes.RefractoryRung - 1
	longest, shortest := r.stepRange()
	top := math.Float32bits(float32(longest))
	span := uint64(top - math.Float32bits(float32(shortest)))
	for rung := range lastRung + 1 {
		depth := span * uint64(rung*(rung+2*lastRung)) / (3 * lastRung * lastRung)
		t.Step[rung] = math.Float32frombits(top - uint32(depth))
		p := propagate(r.k, float64(t.Step[rung]))
		voltage, shared, own := p.noise()
		t.Leak[rung], t.Drive[rung], t.Decay[rung] = float32(p.leak), float32(p.drive), float32(p.decay)
		t.VoltageNoise[rung], t.SharedNoise[rung], t.OwnNoise[rung] = float32(voltage), float32(shared), float32(own)
		t.Bridge[rung] = float32(r.bridge(p))
		fixed, perCurrent := r.clearance(p)
		if rung == lastRung {
			fixed, perCurrent = -1, 0 // there is nothing shorter
		}
		t.SetClearance(rung, float32(fixed), float32(perCurrent))
	}
	if r.k > 0 {
		// The refractory time itself is added in double precision, outside the lanes.
		p := propagate(r.k, r.refractory)
		t.Decay[lanes.RefractoryRung], t.OwnNoise[lanes.RefractoryRung] = float32(p.decay), float32(math.Sqrt(p.yy))
	}
	return t
}
