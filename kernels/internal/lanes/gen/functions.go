package main

import "math"

// roundingShift, when added to a float32 below 2^22, leaves the nearest integer in the lowest bits.
const roundingShift = 0x1.8p23

// fraction subtracts the nearest integer.
func (a float) fraction() float {
	shift := a.program.number(roundingShift)
	return a.sub(a.add(shift).sub(shift))
}

// exp2 is 2^a, with a relative error under 4e-6. It clamps a between -60 and 60, clear of overflow and denormals.
func (a float) exp2() float {
	p := a.program
	low, high := p.number(-60), p.number(60)
	a = a.atMost(low).choose(low, a)
	return a.atMost(high).choose(a, high).exp2InRange()
}

// exp2InRange is exp2 for an argument that needs no clamping.
func (a float) exp2InRange() float {
	p := a.program
	shifted := a.add(p.number(roundingShift))
	mantissa := a.sub(shifted.sub(p.number(roundingShift))).polynomial(interpolate(math.Exp2, -0.5, 0.5, 5))
	return mantissa.asWord().add(shifted.asWord().shiftLeft(23)).asFloat()
}

// oneMinusExp is 1 - exp(-a) for a >= 0, with a relative error under 3e-7. With exp(-a) = 2^n 2^r for a whole n, it is
// (1 - 2^n) - 2^n (2^r - 1), which does not cancel for small a.
func (a float) oneMinusExp() float {
	p := a.program
	exponent := a.mul(p.number(-math.Log2E))
	lowest := p.number(-60)
	exponent = exponent.atMost(lowest).choose(lowest, exponent)
	shifted := exponent.add(p.number(roundingShift))
	r := exponent.sub(shifted.sub(p.number(roundingShift)))
	power := shifted.asWord().shiftLeft(23).add(p.bits(math.Float32bits(1))).asFloat()
	slope := interpolate(func(x float64) float64 { return math.Expm1(x*math.Ln2) / x }, -0.5, 0.5, 6)
	return p.number(1).sub(power).sub(power.mul(r).mul(r.polynomial(slope)))
}

// cosSin2Pi is the cosine and the sine of 2 pi a, to 1e-6 for |a| <= 1/2.
func (a float) cosSin2Pi() [2]float {
	angle := func(square float64) float64 { return 2 * math.Pi * math.Sqrt(square) }
	cosine := interpolate(func(s float64) float64 { return math.Cos(angle(s)) }, 0, 0.25, 7)
	sine := interpolate(func(s float64) float64 { return math.Sin(angle(s)) / math.Sqrt(s) }, 0, 0.25, 7)
	square := a.mul(a)
	return [2]float{square.polynomial(cosine), a.mul(square.polynomial(sine))}
}
