package sweep

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/ifsweep/ifsweep/internal/input"
)

// readGrid crosses the parameters with the list of points. Axes follow the model's order of parameters, so
// the order of a file's lines does not matter.
func (f *file) readGrid() error {
	model := f.sweep.Model
	written, err := f.readParameters()
	if err != nil {
		return err
	}
	list, err := f.readList(written)
	if err != nil {
		return err
	}
	section := cmp.Or(f.fields["parameters"], f.fields["points"], f.root)

	size := 1.0
	if list != nil {
		size = float64(list.Len())
	}
	for _, axis := range written {
		size *= float64(axis.length)
	}
	if size > MaxPoints {
		return section.Errorf("the grid has %.4g points, more than the limit of %g; use fewer values, or several sweeps", size, float64(MaxPoints))
	}

	given := func(name string) bool {
		_, isWritten := written[slices.Index(model.ParameterNames(), name)]
		return isWritten || (list != nil && slices.Contains(list.Parameters, name))
	}
	for i, parameter := range model.Parameters {
		if err := parameter.CheckGiven(given); err != nil {
			return cmp.Or(written[i].node, section).Errorf("model %s %w", model.Name, err)
		}
		values := []float64{parameter.Default}
		switch axis, isWritten := written[i]; {
		case isWritten:
			if values, err = axis.distinctValues(); err != nil {
				return err
			}
		case given(parameter.Name):
			if list.Parameters[0] == parameter.Name {
				f.sweep.Grid = append(f.sweep.Grid, *list)
			}
			continue
		}
		f.sweep.Grid = append(f.sweep.Grid, Axis{[]string{parameter.Name}, [][]float64{values}})
	}

	if constraint := f.sweep.violatedThroughout(); constraint != nil {
		for _, name := range slices.Backward(constraint.Parameters) {
			if axis, given := written[slices.Index(model.ParameterNames(), name)]; given {
				section = axis.node
			}
		}
		return section.Errorf("no point of the grid is feasible: %s (%s)", constraint.Rule, f.sweep.Grid.describe(constraint.Parameters))
	}
	return nil
}

// readParameters returns the written axes by their parameter's position in the model.
func (f *file) readParameters() (map[int]writtenAxis, error) {
	entries, err := f.fields["parameters"].Entries()
	if err != nil {
		return nil, err
	}
	model, written := f.sweep.Model, map[int]writtenAxis{}
	for _, entry := range entries {
		i, err := input.Parameter(model, entry.Key)
		if err != nil {
			return nil, entry.Value.WrapKey(err)
		}
		if first, repeated := written[i]; repeated {
			return nil, entry.Value.WrapKey(fmt.Errorf("parameter %q is repeated; it is also on line %d", model.Parameters[i].Name, first.node.Line()))
		}
		if written[i], err = readAxis(entry.Value, &model.Parameters[i]); err != nil {
			return nil, err
		}
	}
	return written, nil
}

func (f *file) readList(written map[int]writtenAxis) (*Axis, error) {
	node := f.fields["points"]
	if !node.Exists() {
		return nil, nil
	}
	path, err := node.Text()
	if err != nil {
		return nil, node.Errorf("expected the name of a CSV file with a column for each parameter")
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(f.path), path)
	}
	text, err := input.ReadText(path, input.MaxCSVBytes)
	if err != nil {
		return nil, node.Wrap(err)
	}
	points, err := input.ParsePoints(path, text, f.sweep.Model)
	if err != nil {
		return nil, err
	}
	if len(points.Lines) > MaxAxisLength {
		return nil, node.Errorf("%s has %d points, more than the limit of %d in a list", path, len(points.Lines), MaxAxisLength)
	}
	list := &Axis{Values: make([][]float64, len(points.Values))}
	for _, i := range points.Parameters {
		if axis, given := written[i]; given {
			return nil, axis.node.Errorf("this is also a column of %s; give it in one place", path)
		}
		list.Parameters = append(list.Parameters, f.sweep.Model.Parameters[i].Name)
	}

	whole, seen := Axis{Values: points.Values}, make(map[string]int32, len(points.Lines))
	for row, line := range points.Lines {
		key := whole.key(row)
		first, repeated := seen[key]
		if repeated && !points.IsExport { // an export has a row for each method
			return nil, &input.Error{File: path, Line: int(line), Err: fmt.Errorf("this point is repeated; it is also on line %d", first)}
		}
		if !repeated {
			seen[key] = line
			for i, column := range points.Values {
				list.Values[i] = append(list.Values[i], column[row])
			}
		}
	}
	return list, nil
}

// key identifies the values at a position of the axis.
func (a Axis) key(position int) string {
	key := make([]byte, 0, 64)
	for _, values := range a.Values {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(values[position]))
	}
	return string(key)
}
