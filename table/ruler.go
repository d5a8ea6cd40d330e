package table

import (
	"math"
	"strings"
)

const (
	// slopeReach is the number of nodes that give the slope at one of them, to fourth order.
	slopeReach = 5
	// reach is the number that the slopes at both ends of an interval need.
	reach = slopeReach + 1
)

// window returns the range of up to size nodes, of n, that begins two before a node where it can.
func window(node, n, size int) (first, end int) {
	first = max(0, min(node-slopeReach/2, n-size))
	return first, min(n, first+size)
}

// A ruler is an axis in the scale in which it is interpolated.
type ruler struct {
	Axis
	// root is whether that scale is the square root. Rates depend smoothly on the root of a synaptic time
	// constant, and so have an infinite slope where the constant itself is 0.
	root   bool
	stride int
	nodes  []float64
	// slopes holds for each node the weights of the values in its window.
	slopes [][slopeReach]float64
	// perStep is one over the mean distance between nodes.
	perStep float64
}

func newRuler(axis Axis, stride int) ruler {
	n := len(axis.Values)
	r := ruler{Axis: axis, stride: stride, nodes: make([]float64, n), slopes: make([][slopeReach]float64, n)}
	r.root = !axis.Log && strings.HasPrefix(axis.Name, "tau_s")
	for i, value := range axis.Values {
		r.nodes[i] = r.scale(value)
	}
	for i := range r.nodes {
		first, end := window(i, n, slopeReach)
		slopeWeights(r.slopes[i][:], r.nodes[first:end], i-first)
	}
	r.perStep = float64(n-1) / (r.nodes[n-1] - r.nodes[0])
	return r
}

// scale rises with x on a negative log axis too.
func (r *ruler) scale(x float64) float64 {
	switch {
	case r.root:
		return math.Sqrt(x)
	case !r.Log:
		return x
	case x < 0:
		return -math.Log(-x)
	}
	return math.Log(x)
}

// stretch is the derivative of scale.
func (r *ruler) stretch(x float64) float64 {
	switch {
	case r.root:
		return 0.5 / math.Sqrt(x)
	case r.Log:
		return 1 / math.Abs(x)
	}
	return 1
}

// slopeWeights gives the derivative, at one node, of the polynomial through all.
func slopeWeights(weights, nodes []float64, at int) {
	weights[at] = 0
	for i, node := range nodes {
		if i == at {
			continue
		}
		weights[i] = 1 / (node - nodes[at])
		for j, other := range nodes {
			if j != i && j != at {
				weights[i] *= (nodes[at] - other) / (node - other)
			}
		}
		weights[at] -= weights[i]
	}
}

// A spot is where a coordinate lies on a ruler. Positions count from the first node of its window.
type spot struct {
	*ruler
	first, size int
	// below is the node at or below the coordinate, and t the share of the way to the next.
	below  int
	t      float64
	onNode bool
}

func (r *ruler) spot(x float64) (spot, error) {
	below, exact, err := r.locate(x)
	first, end := window(below, len(r.nodes), reach)
	s := spot{ruler: r, first: first, size: end - first, below: below - first, onNode: exact}
	if err == nil && !exact {
		s.t = min(1, max(0, (r.scale(x)-r.nodes[below])/(r.nodes[below+1]-r.nodes[below])))
	}
	return s, err
}
