package zerlaut

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
)

// AdaptationOutput is the output of the model adex that is the formula's W.
const AdaptationOutput = "mean_w"

// Sample is a cell of a table.
type Sample struct {
	Input Input
	// Rate and its standard Error are in Hz. Without a spike, the Error is the rate that one would have given.
	Rate, Error float64
	// W is the mean adaptation current, and Moments follow from it.
	W       float64
	Moments Moments
}

// Samples returns those cells of a table that have a rate. The table has that many cells, and column returns all values
// of a parameter or a result, or nil if there is none of that name. Where a cell has no mean_w, its W is the
// Adaptation that its rate causes.
func (c *Cell) Samples(cells int, column func(name string) []float64) (samples []Sample) {
	at := func(name string) func(int) float64 {
		values := column(name)
		return func(i int) float64 {
			if values == nil {
				return math.NaN()
			}
			return values[i]
		}
	}
	rateE, rateI, rate, meanW := at("rate_e"), at("rate_i"), at(kernels.RateOutput), at(AdaptationOutput)
	standardError := at(kernels.RoleStandardError.ColumnName(kernels.RateOutput))
	upperBound := at(kernels.RoleUpperBound.ColumnName(kernels.RateOutput))
	for i := range cells {
		s := Sample{Input: Input{rateE(i), rateI(i)}, Rate: rate(i), Error: standardError(i), W: meanW(i)}
		if math.IsNaN(s.Rate) {
			continue
		}
		if s.Rate == 0 {
			const spikesAtBound = 3 // with that many expected, none is seen in 5% of all trials
			s.Error = upperBound(i) / spikesAtBound
		}
		if math.IsNaN(s.Error) {
			s.Error = 0
		}
		if math.IsNaN(s.W) {
			s.W = c.Adaptation(s.Input, s.Rate)
		}
		s.Moments = c.Moments(s.Input, s.W)
		samples = append(samples, s)
	}
	return samples
}

// hasThreshold reports whether some effective threshold gives the sample's rate.
func (s *Sample) hasThreshold() bool {
	return s.Rate > 0 && s.Rate < s.Moments.Ceiling() && s.Moments.Deviation > 0
}

// Fires reports whether the sample has a threshold, and a rate that stands out from its error.
func (s *Sample) Fires() bool {
	const leastErrors = 3
	return s.hasThreshold() && s.Rate >= leastErrors*s.Error
}

// The least error that a sample counts with is a share of its rate, and a rate in Hz.
const (
	leastRelativeError = 0.01
	leastError         = 0.001
)

// Scale is the error by which a fit divides the sample's residual. A regular neuron's rate is known far better than
// the formula can follow it, and with its own standard error a few such cells would outweigh all others.
func (s *Sample) Scale() float64 { return max(s.Error, leastRelativeError*s.Rate, leastError) }
