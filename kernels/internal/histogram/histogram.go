// Package histogram counts values between arbitrary edges. Counts are whole numbers, so what is read at one edge
// does not depend on the others, not even in its last bit.
package histogram

import "slices"

// Edges are distinct and in order. Their counts are one more in number.
type Edges []float64

// NewEdges sorts the values in place.
func NewEdges(values []float64) Edges {
	slices.Sort(values)
	return slices.Compact(values)
}

// Cell returns the position among the counts that x belongs to: the number of edges below it.
func (e Edges) Cell(x float64) int {
	cell, _ := slices.BinarySearch(e, x)
	return cell
}

// Cells returns the number of counts.
func (e Edges) Cells() int { return len(e) + 1 }

// Accumulate turns counts into running totals. Then the total in an edge's Cell is the number of values up to and
// including that edge, and the last is the number of all.
func Accumulate(counts []float64) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
