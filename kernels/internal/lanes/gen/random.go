package main

import "math"

var randomFields = []field{{name: "Random", kind: wordKind, rows: 4, doc: "the state of xoshiro128++"}}

// randomWords draws from each lane's xoshiro128++ generator (Blackman and Vigna, "Scrambled linear
// pseudorandom number generators").
func (p *program) randomWords(count int) []word {
	var s [4]word
	for i := range s {
		s[i] = p.loadWord(row("Random", i))
	}
	drawn := make([]word, count)
	for i := range drawn {
		drawn[i] = s[0].add(s[3]).rotateLeft(7).add(s[0])
		even, odd := s[2].xor(s[0]), s[3].xor(s[1])
		s = [4]word{s[0].xor(odd), s[1].xor(even), even.xor(s[1].shiftLeft(9)), odd.rotateLeft(11)}
	}
	for i := range s {
		s[i].store(row("Random", i))
	}
	return drawn
}

// uniform maps a random word to (0, 1].
func (a word) uniform() float {
	p := a.program
	return a.shiftRight(1).or(p.bits(1)).convertSigned().mul(p.number(0x1p-31))
}

// exponential maps a random word to -ln of a uniform number, with a relative error under 3e-7.
func (a word) exponential() float {
	p := a.program
	// Split the number into a power of two and a mantissa between sqrt(1/2) and sqrt(2).
	lowest := math.Float32bits(math.Sqrt2 / 2)
	shifted := a.uniform().asWord().add(p.bits(-lowest))
	exponent := shifted.shiftRightSigned(23).convertSigned()
	excess := shifted.and(p.bits(1<<23 - 1)).add(p.bits(lowest)).asFloat().sub(p.number(1))
	logOverExcess := interpolate(func(x float64) float64 { return math.Log1p(x) / x }, math.Sqrt2/2-1, math.Sqrt2-1, 8)
	return exponent.mul(p.number(-math.Ln2)).sub(excess.mul(excess.polynomial(logOverExcess)))
}

// normals maps two random words to two independent standard normal numbers, by Box and Muller's method.
// They reach 6.5 standard deviations.
func normals(forRadius, forAngle word) (float, float) {
	p := forRadius.program
	// The angle covers half the circle, and its lowest bit picks the half.
	radius := forRadius.exponential().sqrt().asWord().xor(forAngle.shiftLeft(31)).asFloat()
	t := forAngle.convertSigned().mul(p.number(0x1p-31))
	square := t.mul(t)
	angle := func(square float64) float64 { return math.Pi / 2 * math.Sqrt(square) }
	sine := interpolate(func(s float64) float64 { return math.Sqrt2 * math.Sin(angle(s)) / math.Sqrt(s) }, 0, 1, 4)
	cosine := interpolate(func(s float64) float64 { return math.Sqrt2 * math.Cos(angle(s)) }, 0, 1, 5)
	return radius.mul(t.mul(square.polynomial(sine))), radius.mul(square.polynomial(cosine))
}
