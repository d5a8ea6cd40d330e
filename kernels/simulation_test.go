package kernels_test

import (
	"math"
	"testing"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// The precision is out of reach at each point, so only the floor can end the simulation with the status ok.
func TestEverySimulationStopsAtTheFloor(t *testing.T) {
	type values = map[string]float64
	network := values{"mu": 5, "sigma": 3, "a_e": 1, "a_i": -1, "k": 20, "delta": 0.2, "neurons": 200}
	for _, c := range []struct {
		model, method, exact string
		parameters           values
		floor                float64
	}{
		{"lif", "monte-carlo", "exact", values{"mu": 8, "sigma": 4}, 0.02},
		{"lif", "monte-carlo", "exact", values{"mu": 0, "sigma": 2}, 0.02},
		{"eif", "monte-carlo", "exact", values{"mu": 5, "sigma": 4}, 0.02},
		{"shot", "monte-carlo", "exact", values{"mu": 1, "sigma": 2.5, "a_e": 1, "a_i": -1}, 0.02},
		{"lif-network", "monte-carlo", "exact", network, 0.1},
		{"lif-network", "large-network", "exact", network, 0.1},
		{"inhibitory-network", "monte-carlo", "exact", values{"k": 10, "delta": 0.1, "neurons": 500}, 0.005},
		{"driven-cubic", "monte-carlo", "mean-passage", values{"noise": 0.006}, 2e-4},
	} {
		model, _ := catalogue.Find(c.model)
		exact, err := model.Eval(t.Context(), c.exact, c.parameters, kernels.Simulation{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := model.Eval(t.Context(), c.method, c.parameters, kernels.Simulation{Precision: 1e-4, Floor: c.floor})
		standardError := got.Values["rate_se"]
		if err != nil || got.Status != kernels.OK || standardError > c.floor || standardError < c.floor/30 ||
			got.Values["rate_upper"] > c.floor || math.Abs(got.Values["rate"]-exact.Values["rate"]) > 4*c.floor {
			t.Errorf("%s by %s: %v %v, %v; the rate is %v", c.model, c.method, got.Outcome, got.Values, err,
				exact.Values["rate"])
		}
	}
}

func TestAFloorCannotStandBesideADuration(t *testing.T) {
	model, _ := catalogue.Find("lif")
	settings := kernels.Simulation{Duration: 1000, Floor: 0.01}
	_, err := model.Eval(t.Context(), "monte-carlo", map[string]float64{"mu": 15, "sigma": 4}, settings)
	if err == nil {
		t.Error("it was accepted")
	}
}
