package figure

import (
	"fmt"
	"slices"

	"github.com/ifsweep/ifsweep/internal/analysis/figure/chart"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/meanfield"
)

const perMillisecond kernels.Unit = "1/ms"

// OfSpectra returns a figure of the spectra at a fixed point. Of the request it uses the series, the scales and the
// ranges.
func OfSpectra(p *meanfield.FixedPoint, spectra *meanfield.Spectra, request Request) (*Figure, error) {
	names := populationNames(p)
	chosen, err := choosePopulations(request.Series, names)
	if err != nil {
		return nil, err
	}
	panel := chart.Panel{
		X: chart.Axis{Label: withUnit(symbol("frequency"), kernels.Hertz)},
		Y: chart.Axis{Label: withUnit(chart.Text("spectrum of the rate"), kernels.Hertz), Scale: chart.Log},
	}
	mark := statusMarks[max(p.Status(), spectra.Outcome.Status)]
	for i, name := range chosen {
		line := chart.Line{Style: populationStyle(i, len(chosen))}
		for k, power := range spectra.Power[slices.Index(names, name)] {
			line.Points = append(line.Points, chart.Point{X: spectra.Frequencies[k], Y: power, Mark: mark})
		}
		panel.Lines = append(panel.Lines, line)
	}
	f := &Figure{Shows: "the spectra of the rates"}
	f.Keys = [][]chart.Key{populationKeys(chosen)}
	return f, f.addFittedPanel(panel, request, kernels.Hertz, kernels.Hertz, nil)
}

// OfModes returns a figure of a fixed point's modes in the complex plane. Of the request it uses the ranges.
func OfModes(p *meanfield.FixedPoint, request Request) (*Figure, error) {
	if request.Series != "" {
		return nil, input.Errorf("--series: a mode belongs to the whole network")
	}
	if len(p.Modes) == 0 {
		return nil, input.Errorf("there is no mode to draw: none grows, and none that decays was found")
	}
	panel := chart.Panel{
		X:        chart.Axis{Label: withUnit(symbol("frequency"), kernels.Hertz)},
		Y:        chart.Axis{Label: withUnit(symbol("growth"), perMillisecond)},
		ZeroLine: true,
	}
	f := &Figure{Shows: "the modes", Chart: chart.Chart{Keys: make([][]chart.Key, 1)}}
	mark := statusMarks[p.Status()]
	for i, name := range []string{"decays", "grows"} {
		line := chart.Line{Style: chart.Style{Colour: chart.Colours[i], Dots: true, Dash: i}}
		for _, mode := range p.Modes {
			if (mode.Growth > 0) == (name == "grows") {
				point := chart.Point{X: mode.Frequency, Y: mode.Growth, Error: mode.Error, Mark: mark}
				line.Points = append(line.Points, point)
			}
		}
		if line.Points != nil {
			panel.Lines = append(panel.Lines, line)
			f.Keys[0] = append(f.Keys[0], chart.Key{Label: chart.Text(name), Style: line.Style})
		}
	}
	caption := "eigenvalues of the rate dynamics, without delays"
	if slices.ContainsFunc(p.Populations, func(s meanfield.State) bool { return s.Conductance != nil }) {
		caption += " or slow adaptation"
	}
	if p.Stability == meanfield.StabilityResponse {
		caption = fmt.Sprintf("the leading modes up to %.5g Hz", p.MaxFrequency)
	}
	f.Caption = []chart.Label{chart.Text(caption)}
	return f, f.addFittedPanel(panel, request, kernels.Hertz, perMillisecond, []float64{0})
}

