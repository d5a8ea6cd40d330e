package sweep

import (
	"cmp"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/axis"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// Tolerance asks for a table whose look-ups are accurate to a given share of their value. It concerns the sweep's
// first method. The Grid of a sweep file has just the two ends of each of the Axes, and a coordinator adds the values
// between them.
type Tolerance struct {
	// Relative is the largest error of a look-up, as a share of the true value.
	Relative float64 `json:"relative"`
	// Floor is a rate in Hz. A lower rate is held to Relative times Floor.
	Floor float64 `json:"floor"`
	// MaxPoints limits the size of the grid.
	MaxPoints int64 `json:"max_points"`
	// Axes are those whose values are to be chosen, in the order of the grid.
	Axes []OpenAxis `json:"axes"`
}

// OpenAxis is a range of one parameter whose values a sweep file leaves open. From is below To.
type OpenAxis struct {
	Parameter string  `json:"parameter"`
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	// Log is whether the error is measured at points that are even in the parameter's logarithm.
	Log bool `json:"log,omitempty"`
}

const (
	defaultFloor     = 0.01
	defaultMaxPoints = 1_000_000
	// lowestFloor keeps products of the floor, the tolerance and a rate from underflowing.
	lowestFloor = 1e-100
	// A table is held in memory while it is refined, and is interpolated along all of its axes at once.
	largestMaxPoints, mostVaryingAxes = 50_000_000, 16
)

// readTolerance reads the keys tolerance, floor and max_points. The grid's reader adds the open axes.
func (f *file) readTolerance() (err error) {
	node := f.fields["tolerance"]
	if !node.Exists() {
		if stray := cmp.Or(f.fields["floor"], f.fields["max_points"]); stray.Exists() {
			advice := `add a line such as "tolerance: 0.1%"`
			if f.fields["floor"].Exists() {
				advice += `, or put the floor of a simulation's precision under "monte_carlo:"`
			}
			return stray.Errorf("this has no meaning without a tolerance; %s", advice)
		}
		return nil
	}
	t := &Tolerance{Floor: defaultFloor, MaxPoints: defaultMaxPoints}
	f.sweep.Tolerance = t
	if t.Relative, err = input.Read(node, input.Share); err != nil {
		return err
	}
	text, _ := node.Text()
	if warning := input.ShareWarning(text); warning != "" {
		node.Warnf("%s", warning)
	}
	if floor := f.fields["floor"]; floor.Exists() {
		if t.Floor, err = input.Read(floor, input.Positive(kernels.Hertz)); err != nil {
			return err
		}
		if t.Floor < lowestFloor {
			return floor.Errorf("must be at least %g Hz", lowestFloor)
		}
	}
	if limit := f.fields["max_points"]; limit.Exists() {
		count, err := input.Read(limit, input.Count)
		if err != nil {
			return err
		}
		if count > largestMaxPoints {
			return limit.Errorf("a table to a tolerance can have at most %d points", largestMaxPoints)
		}
		t.MaxPoints = int64(count)
	}
	return nil
}

// readParameterAxis reads the values of a parameter. With a tolerance, a range may leave them open.
func (f *file) readParameterAxis(node input.Node, parameter *kernels.Parameter) (axis.Lazy, error) {
	lazy, err := axis.ReadOpen(node, parameter)
	if err != nil || !lazy.Open {
		return lazy, err
	}
	t := f.sweep.Tolerance
	if t == nil {
		return lazy, node.Errorf(`%s; or add a line such as "tolerance: 0.1%%" to have the values chosen`,
			axis.IncompleteRange)
	}
	ends, err := lazy.Values()
	if err != nil {
		return lazy, err
	}
	t.Axes = append(t.Axes, OpenAxis{Parameter: parameter.Name, From: ends[0], To: ends[1], Log: lazy.Log})
	names := f.sweep.Model.ParameterNames()
	slices.SortFunc(t.Axes, func(a, b OpenAxis) int {
		return slices.Index(names, a.Parameter) - slices.Index(names, b.Parameter)
	})
	return lazy, nil
}

// checkTolerance checks the tolerance against the rest of the file.
func (f *file) checkTolerance() error {
	s, t, node := f.sweep, f.sweep.Tolerance, f.fields["tolerance"]
	if t == nil {
		return nil
	}
	varying := len(slices.DeleteFunc(slices.Clone(s.Grid), func(a Axis) bool { return a.Len() == 1 }))
	switch {
	case len(t.Axes) == 0:
		return node.Errorf("every parameter has its values already; " +
			"give at least one as a range with neither points nor step, such as {from: 0, to: 30}")
	case varying > mostVaryingAxes:
		return node.Errorf("%d axes are more than the %d that can be interpolated", varying, mostVaryingAxes)
	case !slices.Contains(s.Outputs, kernels.RateOutput):
		return f.fields["outputs"].Errorf("a table to a tolerance needs rate among its outputs")
	case s.Grid.Size() > t.MaxPoints:
		return cmp.Or(f.fields["max_points"], node).Errorf(
			"the corners of the box alone are %d points, more than the max_points of %d", s.Grid.Size(), t.MaxPoints)
	}
	layout, err := s.Layout()
	if err != nil {
		return err
	}
	for _, curve := range layout.Curves {
		node.Warnf("%s is a curve, which is computed on the grid but not held to the tolerance", curve.Output)
	}
	method, err := s.Model.Method(s.Methods[0])
	if err != nil {
		return err
	}
	// A look-up must be within three standard errors, and is up to a third noisier than a cell.
	const standardErrors = 4
	if precision := s.Simulation.Precision; method.Simulated && standardErrors*precision > t.Relative*(1+1e-9) {
		node.Warnf("a simulation with a precision of %.3g%% is too noisy for this, so refinement will stop at the "+
			"noise; to meet the tolerance, set the precision under monte_carlo to %.3g%% or less",
			100*precision, 100*t.Relative/(standardErrors+1))
	}
	return nil
}

// withValuesOf returns a copy whose open axes also have the stored sweep's values, as far as they lie in their range.
func (s *Sweep) withValuesOf(stored *Sweep) *Sweep {
	if s.Tolerance == nil {
		return s
	}
	merged := *s
	merged.Grid = slices.Clone(s.Grid)
	for _, open := range s.Tolerance.Axes {
		values := slices.Concat(s.Grid.Values(open.Parameter), stored.Grid.Values(open.Parameter))
		values = slices.DeleteFunc(values, func(x float64) bool { return x < open.From || x > open.To })
		slices.Sort(values)
		i := slices.IndexFunc(s.Grid, func(a Axis) bool { return a.Parameters[0] == open.Parameter })
		merged.Grid[i].Values = [][]float64{slices.Compact(values)}
	}
	return &merged
}

// leavesOpen reports whether the values of an axis are to be chosen.
func (s *Sweep) leavesOpen(a Axis) bool {
	isAxis := func(open OpenAxis) bool { return open.Parameter == a.Parameters[0] }
	return s.Tolerance != nil && slices.ContainsFunc(s.Tolerance.Axes, isAxis)
}
