// Package fit fits The Virtual Brain's transfer function to a stored sweep of adex, and reports what its ten
// coefficients lose. Package zerlaut has the formula and the fit itself.
//
// # Files
//
//	fit.go           which cells are fitted, and the warnings about them
//	distance.go      how far a formula is from those cells
//	virtualbrain.go  the fit and the cell in The Virtual Brain's names
//	report.go        all that as text and as JSON
package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/analysis/query"
	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/warn"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/table"
)

// Inputs are the parameters over which a fit runs.
var Inputs = [2]string{"rate_e", "rate_i"}

// Request says what to fit.
type Request struct {
	// Pins give a stored value to every other parameter that varies.
	Pins map[string]float64
	// Population is "excitatory" or "inhibitory", as typed. By default a cell that adapts is excitatory.
	Population string
	// MaxRate, in Hz, leaves the faster cells out of the fit. It is 0 for no limit.
	MaxRate float64
}

// Report is a fit, with its distance from the table.
type Report struct {
	Sweep, Model string
	// Parameters are all but the Inputs, and Cell is made of them.
	Parameters []table.Setting
	Cell       zerlaut.Cell
	Population Population
	zerlaut.Fit
	MaxRate float64
	// Points are the cells that have a rate.
	Points []Point
	// Missing counts the others.
	Missing int
	// HasMeanW is whether W is the table's own.
	HasMeanW bool
	Warnings []string
}

// Point is a cell of the table beside the formula.
type Point struct {
	zerlaut.Sample
	// Formula is the fitted rate with the sample's W, and Stationary that with the W of The Virtual Brain's equation.
	Formula, Stationary float64
	// Fitted is false above the MaxRate.
	Fitted bool
}

// Run fits a slice of a sweep.
func Run(ctx context.Context, s *table.Sweep, request Request) (*Report, error) {
	if err := checkModel(s); err != nil {
		return nil, err
	}
	t, err := s.Load(ctx, table.Selection{Pin: request.Pins})
	if err != nil {
		return nil, err
	}
	r := &Report{Sweep: s.Name, Model: s.Model, MaxRate: request.MaxRate}
	if r.Parameters, err = constants(s, t); err != nil {
		return nil, err
	}
	r.Cell = zerlaut.NewCell(r.parameter)
	if r.Population, err = choosePopulation(request.Population, &r.Cell); err != nil {
		return nil, err
	}
	samples := r.Cell.Samples(t.Len(), t.ByCell)
	r.Missing = t.Len() - len(samples)
	r.HasMeanW = slices.ContainsFunc(t.ByCell(zerlaut.AdaptationOutput), func(w float64) bool { return !math.IsNaN(w) })
	isLeftOut := func(sample zerlaut.Sample) bool { return r.MaxRate > 0 && sample.Rate > r.MaxRate }
	chosen := slices.DeleteFunc(slices.Clone(samples), isLeftOut)
	fit, err := zerlaut.NewFit(chosen)
	if err != nil {
		return nil, input.Errorf("%s: %w%s", s.Name, err, r.whatIsLeftOut(s, len(samples)-len(chosen)))
	}
	r.Fit = *fit
	for _, sample := range samples {
		r.Points = append(r.Points, Point{
			Sample: sample, Fitted: !isLeftOut(sample),
			Formula: r.ToRates.Rate(sample.Moments), Stationary: r.Cell.StationaryRate(&r.ToRates, sample.Input),
		})
	}
	r.Warnings = append(r.modelWarnings(s), r.doubts(t)...)
	return r, nil
}

func checkModel(s *table.Sweep) error {
	model, err := catalogue.Find(s.Model)
	if err != nil || model.Drive == nil || model.Drive.Kind != kernels.DriveConductances {
		return input.Errorf("%s is a sweep of %s, but The Virtual Brain's formula is for pulses of conductance; "+
			"fit a sweep of adex over rate_e and rate_i (see: coordinator new adex)", s.Name, s.Model)
	}
	return nil
}

// constants returns every parameter but the Inputs. It is an error if one of them varies in the table.
func constants(s *table.Sweep, t *table.Table) (settings []table.Setting, err error) {
	var varying, example []string
	for _, column := range s.Parameters {
		if slices.Contains(Inputs[:], column.Name) {
			continue
		}
		values := t.ByCell(column.Name)
		if low, high := slices.Min(values), slices.Max(values); low < high {
			varying = append(varying, fmt.Sprintf("%s (%g to %g %s)", column.Name, low, high, column.Unit))
			example = append(example, fmt.Sprintf("%s=%g", column.Name, low))
		}
		settings = append(settings, table.Setting{Column: column, Value: values[0]})
	}
	if varying != nil {
		return nil, input.Errorf("a fit is of one cell over rate_e and rate_i, but %s also varies %s; "+
			"pin each at a stored value, as in %s", s.Name, strings.Join(varying, " and "), strings.Join(example, " "))
	}
	return settings, nil
}

func (r *Report) parameter(name string) float64 {
	return r.Parameters[slices.IndexFunc(r.Parameters, func(s table.Setting) bool { return s.Name == name })].Value
}

// whatIsLeftOut continues the error for too few points.
func (r *Report) whatIsLeftOut(s *table.Sweep, tooFast int) (text string) {
	if tooFast > 0 {
		text += fmt.Sprintf(" (the highest rate of %g Hz leaves out %s)", r.MaxRate, terminal.Count(tooFast, "point"))
	}
	if r.Missing > 0 && s.Remaining > 0 {
		text += " (the sweep is not complete, so run it again first)"
	}
	return text
}

func (r *Report) modelWarnings(s *table.Sweep) []string {
	values := map[string]float64{}
	for _, setting := range r.Parameters {
		values[setting.Name] = setting.Value
	}
	return warn.Request{Model: query.PointwiseModel(s), Grid: warn.Point(values)}.Parameters()
}

// count returns the number of fitted points for which the condition holds.
func (r *Report) count(holds func(p *Point) bool) (n int) {
	for i := range r.Points {
		if r.Points[i].Fitted && holds(&r.Points[i]) {
			n++
		}
	}
	return n
}

func isAny(*Point) bool            { return true }
func isSilent(p *Point) bool       { return p.Rate == 0 }
func isAboveCeiling(p *Point) bool { return p.Rate >= p.Moments.Ceiling() }
func fires(p *Point) bool          { return p.Fires() }

// doubts returns the warnings about the table and the fit.
func (r *Report) doubts(t *table.Table) (warnings []string) {
	add := func(format string, arguments ...any) { warnings = append(warnings, fmt.Sprintf(format, arguments...)) }
	if r.Missing > 0 {
		add("the fit leaves out %s without a value, of %d", terminal.Count(r.Missing, "point"), t.Len())
	}
	const fewFiring = 30
	if firing := r.count(fires); firing < fewFiring {
		add("only %d points fire, so ten coefficients can follow them closely and still be far off between them; "+
			"add points", firing)
	}
	if !r.HasMeanW && r.Cell.A != 0 {
		add("%s has no output mean_w, so W is estimated from the rate and mu_V; "+
			"add mean_w to the sweep's outputs and run it again", r.Sweep)
	}
	const poor = 0.25
	if median := r.Distances()[0].MedianRelative; median > poor {
		add("the formula is over %.0f%% off at half of the firing points; fit a narrower range of inputs, "+
			"or set a highest rate", 100*median)
	}
	return warnings
}
