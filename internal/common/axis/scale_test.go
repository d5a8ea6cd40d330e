package axis

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestMergedLogarithmicAxesAreSpacedByRatio(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sign := rapid.SampledFrom([]float64{1, -1}).Draw(t, "sign")
		var merged []float64
		for range rapid.IntRange(2, 3).Draw(t, "axes") {
			from := sign * rapid.SampledFrom([]float64{0.1, 1, 2}).Draw(t, "from")
			to := sign * rapid.SampledFrom([]float64{3, 10, 500}).Draw(t, "to")
			points := rapid.IntRange(5, 200).Draw(t, "points")
			earlier := slices.Clone(merged)
			for i := range points {
				value := from * math.Pow(to/from, float64(i)/float64(points-1))
				if earlier != nil {
					value = Snap(earlier, value)
				}
				merged = append(merged, value)
			}
			slices.Sort(merged)
			merged = slices.Compact(merged)
		}
		if !SpacedByRatio(merged) {
			t.Fatal(merged)
		}
	})
}

func TestRoundNumbersAreNotSpacedByRatioByChance(t *testing.T) {
	for _, values := range [][]float64{
		{1, 2, 3, 4, 6, 9},
		{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16},
		{1, 2, 4, 4.2, 8, 16},
		{1, 1 + 1e-15, 2, 3, 4},
		{0, 1, 2, 4, 8, 16},
	} {
		if SpacedByRatio(values) {
			t.Error(values)
		}
	}
}
