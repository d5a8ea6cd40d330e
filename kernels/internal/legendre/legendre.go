// Package legendre has Legendre's polynomials and Gauss's rule on the interval from 0 to 1.
package legendre

import "gonum.org/v1/gonum/integrate/quad"

// Rule fills in the nodes and weights of the Gauss rule of their length.
func Rule(nodes, weights []float64) {
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
}

// Values fills in the first polynomials at x. Each is 1 at x = 1, and the square of degree n integrates to 1/(2n + 1).
func Values(x float64, values []float64) {
	t, previous, current := 2*x-1, 0.0, 1.0
	for i := range values {
		n := float64(i)
		values[i], previous, current = current, current, ((2*n+1)*t*current-n*previous)*(1/(n+1))
	}
}
