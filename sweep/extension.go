package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/common/effort"
	"github.com/ifsweep/ifsweep/kernels"
)

// Extension maps a stored sweep into a later one that has all of its points, methods and outputs, and perhaps more.
// The effort of their simulations may differ.
type Extension struct {
	Old, New *Sweep
	// Axes holds, for each old axis, the new axis with the same parameters.
	Axes []int
	// Positions holds, for each old axis, the new position of each of its values.
	Positions [][]int64
	// Abscissae is like Positions, for each abscissa whose values have changed.
	Abscissae map[string][]int64
	// Warnings tell where the table will not be what the later file may lead one to expect.
	Warnings []string
}

// Extend matches a sweep to a later one that is to take its place. The error names what the later one lacks or
// changes. Its simulations may have more effort, or the settings that the old sweep has had in its Past.
//
// Settings that the later file omits take the old sweep's Defaults; Extension.New has them filled in. It also has the
// old values of the axes that a Tolerance leaves open, and of those that were merged before.
func Extend(old, later *Sweep) (*Extension, error) { return extend(old, later, false) }

// Merge is Extend for a later sweep that may lack values of an axis, have other abscissae, or ask for less effort.
// Each axis and abscissa of Extension.New has the values of both sweeps.
func Merge(old, later *Sweep) (*Extension, error) { return extend(old, later, true) }

func extend(old, written *Sweep, merging bool) (*Extension, error) {
	if old.Model.Name != written.Model.Name {
		return nil, fmt.Errorf("its model is %s, not %s", old.Model.Name, written.Model.Name)
	}
	later, err := written.withDefinitionOf(old)
	if err != nil {
		return nil, err
	}
	if lost := without(old.Model.ParameterNames(), later.Model.ParameterNames()); len(lost) > 0 {
		return nil, fmt.Errorf("its input is given as %s", strings.Join(lost, " and "))
	}
	later = later.withValuesOf(old)
	present := later.PresentDefaults()
	later = later.withDefaultsOf(old, present) // which is a copy, and so may be changed
	later.At = maps.Clone(later.At)
	later.Past = Past{Simulations: slices.Clone(old.Past.Simulations)}

	e := &Extension{Old: old, New: later}
	if err := e.matchAxes(written.Model, merging); err != nil {
		return nil, err
	}
	later.resolveDefaultMethod(old, present.Method)
	if lost := without(old.Methods, later.Methods); len(lost) > 0 {
		return nil, fmt.Errorf("it has method %s, which the file leaves out", lost[0])
	}
	if lost := without(old.Outputs, later.Outputs); len(lost) > 0 {
		return nil, fmt.Errorf("it has output %s, which the file leaves out", lost[0])
	}
	if err := e.matchSimulation(merging); err != nil {
		return nil, err
	}
	if err := e.matchAbscissae(merging); err != nil {
		return nil, err
	}
	return e, nil
}

// matchAxes sets Axes and Positions. The model is that of the later file.
func (e *Extension) matchAxes(model *kernels.Model, merging bool) error {
	grid, size := e.New.Grid, 1.0
	for _, axis := range e.Old.Grid {
		i := slices.IndexFunc(grid, func(a Axis) bool { return slices.Equal(a.Parameters, axis.Parameters) })
		if i < 0 {
			columns := strings.Join(axis.Parameters, ", ")
			return fmt.Errorf("the list of points has other columns than before (see %s)", columns)
		}
		merged, positions, err := e.matchAxis(axis, grid[i], merging && !e.New.leavesOpen(axis))
		if err != nil {
			return e.explainVariable(model, axis, grid[i], err)
		}
		grid[i] = merged
		e.Axes = append(e.Axes, i)
		e.Positions = append(e.Positions, positions)
	}
	for _, axis := range grid {
		size *= float64(axis.Len())
	}
	if size > MaxPoints {
		return fmt.Errorf("together they would have %.4g points, more than the limit of %g", size, float64(MaxPoints))
	}
	return nil
}

