package network

import "math/bits"

// Stream is the SplitMix64 generator of Steele, Lea and Flood, "Fast splittable pseudorandom number generators".
// Any value is a seed. It is a rand.Source that costs nothing to start, and whose methods inline.
type Stream uint64

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uniform returns a number in [0, 1).
func (s *Stream) Uniform() float64 {
	return float64(float64(int64(s.Uint64()>>11)) * 0x1p-53)
}

// below returns an integer in [0, n), with a bias of n/2^64.
func (s *Stream) below(n uint64) uint64 {
	high, _ := bits.Mul64(s.Uint64(), n)
	return high
}
