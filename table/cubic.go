package table

import (
	"math"
	"slices"
)

// This file interpolates along one axis: a cubic in each interval, with a slope at each node that depends on that
// node's neighbours alone, so that value and slope are continuous.

// basis holds the weights of the two values and the two slopes in a cubic Hermite polynomial.
type basis struct{ low, high, lowSlope, highSlope float64 }

func valueBasis(t, width float64) basis {
	s := 1 - t
	high, bulge := t*t*(3-2*t), t*s*width
	return basis{1 - high, high, bulge * s, -bulge * t}
}

func slopeBasis(t, width float64) basis {
	s := 1 - t
	high := 6 * t * s / width
	return basis{-high, high, s * (1 - 3*t), t * (3*t - 2)}
}

// A restraint says what a cubic must not do.
type restraint struct {
	// overshoot forbids leaving the range of the interval's ends even where the values turn, as noise makes them.
	overshoot bool
	// negative forbids dipping below zero among values that do not.
	negative bool
}

// limit returns, if a node's slope is too steep or has the wrong sign, the weights of the values before, at and
// after the node that replace it. Where values rise or fall throughout, so will the cubic (Hyman's condition).
func (r restraint) limit(nodes, values []float64, at int, slope float64) (weights [3]float64, limited bool) {
	before, after := max(at-1, 0), min(at, len(nodes)-2) // the intervals on both sides; at an end, the same
	left := (values[before+1] - values[before]) / (nodes[before+1] - nodes[before])
	right := (values[after+1] - values[after]) / (nodes[after+1] - nodes[after])
	gentler, interval := left, before
	if math.Abs(right) < math.Abs(left) {
		gentler, interval = right, after
	}
	agree := (slope > 0 && left > 0 && right > 0) || (slope < 0 && left < 0 && right < 0)
	switch {
	case slope == 0, agree && math.Abs(slope) <= 3*math.Abs(gentler):
		return weights, false
	case r.overshoot || monotone(values):
		if agree {
			steepest := 3 / (nodes[interval+1] - nodes[interval])
			weights[interval-at+1], weights[interval-at+2] = -steepest, steepest
		}
		return weights, true
	case r.negative && slices.Min(values) >= 0:
		if weights[1] = 3 / (nodes[before+1] - nodes[before]); slope < 0 {
			weights[1] = -3 / (nodes[after+1] - nodes[after])
		}
		return weights, math.Abs(slope) > math.Abs(weights[1]*values[at])
	}
	return weights, false
}

func monotone(values []float64) bool {
	rises, falls := false, false
	for i, value := range values[1:] {
		rises, falls = rises || value > values[i], falls || value < values[i]
	}
	return !rises || !falls
}

// weigh sums weighted differences from a base, so that equal values give exactly nothing.
func weigh(weights, values []float64, base float64) (sum float64) {
	for i, value := range values {
		sum += weights[i] * (value - base)
	}
	return sum
}

// A run is the values in a spot's window, of which those from first up to end are present and adjoin the spot.
type run struct {
	values     [reach]float64
	first, end int
}

// slope returns the slope at a node of the window, and sets the weights that give it. It is NaN at a lone value.
func (s *spot) slope(line *run, node int, r restraint, weights *[reach]float64) float64 {
	wholeFirst, wholeEnd := window(s.first+node, len(s.nodes), slopeReach)
	first, end := max(line.first, wholeFirst-s.first), min(line.end, wholeEnd-s.first)
	nodes, values := s.nodes[s.first+first:s.first+end], line.values[first:end]
	switch len(nodes) {
	case 1:
		return math.NaN()
	case wholeEnd - wholeFirst:
		copy(weights[first:end], s.slopes[s.first+node][:])
	default:
		slopeWeights(weights[first:end], nodes, node-first)
	}
	slope := weigh(weights[first:end], values, line.values[node])
	near, limited := r.limit(nodes, values, node-first, slope)
	if !limited {
		return slope
	}
	clear(weights[:])
	for i := max(first, node-1); i < min(end, node+2); i++ {
		weights[i] = near[i-node+1]
	}
	return weigh(weights[first:end], values, 0)
}

// midpointError estimates the cubic's error in the middle of an interval: twice its distance from the polynomial
// through all the values, plus what the farthest of them changes in that polynomial.
func midpointError(nodes, values []float64, below int, lowSlope, highSlope float64) float64 {
	width := nodes[below+1] - nodes[below]
	middle, last := nodes[below]+width/2, len(nodes)-1
	var neville [reach]float64
	for i, value := range values {
		neville[i] = value - values[below]
	}
	cubic := neville[below+1]/2 + width*(lowSlope-highSlope)/8
	var withoutFarthest float64
	for order := 1; order <= last; order++ {
		if withoutFarthest = neville[0]; below > last-below-1 {
			withoutFarthest = neville[1]
		}
		for i := 0; i+order <= last; i++ {
			neville[i] += (neville[i+1] - neville[i]) * (middle - nodes[i]) / (nodes[i+order] - nodes[i])
		}
	}
	return 2*math.Abs(cubic-neville[0]) + math.Abs(neville[0]-withoutFarthest)
}

// errorShare scales a midpointError to another place in the interval.
func errorShare(t float64) float64 { return 4 * t * (1 - t) }