// explainVariable rewords the error for an axis that lacks an old value, if it is a variable that has its one value
// from the network's file.
func (e *Extension) explainVariable(model *kernels.Model, old, written Axis, lacking error) error {
	i, err := model.ParameterIndex(written.Parameters[0])
	if e.Old.ModelDefinition == nil || err != nil || len(written.Parameters) > 1 || old.Len() > 1 {
		return lacking
	}
	variable := model.Parameters[i]
	if !slices.Equal(written.Values[0], []float64{variable.Default}) {
		return lacking
	}
	quantity := func(value float64) string { return strings.TrimSpace(fmt.Sprint(value, " ", variable.Unit)) }
	return fmt.Errorf("it was computed with the variable %s = %s, but the network file now has %s",
		variable.Name, quantity(old.Values[0][0]), quantity(variable.Default))
}

// matchSimulation refuses settings that cannot stand in one table with the old ones.
func (e *Extension) matchSimulation(merging bool) error {
	model, past := e.Old.Model, &e.New.Past
	old, wanted := e.Old.Simulation.WithDefaults(model), e.New.Simulation.WithDefaults(model)
	if !e.Old.Simulated() || old == wanted {
		return nil
	}
	difference := fmt.Sprintf("was simulated with %s, not %s",
		effort.Describe(old, model), effort.Describe(wanted, model))
	if !effort.OnlyDifference(old, wanted) {
		return fmt.Errorf("it %s", difference)
	}
	if reduction := effort.Reduction(old, wanted); reduction != "" {
		if !merging && !slices.Contains(past.Simulations, wanted) {
			return fmt.Errorf("it %s, and %s", difference, reduction)
		}
		e.warnf("%s %s; its rows stay as they are unless they fall short of the file, "+
			"and any that are still to compute get the file's settings", e.Old.Name, difference)
	}
	if !slices.Contains(past.Simulations, old) {
		past.Simulations = append(past.Simulations, old)
	}
	return nil
}

func (e *Extension) warnf(format string, arguments ...any) {
	e.Warnings = append(e.Warnings, fmt.Sprintf(format, arguments...))
}

// withDefinitionOf returns a copy that has the stored sweep's definition of the model, or an error if that means
// something else than its own.
func (s *Sweep) withDefinitionOf(stored *Sweep) (*Sweep, error) {
	if stored.ModelDefinition == nil {
		return s, nil
	}
	kind, err := defined.Find(stored.Model.Name)
	if err != nil {
		return nil, err
	}
	continued := *s
	continued.Model, continued.ModelDefinition = stored.Model, stored.ModelDefinition
	return &continued, kind.Compare(stored.ModelDefinition, s.ModelDefinition)
}

// without returns the names that are not among the others.
func without(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}

// Same reports whether both sweeps have the same table, row for row and column for column.
func (e *Extension) Same() bool {
	sameColumns := slices.Equal(e.Old.Methods, e.New.Methods) && slices.Equal(e.Old.Outputs, e.New.Outputs)
	reordered := func(positions []int64) bool { return !slices.IsSorted(positions) }
	sameRows := e.Old.Grid.Size() == e.New.Grid.Size() && !slices.ContainsFunc(e.Positions, reordered)
	return sameColumns && sameRows && len(e.Abscissae) == 0
}

// Move returns the box of the new grid that has the same points, in the same order, as a box of the old one.
func (e *Extension) Move(box Box) Box {
	moved := make(Box, len(e.New.Grid))
	for old, runs := range box {
		target := &moved[e.Axes[old]]
		for _, run := range runs {
			for _, position := range e.Positions[old][run.First:run.End] {
				if last := len(*target) - 1; last >= 0 && (*target)[last].End == position {
					(*target)[last].End++
				} else {
					*target = append(*target, Span{position, position + 1})
				}
			}
		}
	}
	return moved
}

// NewPoints returns boxes that do not overlap and together hold the points that the old grid lacks:
// box i has old values on the axes before i, new ones on axis i, and all on the axes after it.
func (e *Extension) NewPoints() []Box {
	old := e.Move(e.Old.Grid.Whole())
	rest := e.New.Grid.Whole()
	var boxes []Box
	for i := range old {
		slices.SortFunc(old[i], func(a, b Span) int { return int(a.First - b.First) })
		var held Spans
		for _, run := range old[i] {
			held.Add(run)
		}
		if added := held.Missing(rest[i][0]); len(added) > 0 {
			box := slices.Clone(rest)
			box[i] = added
			boxes = append(boxes, box)
		}
		rest[i] = held
	}
	return boxes
}

// NewOutputs returns the outputs that the old sweep lacks.
func (e *Extension) NewOutputs() []string {
	return without(e.New.Outputs, e.Old.Outputs)
}
