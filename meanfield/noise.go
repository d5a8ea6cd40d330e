package meanfield

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// This file keeps the noise of conductance tables from passing for a property of the network. Where neighbouring cells
// differ by little more than their noise, the interpolant has ripples. These give wrong slopes, clusters of fixed
// points in the place of one, and pairs of folds.

// noiseMargin is the number of standard errors up to which a difference counts as noise.
const noiseMargin = 4

func (n *neuron) isNoisy() bool { return n.takesConductances() && !n.fitted }

func (s *system) isNoisy() bool {
	return slices.ContainsFunc(s.neurons, func(n neuron) bool { return n.isNoisy() })
}

// smoothedSlope returns the derivative of the rate by one input, over the shortest interval in which the rate changes
// by far more than its noise. It reports false if one step of the table is enough, so that the interpolant's will do.
func (n *neuron) smoothedSlope(inputs inputValues, which int, rate float64) (slope float64, isNeeded bool) {
	const (
		signalToNoise = 30
		widestShare   = 0.15 // of the input, to either side
		mostPairs     = 8
	)
	values := n.lookup.inputs[which].Values
	if len(values) < 2 || n.lookup.nearest(inputs) != inputs {
		return 0, false
	}
	below, _ := slices.BinarySearch(values[1:], inputs[which])
	step, widest := values[below+1]-values[below], widestShare*inputs[which]
	for doubled := step / 2; doubled < 2*widest; doubled *= 2 {
		reach := min(doubled, widest)
		logSlope, standardError := n.regress(inputs, which, reach, min(mostPairs, int(math.Ceil(reach/step))))
		if math.IsNaN(logSlope) {
			break
		}
		slope, isNeeded = (rate+n.lookup.offset)*logSlope, reach > step/2
		if math.Abs(logSlope) >= signalToNoise*standardError {
			break
		}
	}
	return slope, isNeeded
}

// regress returns the least-squares slope of the logarithm of the rate, which is nearly linear where the rate rises
// steeply. It takes pairs of points on either side of the inputs, up to the reach. Both results are NaN at a gap.
func (n *neuron) regress(inputs inputValues, which int, reach float64, pairs int) (slope, standardError float64) {
	offset := n.lookup.offset
	var sum, variance, squares float64
	for k := range pairs {
		low, high := inputs, inputs
		low[which] -= reach * float64(k+1) / float64(pairs)
		high[which] += reach * float64(k+1) / float64(pairs)
		low, high = n.lookup.nearest(low), n.lookup.nearest(high)
		first, firstGap := n.tableEstimate(low)
		last, lastGap := n.tableEstimate(high)
		if firstGap != nil || lastGap != nil {
			return math.NaN(), math.NaN()
		}
		width := high[which] - low[which]
		noise := width * math.Hypot(first.StandardError/(first.Value+offset), last.StandardError/(last.Value+offset))
		sum += width * math.Log((last.Value+offset)/(first.Value+offset))
		variance += noise * noise
		squares += width * width
	}
	return sum / squares, math.Sqrt(variance) / squares
}

// smoothedGains is gains with each smoothedSlope that is needed.
func (s *system) smoothedGains(ctx context.Context, t *iterate) *mat.Dense {
	return s.gainsFrom(func(i int) (drive, error) {
		n := &s.neurons[i]
		slopes, err := n.slopes(ctx, t.drives[i], t.outputRates[i], true)
		if !n.isNoisy() {
			return slopes, err
		}
		for which := range n.lookup.inputs {
			if slope, isNeeded := n.smoothedSlope(n.inputs(t.drives[i]), which, t.outputRates[i]); isNeeded {
				slopes[which] = slope
			}
		}
		return slopes, err
	})
}

// smoothedIndex is index by the smoothed gains.
func (s *system) smoothedIndex(ctx context.Context, t *iterate) float64 {
	gains := s.smoothedGains(ctx, t)
	if gains == nil {
		return 0
	}
	_, sign := solveLinear(toJacobian(gains, t), t.residual)
	return sign
}

// indistinguishable reports whether other noise could move each of two fixed points to the other. To first order that
// takes the changes (1 - gains) (b - a) of the rates in the tables.
func (s *system) indistinguishable(ctx context.Context, a, b *iterate) bool {
	step := floats.SubTo(make([]float64, len(a.rates)), b.rates, a.rates)
	for _, t := range []*iterate{a, b} {
		gains := s.smoothedGains(ctx, t)
		if gains == nil {
			return false
		}
		for i := range s.neurons {
			n := &s.neurons[i]
			noise := math.Hypot(n.noiseAt(a.drives[i], a.rates[i]), n.noiseAt(b.drives[i], b.rates[i]))
			if math.Abs(step[i]-floats.Dot(gains.RawRowView(i), step)) > noiseMargin*noise {
				return false
			}
		}
	}
	return true
}