// addFittedPanel gives a panel of lines the scales and ranges of the request. Both axes also span the extra values.
func (f *Figure) addFittedPanel(panel chart.Panel, request Request, xUnit, yUnit kernels.Unit, extra []float64) error {
	scales, err := readScales(request, false)
	if err != nil {
		return err
	}
	ranges, err := readValueRanges(request, false, 1)
	if err != nil {
		return err
	}
	panel.X.Scale, panel.Y.Scale = scales.of("x", panel.X.Scale), scales.of("y", panel.Y.Scale)
	xs := slices.Clone(extra)
	for _, line := range panel.Lines {
		for i, point := range line.Points {
			if !panel.X.Scale.Holds(point.X) {
				return input.Errorf("--log x: a logarithmic axis has no place for %g %s", point.X, xUnit)
			}
			line.Points[i] = markOffScale(point, panel.Y.Scale)
			xs = append(xs, point.X)
		}
	}
	panel.X.Fit(xs, 0.02)
	if err := (axisRange{"xrange", request.XRange}).apply(&panel.X, xUnit); err != nil {
		return err
	}
	if err := f.fitValues(&panel.Y, append(extent(&panel), extra...), 0.05, ranges.next(), yUnit); err != nil {
		return err
	}
	f.Panels = append(f.Panels, panel)
	return f.noteMarks()
}

// OfSensitivity returns heat maps of a mode's derivatives, with the sources from left to right and the targets from the
// top down. Of the request it uses the series and the range.
func OfSensitivity(p *meanfield.FixedPoint, s *meanfield.Sensitivity, request Request) (*Figure, error) {
	if request.XRange+request.YRange != "" || len(request.Log)+len(request.Linear) > 0 {
		return nil, input.Errorf("sensitivities have no scales to set; --series chooses populations, --range colours")
	}
	names := populationNames(p)
	sources, err := choosePopulations(request.Series, names)
	if err != nil {
		return nil, err
	}
	if len(sources) < 2 {
		return nil, input.Errorf("a heat map needs two populations or more; meanfield --sensitivity prints the numbers")
	}
	targets := slices.Clone(sources)
	slices.Reverse(targets)
	quantities := []struct {
		name   string
		unit   kernels.Unit
		values [][]float64
	}{{"growth", perMillisecond, s.Growth}, {"frequency", kernels.Hertz, s.Frequency}}
	if s.Mode.Frequency == 0 {
		quantities = quantities[:1]
	}
	ranges, err := readValueRanges(request, true, len(quantities))
	if err != nil {
		return nil, err
	}
	f := &Figure{Shows: fmt.Sprintf("the sensitivities of the mode at %.4g Hz", s.Mode.Frequency)}
	f.Caption = []chart.Label{chart.Text(fmt.Sprintf(
		"derivatives of the mode at %.4g Hz by the logarithm of the in-degree", s.Mode.Frequency))}
	for _, quantity := range quantities {
		panel := chart.Panel{X: namedAxis("from", sources), Y: namedAxis("to", targets)}
		heat := &chart.Heat{X: panel.X.At, Y: panel.Y.At}
		heat.Colour = chart.Axis{Label: withUnit(symbol(quantity.name), quantity.unit), Diverging: true}
		for _, from := range sources {
			for _, to := range targets {
				heat.Values = append(heat.Values, quantity.values[slices.Index(names, to)][slices.Index(names, from)])
				heat.Marks = append(heat.Marks, statusMarks[p.Status()])
			}
		}
		if err := f.fitValues(&heat.Colour, heat.Values, 0, ranges.next(), quantity.unit); err != nil {
			return nil, err
		}
		panel.Heat = heat
		f.Panels = append(f.Panels, panel)
	}
	return f, f.noteMarks()
}

// namedAxis has a cell of a heat map for each name.
func namedAxis(label string, names []string) chart.Axis {
	axis := chart.Axis{Label: chart.Text(label), Names: names, Min: -0.5, Max: float64(len(names)) - 0.5}
	for i := range names {
		axis.At = append(axis.At, float64(i))
	}
	return axis
}

func populationNames(p *meanfield.FixedPoint) (names []string) {
	for _, state := range p.Populations {
		names = append(names, state.Name)
	}
	return names
}
