package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/axis"
)

// This file matches an axis of a stored sweep to that of a later file, and merges the two where the file lacks values.
//
// Values are merged on request. After that the axis takes, without a request, any file that adds nothing to it or
// leaves out only what a file has left out before. So the files from before and after a merge can be run again.

// matchAxis returns the axis that the sweep has from now on, and the position on it of each old value.
func (e *Extension) matchAxis(old, written Axis, merging bool) (merged Axis, positions []int64, err error) {
	name := old.Parameters[0]
	leftOut, mergedBefore := e.Old.Past.Merged[name]
	merged = written
	if merging || mergedBefore {
		if merged, leftOut, err = e.mergeAxis(old, written, leftOut, merging); err != nil {
			return merged, nil, err
		}
	}
	positions = old.positionsOn(merged)
	if i := slices.Index(positions, absent); i >= 0 {
		return merged, nil, old.errLeftOut(i)
	}
	if mergedBefore || len(leftOut) > 0 {
		e.New.Past.noteMerged(name, moveSpans(leftOut, positions))
	}
	return merged, positions, nil
}

// matchAbscissae sets Abscissae. More values of an abscissa need a request, since every row is computed again for them.
func (e *Extension) matchAbscissae(merging bool) error {
	layout, err := e.Old.Layout()
	if err != nil {
		return err
	}
	var matched []string
	for _, curve := range layout.Curves {
		name := curve.Abscissa.Name
		if slices.Contains(matched, name) {
			continue
		}
		matched = append(matched, name)
		old := Axis{[]string{name}, [][]float64{curve.At}}
		merged, positions, err := e.matchAxis(old, Axis{old.Parameters, [][]float64{e.New.At[name]}}, merging)
		if err == nil && slices.Equal(merged.Values[0], curve.At) {
			e.New.At[name] = curve.At
			continue
		}
		if err != nil || !merging {
			return fmt.Errorf("it has %s at other values of %s", curve.Output, name)
		}
		e.New.At[name] = merged.Values[0]
		e.New.Past.noteMerged(name, e.New.Past.Merged[name])
		if e.Abscissae == nil {
			e.Abscissae = map[string][]int64{}
		}
		e.Abscissae[name] = positions
	}
	if layout, err = e.New.Layout(); err == nil && layout.Width() > MaxWidth {
		err = fmt.Errorf("a point would have %d values, more than the limit of %d", layout.Width(), MaxWidth)
	}
	return err
}

func (p *Past) noteMerged(name string, leftOut Spans) {
	if p.Merged == nil {
		p.Merged = map[string]Spans{}
	}
	p.Merged[name] = leftOut
}

// moveSpans returns the set of positions[i] for each i of a set.
func moveSpans(set Spans, positions []int64) (moved Spans) {
	var targets []int64
	for i, position := range positions {
		if set.contains(int64(i)) {
			targets = append(targets, position)
		}
	}
	slices.Sort(targets)
	for _, target := range targets {
		moved.Add(Span{target, target + 1})
	}
	return moved
}

// mergeAxis returns an axis with the values of both. It takes the old positions that files have left out so far, and
// returns them with those that this file leaves out.
func (e *Extension) mergeAxis(old, written Axis, before Spans, merging bool) (merged Axis, leftOut Spans, err error) {
	added, lacking, rounded := old.compare(written)
	leftOut = slices.Clone(before)
	for _, span := range lacking {
		if unknown := before.Missing(span); len(unknown) > 0 && len(added) > 0 && !merging {
			return merged, nil, old.errLeftOut(int(unknown[0].First))
		}
		leftOut.Add(span)
	}
	if len(rounded) > 0 {
		e.warnf("only rounding sets %s of the file apart from stored ones, which take their place; the first is %s",
			terminal.Count(len(rounded), "value"), written.describePosition(rounded[0]))
	}
	switch {
	case len(lacking) == 0:
		return written, leftOut, nil
	case len(added) == 0:
		return old, leftOut, nil
	}
	merged = Axis{Parameters: old.Parameters}
	for i, values := range written.pick(added).Values {
		merged.Values = append(merged.Values, slices.Concat(old.Values[i], values))
	}
	if merged.Len() > MaxAxisLength {
		return merged, nil, fmt.Errorf("together they would have %d values of %s, more than the limit of %d",
			merged.Len(), old.Parameters[0], MaxAxisLength)
	}
	if len(merged.Parameters) == 1 {
		sortLike(merged.Values[0], old.Values[0], written.Values[0])
		e.warnOfMergedValues(old.Parameters[0], old.Values[0], written.Values[0], merged.Values[0])
	}
	return merged, leftOut, nil
}

// sortLike sorts the values of two axes in the direction of the written one, unless either has an order of its own.
func sortLike(values, old, written []float64) {
	descends := func(list []float64) bool {
		return slices.IsSortedFunc(list, func(x, y float64) int { return cmp.Compare(y, x) })
	}
	if !slices.IsSorted(old) && !descends(old) || !slices.IsSorted(written) && !descends(written) {
		return
	}
	slices.Sort(values)
	if !slices.IsSorted(written) || len(written) == 1 && !slices.IsSorted(old) {
		slices.Reverse(values)
	}
}

// compare returns the positions of the written axis that are new, and those of this one that it lacks. A written
// position that only rounding sets apart from a lacking one is not new, and is listed as rounded.
func (a Axis) compare(written Axis) (added, lacking Spans, rounded []int) {
	isLacking := map[string]bool{}
	for i, position := range a.positionsOn(written) {
		if position == absent {
			lacking.Add(Span{int64(i), int64(i) + 1})
			isLacking[a.key(i)] = true
		}
	}
	snapped := written.snappedTo(a)
	for i, position := range written.positionsOn(a) {
		switch {
		case position != absent:
		case isLacking[snapped.key(i)]:
			rounded = append(rounded, i)
		default:
			added.Add(Span{int64(i), int64(i) + 1})
		}
	}
	return added, lacking, rounded
}

// snappedTo returns the axis with each value that only rounding sets apart from one of the other's replaced by that.
func (a Axis) snappedTo(other Axis) Axis {
	snapped := Axis{Parameters: a.Parameters}
	for i, values := range a.Values {
		ascending := slices.Compact(slices.Sorted(slices.Values(other.Values[i])))
		values = slices.Clone(values)
		for j, value := range values {
			values[j] = axis.Snap(ascending, value)
		}
		snapped.Values = append(snapped.Values, values)
	}
	return snapped
}

// absent is the position of a value that an axis does not have.
const absent int64 = -1

// positionsOn returns the position on another axis of each of this axis's values.
func (a Axis) positionsOn(other Axis) []int64 {
	positions := make([]int64, a.Len())
	if slices.EqualFunc(a.Values, other.Values, slices.Equal) {
		for i := range positions {
			positions[i] = int64(i)
		}
		return positions
	}
	index := make(map[string]int64, other.Len())
	for i := range other.Len() {
		index[other.key(i)] = int64(i)
	}
	for i := range positions {
		var found bool
		if positions[i], found = index[a.key(i)]; !found {
			positions[i] = absent
		}
	}
	return positions
}

func (a Axis) errLeftOut(position int) error {
	return fmt.Errorf("it has %s, which the file leaves out", a.describePosition(position))
}

// describePosition returns text such as "mu = 15, sigma = 4".
func (a Axis) describePosition(position int) string {
	var values []string
	for i, name := range a.Parameters {
		values = append(values, fmt.Sprintf("%s = %v", name, a.Values[i][position]))
	}
	return strings.Join(values, ", ")
}
