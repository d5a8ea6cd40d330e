// Package figure decides what a picture of a sweep, a network or a scan shows, and reads only those cells.
// Package chart draws it.
//
//	plan.go, axes.go      which outputs, methods and axes a request comes to
//	quantity.go           the number that a panel shows of a cell
//	lines.go, merge.go    figures of lines
//	series.go             which values get a line, and their colours
//	heat.go               heat maps
//	scales.go, labels.go  the scales and labels of axes
//	range.go              the ends of axes
//	appearance.go         the size and the texts that a user sets
//	scan.go, scanfile.go  figures of a mean-field scan
//	network.go            figures of a fixed point: modes, spectra and sensitivities
//	populations.go        which populations get a line, and their colours
//	fit.go                figures of what a fit loses
//	file.go               the file that a figure goes to
package figure

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/analysis/figure/chart"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/table"
)

// Request holds names as a person typed them. Whatever it leaves empty is chosen to suit the sweep.
type Request struct {
	// Outputs get a panel each, and a complex one two.
	Outputs []string
	Methods []string
	// Error names a method, and perhaps a reference, whose relative difference is drawn in place of values.
	Error []string
	// X, Y and Series name axes. Y makes a heat map. Series may go on to choose values, as in tau_s=1,2,5; for a scan
	// it lists populations.
	X, Y, Series string
	Pins         map[string]float64
	// Log and Linear name scales: x, y and colour.
	Log, Linear []string
	// Range is LOW:HIGH for the values, with commas between the ranges of several quantities. XRange and YRange are
	// for those axes, so in a figure of lines YRange is the same as Range.
	Range, XRange, YRange string
}

// Figure is a chart with an account of what it shows.
type Figure struct {
	chart.Chart
	// Shows is a phrase such as "rate against tau_r".
	Shows string
	// Pinned holds the parameters that vary in the sweep, but not in the figure.
	Pinned []table.Setting
	// Notes say what was left out or marked.
	Notes []string
}

// OfSweep returns a figure of a slice of a sweep.
func OfSweep(ctx context.Context, s *table.Sweep, request Request) (*Figure, error) {
	p, err := newPlan(ctx, s, request)
	if err != nil {
		return nil, err
	}
	f := &Figure{Shows: p.describe(), Pinned: p.pinned(), Notes: p.notes}
	f.Title = fmt.Sprintf("%s (%s)", s.Name, s.Model)
	f.Caption = p.caption()
	if p.y != nil {
		err = p.drawHeat(ctx, f)
	} else {
		err = p.drawLines(ctx, f)
	}
	if err != nil {
		return nil, err
	}
	return f, f.noteMarks()
}

// noteMarks adds a note that lists the marks in the figure. It refuses a figure that has no value to draw.
func (f *Figure) noteMarks() error {
	drawn := false
	var texts []string
	for _, mark := range f.Marks() {
		drawn = drawn || mark.HasValue()
		if mark > chart.Onset {
			texts = append(texts, mark.String())
		}
	}
	if !drawn {
		subject := f.Shows
		separator := " at "
		for _, setting := range f.Pinned {
			subject += separator + setting.String()
			separator = ", "
		}
		reason := cmp.Or(strings.Join(texts, ", "), "the chosen methods do not give it")
		return input.Errorf("there is no value to draw for %s: %s", subject, reason)
	}
	if texts != nil {
		f.Notes = append(f.Notes, "some points are marked: "+strings.Join(texts, ", "))
	}
	return nil
}

// noteInCaption adds a note that a reader of the picture alone must see too.
func (f *Figure) noteInCaption(text string) {
	if !slices.Contains(f.Notes, text) {
		f.Notes = append(f.Notes, text)
		f.Caption = append(f.Caption, chart.Text(text))
	}
}
