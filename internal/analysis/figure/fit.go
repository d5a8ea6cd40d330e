package figure

import (
	"fmt"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/analysis/figure/chart"
	"github.com/ifsweep/ifsweep/internal/analysis/fit"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/table"
)

// OfFit returns a figure of what a fit loses. For a grid it has a map of the formula's error, and some rows of the
// table beside the formula. For scattered points it has the formula and its error against the table's rate.
func OfFit(r *fit.Report) *Figure {
	f := &Figure{Shows: "the formula beside the table"}
	f.Title = fmt.Sprintf("%s (%s) and The Virtual Brain's formula", r.Sweep, r.Model)
	for _, setting := range r.Parameters {
		if declared, known := declaration(r.Model, setting.Name); !known || declared.Default != setting.Value {
			f.Caption = append(f.Caption, settingLabel(setting))
		}
	}
	if r.MaxRate > 0 {
		f.Caption = append(f.Caption, chart.Text(fmt.Sprintf("fitted up to %g Hz", r.MaxRate)))
	}
	f.Caption = append(f.Caption,
		chart.Text(fmt.Sprintf("the error is a share of the table's rate, or of %g Hz if that is more", fit.LowRate)))

	var values [2][]float64
	for i := range values {
		for _, p := range r.Points {
			values[i] = append(values[i], p.Input[i])
		}
		values[i] = slices.Compact(slices.Sorted(slices.Values(values[i])))
	}
	// A grid may be unfinished.
	const mostCellsPerPoint = 4
	if len(values[0])*len(values[1]) > mostCellsPerPoint*len(r.Points) {
		f.addScatteredFit(r.Points)
	} else {
		f.addFitMap(r.Points, values)
		f.addFitRows(r.Points, values[1])
	}
	return f
}

var fitErrorLabel = chart.Text("formula's error (%)")

func rateAxis(label string) chart.Axis {
	return chart.Axis{Label: withUnit(chart.Text(label), kernels.Hertz), Scale: chart.Log}
}

// fitInputAxis is logarithmic if the middle value is nearer to the geometric mean of the ends than to their mean.
func fitInputAxis(name string, values []float64) chart.Axis {
	axis := chart.Axis{Label: withUnit(symbol(name), kernels.Hertz)}
	low, middle, high := values[0], values[(len(values)-1)/2], values[len(values)-1]
	if low > 0 && middle < (math.Sqrt(low*high)+(low+high)/2)/2 && len(values) > 6 {
		axis.Scale = chart.Log
	}
	axis.Fit(chart.Edges(values, axis.Scale), 0)
	return axis
}

func (f *Figure) addFitMap(points []fit.Point, values [2][]float64) {
	cells := len(values[0]) * len(values[1])
	heat := &chart.Heat{
		X: values[0], Y: values[1], Colour: chart.Axis{Label: fitErrorLabel, Scale: chart.SignedLog},
		Values: make([]float64, cells), Marks: slices.Repeat([]chart.Mark{chart.NoValue}, cells),
	}
	for _, p := range points {
		column, _ := slices.BinarySearch(heat.X, p.Input[0])
		row, _ := slices.BinarySearch(heat.Y, p.Input[1])
		cell := column*len(heat.Y) + row
		heat.Values[cell], heat.Marks[cell] = 100*p.RelativeError(), chart.Unmarked
	}
	heat.Colour.Fit(heat.Values, 0)
	f.Panels = append(f.Panels, chart.Panel{
		X: fitInputAxis(fit.Inputs[0], heat.X), Y: fitInputAxis(fit.Inputs[1], heat.Y), Heat: heat,
	})
}

