// Package zerlaut has the transfer function with which The Virtual Brain describes an adaptive neuron under pulses of
// conductance, and fits its ten coefficients to a table. The formula is that of Zerlaut, Chemla, Chavane and Destexhe
// (2018), with the adaptation of di Volo, Romagnoni, Capone and Destexhe (2019); docs/virtual-brain.md writes it out.
//
// Units are ms, mV, Hz, pF, nS and pA. Only the coefficients are in volts, as in The Virtual Brain.
//
// # Files
//
//	formula.go  the rate for a given adaptation current, and for the one that the rate itself causes
//	shipped.go  the coefficients that The Virtual Brain comes with
//	samples.go  the cells of a table, as a fit takes them
//	fit.go      the two stages of the fit
package zerlaut

import (
	"math"

	"github.com/ifsweep/ifsweep/internal/base/bisection"
)

const (
	msPerSecond = 1000
	mVPerVolt   = 1000
)

// Cell holds those parameters of the model adex that the formula reads.
type Cell struct {
	Capacitance, Leak, Rest, Current float64
	// A, B and TauW describe the adaptation: TauW dw/dt = A (V - Rest) - w, and a spike adds B to w.
	A, B, TauW             float64
	Excitatory, Inhibitory Synapse
}

// Synapse is a conductance that each pulse raises by Size, and that falls with the time constant Decay.
type Synapse struct{ Size, Decay, Reversal float64 }

// NewCell takes the values of the parameters by their names in the model.
func NewCell(value func(name string) float64) Cell {
	return Cell{
		Capacitance: value("c_m"), Leak: value("g_l"), Rest: value("v_rest"), Current: value("current"),
		A: value("a"), B: value("b"), TauW: value("tau_w"),
		Excitatory: Synapse{value("q_e"), value("tau_e"), value("e_e")},
		Inhibitory: Synapse{value("q_i"), value("tau_i"), value("e_i")},
	}
}

// Adapts reports whether the cell has an adaptation current.
func (c *Cell) Adapts() bool { return c.A != 0 || c.B != 0 }

// Input holds the total rates of the excitatory and of the inhibitory pulses.
type Input [2]float64

// Moments describe the voltage as it would be without spikes.
type Moments struct {
	Mean, Deviation float64
	// CorrelationTime is tau_V. RelativeTime is that over the membrane's time constant at rest.
	CorrelationTime, RelativeTime float64
}

// meanDrive returns the mean of the total conductance G, and G times the mean voltage without adaptation.
func (c *Cell) meanDrive(in Input) (conductance, current float64) {
	conductance, current = c.Leak, c.Leak*c.Rest+c.Current
	for i, s := range [...]Synapse{c.Excitatory, c.Inhibitory} {
		mean := s.Size * s.Decay * in[i] / msPerSecond
		conductance += mean
		current += mean * s.Reversal
	}
	return conductance, current
}

// Moments takes the mean adaptation current w. Without any fluctuation the correlation time is undefined, and is
// given its limit for a few excitatory pulses.
func (c *Cell) Moments(in Input, w float64) Moments {
	conductance, current := c.meanDrive(in)
	tauM := c.Capacitance / conductance
	m := Moments{Mean: (current - w) / conductance, CorrelationTime: c.Excitatory.Decay + tauM}
	var power, variance float64
	for i, s := range [...]Synapse{c.Excitatory, c.Inhibitory} {
		area := s.Size * (s.Reversal - m.Mean) / conductance * s.Decay // under one postsynaptic potential
		own := in[i] / msPerSecond * area * area
		power += own
		variance += own / (2 * (s.Decay + tauM))
	}
	if variance > 0 {
		m.Deviation = math.Sqrt(variance)
		m.CorrelationTime = power / (2 * variance)
	}
	m.RelativeTime = m.CorrelationTime * c.Leak / c.Capacitance
	return m
}

// Ceiling is 1 / tau_V, the rate that the formula approaches as its threshold falls.
func (m Moments) Ceiling() float64 { return msPerSecond / m.CorrelationTime }

// Rate is erfc((threshold - mu_V) / (sqrt(2) sigma_V)) / (2 tau_V), for an effective threshold in mV.
func (m Moments) Rate(threshold float64) float64 {
	if threshold == m.Mean { // which would be 0 / 0 without fluctuations
		return m.Ceiling() / 2
	}
	return m.Ceiling() / 2 * math.Erfc((threshold-m.Mean)/(math.Sqrt2*m.Deviation))
}

// slope is the derivative of Rate by the threshold.
func (m Moments) slope(threshold float64) float64 {
	if m.Deviation == 0 {
		return 0
	}
	distance := (threshold - m.Mean) / m.Deviation
	return -m.Ceiling() * math.Exp(-distance*distance/2) / (math.Sqrt(2*math.Pi) * m.Deviation)
}

// Threshold is the inverse of Rate, for a rate between 0 and the Ceiling.
func (m Moments) Threshold(rate float64) float64 {
	return m.Mean + math.Sqrt2*m.Deviation*math.Erfcinv(2*rate/m.Ceiling())
}

// terms returns what each coefficient multiplies.
func (m Moments) terms() [len(Coefficients{})]float64 {
	x, y, z := (m.Mean+60)/10, (m.Deviation-4)/6, m.RelativeTime-0.5
	return [...]float64{1, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z}
}

// Coefficients are those of the effective threshold, in volts and in the order of The Virtual Brain's P_e and P_i.
type Coefficients [10]float64

// FixedThreshold returns the coefficients of a threshold, in mV, that does not depend on the input.
func FixedThreshold(threshold float64) Coefficients { return Coefficients{threshold / mVPerVolt} }

// threshold returns the effective threshold in mV.
func (p *Coefficients) threshold(m Moments) (sum float64) {
	for i, term := range m.terms() {
		sum += p[i] * term
	}
	return mVPerVolt * sum
}

// Rate is the formula.
func (p *Coefficients) Rate(m Moments) float64 { return m.Rate(p.threshold(m)) }

// Adaptation returns the W at which The Virtual Brain's equation for it is at rest, if the cell fires at that rate:
//
//	W = b tau_w rate + a (mu_V(W) - v_rest)
func (c *Cell) Adaptation(in Input, rate float64) float64 {
	conductance, current := c.meanDrive(in)
	return (c.B*c.TauW*rate/msPerSecond + c.A*(current/conductance-c.Rest)) / (1 + c.A/conductance)
}

// StationaryRate returns the rate that the formula gives with the Adaptation which that same rate causes. If there are
// several it is the lowest, which is the one that is reached as W builds up from rest.
func (c *Cell) StationaryRate(p *Coefficients, in Input) float64 {
	answer := func(rate float64) float64 { return p.Rate(c.Moments(in, c.Adaptation(in, rate))) }
	unadapted := answer(0)
	if c.B == 0 || !(unadapted > 0) {
		return unadapted
	}
	isTooLow := func(rate float64) bool { return answer(rate) > rate }
	// The search ends at the formula's ceiling, if not before.
	const firstTry, growth = 0.1, 1.25
	low, high := 0.0, min(unadapted, firstTry)
	for isTooLow(high) {
		low, high = high, growth*high
	}
	_, rate := bisection.Narrow(low, high, 0, 100, isTooLow)
	return rate
}
