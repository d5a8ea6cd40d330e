package meanfield

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/table"
)

// This file feeds a population from a stored sweep.

// readStored reads a population that names a table.
func (r *reader) readStored(
	ctx context.Context, p *population, settings map[string]input.Node, parameters []input.Entry,
) error {
	if r.refusesTables != nil {
		return settings["table"].Wrap(r.refusesTables)
	}
	open := func(name string) (*table.Sweep, error) { return table.Open(ctx, r.database, name) }
	s, err := input.Read(settings["table"], open)
	if err != nil {
		return err
	}
	defer s.Close()
	if p.model, err = modelOf(s); err != nil {
		return settings["table"].Wrap(err)
	}
	p.sweep = s.Name
	p.method = s.Methods[0]
	if settings["method"].Exists() {
		methods := slices.Clone(s.Methods)
		if p.takesConductances() {
			methods = append(methods, fitMethod)
		}
		choose := func(typed string) (string, error) { return input.Choose("method", typed, methods) }
		if p.method, err = input.Read(settings["method"], choose); err != nil {
			return err
		}
		if p.fitted = p.method == fitMethod; p.fitted {
			p.method = s.Methods[0]
		}
	}
	if err := r.readParameters(p, parameters); err != nil {
		return err
	}
	if err := p.takeConstants(s); err != nil {
		return err
	}
	for _, warning := range s.Warnings(p.method) {
		if !slices.Contains(r.fileWarnings, warning) {
			r.fileWarnings = append(r.fileWarnings, warning)
		}
	}
	return nil
}

// takeConstants gives the population the sweep's constants, and checks that every other axis will have a value.
func (p *population) takeConstants(s *table.Sweep) error {
	for _, axis := range s.Axes {
		for _, parameter := range axis.Parameters() {
			name := parameter.Name
			_, given := p.given[name]
			low, high := slices.Min(parameter.Values), slices.Max(parameter.Values)
			switch {
			case p.isInput(name) && axis.List != nil:
				return p.node.Errorf("%s is in the list of points of %s, but must be an axis of its own", name, s.Name)
			case given, p.isInput(name):
			case low == high:
				p.given[name] = low
			case !slices.Contains(p.model.Drive.Amplitudes[:], name): // which the weights give
				return p.node.Errorf("table %s needs a value for its axis %s (%g to %g)", s.Name, name, low, high)
			}
		}
	}
	return nil
}

// modelOf returns the sweep's model, in the form in which the sweep was run.
func modelOf(s *table.Sweep) (*kernels.Model, error) {
	model, err := catalogue.Find(s.Model)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, parameter := range s.Parameters {
		names = append(names, parameter.Name)
	}
	if model, err = model.Form(names); err != nil {
		return nil, err
	}
	return model, checkDrivable(model)
}

// A lookup is the part of a table that a population needs. Populations may share one.
type lookup struct {
	rate *table.Interpolator
	cv   *table.Interpolator // nil if the sweep has none
	// axes holds the position in a point of each of the table's axes.
	axes []int
	// inputs are the axes of the two inputs.
	inputs [2]table.Axis
	conductanceLookup
}

// nearest returns the inputs within the table's axes that are closest to these.
func (l *lookup) nearest(inputs inputValues) inputValues {
	for i, axis := range l.inputs {
		inputs[i] = min(max(inputs[i], axis.Values[0]), axis.Values[len(axis.Values)-1])
	}
	return inputs
}

// wholeAxis is the range of a parameter that may take any value of its table.
var wholeAxis = [2]float64{math.Inf(-1), math.Inf(1)}

// loadTables reads what each table has for parameters between those of two systems. If it is to read
// wholeAxes, it reads all values of each parameter in which they differ.
func (s *system) loadTables(ctx context.Context, other *system, wholeAxes bool) error {
	loaded := map[string]*lookup{}
	for i := range s.neurons {
		n := &s.neurons[i]
		if n.sweep == "" {
			continue
		}
		ranges := map[string][2]float64{}
		lowest, highest := n.bounds(&other.neurons[i])
		for j, parameter := range n.model.Parameters {
			switch {
			case n.isInput(parameter.Name):
			case wholeAxes && lowest[j] < highest[j]:
				ranges[parameter.Name] = wholeAxis
			default:
				ranges[parameter.Name] = [2]float64{lowest[j], highest[j]}
			}
		}
		key := fmt.Sprint(n.sweep, " ", n.method, n.fitted, ranges)
		if loaded[key] == nil {
			l, err := n.load(ctx, s.network.database, ranges)
			if input.IsError(err) {
				return n.node.Wrap(err)
			}
			if err != nil {
				return err
			}
			loaded[key] = l
		}
		n.lookup = loaded[key]
	}
	return nil
}

