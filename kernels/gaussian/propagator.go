package gaussian

import "math"

// A propagator is the exact law of one step of the free neuron, in units of sigma and tau_m:
//
//	dx = (y - x) dt        k dy = -y dt + sqrt(2) dW        k = tau_s / tau_m
//
// It is built by doubling a tiny step. That only adds positive terms, so it neither cancels for short steps nor
// needs a special case at k = 1. It also needs no math.Exp, whose last bit depends on the CPU; for the same
// reason products are converted before they are added, which stops the compiler from fusing them.
type propagator struct {
	step float64
	// On average x gains drive*y - leak*x, and y loses decay*y.
	leak, drive, decay float64
	// The covariance of the noise.
	xx, xy, yy float64
}

// tinyStep, in units of the fastest time constant, is where leading orders are right to single precision.
const tinyStep = 0x1p-26

// propagate returns the propagator of a step. A k of 0 is white noise, which has no y.
func propagate(k, step float64) propagator {
	fastest, h, doublings := fastestTime(k), step, 0
	for ; h > tinyStep*fastest; doublings++ {
		h /= 2
	}
	decayed := func(t float64) float64 { return t - float64(t*t/2) }
	p := propagator{step: h, leak: decayed(h), xx: 2 * h}
	if k > 0 {
		t := h / k
		p.drive, p.decay = h, decayed(t)
		p.xx, p.xy, p.yy = 2*t*t*h/3, t*t, 2*t/k
	}
	for range doublings {
		p = p.doubled()
	}
	return p
}

func fastestTime(k float64) float64 {
	if k == 0 {
		return 1
	}
	return min(k, 1)
}

func (p propagator) doubled() propagator {
	keptX, keptY := 1-p.leak, 1-p.decay
	// The first half's noise, carried through the second half.
	xWithX, xWithY := float64(keptX*p.xx)+float64(p.drive*p.xy), float64(keptX*p.xy)+float64(p.drive*p.yy)
	return propagator{
		step:  2 * p.step,
		leak:  p.leak * (1 + keptX),
		drive: p.drive * (keptX + keptY),
		decay: p.decay * (1 + keptY),
		xx:    p.xx + float64(keptX*xWithX) + float64(p.drive*xWithY),
		xy:    p.xy + float64(keptY*xWithY),
		yy:    p.yy + float64(keptY*keptY*p.yy),
	}
}

// noise factors the covariance: x gets voltage*a, and y gets shared*a + own*b, for standard normal a and b.
func (p propagator) noise() (voltage, shared, own float64) {
	voltage = math.Sqrt(p.xx)
	shared = p.xy / voltage
	return voltage, shared, math.Sqrt(max(0, p.yy-float64(shared*shared)))
}
