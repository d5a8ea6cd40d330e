package figure

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/analysis/figure/chart"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/table"
)

// scanUnits holds the units of a scan's outputs and of a connection's numbers, which its CSV does not state.
var scanUnits = map[string]kernels.Unit{
	"rate": kernels.Hertz, "mu": kernels.Millivolt, "sigma": kernels.Millivolt, "weight": kernels.Millivolt,
	"growth": perMillisecond, "frequency": kernels.Hertz,
}

const stableDash, unstableDash = 0, 1

// OfScan returns a figure of the branches in the CSV of a mean-field scan. Of the request it uses the outputs,
// the series, the scales and the ranges.
func OfScan(file string, request Request) (*Figure, error) {
	s, err := readScan(file)
	if err != nil {
		return nil, err
	}
	if s.populations, err = choosePopulations(request.Series, s.populations); err != nil {
		return nil, err
	}
	scales, err := readScales(request, false)
	if err != nil {
		return nil, err
	}
	x, err := s.xAxis(scales, request.XRange)
	if err != nil {
		return nil, err
	}
	s.dropOffScale(x.Scale)
	names := slices.Clone(request.Outputs)
	if names == nil {
		names = []string{"rate"}
	}
	ranges, err := readValueRanges(request, false, len(names))
	if err != nil {
		return nil, err
	}
	title := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	f := &Figure{Chart: chart.Chart{Title: title, Keys: s.keys()}}
	for i := range names {
		if names[i], err = input.Choose("output", names[i], s.outputs()); err != nil {
			return nil, input.Blame(err)
		}
		unit := scanUnits[names[i]]
		y := chart.Axis{Label: withUnit(symbol(names[i]), unit), Scale: scales.of("y", chart.Linear)}
		panel := chart.Panel{X: x, Y: y}
		populations := s.populations
		if slices.Contains(modeOutputs, names[i]) {
			populations = nil
			panel.Lines = s.lines(names[i], chart.Style{Colour: chart.Ink}, y.Scale)
			panel.ZeroLine = names[i] == "growth"
		}
		for j, population := range populations {
			column := names[i] + "_" + population
			if _, found := s.rows[0].values[column]; !found {
				return nil, input.Errorf("%s has no column %s", file, column)
			}
			panel.Lines = append(panel.Lines, s.lines(column, populationStyle(j, len(s.populations)), y.Scale)...)
		}
		if err := f.fitValues(&panel.Y, extent(&panel), 0.04, ranges.next(), unit); err != nil {
			return nil, err
		}
		f.Panels = append(f.Panels, panel)
	}
	for _, row := range s.rows {
		if row.onset {
			text := fmt.Sprintf("onset at %.4g: %.4g Hz", row.at, row.values["frequency"])
			f.Caption = append(f.Caption, chart.Text(text))
		}
	}
	f.Shows = strings.Join(names, " and ") + " against " + s.number
	return f, f.noteMarks()
}

// modeOutputs describe the leading mode. Only the scan of a network with delays has them.
var modeOutputs = []string{"growth", "frequency"}

// outputs returns what can be drawn.
func (s *scan) outputs() []string {
	outputs := []string{"rate", "mu", "sigma", "cv"}
	if _, found := s.rows[0].values[modeOutputs[0]]; found {
		outputs = append(outputs, modeOutputs...)
	}
	return outputs
}

// dropOffScale removes the rows that the x axis has no place for. What follows such a row becomes a branch of its
// own, so that no line bridges the gap.
func (s *scan) dropOffScale(scale chart.Scale) {
	var kept []scanRow
	for i, row := range s.rows {
		if scale.Holds(row.at) {
			dropped := i - len(kept)
			row.branch = fmt.Sprint(row.branch, "/", dropped)
			kept = append(kept, row)
		}
	}
	s.rows = kept
}

func (s *scan) xAxis(scales scales, xRange string) (chart.Axis, error) {
	key := s.number[strings.LastIndex(s.number, ".")+1:]
	number := table.Axis{Column: table.Column{Name: s.number, Unit: scanUnits[key]}}
	if declared, known := declaration("", key); known {
		number.Unit = declared.Unit
	}
	hasInputs := func(population string) bool {
		_, found := s.rows[0].values["input_e_"+population]
		return found
	}
	if key == "weight" && slices.ContainsFunc(s.populations, hasInputs) {
		number.Unit = kernels.Dimensionless // the CSV does not say whether its targets take nS or mV
	}
	for _, row := range s.rows {
		number.Values = append(number.Values, row.at)
	}
	axis, err := scales.lineAxis(number, xRange)
	axis.Label = withUnit(chart.Text(s.number), number.Unit)
	return axis, err
}

func (s *scan) keys() [][]chart.Key {
	return [][]chart.Key{populationKeys(s.populations), {
		{Label: chart.Text("stable"), Style: chart.Style{Colour: chart.Ink, Dash: stableDash}},
		{Label: chart.Text("unstable"), Style: chart.Style{Colour: chart.Ink, Dash: unstableDash}},
	}}
}

// lines cuts each branch where its stability changes. A step is stable only if both of its ends are, but a fold
// or an onset is on the border and goes with its neighbour.
func (s *scan) lines(column string, style chart.Style, scale chart.Scale) (lines []chart.Line) {
	point := func(row scanRow) chart.Point {
		point := chart.Point{X: row.at, Y: row.values[column], Mark: row.mark}
		if row.fold {
			point.Mark = max(point.Mark, chart.Fold)
		}
		if row.onset {
			point.Mark = max(point.Mark, chart.Onset)
		}
		return markOffScale(point, scale)
	}
	isBorder := func(row scanRow) bool { return row.fold || row.onset }
	isStable := func(row scanRow) bool { return row.stable && !isBorder(row) }
	for i, row := range s.rows {
		begins := i == 0 || s.rows[i-1].branch != row.branch
		ends := i+1 == len(s.rows) || s.rows[i+1].branch != row.branch
		if begins && ends {
			lines = append(lines, chart.Line{Style: style, Points: []chart.Point{point(row)}})
		}
		if begins {
			continue
		}
		before := s.rows[i-1]
		style.Dash = unstableDash
		if (isStable(before) && (isStable(row) || isBorder(row))) || (isBorder(before) && isStable(row)) {
			style.Dash = stableDash
		}
		isFirstStep := i == 1 || s.rows[i-2].branch != row.branch
		// Where another mode takes the lead, the frequency leaps.
		from, to := before.values[column], row.values[column]
		if column == "frequency" && max(from, to) > 1.2*min(from, to) {
			lines = append(lines, chart.Line{Style: style, Points: []chart.Point{point(row)}})
			continue
		}
		if isFirstStep || lines[len(lines)-1].Dash != style.Dash {
			lines = append(lines, chart.Line{Style: style, Points: []chart.Point{point(before)}})
		}
		lines[len(lines)-1].Points = append(lines[len(lines)-1].Points, point(row))
	}
	return lines
}
