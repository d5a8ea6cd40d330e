package adex

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
)

// A neuron holds a point in ms, mV, pF, nS and pA.
type neuron struct {
	inputs                     [2]input
	capacitance, leak, current float64
	rest, reset, refractory    float64
	// onset is v_t, sharpness delta_t, and cutOff v_th.
	onset, sharpness, cutOff float64
	// coupling is a, and increment b.
	coupling, increment, tauW float64
}

// An input is a Poisson train of conductance pulses. Its rate is per ms, and is 0 if the input has no effect.
type input struct{ rate, quantum, tau, reversal float64 }

func neuronAt(p kernels.Point) neuron {
	n := neuron{
		capacitance: p[capacitanceIndex], leak: p[leakIndex], current: p[currentIndex],
		rest: p[restIndex], reset: p[resetIndex], refractory: p[tauRIndex],
		onset: p[onsetIndex], sharpness: p[sharpnessIndex], cutOff: p[cutOffIndex],
		coupling: p[couplingIndex], increment: p[incrementIndex], tauW: p[tauWIndex],
	}
	// A sharper upswing would overflow single precision, and differs by under 1e-7 mV in its threshold.
	const sharpest = 1e-9
	if n.sharpness > 0 {
		n.sharpness = max(n.sharpness, sharpest)
	}
	for i := range n.inputs {
		in := input{p[rateEIndex+i] / msPerSecond, p[quantumEIndex+i], p[tauEIndex+i], p[reversalEIndex+i]}
		if in.meanConductance() > 0 {
			n.inputs[i] = in
		}
	}
	return n
}

func (in *input) meanConductance() float64 { return float64(in.rate * in.quantum * in.tau) }

func (n *neuron) isNoisy() bool { return n.inputs[0].rate > 0 || n.inputs[1].rate > 0 }

func (n *neuron) adapts() bool { return n.coupling != 0 || n.increment != 0 }

// conductance is the mean of the total conductance.
func (n *neuron) conductance() float64 {
	return n.leak + n.inputs[0].meanConductance() + n.inputs[1].meanConductance()
}

// meanCurrent is the mean current at a voltage, without the upswing and the adaptation.
func (n *neuron) meanCurrent(v float64) float64 {
	current := n.current + float64(n.leak*(n.rest-v))
	for _, in := range n.inputs {
		current += float64(in.meanConductance() * (in.reversal - v))
	}
	return current
}

// isSaddle reports whether a is so negative that the voltage has no stable state below the upswing.
func (n *neuron) isSaddle() bool { return n.coupling+n.conductance() <= 0 }

// fastestRate is the sum of the rates at which the linear equations change, per ms. The conductance counts with its
// standard deviation and one more pulse added.
func (n *neuron) fastestRate() float64 {
	var variance, quantum, decay float64
	for _, in := range n.inputs {
		if in.rate > 0 {
			variance += float64(in.meanConductance() * in.quantum / 2) // Campbell's theorem
			quantum = max(quantum, in.quantum)
			decay = max(decay, 1/in.tau)
		}
	}
	rate := decay + (n.conductance()+math.Sqrt(variance)+quantum)/n.capacitance
	if n.adapts() {
		rate += 1/n.tauW + math.Sqrt(math.Abs(n.coupling)/(n.capacitance*n.tauW))
	}
	return rate
}

// slowestTime is the longest time constant, in ms. Below threshold that of the adaptation is tau_w / (1 + a/G) for a
// total conductance G, so a negative a slows it. Where it diverges, the test for a drift has to take over.
func (n *neuron) slowestTime() float64 {
	const maxSlowing = 20
	membrane := n.capacitance / n.conductance()
	slowest := max(membrane, n.refractory, n.inputs[0].tau, n.inputs[1].tau)
	if !n.adapts() {
		return slowest
	}
	slowing := min(max(1/math.Abs(1+n.coupling/n.conductance()), 1), maxSlowing)
	return max(slowest, slowing*(n.tauW+membrane))
}
