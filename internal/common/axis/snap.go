package axis

import (
	"math"
	"slices"
)

// roundingTolerance is the relative difference that arithmetic, or printing with 15 digits, can leave in a value.
const roundingTolerance = 1e-12

// Snap returns the one of the ascending values from which x differs only by rounding, as 20.000000000000004 does from
// 20. If there is none, it returns x.
func Snap(ascending []float64, x float64) float64 {
	nearest, _ := slices.BinarySearch(ascending, x)
	if nearest == len(ascending) || (nearest > 0 && x-ascending[nearest-1] < ascending[nearest]-x) {
		nearest--
	}
	size := math.Abs(ascending[nearest])
	if size == 0 { // which rounding misses by a share of the values around it
		size = 1
		for _, neighbour := range ascending[max(0, nearest-1):min(len(ascending), nearest+2)] {
			if neighbour != 0 {
				size = min(size, math.Abs(neighbour))
			}
		}
	}
	if math.Abs(x-ascending[nearest]) <= roundingTolerance*size {
		return ascending[nearest]
	}
	return x
}
