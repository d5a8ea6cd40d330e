// Package table loads a stored sweep, or a slice of one, as a dense N-dimensional table, and interpolates it.
//
// Open finds a sweep, Sweep.Load reads the cells that a Selection asks for, and Table.Interpolator gives smooth
// values between them, with gradients and an error estimate. Nothing is ever extrapolated or clamped.
//
// # Method
//
// A cell is one point of the grid, and a node is one value of an axis. Along an axis, the interpolant is a cubic
// Hermite polynomial in each interval. The slope at a node is that of the polynomial through five nodes, limited so
// that monotone data give a monotone curve (Hyman's condition). Several axes are interpolated one after another, as
// a tensor product. The error is estimated from the terms of the polynomial through six nodes.
//
// The coefficients of every interval are computed in advance, and package internal/hermite applies them to many grid
// lines at once, with vector instructions. The file reference_test.go has the same method in its plainest form.
//
// # Files
//
//	sweep.go         a stored sweep, and the loading of its cells
//	selection.go     which cells to load
//	table.go         the loaded cells
//	axis.go          an axis and its values
//	snap.go          values that differ from those of an axis only by rounding
//	interpolator.go  look-ups
//	batch.go         look-ups at many points
//	scale.go         the scale in which an axis is interpolated
//	layer.go         a column in one scale, laid out for interpolation
//	workspace.go     the working memory of a look-up
//	lookup.go        the choice between values and their logarithms
//	tensor.go        the tensor product over all axes
//	gaps.go          shorter stencils next to cells without a value
//	status.go        the worst status among the cells that were used
//	remainder.go     the estimate of a cubic's error
//	weights.go       the fitted weights of that estimate
//	bicubic.go       precomputed coefficients for the commonest look-up, a rate over two axes
//	patch.go         look-ups in those
//	elementary.go    a faster exponential and logarithm
//	solve.go         inverse look-ups
//	errors.go        why a table has no value at a point
package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/store"
)

// Column names a parameter or a result, with its unit.
type Column = store.Column

// Setting is a parameter with one value.
type Setting struct {
	Column
	Value float64
}

// String returns text such as "tau_s = 2 ms".
func (s Setting) String() string { return s.Name + " = " + show(s.Column, s.Value) }

// show returns a value with its unit, or the word that it stands for.
func show(column Column, value float64) string {
	choice := int(value)
	if float64(choice) == value && choice >= 0 && choice < len(column.Choices) {
		return column.Choices[choice]
	}
	return strings.TrimSpace(fmt.Sprintf("%g %s", value, column.Unit))
}

// Table holds the cells of one method, numbered with the last axis varying fastest.
// It is safe for concurrent use, as long as no one changes its slices.
type Table struct {
	Sweep, Method string
	// Axes each have two values or more. The abscissa of a curve is the last.
	Axes []Axis
	// Fixed holds every other parameter: the sweep's constants, and those that the Selection left one value.
	Fixed   []Setting
	Columns []Column

	values   [][]float64 // by column, then by cell
	statuses []kernels.Status
}

// pending stands for the status of a cell that is not computed yet.
const pending kernels.Status = 255

// Len returns the number of cells.
func (t *Table) Len() int { return len(t.statuses) }

// Cell returns the number of the cell that has these positions, one on each axis.
func (t *Table) Cell(positions ...int) int {
	cell := 0
	for i, axis := range t.Axes {
		cell = cell*len(axis.Values) + positions[i]
	}
	return cell
}

// Status returns a cell's status. It means nothing if an unfinished sweep has not computed the cell.
func (t *Table) Status(cell int) (status kernels.Status, computed bool) {
	return t.statuses[cell], t.statuses[cell] != pending
}

// Values returns a column as it is stored, with NaN where a cell has no value.
func (t *Table) Values(column string) ([]float64, error) {
	if values := t.find(column); values != nil {
		return values, nil
	}
	return nil, unknown("column", column, t.Sweep, names(t.Columns))
}

// ByCell returns the value that a parameter or a column has at each cell, or nil if the table has none of that name.
func (t *Table) ByCell(name string) []float64 {
	if values := t.find(name); values != nil {
		return values
	}
	values := make([]float64, t.Len())
	for cell := range values {
		settings := append(t.Settings(cell), t.Fixed...)
		i := slices.IndexFunc(settings, func(s Setting) bool { return s.Name == name })
		if i < 0 {
			return nil
		}
		values[cell] = settings[i].Value
	}
	return values
}

// find returns the values of the named column, or nil.
func (t *Table) find(column string) []float64 {
	if i := slices.Index(names(t.Columns), column); i >= 0 {
		return t.values[i]
	}
	return nil
}

// column returns the description of a column that the table has.
func (t *Table) column(name string) Column { return t.Columns[slices.Index(names(t.Columns), name)] }

// uncertainty returns the values of the output's column that has this role. It returns nil if there is no such
// column, or if it is empty, as it is for an analytic method in a sweep that also has a simulated one.
func (t *Table) uncertainty(output string, role kernels.Role) []float64 {
	i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Output == output && c.Role == role })
	if i < 0 || !slices.ContainsFunc(t.values[i], func(value float64) bool { return !math.IsNaN(value) }) {
		return nil
	}
	return t.values[i]
}

// Settings returns the values that the parameters of the axes have at a cell.
func (t *Table) Settings(cell int) (settings []Setting) {
	for _, axis := range slices.Backward(t.Axes) {
		settings = append(axis.settings(cell%len(axis.Values)), settings...)
		cell /= len(axis.Values)
	}
	return settings
}

func names(columns []Column) []string {
	list := make([]string, len(columns))
	for i, column := range columns {
		list[i] = column.Name
	}
	return list
}

// unknown returns the error for a name that the sweep lacks. Kind is a word such as "column".
func unknown(kind, name, sweep string, known []string) error {
	if len(known) == 0 {
		return input.Errorf("sweep %s has no %s %q, nor any other", sweep, kind, name)
	}
	return input.Errorf("sweep %s has no %s %q; it has %s", sweep, kind, name, strings.Join(known, ", "))
}

func joinSettings(settings []Setting) string {
	texts := make([]string, len(settings))
	for i, setting := range settings {
		texts[i] = setting.String()
	}
	return strings.Join(texts, ", ")
}