// load reads the whole of the two input axes, and of every other parameter what its range needs.
func (n *neuron) load(ctx context.Context, database string, ranges map[string][2]float64) (*lookup, error) {
	s, err := table.Open(ctx, database, n.sweep)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	l := new(lookup)
	selection := table.Selection{Method: n.method, Pin: map[string]float64{}, Within: map[string][2]float64{}}
	for _, axis := range s.Axes {
		for _, parameter := range axis.Parameters() {
			inputIndex := slices.Index(n.model.Drive.Inputs[:], parameter.Name)
			ends := ranges[parameter.Name]
			switch {
			case inputIndex >= 0:
				l.inputs[inputIndex] = axis
			case ends == wholeAxis:
			case ends[0] == ends[1] && axis.List != nil:
				selection.Pin[parameter.Name] = ends[0]
			default:
				selection.Within[parameter.Name] = ends
			}
		}
	}
	t, err := s.Load(ctx, selection)
	if err != nil {
		return nil, err
	}
	for _, axis := range t.Axes {
		l.axes = append(l.axes, slices.Index(n.model.ParameterNames(), axis.Name))
	}
	if n.takesConductances() {
		if l.conductanceLookup, err = n.loadConductances(ctx, s, selection, t); err != nil {
			return nil, err
		}
	}
	l.cv, _ = t.Interpolator(cvOutput) // nil if the sweep has none
	l.rate, err = t.Interpolator(kernels.RateOutput)
	return l, err
}

func (n *neuron) interpolate(f *table.Interpolator, inputs inputValues) (table.Estimate, error) {
	return f.At(n.appendCoordinates(make([]float64, 0, 8), inputs)...)
}

// appendCoordinates appends the point in the population's table that has these inputs.
func (n *neuron) appendCoordinates(coordinates []float64, inputs inputValues) []float64 {
	n.setInputs(inputs)
	for _, i := range n.lookup.axes {
		coordinates = append(coordinates, n.point[i])
	}
	return coordinates
}

// surrogateMethod names a cheap analytic method that is close to the table's.
func (n *neuron) surrogateMethod(lowest, highest kernels.Point) string {
	method, err := n.model.Method(n.method)
	if err != nil || method.Simulated {
		method = n.model.DefaultMethod(lowest, highest)
	}
	if method.Simulated {
		method = &n.model.Methods[0]
	}
	if method.Surrogate == nil {
		return method.Name
	}
	return cmp.Or(method.Surrogate(n.point), method.Name)
}

// extrapolatedRate is the table's rate, continued beyond its edges and across its gaps by the surrogate method. A
// fixed point that rests on this is never a result, but it tells how far the table would have to reach.
func (n *neuron) extrapolatedRate(ctx context.Context, inputs inputValues) (float64, error) {
	nearest := n.lookup.nearest(inputs)
	stored, gap := n.lookup.rate.Value(n.appendCoordinates(make([]float64, 0, 8), nearest)...)
	if gap == nil && nearest == inputs {
		return stored, nil
	}
	surrogate, _, err := n.kernelRate(ctx, inputs)
	if gap != nil || err != nil {
		return surrogate, err
	}
	surrogateAtEdge, _, err := n.kernelRate(ctx, nearest)
	// The factor joins the two without a step, unless the rate at the edge is too low to matter.
	const negligible = 1e-6
	return surrogate * (stored + negligible) / (surrogateAtEdge + negligible), err
}

// An uncoveredError means that a fixed point needs what a table does not hold.
type uncoveredError struct {
	node input.Node
	// subject is the same for all errors that one change to the sweep would mend.
	subject string
	// excess is how far the inputs lie outside the table. Among errors of one subject, the largest is reported.
	excess float64
	advice string
	// isRemote marks a point so far beyond a table of conductances that it may not exist. See remoteFactor.
	isRemote bool
}

// outranks reports whether the error is better advice than another of its subject: the furthest point that can be
// believed, or else the nearest remote one.
func (e *uncoveredError) outranks(other *uncoveredError) bool {
	if e.isRemote != other.isRemote {
		return other.isRemote
	}
	return (e.excess > other.excess) != e.isRemote
}

func (e *uncoveredError) Error() string { return e.advice }

