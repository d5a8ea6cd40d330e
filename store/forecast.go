package store

import (
	"context"
	"slices"

	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/sweep"
)

// Forecast is what Writer.Define would do.
type Forecast struct {
	Change Change
	// Sweep is what would be stored. Where its file left something out, it has the stored sweep's defaults.
	Sweep *sweep.Sweep
	// Remaining counts, by method, the points that would be left to compute.
	Remaining map[string]int64
	// Parts hold those points, unless the sweep would be Created. They are not to be recorded.
	Parts []*sweep.Part
	// Warnings tell of the rows from before a correction that would stay.
	Warnings []string
	// FileWarnings tell where the table would not be what the sweep's file may lead one to expect.
	FileWarnings []string
}

// NewSweepForecast is the forecast for a database that does not hold the sweep.
func NewSweepForecast(s *sweep.Sweep) *Forecast {
	f := &Forecast{Change: Created, Sweep: s, Remaining: map[string]int64{}}
	for _, method := range s.Methods {
		f.Remaining[method] = s.Grid.Size()
	}
	return f
}

// Forecast changes nothing. Its error is Define's, if that would refuse the sweep.
func (r *Reader) Forecast(ctx context.Context, s *sweep.Sweep, options DefineOptions) (f *Forecast, err error) {
	err = r.read(ctx, func(tx *transaction) (err error) {
		f, err = forecast(tx, r.path, s, options, catalogue.Find)
		return err
	})
	return f, err
}

// Preview returns the Change and Remaining of a Forecast without options.
func (r *Reader) Preview(ctx context.Context, s *sweep.Sweep) (change Change, remaining map[string]int64, err error) {
	f, err := r.Forecast(ctx, s, DefineOptions{})
	if err != nil {
		return "", nil, err
	}
	return f.Change, f.Remaining, nil
}

func forecast(
	tx *transaction, path string, s *sweep.Sweep, options DefineOptions, find modelFinder,
) (*Forecast, error) {
	id, exists := lookUpSweep(tx, s.Name)
	if !exists {
		return NewSweepForecast(s), checkNameIsFree(tx, path, s.Name)
	}
	if options.Replace {
		return NewSweepForecast(s), nil
	}
	p, err := newPlan(tx, path, id, s, options, find)
	if err != nil {
		return nil, err
	}
	f := &Forecast{Change: p.change(), Sweep: p.result(), Remaining: p.remaining(), FileWarnings: p.extension.Warnings}
	for _, part := range slices.Concat(p.kept, p.added) {
		f.Parts = append(f.Parts, part.within(f.Sweep))
	}
	if f.Change != Unchanged {
		result := *f.Sweep
		result.Tolerance = p.extension.New.Tolerance
		f.Sweep = &result
	}
	if !options.Update {
		summary := readSummary(tx, id, find)
		if f.Change != Unchanged {
			summary.Refinement = nil // whose outcome is to be replaced
		}
		f.Warnings = summary.Warnings()
	}
	return f, nil
}