// noiseAt returns the standard error of the rate. Beyond the table it is that at the edge, and beside a gap it is 0.
// A population without noise follows the others nearly linearly over a short way, and gets an allowance for the rest.
func (n *neuron) noiseAt(d drive, rate float64) float64 {
	const nonlinearShare = 0.002
	if !n.isNoisy() {
		return nonlinearShare * (rate + rateOffset)
	}
	estimate, gap := n.tableEstimate(n.lookup.nearest(n.inputs(d)))
	if gap != nil {
		return 0
	}
	return estimate.StandardError + n.lookup.offset
}

// mergeWithinNoise takes fixed points by rising total rate, and keeps one of each group that is indistinguishable. It
// keeps two if the group's ends have opposite indices, as beside a fold. It also returns the sum of the indices. All
// indices are by the smoothed gains.
func (s *system) mergeWithinNoise(ctx context.Context, found []*iterate) (kept []*iterate, indexSum float64) {
	var groups [][]*iterate
	for _, t := range found {
		i := slices.IndexFunc(groups, func(group []*iterate) bool {
			return s.indistinguishable(ctx, group[len(group)-1], t)
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], t)
	}
	for _, group := range groups {
		first, last := s.smoothedIndex(ctx, group[0]), s.smoothedIndex(ctx, group[len(group)-1])
		parts := [][]*iterate{group}
		if first != last {
			turn := slices.IndexFunc(group, func(t *iterate) bool { return s.smoothedIndex(ctx, t) != first })
			parts = [][]*iterate{group[:turn], group[turn:]}
		}
		for i, part := range parts {
			index := []float64{first, last}[i]
			alike := slices.DeleteFunc(slices.Clone(part), func(t *iterate) bool {
				return s.smoothedIndex(ctx, t) != index
			})
			middle := alike[len(alike)/2]
			middle.merged, middle.endsPair = len(part)-1, i == 1
			kept, indexSum = append(kept, middle), indexSum+index
		}
	}
	slices.SortStableFunc(kept, byTotalRate)
	return kept, indexSum
}

// noiseWarnings are for a fixed point that mergeWithinNoise has kept.
func noiseWarnings(number int, t *iterate) (warnings []string) {
	const advice = "within the noise of the tables; tighten the sweeps' precision to see whether"
	if t.merged > 0 {
		warnings = append(warnings,
			fmt.Sprintf("fixed point %d stands for %d that lie %s they are one", number, t.merged+1, advice))
	}
	if t.endsPair {
		warnings = append(warnings, fmt.Sprintf("fixed point %d and a neighbour lie %s the two exist", number, advice))
	}
	return warnings
}

// unmarkFoldsWithinNoise takes the mark from each two successive folds of a branch that noise explains. It takes the
// shortest turns first, so of a cluster around a real fold the outermost stays. It reports whether there were any.
func unmarkFoldsWithinNoise(branch []ScanPoint) (found bool) {
	var folds []int
	for i := range branch {
		if branch[i].Fold {
			folds = append(folds, i)
		}
	}
	// length is how far the scanned number goes from one fold to the next.
	length := func(k int) float64 {
		if k < 0 || k+1 >= len(folds) {
			return math.Inf(1)
		}
		return math.Abs(branch[folds[k+1]].Value - branch[folds[k]].Value)
	}
	for k := 0; k+1 < len(folds); k++ {
		if length(k) > min(length(k-1), length(k+1)) || !withinNoise(branch[folds[k]:folds[k+1]+1]) {
			continue
		}
		for _, i := range folds[k : k+2] {
			branch[i].Fold, branch[i].Stable = false, real(branch[i].Eigenvalues[0]) < 0
		}
		folds, found = slices.Delete(folds, k, k+2), true
		k = -1 // start again
	}
	return found
}

// withinNoise takes a stretch from one fold to another.
func withinNoise(stretch []ScanPoint) bool {
	return turnsOnRipples(stretch) || hardlyMoves(stretch)
}

// turnsOnRipples reports whether every step from the first fold towards the last is one that the smoothed gains would
// take the other way.
func turnsOnRipples(stretch []ScanPoint) bool {
	direction := stretch[len(stretch)-1].Value - stretch[0].Value
	for i, next := range stretch[1:] {
		if p := stretch[i]; (next.Value-p.Value)*direction > 0 && !p.onRipple && !next.onRipple {
			return false
		}
	}
	return len(stretch) > 2
}

// hardlyMoves reports whether no rate changes by more than its least standard error allows. The least is taken since
// the errors have no bound at a real fold.
func hardlyMoves(stretch []ScanPoint) bool {
	const leastResolved = 0.01 // Hz; a silent population has no standard error
	for i, first := range stretch[0].Populations {
		least := math.Inf(1)
		for _, p := range stretch {
			if standardError := p.Populations[i].StandardError; standardError < least { // which NaN is not
				least = standardError
			}
		}
		change := math.Abs(stretch[len(stretch)-1].Populations[i].Rate - first.Rate)
		if math.IsInf(least, 1) || change > noiseMargin*least+leastResolved {
			return false
		}
	}
	return true
}
