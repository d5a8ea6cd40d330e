package renewal

import (
	"math"
	"testing"

	"github.com/ifsweep/ifsweep/internal/reference"
)

func TestReferenceRates(t *testing.T) {
	var worst float64
	for _, row := range reference.Load(t, "lif-exact.csv") {
		p := row.Parameters
		s := solve(t, reduced(p["mu"], p["sigma"], p["tau_s"], p["tau_r"], p["tau_m"], p["v_th"], p["v_reset"]))
		miss := math.Abs(1000*s.Rate/p["tau_m"] - row.Value)
		if !s.Converged || !(miss <= row.Tolerance) {
			t.Errorf("%s: off %v Hz by %v: %+v", row.Arguments, row.Value, miss, s)
		}
		worst = max(worst, miss/row.Value)
	}
	t.Logf("worst relative error %.1e", worst)
}
