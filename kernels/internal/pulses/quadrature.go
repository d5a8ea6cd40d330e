package pulses

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
	"github.com/ifsweep/ifsweep/kernels/internal/legendre"
)

const (
	nodes = 24
	// silentBeyond is the exponent from which a rate underflows, whatever the other factors.
	silentBeyond = 800
	mostPanels   = 2000
	rounding     = 0x1p-52
)

type vector [nodes]float64

// rule is Gauss's, with what it takes to integrate the polynomial through its nodes against a singular factor.
var rule = func() (r struct {
	x, weight vector
	// coefficient gives the polynomial's Legendre coefficients from its values.
	coefficient [nodes]vector
	// log stands for ln x at the nodes.
	log vector
}) {
	legendre.Rule(r.x[:], r.weight[:])
	for i, x := range r.x {
		var values vector
		legendre.Values(x, values[:])
		r.log[i] = -1
		for degree, value := range values {
			n := float64(degree)
			if r.coefficient[degree][i] = (2*n + 1) * r.weight[i] * value; degree > 0 {
				r.log[i] -= (2*n + 1) * value * math.Pow(-1, n) / (n * (n + 1))
			}
		}
	}
	return r
}()

// A quadrature integrates on panels that it halves until the last Legendre coefficients are small.
type quadrature struct {
	integrand
	withMoments bool

	// The integrals are divided by exp(top).
	top, passage float64
	// perKick is the derivative of passage by the rate of kicks.
	perKick float64
	// passageLog has ln x under the integral. So has resetLog, with the derivative of x times the reset term.
	passageLog, resetLog float64
	// relativeError is what rounding leaves, and infinite if the panels ran out.
	relativeError float64

	// nearest is how far below 0 the integrand has a singularity, or acts as if it had.
	nearest float64
	panels  int
}

// scale is what the integrals have been multiplied by.
func (q *quadrature) scale() float64 { return elementary.Exp(-q.top) }

func (q *quadrature) integrate() {
	peak := q.peak()
	var perKick float64
	q.top, perKick = q.exponent(peak, q.power)
	if q.top > silentBeyond {
		q.passage, q.perKick = 1, perKick
		if q.top < silentBeyond+q.roundingAt(peak) {
			q.relativeError = math.Inf(1)
		}
		return
	}
	drop, high := 24.0, 1.0
	if q.withMoments {
		drop = 40
	}
	if q.power > 0 {
		high = q.reach(peak, q.top, 1, drop)
	} else {
		drop += 4 * q.excitation // the factor that is left out moves the weight away from 1
	}
	low := 0.0
	if q.top > drop {
		low = q.reach(peak, q.top, -1, drop+math.Log1p(q.gap))
	}
	q.relativeError, q.nearest = q.roundingAt(high), 1/max(q.ratio, q.gap/2, q.kick/2)

	// Both flanks of a high peak are too much for one panel.
	if q.power > 0 && q.top > 2 {
		q.cover(low, peak)
		low = peak
	}
	q.cover(low, high)
}

// roundingAt is the error of the exponent, whose terms cancel when excitation and inhibition balance.
func (q *quadrature) roundingAt(x float64) float64 {
	rising, _ := q.exponent(x, 0)
	return rounding * (16 + rising + q.excitation*x)
}

// cover adds the integrals from low to high.
func (q *quadrature) cover(low, high float64) {
	if q.panels++; q.panels > mostPanels {
		q.relativeError = math.Inf(1)
		return
	}
	// A weak singularity would not show in the coefficients, so panels keep their distance from it.
	widest, nearest := 16.0, q.nearest
	if q.withMoments {
		if widest = 4; low > 0 {
			nearest = 0
		}
	}
	middle := (low + high) / 2
	switch {
	case high+nearest > widest*(low+nearest):
		middle = math.Sqrt((low+nearest)*(high+nearest)) - nearest
	case q.withMoments && q.power == 0 && high == 1 && low < 0.5:
	case q.addPanel(low, high):
		return
	}
	q.cover(low, middle)
	q.cover(middle, high)
}

// addPanel adds nothing, and returns false, if one panel does not resolve the integrand.
func (q *quadrature) addPanel(low, high float64) bool {
	width, weights, power := high-low, &rule.weight, q.excitation-1
	factor, singular := width, q.power == 0 && high == 1
	if singular {
		own := singularWeights(q.excitation)
		weights, power, factor = &own, 0, math.Pow(width, q.excitation)
	}
	var values, resetTerms vector
	var sum, perKick, last, lastButOne float64
	for i, node := range &rule.x {
		x := low + width*node
		exponent, ein := q.exponent(x, power)
		kept, lost := decay(q.gap, x)
		size := elementary.Exp(exponent - q.top)
		value := size * (kept + lost)
		values[i], resetTerms[i] = value, size*kept
		sum, perKick = sum+weights[i]*value, perKick+weights[i]*value*ein
		last, lastButOne = last+rule.coefficient[nodes-1][i]*value, lastButOne+rule.coefficient[nodes-2][i]*value
	}

	// Gauss's rule errs by about the square of the polynomial's error, and a rule for a singular factor by that itself.
	miss, total := factor*(math.Abs(last)+math.Abs(lastButOne)), q.passage+factor*sum
	allowed := 1e-6
	if singular {
		miss, allowed = miss/q.excitation, 1e-9
	}
	if q.withMoments {
		allowed = 1e-13
	}
	if !(miss <= max(allowed, 16*q.relativeError)*total) {
		return false
	}
	q.passage, q.perKick = total, q.perKick+factor*perKick
	if !q.withMoments {
		return true
	}
	for i, node := range &rule.x {
		x := low + width*node
		log := math.Log(x)
		if low == 0 {
			log = math.Log(width) + rule.log[i]
		}
		slope, _ := q.smoothSlope(x)
		q.passageLog += factor * weights[i] * log * values[i]
		q.resetLog += factor * weights[i] * log * resetTerms[i] * ((1-x)*(slope-q.gap) - q.excitation)
	}
	return true
}

// singularWeights integrate a polynomial times (1 - x)^(exponent - 1) from 0 to 1.
func singularWeights(exponent float64) (weights vector) {
	moment := 1 / exponent
	for degree := range rule.coefficient {
		for i, coefficient := range &rule.coefficient[degree] {
			weights[i] += moment * coefficient
		}
		next := float64(degree + 1)
		moment *= (next - exponent) / (next + exponent)
	}
	return weights
}
