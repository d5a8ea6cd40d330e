package sweep

import (
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/axis"
)

// Two neighbours nearly coincide if they lie closer than this share of the longer step beside them. The slope between
// them magnifies the errors of their values by the inverse of that share.
const closestAnalytic, closestSimulated = 1e-3, 0.25

// warnOfMergedValues tells what becomes worse for look-ups, now that an axis has the old and the written values.
func (e *Extension) warnOfMergedValues(name string, old, written, merged []float64) {
	const advice = "so heed the errors that query gives. To avoid that, cut each old step into equal parts"
	ascending := func(values []float64) []float64 { return slices.Sorted(slices.Values(values)) }
	merged = ascending(merged)
	closest := closestAnalytic
	if e.New.Simulated() {
		closest = closestSimulated
	}
	pairs, nearest := closePairs(merged, closest)
	wasLog := axis.SpacedByRatio(ascending(old)) || axis.SpacedByRatio(ascending(written))
	switch {
	case len(old) == 1 && len(written) == 1:
		e.warnf("%s was %v in every row of %s, and now has two values; a query or a network must say which it wants",
			name, old[0], e.Old.Name)
	case pairs > 0:
		e.warnf("the merged axis %s has %s of values that lie much closer than their neighbours, such as %v and "+
			"%v. Look-ups beside them are less accurate, %s",
			name, terminal.Count(pairs, "pair"), nearest[0], nearest[1], advice)
	case wasLog && !axis.SpacedByRatio(merged):
		e.warnf("the merged axis %s is too uneven to be interpolated in its logarithm. Look-ups may be less "+
			"accurate than on a logarithmic axis, %s", name, advice)
	}
}

// closePairs counts the neighbours, among ascending values, that lie closer than a share of the longer step beside
// them. It also returns the pair for which that share is least.
func closePairs(values []float64, share float64) (pairs int, nearest [2]float64) {
	step := func(i int) float64 {
		if i < 0 || i+1 >= len(values) {
			return 0
		}
		return values[i+1] - values[i]
	}
	least := math.Inf(1)
	for i := range len(values) - 1 {
		ratio := step(i) / max(step(i-1), step(i+1))
		if ratio < share {
			pairs++
		}
		if ratio < least {
			least, nearest = ratio, [2]float64{values[i], values[i+1]}
		}
	}
	return pairs, nearest
}
