package adex

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
)

// The vector program draws the number of pulses in a bin if its mean is 0 or between these. Above, more than 2e-9 of
// the probability would lie beyond its table. Below, its 32 random bits would not give the rate to 1e-5.
const minTabulatedMean, maxTabulatedMean = 1e-4, 9

// counts draws Poisson numbers by Walker's alias method. A draw picks an entry i uniformly. It gives first + i with the
// probability cuts[i], and otherwise first + aliases[i].
type counts struct {
	mean    float64
	first   int
	cuts    []float64
	aliases []int
}

func isTabulated(mean float64) bool {
	const rounding = 1 + 1e-9
	return mean == 0 || (mean >= minTabulatedMean && mean <= rounding*maxTabulatedMean)
}

// allCounts covers all but 1e-15 of the probability.
func allCounts(mean float64) *counts {
	reach := float64(9*math.Sqrt(mean)) + 12
	first := int(max(0, mean-reach))
	return newCounts(mean, first, int(mean+reach)-first+1)
}

// newCounts builds the table for that many counts from the first on, by Vose's algorithm.
func newCounts(mean float64, first, entries int) *counts {
	c := &counts{mean: mean, first: first, cuts: scaledPoisson(mean, first, entries), aliases: make([]int, entries)}
	var under, over []int
	for i, cut := range c.cuts {
		c.aliases[i] = i
		if cut < 1 {
			under = append(under, i)
		} else {
			over = append(over, i)
		}
	}
	for len(under) > 0 && len(over) > 0 {
		taker, giver := under[0], over[0]
		under = under[1:]
		c.aliases[taker] = giver
		c.cuts[giver] -= 1 - c.cuts[taker]
		if c.cuts[giver] < 1 {
			under, over = append(under, giver), over[1:]
		}
	}
	return c
}

// scaledPoisson returns the probabilities of the counts from the first on, scaled to a mean of 1. It goes outward from
// the mode by the ratio p(n) / p(n-1) = mean / n, which needs no function that differs between CPUs.
func scaledPoisson(mean float64, first, entries int) []float64 {
	p := make([]float64, entries)
	mode := int(mean) - first
	p[mode] = 1
	for i := mode + 1; i < entries; i++ {
		p[i] = p[i-1] * mean / float64(first+i)
	}
	for i := mode; i > 0; i-- {
		p[i-1] = p[i] * float64(first+i) / mean
	}
	var sum float64
	for _, probability := range p {
		sum += probability
	}
	for i := range p {
		p[i] = p[i] * float64(entries) / sum
	}
	return p
}

// tabulate fills the vector program's tables for one input.
func tabulate(t *lanes.AdaptiveTables, input int, mean float64) {
	c := newCounts(mean, 0, lanes.AliasEntries)
	for i, cut := range c.cuts {
		row, column := 2*input+i/lanes.TableSize, i%lanes.TableSize
		t.Cut[row][column] = float32(math.Round(cut * lanes.CutScale))
		t.Alias[row][column] = float32(c.aliases[i])
	}
	lanes.Fill(&t.MeanCount[input], mean)
}

// drawSurpluses gives each lane a count less its mean.
func (c *counts) drawSurpluses(surpluses *[lanes.Count]float32, random *rand.PCG) {
	for lane := range surpluses {
		entry, rest := bits.Mul64(random.Uint64(), uint64(len(c.cuts)))
		count, alias := int(entry), c.aliases[entry]
		if float64(int64(rest>>1))*0x1p-63 >= c.cuts[entry] {
			count = alias
		}
		surpluses[lane] = float32(float64(c.first+count) - c.mean)
	}
}
