package gaussian

import "math"

const (
	decayNodesPerUnit = 64
	// decayEnd is where exp(-x) falls below the rounding of a number near 1.
	decayEnd = 40
)

var decayNodes = func() (nodes [decayEnd*decayNodesPerUnit + 1]float64) {
	for i := range nodes {
		nodes[i] = math.Exp(-float64(i) / decayNodesPerUnit)
	}
	return nodes
}()

// remainingShare returns exp(-x) for x >= 0, to an absolute error of 1e-15. The rest of a rate has to wait for
// it, and with math.Exp that wait is a third of the time.
func remainingShare(x float64) float64 {
	if x >= decayEnd {
		return 0
	}
	i := int(x*decayNodesPerUnit + 0.5)
	r := float64(i)/decayNodesPerUnit - x
	r2 := r * r
	return decayNodes[i] * ((1 + r) + r2*((1.0/2+r*(1.0/6))+r2*(1.0/24+r*(1.0/120))))
}
