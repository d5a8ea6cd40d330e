package network

import (
	"math"
	"testing"
)

func TestExponentialHasItsDistribution(t *testing.T) {
	const draws, binsPerUnit, reach = 5e6, 10, 10
	var counts [binsPerUnit*reach + 1]float64
	stream := Stream(1)
	for range int(draws) {
		counts[min(int(stream.Exponential()*binsPerUnit), len(counts)-1)]++
	}
	chiSquare := 0.0
	for i, count := range counts {
		want := draws * math.Exp(-float64(i)/binsPerUnit)
		if i < len(counts)-1 {
			want *= -math.Expm1(-1.0 / binsPerUnit)
		}
		chiSquare += (count - want) * (count - want) / want
	}
	if chiSquare > 150 { // exceeded once in a thousand
		t.Errorf("chi-square is %v with 100 degrees of freedom", chiSquare)
	}
}
