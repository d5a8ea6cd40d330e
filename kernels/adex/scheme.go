package adex

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
)

// The lengths of steps at a fineness of 1. All are proportional to the fineness. They are chosen, not fitted, and
// TestValidationOfTheStep measures the bias that they leave.
const (
	// binShare is the length of a bin times the neuron's fastest rate.
	binShare = 0.5
	// relaxationShare bounds a step times the momentary total conductance over the capacitance.
	relaxationShare = 0.6
	// The upswing limits a step where its rate of growth times a bin exceeds onsetShare. There the voltage changes by
	// riseShare of delta_t in a step.
	onsetShare, riseShare = 0.15, 0.6
	// spikeTolerance bounds the error of a spike's time, relative to its interval.
	spikeTolerance = 1e-4
)

// A scheme is a neuron with the choices of its numerical method.
type scheme struct {
	neuron
	// fineness scales every step. It is the neuron's own fineness times the refinement.
	fineness, refinement float64
	// bin is the time between two arrivals of pulses, in ms.
	bin float64
	// end is the voltage at which the integration stops. It is the cut-off, unless the upswing takes only a negligible
	// time from a lower voltage. That time is skipped.
	end, skipped float64
}

func newScheme(n neuron, refinement float64) *scheme {
	bin := binShare / n.fastestRate()
	// Somewhat shorter bins cost less than pulses that the vector program cannot draw.
	const maxShortening = 3
	if rate := max(n.inputs[0].rate, n.inputs[1].rate); rate*bin <= maxShortening*maxTabulatedMean {
		bin = min(bin, maxTabulatedMean/rate)
	}
	fineness := n.fineness() * refinement
	s := &scheme{neuron: n, fineness: fineness, refinement: refinement, bin: bin * fineness, end: n.cutOff}
	if n.sharpness == 0 {
		return s
	}
	// The upswing alone takes the time tau_m exp(-x) from the height x to infinity. What is skipped is at most a tiny
	// share of a bin, and exp(-7) of the time from the reset.
	const binsSkipped, aboveReset = 2e-4, 7
	tauM := n.capacitance / n.leak
	last := max(elementary.Log(tauM/(binsSkipped*s.bin)), n.height(n.reset)+aboveReset)
	if last < n.height(n.cutOff) {
		s.end = n.onset + float64(n.sharpness*last)
		s.skipped = float64(tauM * (elementary.Exp(-last) - elementary.Exp(-n.height(n.cutOff))))
	}
	return s
}

// height is the exponent of the upswing at a voltage.
func (n *neuron) height(v float64) float64 { return (v - n.onset) / n.sharpness }

// perBin converts a current in pA to mV in a bin, and a conductance in nS to a rate per bin.
func (s *scheme) perBin() float64 { return s.bin / s.capacitance }

// fill sets the tables of the vector program, but for those of the pulse counts.
func (s *scheme) fill(t *lanes.AdaptiveTables) {
	for i, in := range s.inputs {
		if in.rate > 0 {
			lanes.Fill(&t.Quantum[i], in.quantum*s.perBin())
			lanes.Fill(&t.HalfDecay[i], -s.bin/(2*in.tau))
			lanes.Fill(&t.Reversal[i], in.reversal-s.end)
		}
	}
	lanes.Fill(&t.Leak, s.conductance()*s.perBin())
	// Without this, a current that holds the voltage exactly at a hard threshold would reach it by underflow.
	const belowThreshold = 1e-12
	lanes.Fill(&t.Drive, float64(s.meanCurrent(s.end)*s.perBin())-belowThreshold)
	if s.adapts() {
		lanes.Fill(&t.Rest, s.rest-s.end)
		lanes.Fill(&t.Coupling, s.coupling*s.perBin()*s.bin/s.tauW)
		lanes.Fill(&t.AdaptationRate, s.bin/s.tauW)
		lanes.Fill(&t.Increment, s.increment*s.perBin())
	}
	lanes.Fill(&t.Reset, s.reset-s.end)
	lanes.Fill(&t.Refractory, (s.refractory+s.skipped)/s.bin)
	lanes.Fill(&t.Lowest, lowestVoltage)
	lanes.Fill(&t.StepsPerRelaxation, 1/relaxationShare)
	lanes.Fill(&t.Tolerance, spikeTolerance*s.fineness)
	s.fillUpswing(t)
}

func (s *scheme) fillUpswing(t *lanes.AdaptiveTables) {
	if s.sharpness == 0 {
		lanes.Fill(&t.UpswingOffset, -math.MaxFloat32)
		lanes.Fill(&t.Rise, -lowestVoltage)
		lanes.Fill(&t.MaxUpswing, math.MaxFloat32)
		return
	}
	growthAtOnset := s.leak * s.perBin() // the upswing's rate of growth at v_t, per bin
	lanes.Fill(&t.UpswingSlope, math.Log2E/s.sharpness)
	lanes.Fill(&t.UpswingOffset, math.Log2E*(s.height(s.end)+elementary.Log(growthAtOnset*s.sharpness)))
	limiting := elementary.Log(onsetShare * s.fineness / growthAtOnset)
	lanes.Fill(&t.Onset, s.sharpness*(limiting-s.height(s.end)))
	rise := riseShare * s.fineness * s.sharpness
	lanes.Fill(&t.Rise, rise)
	const maxExcess = 3 // a step that aims at the rise ends with about twice the upswing that it began with
	lanes.Fill(&t.MaxUpswing, maxExcess*rise)
}
