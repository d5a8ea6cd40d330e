package table

import (
	"cmp"
	"slices"

	spacing "github.com/ifsweep/ifsweep/internal/common/axis"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

// ListAxis is the name of the axis that a list of points makes. Its values number the points from 0.
const ListAxis = "point"

// Axis is one dimension of a table.
type Axis struct {
	Column
	// Values ascend, in whatever order the sweep file gave them.
	Values []float64
	// Log is whether the sweep's values are spaced by ratio more than by difference. Interpolation is then in
	// their logarithm.
	Log bool
	// List is nil but for the ListAxis, where it holds each parameter of the list with its value at each point.
	List []Axis

	stored []int // the position that the database has for each value
}

// Discrete reports whether the axis has nothing between its values, as a list of points or a choice of words.
func (a *Axis) Discrete() bool { return a.List != nil || a.Choices != nil }

// Parameters returns the List, or else the axis itself.
func (a *Axis) Parameters() []Axis {
	if a.List != nil {
		return a.List
	}
	return []Axis{*a}
}

// newAxis returns the axis of one parameter, whose values are given in the order of the database.
func newAxis(column Column, values []float64) Axis {
	axis := Axis{Column: column, Values: values, stored: indices(len(values))}
	if !slices.IsSorted(values) {
		slices.SortFunc(axis.stored, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
		axis.Values = pick(values, axis.stored)
	}
	axis.Log = !axis.Discrete() && spacing.SpacedByRatio(axis.Values)
	return axis
}

func newListAxis(parameters []Axis) Axis {
	axis := Axis{Column: Column{Name: ListAxis}, List: parameters, stored: indices(len(parameters[0].Values))}
	for _, position := range axis.stored {
		axis.Values = append(axis.Values, float64(position))
	}
	return axis
}

// indices returns 0, 1, ..., n-1.
func indices(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func pick[T any](items []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = items[position]
	}
	return picked
}

// subset returns the axis with just these positions.
func (a *Axis) subset(positions []int) Axis {
	part := Axis{Column: a.Column, Log: a.Log}
	part.Values = pick(a.Values, positions)
	part.stored = pick(a.stored, positions)
	for _, parameter := range a.List {
		part.List = append(part.List, Axis{Column: parameter.Column, Values: pick(parameter.Values, positions)})
	}
	return part
}

// settings returns the values that the axis's parameters have at a position.
func (a *Axis) settings(position int) (settings []Setting) {
	for _, parameter := range a.Parameters() {
		settings = append(settings, Setting{parameter.Column, parameter.Values[position]})
	}
	return settings
}

// locate returns the position of the last value that is not above x, and whether it is x. An x that only rounding
// puts beyond an end counts as that end.
func (a *Axis) locate(x float64) (position int, exact bool, err error) {
	last := len(a.Values) - 1
	if x < a.Values[0] || x > a.Values[last] {
		x = Snap(a.Values, x)
	}
	position, exact = slices.BinarySearch(a.Values, x)
	switch {
	case exact:
		return position, true, nil
	case !(x > a.Values[0] && x < a.Values[last]):
		return 0, false, input.Blame(&OutsideError{Setting{a.Column, x}, a.Values[0], a.Values[last]})
	case a.Discrete():
		return 0, false, a.notStored(x, position-1)
	}
	return position - 1, false, nil
}

func (a *Axis) notStored(x float64, below int) error {
	return input.Errorf("%s is not on the grid; the nearest values are %s and %s",
		Setting{a.Column, x}, show(a.Column, a.Values[below]), show(a.Column, a.Values[below+1]))
}
