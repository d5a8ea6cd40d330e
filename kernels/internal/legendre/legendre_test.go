package legendre

import (
	"math"
	"testing"
)

func TestPolynomialsAreOrthogonalUnderTheRule(t *testing.T) {
	const n = 24
	var nodes, weights, values [n]float64
	var products [n][n]float64
	Rule(nodes[:], weights[:])
	for i, x := range nodes {
		Values(x, values[:])
		for j := range n * n {
			products[j/n][j%n] += weights[i] * values[j/n] * values[j%n]
		}
	}
	for j := range n {
		products[j][j] -= 1 / float64(2*j+1)
		for k, miss := range products[j] {
			if !(math.Abs(miss) < 1e-15) {
				t.Errorf("degrees %d and %d: off by %v", j, k, miss)
			}
		}
	}
}