// checkCovered returns an *uncoveredError, which says how to extend the sweep, if the inputs lie outside the table.
func (n *neuron) checkCovered(inputs inputValues) error {
	uncovered := &uncoveredError{node: n.node, subject: n.sweep}
	var extensions []string
	for i, axis := range n.lookup.inputs {
		low, high := axis.Values[0], axis.Values[len(axis.Values)-1]
		inputs[i] = table.Snap(axis.Values, inputs[i])
		end, direction := high, "up"
		if inputs[i] < low {
			end, direction = low, "down"
		}
		if excess := max(low-inputs[i], inputs[i]-high); excess > 0 {
			uncovered.subject += " " + axis.Name + " " + direction
			uncovered.excess += excess
			uncovered.isRemote = uncovered.isRemote || n.takesConductances() && inputs[i] > remoteFactor*high
			needed, _ := strconv.ParseFloat(fmt.Sprintf("%.4g", inputs[i]), 64) // which %g writes as 22140
			extensions = append(extensions,
				fmt.Sprintf("%s from %g %s past about %g %s", axis.Name, end, direction, needed, axis.Unit))
		}
	}
	if extensions == nil {
		return nil
	}
	uncovered.advice = fmt.Sprintf("%s leaves table %s: extend %s", n.name, n.sweep, strings.Join(extensions, ", and "))
	return uncovered
}

// completeFromTable sets the state's status, errors and CV.
func (n *neuron) completeFromTable(inputs inputValues, state *State) error {
	outside, at := n.checkCovered(inputs), inputs
	if n.takesConductances() { // beyond a gap, nothing says where the fixed point is
		at = n.lookup.nearest(inputs)
	}
	rate, err := n.interpolate(n.lookup.rate, at)
	if _, isGap := errors.AsType[*table.GapError](err); isGap {
		advice := fmt.Sprintf("%s meets a gap in table %s, and %v", n.name, n.sweep, err)
		return &uncoveredError{node: n.node, subject: n.sweep, advice: advice}
	}
	if outside != nil {
		return outside
	}
	state.Status = rate.Status
	state.Error, state.StandardError = rate.Error, rate.StandardError
	if axis := n.lookup.rate.CoarsestAxis(n.appendCoordinates(nil, inputs)...); axis >= 0 && rate.Value > 0 {
		state.refinement = refinement{
			sweep: n.sweep, axis: n.model.Parameters[n.lookup.axes[axis]].Name,
			relativeError: rate.Error / rate.Value, noisy: rate.Noisy(),
		}
	}
	if n.lookup.cv != nil {
		if cv, err := n.interpolate(n.lookup.cv, inputs); err == nil {
			state.CV = cv.Value
		}
	}
	if err == nil && n.takesConductances() {
		return n.completeConductances(inputs, state)
	}
	return err
}

// A refinement names the axis that adds most to the error of a population's own table, before any feedback.
type refinement struct {
	sweep, axis   string
	relativeError float64
	noisy         bool
}

// coarseTableWarnings says, once for each axis, which to refine where a rate's Error is over 1%. Feedback passes errors
// on, so the axis is that of the population whose own table has the largest.
func coarseTableWarnings(points []FixedPoint) (warnings []string) {
	worst := map[string]State{} // by advice
	for _, point := range points {
		cause := slices.MaxFunc(point.Populations, func(a, b State) int {
			return cmp.Compare(a.refinement.relativeError, b.refinement.relativeError)
		}).refinement
		advice := fmt.Sprintf("refine the axis %s of table %s", cause.axis, cause.sweep)
		if cause.noisy {
			advice = "the noise of the cells can explain that, so tighten the sweep's precision before you " + advice
		}
		for _, state := range point.Populations {
			coarse := cause.axis != "" && table.Estimate{Value: state.Rate, Error: state.Error}.Coarse()
			if state.Conductance != nil && state.Error <= state.StandardError {
				coarse = false // such a table is always simulated, and at the usual precision this is its noise
			}
			known, seen := worst[advice]
			if coarse && (!seen || state.Error/state.Rate > known.Error/known.Rate) {
				worst[advice] = state
			}
		}
	}
	for _, advice := range slices.Sorted(maps.Keys(worst)) {
		state := worst[advice]
		warnings = append(warnings, fmt.Sprintf("interpolation may put the rate of %s, %.4g Hz, off by %.1f%%; %s",
			state.Name, state.Rate, 100*state.Error/state.Rate, advice))
	}
	return warnings
}

// pointsOffFolds returns the fixed points of all branches but the folds, where any error has no bound.
func (d *Diagram) pointsOffFolds() (points []FixedPoint) {
	for _, point := range slices.Concat(d.Branches...) {
		if !point.Fold {
			points = append(points, point.FixedPoint)
		}
	}
	return points
}