// addFitRows draws a few rows twice: on a linear scale for the high rates, and on a logarithmic one for the low.
func (f *Figure) addFitRows(points []fit.Point, rows []float64) {
	const mostRows, lowestShown = 5, 0.01
	colours := chart.OrderedColours(min(len(rows), mostRows))
	linear := chart.Panel{X: f.Panels[0].X, Y: chart.Axis{Label: rateAxis("rate").Label}}
	logarithmic := chart.Panel{X: linear.X, Y: rateAxis("rate")}
	f.Keys = [][]chart.Key{{
		{Label: chart.Text("table"), Style: chart.Style{Colour: chart.Ink, Dots: true}},
		{Label: chart.Text("formula"), Style: chart.Style{Colour: chart.Ink}},
	}, nil}
	var rates []float64
	for i, colour := range colours {
		row := rows[i*(len(rows)-1)/(len(colours)-1)]
		column := table.Column{Name: fit.Inputs[1], Unit: kernels.Hertz}
		setting := table.Setting{Column: column, Value: roundedTo(row, 3)}
		f.Keys[1] = append(f.Keys[1],
			chart.Key{Label: settingLabel(setting), Style: chart.Style{Colour: colour}, Swatch: true})
		dots := chart.Line{Style: chart.Style{Colour: colour, Dots: true, Fine: true}}
		curve := chart.Line{Style: chart.Style{Colour: colour, Fine: true}}
		inRow := slices.DeleteFunc(slices.Clone(points), func(p fit.Point) bool { return p.Input[1] != row })
		slices.SortFunc(inRow, func(a, b fit.Point) int { return slices.Compare(a.Input[:], b.Input[:]) })
		for _, p := range inRow {
			dots.Points = append(dots.Points, chart.Point{X: p.Input[0], Y: p.Rate, Error: p.Error})
			curve.Points = append(curve.Points, chart.Point{X: p.Input[0], Y: p.Formula})
			rates = append(rates, p.Rate, p.Formula)
		}
		linear.Lines = append(linear.Lines, dots, curve)
		logarithmic.Lines = append(logarithmic.Lines, raised(dots, lowestShown/1000), raised(curve, lowestShown/1000))
	}
	linear.Y.Fit(rates, 0.05)
	logarithmic.Y.Fit([]float64{lowestShown, max(slices.Max(rates), 10*lowestShown)}, 0.05)
	f.Panels = append(f.Panels, linear, logarithmic)
}

// raised returns a line without values below the least, which lies off a logarithmic axis but has a place on its scale.
func raised(line chart.Line, least float64) chart.Line {
	line.Points = slices.Clone(line.Points)
	for i := range line.Points {
		line.Points[i].Y = max(line.Points[i].Y, least)
	}
	return line
}

func (f *Figure) addScatteredFit(points []fit.Point) {
	style := chart.Style{Colour: chart.Colours[0], Dots: true, Fine: true}
	formula, relative := chart.Line{Style: style}, chart.Line{Style: style}
	var rates, errors []float64
	for _, p := range points {
		if p.Rate > 0 {
			formula.Points = append(formula.Points, chart.Point{X: p.Rate, Y: p.Formula})
			share, noise := 100*p.RelativeError(), 100*p.Error/max(p.Rate, fit.LowRate)
			relative.Points = append(relative.Points, chart.Point{X: p.Rate, Y: share, Error: noise})
			rates, errors = append(rates, p.Rate), append(errors, share-noise, share+noise)
		}
	}
	x, y, errorAxis := rateAxis("table's rate"), rateAxis("formula's rate"), chart.Axis{Label: fitErrorLabel}
	x.Fit(rates, 0.05)
	y.Fit(rates, 0.15)
	errorAxis.Fit(append(errors, 0), 0.05)
	equal := chart.Line{Style: chart.Style{Colour: chart.Ink, Fine: true}}
	equal.Points = []chart.Point{{X: x.Min, Y: x.Min}, {X: x.Max, Y: x.Max}}
	f.Panels = []chart.Panel{
		{X: x, Y: y, Lines: []chart.Line{raised(formula, y.Min), equal}},
		{X: x, Y: errorAxis, Lines: []chart.Line{relative}, ZeroLine: true},
	}
	f.noteInCaption("bars are the table's standard errors")
	if silent := len(points) - len(rates); silent > 0 {
		f.noteInCaption(fmt.Sprintf("%d points without a spike are not drawn", silent))
	}
}
