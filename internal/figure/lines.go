package figure

import (
	"cmp"
	"context"
	"image/color"
	"maps"
	"slices"

	"github.com/ifsweep/ifsweep/internal/figure/chart"
	"github.com/ifsweep/ifsweep/internal/outputs"
	"github.com/ifsweep/ifsweep/table"
)

// A series is the lines that share a colour.
type series struct {
	pins   map[string]float64
	colour color.RGBA
}

func (p *plan) chooseSeries(f *Figure) (all []series) {
	if p.series == nil {
		return []series{{pins: p.Pins}}
	}
	positions, note := p.seriesPositions()
	if note != "" {
		f.Notes = append(f.Notes, note)
	}
	var keys []chart.Key
	for i, position := range positions {
		s := series{maps.Clone(p.Pins), chart.Colours[i]}
		s.pins[p.series.Name] = p.series.Values[position]
		var label chart.Label
		for _, name := range varyingNames(*p.series) {
			if label != nil {
				label = chart.Join(label, chart.Text(", "))
			}
			parameter := parameterOf(*p.series, name)
			label = chart.Join(label, settingLabel(table.Setting{Column: parameter.Column, Value: parameter.Values[position]}))
		}
		all, keys = append(all, s), append(keys, chart.Key{Label: label, Style: chart.Style{Colour: s.colour}, Swatch: true})
	}
	f.Keys = append(f.Keys, keys)
	return all
}

// styles gives each method a dash or a shape, and a colour too if there are no series to need them.
func (p *plan) styles() []chart.Style {
	// Points of a list are joined only if nothing but x changes between them.
	scattered := len(varyingNames(*p.x)) > 1
	styles, used := make([]chart.Style, len(p.methods)), map[bool]int{}
	for i, method := range p.methods {
		dots := scattered || method.Kind == outputs.Simulation || p.reference != nil && p.reference.Kind == outputs.Simulation
		styles[i] = chart.Style{Colour: chart.Ink, Dash: used[dots], Dots: dots}
		if p.series == nil {
			styles[i].Colour = chart.Colours[i%len(chart.Colours)]
		}
		used[dots]++
	}
	return styles
}

func (p *plan) drawLines(ctx context.Context, f *Figure) error {
	x, err := p.scales.parameterAxis("x", p.xParameter)
	if err != nil {
		return err
	}
	x.Fit(p.xParameter.Values, 0.02)
	allSeries, styles, drawn := p.chooseSeries(f), p.styles(), make([]bool, len(p.methods))
	for _, o := range p.outputs {
		parts := p.parts(o)
		panels := make([]chart.Panel, len(parts))
		for i, which := range parts {
			panels[i] = chart.Panel{X: x, Y: p.valueAxis(o, which, "y", x.Scale)}
		}
		for m, method := range p.methods {
			if !method.Gives(o) && p.reference == nil {
				f.Notes = append(f.Notes, method.Name+" does not give "+o.Name)
				continue
			}
			drawn[m] = true
			for _, s := range allSeries {
				cells, err := p.load(ctx, o, method, s.pins)
				if err != nil {
					return err
				}
				style := styles[m]
				style.Colour = cmp.Or(s.colour, style.Colour)
				for i, which := range parts {
					panels[i].Lines = append(panels[i].Lines, chart.Line{Style: style, Points: p.points(cells, which, panels[i].Y.Scale)})
				}
			}
		}
		for i, which := range parts {
			text, unit := p.rangeFor(o, which)
			if err := f.fitValues(&panels[i].Y, extent(&panels[i]), 0.04, text, unit); err != nil {
				return err
			}
		}
		f.Panels = append(f.Panels, panels...)
	}
	var keys []chart.Key
	for m, method := range p.methods {
		if drawn[m] {
			keys = append(keys, chart.Key{Label: chart.Text(p.methodLabel(method)), Style: styles[m]})
		}
	}
	f.Keys = append(f.Keys, keys)
	return nil
}

func (p *plan) methodLabel(method outputs.Method) string {
	label, simulated := method.Name, method.Kind == outputs.Simulation
	if p.reference != nil {
		label, simulated = label+" against "+p.reference.Name, simulated || p.reference.Kind == outputs.Simulation
	}
	if simulated && p.y == nil {
		label += ", ±1 s.e."
	}
	return label
}

func (p *plan) points(cells slice, which part, scale chart.Scale) []chart.Point {
	points := make([]chart.Point, cells.Len())
	for cell := range points {
		points[cell] = cells.point(cell, which, scale)
		points[cell].X = p.xParameter.Values[cell]
	}
	slices.SortStableFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) }) // a list is in any order
	return points
}

// extent gathers a panel's angles, and returns the values that its y axis has to hold.
func extent(panel *chart.Panel) (values []float64) {
	var angles []*float64
	var points []*chart.Point
	for _, line := range panel.Lines {
		for i := range line.Points {
			if point := &line.Points[i]; point.Mark.HasValue() {
				points, angles = append(points, point), append(angles, &point.Y)
			}
		}
	}
	if panel.Y.Degrees {
		gather(angles)
	}
	for _, point := range points {
		values = append(values, point.Y)
		// Bars that have no end to speak of run off the panel.
		if open := panel.Y.Degrees && point.Error > 45 || panel.Y.Scale == chart.Log && point.Error > 0.7*point.Y; !open {
			values = append(values, point.Y-point.Error, point.Y+point.Error)
		}
	}
	return values
}
