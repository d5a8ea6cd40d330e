package axis

import "math"

// SpacedByRatio reports whether ascending values are much more even in their logarithm than as they are. That also
// holds for a list such as 1, 2, 5, 10, 20. Look-ups in a table interpolate along such an axis in the logarithm.
func SpacedByRatio(values []float64) bool {
	if len(values) < 3 || (values[0] <= 0 && values[len(values)-1] >= 0) {
		return false
	}
	linear := unevenness(values, func(a, b float64) float64 { return b - a })
	logarithmic := unevenness(values, func(a, b float64) float64 { return math.Log(b / a) })
	return linear > 1+1e-6 && logarithmic < math.Sqrt(linear)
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
