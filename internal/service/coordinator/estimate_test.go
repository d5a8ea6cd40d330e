package coordinator

import (
	"context"
	"slices"
	"testing"

	"github.com/ifsweep/ifsweep/internal/testkit/madeup"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

func TestAnEstimateTimesThePointsThatAreLeft(t *testing.T) {
	var timed []float64
	model := madeup.Model()
	model.Methods[0].Compute = func(_ context.Context, request *kernels.Request, result *kernels.Result) error {
		timed = append(timed, request.Point[0])
		result.Set(0, 1)
		return nil
	}
	s := &sweep.Sweep{Model: model, Methods: []string{"formula"}, Outputs: []string{"rate"}, Grid: sweep.Grid{
		{Parameters: []string{"drift"}, Values: [][]float64{{0, 1, 2, 3, 4, 5}}},
		{Parameters: []string{"spread", "memory"}, Values: [][]float64{{1}, {20}}},
	}}
	part := &sweep.Part{Sweep: s, Done: sweep.Spans{{First: 0, End: 1}, {First: 2, End: 5}}}
	if _, err := EstimateCost(t.Context(), s, map[string]int64{"formula": 2}, 1, part); err != nil {
		t.Fatal(err)
	}
	if len(timed) == 0 || slices.ContainsFunc(timed, func(drift float64) bool { return drift != 1 && drift != 5 }) {
		t.Errorf("it has timed the drifts %v", timed)
	}
}
