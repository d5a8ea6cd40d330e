package table

import "math"

// sixtyFourths holds 2^(i/64).
var sixtyFourths = func() (powers [64]float64) {
	for i := range powers {
		powers[i] = math.Exp2(float64(i) / 64)
	}
	return powers
}()

// quickExp is math.Exp to within the rounding of its argument. That would take half of a look-up's time.
func quickExp(x float64) float64 {
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	const rounder = 3 << 51 // adding it leaves the nearest integer in the last bits
	shifted := float64(x*(64/math.Ln2)) + rounder
	bits, r := math.Float64bits(shifted), x-(shifted-rounder)*(math.Ln2/64)
	power := math.Float64frombits(math.Float64bits(sixtyFourths[bits%64]) + bits>>6<<52)
	square := r * r
	return power + power*(r+square*((1.0/2+r*(1.0/6))+square*(1.0/24+r*(1.0/120))))
}
