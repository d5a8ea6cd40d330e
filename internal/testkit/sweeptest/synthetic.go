package sweeptest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// Truth returns the rate and the mean_w of a made-up neuron, whose parameters it gets by name.
type Truth func(value func(name string) float64) (rate, meanW float64)

// Synthetic returns a sweep of adex that takes no time, and whose true rates are known. Its rates have Gaussian noise
// of that relative size. With noise, those under 0.002 Hz are stored as if no spike had been seen.
func Synthetic(file string, noise float64, truth Truth) *sweep.Sweep {
	const resolution = 0.002
	s := Must(sweep.Parse("s.yaml", file))
	model := *s.Model
	model.Methods = slices.Clone(model.Methods)
	rateAt, meanWAt := Must(model.OutputIndex("rate")), Must(model.OutputIndex("mean_w"))
	model.Methods[0].Compute = func(_ context.Context, request *kernels.Request, result *kernels.Result) error {
		rate, meanW := truth(func(name string) float64 { return request.Point[Must(model.ParameterIndex(name))] })
		result.SetMeasured(meanWAt, meanW, 0)
		if noise > 0 && rate < resolution {
			result.SetMeasured(rateAt, 0, 0)
			result.SetRateUpper(3 * resolution)
			return nil
		}
		factor := math.Exp(noise * rand.New(request.Random("synthetic")).NormFloat64())
		result.SetMeasured(rateAt, rate*factor, noise*rate)
		return nil
	}
	s.Model = &model
	return s
}
