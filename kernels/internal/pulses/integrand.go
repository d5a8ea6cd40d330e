package pulses

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
)

// With x = a_e c and voltages in units of a_e, Eq. 10's mean passage time is the integral from 0 to 1 of
//
//	(1 - x)^(excitation - 1) exp(smooth(x)) (1 - (1 - x) exp(-gap x)) / x
//	smooth(x) = threshold x + inhibition ln(1 + ratio x) + kicks Ein(kick x)
//
// The last factor falls gently, and the logarithm of the others is concave unless they are singular at 1.
type integrand struct {
	excitation, inhibition, kicks float64 // rates
	ratio, kick, threshold, gap   float64 // sizes, all positive
	// power is the exponent of 1 - x, or 0 if the quadrature takes that factor into its weights.
	power float64
}

// singularBelow is the rate of excitation from which (1 - x)^(excitation - 1) is smooth enough for Gauss's rule.
const singularBelow = 7

func (n *Neuron) integrand() integrand {
	unit := n.Excitation.Amplitude
	f := integrand{
		excitation: n.Excitation.Rate, inhibition: n.Inhibition.Rate, kicks: n.Kicks.Rate,
		kick: -n.Kicks.Amplitude / unit, threshold: n.Threshold / unit, gap: (n.Threshold - n.Reset) / unit,
	}
	if f.inhibition > 0 {
		f.ratio = -n.Inhibition.Amplitude / unit
	}
	if f.excitation >= singularBelow {
		f.power = f.excitation - 1
	}
	return f
}

// exponent returns the logarithm of (1 - x)^power exp(smooth(x)), and its derivative by the rate of kicks.
func (f *integrand) exponent(x, power float64) (exponent, perKick float64) {
	exponent = f.threshold * x
	if power != 0 {
		exponent += power * math.Log1p(-x)
	}
	if f.ratio > 0 {
		exponent += f.inhibition * math.Log1p(f.ratio*x)
	}
	if f.kick > 0 {
		perKick = ein(f.kick * x)
	}
	return exponent + f.kicks*perKick, perKick
}

// smoothSlope returns the derivative of smooth, and roughly minus its second derivative.
func (f *integrand) smoothSlope(x float64) (slope, curvature float64) {
	inhibitory := f.ratio / (1 + f.ratio*x)
	slope, curvature = f.threshold+f.inhibition*inhibitory, f.inhibition*inhibitory*inhibitory
	if f.kicks > 0 {
		_, lost := decay(f.kick, x)
		slope, curvature = slope+f.kicks*lost, curvature+f.kicks*lost*lost/2
	}
	return slope, curvature
}

func (f *integrand) slope(x float64) (slope, curvature float64) {
	slope, curvature = f.smoothSlope(x)
	if f.power > 0 {
		slope, curvature = slope-f.power/(1-x), curvature+f.power/((1-x)*(1-x))
	}
	return slope, curvature
}

// decay returns exp(-rate x), and one less that over x.
func decay(rate, x float64) (kept, lostPerX float64) {
	switch {
	case x == 0:
		return 1, rate
	case rate*x < 0.25:
		lost := -math.Expm1(-rate * x)
		return 1 - lost, lost / x
	}
	kept = elementary.Exp(-rate * x)
	return kept, (1 - kept) / x
}

// peak returns a place where the exponent is within about 0.1 of its greatest.
func (f *integrand) peak() float64 {
	if f.power == 0 {
		return 1
	}
	const mostSteps = 200
	x, low, high := 0.0, 0.0, 1-0x1p-50
	for range mostSteps {
		slope, curvature := f.slope(x)
		if slope > 0 {
			low = x
		} else {
			high = x
		}
		// The curvature may fall quickly, but never below the power.
		if high == 0 || slope*slope < 0.2*f.power {
			break
		}
		if x += slope / curvature; !(x > low && x < high) {
			x = (low + high) / 2
		}
	}
	return x
}

// reach returns a place on one side (-1 or 1) of the peak beyond which the exponent is drop below its top.
func (f *integrand) reach(peak, top, side, drop float64) float64 {
	limit := min(max(peak+side*(math.Sqrt(2*drop/f.power)), 0), 1)
	slope, curvature := f.slope(peak)
	x := peak + side*2*drop/(math.Abs(slope)+math.Sqrt(slope*slope+2*drop*curvature))
	const mostSteps, slack = 50, 8
	for range mostSteps {
		if !(side*(limit-x) > 0) {
			break
		}
		exponent, _ := f.exponent(x, f.power)
		excess := exponent - (top - drop)
		if excess <= 0 && excess > -slack {
			return x
		}
		slope, _ = f.slope(x)
		if x -= (excess + 1) / slope; excess > 0 && excess < slack && side*(limit-x) > 0 {
			return x // a concave function lies below its tangent
		}
	}
	return limit
}
