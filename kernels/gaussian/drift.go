package gaussian

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
)

// A drift is f(V) = -leak (V - v_rest) + delta_t bend((V - v_t) / delta_t).
// It must be convex and, if it has a bend, least at v_t. That is all that the analytic methods need to know.
type drift struct {
	name, adjective, formula string
	leak                     float64
	// bend returns the curved part and its first two derivatives.
	bend func(z float64) (value, slope, curvature float64)
	// steepest is the z beyond which the rest of the upswing takes no time that float64 could tell.
	steepest float64
	// fit judges the approximations of a drift with a bend. Without one, all are beyond-validity.
	fit *upswingFit
}

var (
	leaky   = &drift{name: "lif", adjective: "leaky", formula: "-(V - v_rest) + mu", leak: 1}
	perfect = &drift{name: "pif", adjective: "perfect", formula: "mu"}

	quadratic = &drift{
		name: "qif", adjective: "quadratic", formula: "(V - v_t)^2 / (2 delta_t) + mu", steepest: math.Inf(1), fit: &quadraticFit,
		bend: func(z float64) (float64, float64, float64) { return z * z / 2, z, 1 },
	}
	exponential = &drift{
		name: "eif", adjective: "exponential", formula: "-(V - v_rest) + delta_t exp((V - v_t) / delta_t) + mu", leak: 1, steepest: 70,
		fit: &exponentialFit,
		bend: func(z float64) (float64, float64, float64) {
			e := elementary.Exp(z)
			return e, e, e
		},
	}
)

// An input is one source of noise.
type input struct {
	sigma, tauS float64
}

// neuron is a point, with its voltages counted from an origin: v_t if the drift is curved, else the threshold.
// Either way the drift is least there.
type neuron struct {
	*drift
	origin, threshold, reset float64
	gap                      float64 // threshold - reset, with all its digits
	push                     float64 // the straight part of the drift at the origin, mu included
	sharpness                float64
	inputs                   [3]input
	tauR, tauM               float64
}

func (n *neuron) read(d *drift, p kernels.Point) {
	_ = p[tauS3Index]
	n.drift, n.origin, n.gap = d, p[thresholdIndex], p[thresholdIndex]-p[resetIndex]
	n.reset = -n.gap
	if d.bend != nil {
		n.origin, n.sharpness = p[kneeIndex], p[sharpnessIndex]
		n.threshold, n.reset = p[thresholdIndex]-n.origin, p[resetIndex]-n.origin
	}
	n.push = p[muIndex] - float64(d.leak*(n.origin-p[restIndex]))
	// One by one: copying a whole array that was just written stalls the CPU for a tenth of a rate's time.
	n.inputs[0] = input{p[sigmaIndex], p[tauSIndex]}
	n.inputs[1] = input{p[sigma2Index], p[tauS2Index]}
	n.inputs[2] = input{p[sigma3Index], p[tauS3Index]}
	n.tauR, n.tauM = p[tauRIndex], p[tauMIndex]
}

// speed is the whole drift at a voltage.
func (n *neuron) speed(v float64) float64 {
	straight := n.push - float64(n.leak*v)
	if n.bend == nil {
		return straight
	}
	value, _, _ := n.bend(v / n.sharpness)
	return straight + float64(n.sharpness*value)
}

// leastSpeed is the least drift between reset and threshold. Without noise, the neuron fires if it is positive.
func (n *neuron) leastSpeed() float64 { return n.speed(min(max(0, n.reset), n.threshold)) }

// sinks reports whether the voltage has no stationary state, but wanders off downward. The rate is then 0.
func (n *neuron) sinks() bool { return n.drift == perfect && n.push <= 0 }

func (n *neuron) singleInput() bool { return n.inputs[1].sigma == 0 && n.inputs[2].sigma == 0 }

// sigma is the strength of all inputs together.
func (n *neuron) sigma() float64 {
	if n.singleInput() {
		return n.inputs[0].sigma
	}
	scale, sum := max(n.inputs[0].sigma, n.inputs[1].sigma, n.inputs[2].sigma), 0.0
	for _, in := range n.inputs {
		sum += float64((in.sigma / scale) * (in.sigma / scale))
	}
	return scale * math.Sqrt(sum)
}

// commonTauS returns the time constant of the inputs that have any noise, and whether they share it.
func (n *neuron) commonTauS() (tauS float64, shared bool) {
	found := false
	for _, in := range &n.inputs {
		if in.sigma > 0 {
			if found && in.tauS != tauS {
				return 0, false
			}
			tauS, found = in.tauS, true
		}
	}
	return tauS, true
}

// hertz converts a rate per tau_m.
func (n *neuron) hertz() float64 { return msPerSecond / n.tauM }

// omega converts a frequency to radians per tau_m.
func (n *neuron) omega(frequency float64) float64 { return 2 * math.Pi * frequency / n.hertz() }
