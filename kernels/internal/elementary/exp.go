// Package elementary has elementary functions that give the same bits on every CPU, which simulations need.
// Those of package math do not. Products are converted before they are added, so that no compiler fuses them.
package elementary

import "math"

const expNodesPerUnit = 64

// expNodes holds 2^(i/64), from square roots, which IEEE 754 defines exactly.
var expNodes = func() (nodes [expNodesPerUnit]float64) {
	nodes[0] = 1
	for span, root := expNodesPerUnit/2, math.Sqrt2; span > 0; span, root = span/2, math.Sqrt(root) {
		for i := span; i < expNodesPerUnit; i += 2 * span {
			nodes[i] = nodes[i-span] * root
		}
	}
	return nodes
}()

// Exp is e^x to 1e-15, 0 below e^-700 and infinite above e^700. It is quicker than math.Exp.
func Exp(x float64) float64 {
	const (
		limit = 700
		// ln(2)/64, split so that a whole multiple of the first part is exact.
		stepHigh = 0x1.62e42feep-7
		stepLow  = math.Ln2/expNodesPerUnit - stepHigh
		// Adding this leaves the nearest integer in the lowest bits.
		rounder = 0x1.8p52
	)
	if !(x > -limit) {
		return 0
	} else if x > limit {
		return math.Inf(1)
	}
	shifted := float64(x*(expNodesPerUnit/math.Ln2)) + rounder
	steps, n := shifted-rounder, math.Float64bits(shifted)
	r := (x - float64(steps*stepHigh)) - float64(steps*stepLow)
	r2 := r * r
	series := (1 + r) + float64(r2*((1.0/2+float64(r*(1.0/6)))+float64(r2*(1.0/24+float64(r*(1.0/120))))))
	return series * math.Float64frombits(math.Float64bits(expNodes[n%expNodesPerUnit])+n/expNodesPerUnit<<52)
}
