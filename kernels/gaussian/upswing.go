package gaussian

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
)

// The curved part of a drift is the one thing that the simulation does not propagate exactly. This file keeps the
// error of Heun's method small, by giving each rung a height above which it is too long.

const (
	// steepestSimulated is the slope at which the upswing is cut short. The rest takes under 2e-5 tau_m.
	steepestSimulated = 1e5
	// A step of typicalStep may be typicalStiffness of the drift's own time scale. Shorter ones are taken where
	// little time is spent, and may be more, as the cube root.
	typicalStep, typicalStiffness, mostStiffness = 0.02, 0.03, 0.3
	// curvedBias bounds the relative error of the rate at full tolerance. It is measured, not derived.
	curvedBias = 5e-4
)

// bendAt returns the curved part of the drift at a voltage, its slope, and its curvature.
func (r *reduced) bendAt(v float64) (value, slope, curvature float64) {
	value, slope, curvature = r.bend(v / r.sharpness)
	return float64(value * r.sharpness), slope, curvature / r.sharpness
}

// cutShort moves the bounds in to where the slope is steepestSimulated.
func (r *reduced) cutShort() {
	gentle := func(v float64) bool { _, slope, _ := r.bendAt(v); return math.Abs(slope) <= steepestSimulated }
	r.top = lastHolding(min(r.top, 0), r.top, gentle)
	r.reset = lastHolding(max(r.reset, 0), r.reset, gentle)
}

// lastHolding returns the voltage nearest to the far end at which the condition holds, given that it does at the near.
func lastHolding(near, far float64, holds func(float64) bool) float64 {
	if holds(far) {
		return far
	}
	for range 60 {
		if middle := (near + far) / 2; holds(middle) {
			near = middle
		} else {
			far = middle
		}
	}
	return near
}

// reach returns how far a step from this height may get, and the curved drift's slope and curvature there.
func (r *reduced) reach(height float64, s stride) (reached, slope, curvature, travel float64) {
	const deviations = 2
	value, _, _ := r.bendAt(height)
	travel = float64((math.Abs(r.push-float64(r.leak*height)+value) + r.probe.mu) * s[0].gain)
	reached = height + travel + float64(deviations*math.Sqrt(r.variance(s, false)))
	_, slope, curvature = r.bendAt(reached)
	return reached, math.Abs(slope), curvature, travel
}

func (r *reduced) allows(height float64, s stride) bool {
	_, slope, curvature, travel := r.reach(height, s)
	h := s[0].step
	// The step's error is about a sixth of the square of each of these.
	stiffness := slope * h
	// change is how much the mean of the curved drift changes over the step, relative to itself.
	change := (r.variance(s, false)/2/r.sharpness + travel) / r.sharpness
	worst := max(stiffness, change*math.Sqrt(min(1, curvature*r.sharpness))/3) / r.tolerance
	return worst <= mostStiffness && worst*worst*worst*h <= typicalStiffness*typicalStiffness*typicalStiffness*typicalStep
}

// lowestHeight is where the drift is as gentle as it gets.
func (r *reduced) lowestHeight() float64 {
	if r.drift == quadratic {
		return 0 // the lanes mirror the height
	}
	return min(r.reset, r.lowVoltage())
}

// ceiling returns the greatest height that allows the step, and the most that the curved drift is within its reach.
func (r *reduced) ceiling(s stride) (height, extra float64) {
	if !r.allows(r.lowestHeight(), s) {
		return -math.MaxFloat32, 0
	}
	highest := r.top
	if r.drift == quadratic {
		highest = 2 * max(math.Abs(r.top), math.Abs(r.reset), math.Abs(r.lowVoltage()))
	}
	height = lastHolding(r.lowestHeight(), highest, func(v float64) bool { return r.allows(v, s) })
	reached, _, _, _ := r.reach(height, s)
	if r.drift != quadratic {
		reached = min(reached, r.top)
	}
	extra, _, _ = r.bendAt(reached)
	return height, extra
}

func (r *reduced) curvedStepRange(longest, shortest float64) (float64, float64) {
	const shrink, least = 0.75, 1e-12
	for longest > least && !r.allows(r.lowestHeight(), r.stride(longest)) {
		longest *= shrink
	}
	steepest := r.top
	if r.drift == quadratic {
		steepest = max(math.Abs(r.top), math.Abs(r.reset))
	}
	for shortest > least && !r.allows(steepest, r.stride(shortest)) {
		shortest *= shrink
	}
	return longest, min(shortest, longest/16)
}

func (r *reduced) fillBend(t *lanes.NeuronTables) {
	lanes.Fill(&t.LogScale, -100)
	switch r.drift {
	case quadratic:
		lanes.Fill(&t.Quadratic, 1/(2*r.sharpness))
		lanes.Fill(&t.Mirror, 2)
	case exponential:
		lanes.Fill(&t.LogScale, elementary.Log(r.sharpness)/math.Ln2)
		lanes.Fill(&t.LogSlope, 1/(math.Ln2*r.sharpness))
	}
}
