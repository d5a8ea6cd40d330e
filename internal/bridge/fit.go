package bridge

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/ifsweep/ifsweep/internal/analysis/figure"
	"github.com/ifsweep/ifsweep/internal/analysis/fit"
	"github.com/ifsweep/ifsweep/internal/analysis/query"
	"github.com/ifsweep/ifsweep/internal/base/ordered"
	"github.com/ifsweep/ifsweep/internal/common/arguments"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/table"
)

// A fitOrder asks for what `coordinator fit` does. Its texts are as on the command line.
type fitOrder struct {
	// Folder is Python's working directory.
	Folder     string   `json:"folder"`
	Database   string   `json:"database"`
	Sweep      string   `json:"sweep"`
	Pins       []string `json:"pins"`
	Population string   `json:"population"`
	MaxRate    string   `json:"max_rate"`
	Figure     string   `json:"figure"`
}

// fit returns the command's JSON, with its text and every point.
func (s *session) fit(ctx context.Context, order *fitOrder) (any, error) {
	if err := os.Chdir(order.Folder); err != nil {
		return nil, err
	}
	report, err := order.run(ctx)
	if err != nil {
		return nil, err
	}
	object := report.Object()
	if order.Figure != "" {
		file, err := figure.NewFile(order.Figure, order.Database, "")
		if err != nil {
			return nil, err
		}
		if err := file.Write(figure.OfFit(report)); err != nil {
			return nil, err
		}
		object.Add("figure", order.Figure)
	}
	s.warnAll(report.Warnings)
	object.Add("warnings", append([]string{}, report.Warnings...))
	var points []ordered.Object
	for _, p := range report.Points {
		points = append(points, p.Object())
	}
	object.Add("points", points)
	var text strings.Builder
	err = report.WriteText(&text)
	object.Add("text", text.String())
	return object, err
}

func (o *fitOrder) run(ctx context.Context) (*fit.Report, error) {
	sweep, err := table.Open(ctx, o.Database, o.Sweep)
	if err != nil {
		return nil, err
	}
	defer sweep.Close()
	request := fit.Request{Population: o.Population}
	if request.Pins, _, err = arguments.Read(query.Vocabulary(sweep, false), o.Pins); err != nil {
		return nil, input.Blame(err)
	}
	if o.MaxRate != "" {
		if request.MaxRate, err = input.Positive(kernels.Hertz)(o.MaxRate); err != nil {
			return nil, input.Errorf("max_rate: %w", err)
		}
	}
	report, err := fit.Run(ctx, sweep, request)
	if err != nil {
		return nil, err
	}
	report.Warnings = append(sweep.Warnings(), report.Warnings...)
	return report, nil
}

// A formulaOrder asks for the rates of The Virtual Brain's formula.
type formulaOrder struct {
	Parameters   map[string]float64   `json:"parameters"`
	Coefficients zerlaut.Coefficients `json:"coefficients"`
	RateE        []float64            `json:"rate_e"`
	RateI        []float64            `json:"rate_i"`
	// W is empty if each rate is to have the one that it causes.
	W []float64 `json:"w"`
}

func (s *session) formula(_ context.Context, order *formulaOrder) (any, error) {
	if len(order.RateI) != len(order.RateE) || len(order.W) > 0 && len(order.W) != len(order.RateE) {
		return nil, errors.New("malformed request: its arrays differ in length")
	}
	cell := zerlaut.NewCell(func(name string) float64 { return order.Parameters[name] })
	rates := make([]any, len(order.RateE))
	for i := range rates {
		in := zerlaut.Input{order.RateE[i], order.RateI[i]}
		for k, rate := range in {
			if rate < 0 {
				return nil, input.Errorf("%s: must not be negative, but is %g", fit.Inputs[k], rate)
			}
		}
		if len(order.W) == 0 {
			rates[i] = ordered.Number(cell.StationaryRate(&order.Coefficients, in))
		} else {
			rates[i] = ordered.Number(order.Coefficients.Rate(cell.Moments(in, order.W[i])))
		}
	}
	return rates, nil
}
