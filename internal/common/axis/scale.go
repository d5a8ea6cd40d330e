package axis

import (
	"math"
	"slices"
)

// SpacedByRatio reports whether ascending values are much more even in their logarithm than as they are. That also
// holds for a list such as 1, 2, 5, 10, 20, and for logarithmic axes that were merged, however uneven they are
// together. Look-ups in a table interpolate along such an axis in the logarithm.
func SpacedByRatio(values []float64) bool {
	if len(values) < 3 || (values[0] <= 0 && values[len(values)-1] >= 0) {
		return false
	}
	linear := unevenness(values, func(a, b float64) float64 { return b - a })
	logarithmic := unevenness(values, func(a, b float64) float64 { return math.Log(b / a) })
	return linear > 1+1e-6 && (logarithmic < math.Sqrt(linear) || isUnionOfProgressions(values))
}

// isUnionOfProgressions reports whether ascending values of one sign are those of a few geometric progressions.
func isUnionOfProgressions(values []float64) bool {
	const mostProgressions = 4
	covered := make([]bool, len(values))
	for range mostProgressions {
		for _, position := range progressionThrough(values, slices.Index(covered, false)) {
			covered[position] = true
		}
		if !slices.Contains(covered, false) {
			return true
		}
	}
	return false
}

// progressionThrough returns the positions of the finest geometric progression that has a position and a later one.
// It is nil if there is none.
func progressionThrough(values []float64, start int) []int {
	// Shorter progressions turn up by chance among round numbers, as 4, 6, 9 and 1, 2, 4, 8 do.
	const leastLength = 5
	// This bounds the search on a long axis.
	const mostValuesPerStep = 1000
	for next := start + 1; next < min(len(values), start+mostValuesPerStep); next++ {
		ratio := values[next] / values[start]
		positions := slices.Concat(multiples(values, start, 1/ratio), []int{start}, multiples(values, start, ratio))
		if len(positions) >= leastLength {
			return positions
		}
	}
	return nil
}

// multiples multiplies the value at a position by a ratio for as long as that gives another of the values, and returns
// their positions.
func multiples(values []float64, position int, ratio float64) (positions []int) {
	for {
		next, found := slices.BinarySearch(values, Snap(values, values[position]*ratio))
		if !found || next == position {
			return positions
		}
		positions, position = append(positions, next), next
	}
}

// unevenness returns the ratio of the longest step between neighbouring values to the shortest.
func unevenness(values []float64, distance func(a, b float64) float64) float64 {
	shortest, longest := math.Inf(1), 0.0
	for i, value := range values[1:] {
		step := math.Abs(distance(values[i], value))
		shortest = min(shortest, step)
		longest = max(longest, step)
	}
	return longest / shortest
}
