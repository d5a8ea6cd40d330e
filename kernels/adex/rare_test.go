package adex

import (
	"math"
	"testing"

	"github.com/ifsweep/ifsweep/kernels"
)

// The cell fires for ever from its reset, and never from rest. A quarter of its rate is the mean of neither state.
func TestAMixtureOfRestAndFiringIsNeverOK(t *testing.T) {
	for _, settings := range []kernels.Simulation{{Duration: 1e5}, {Precision: 0.4, MaxDuration: 1e6}} {
		got := eval(t, "rate_e=100 q_e=0.5 v_reset=-42 a=0 b=0", settings)
		if got.Status != kernels.Unconverged {
			t.Errorf("%+v: %+v", settings, got)
		}
	}
}

// From its reset the cell fires hundreds of spikes, so one event in the run would have given a rate far above that of
// three spikes.
func TestTheBoundOnASilentRateAllowsForBursts(t *testing.T) {
	const silent = "rate_e=60 rate_i=10 a=0 b=0 v_reset="
	settings := kernels.Simulation{Duration: 1e6}
	single, bursting := eval(t, silent+"-65", settings), eval(t, silent+"-44.6", settings)
	if ratio := bursting.Values["rate_upper"] / single.Values["rate_upper"]; !(ratio > 20) {
		t.Errorf("%+v, against %+v", bursting, single)
	}
	got := eval(t, silent+"-44.6", kernels.Simulation{Floor: 0.1})
	if got.Status != kernels.OK || got.Values["rate"] != 0 || !(got.Values["rate_upper"] <= 0.1) {
		t.Errorf("with a floor: %+v", got)
	}
}

// Pulses this rare act alone, so the spikes for each pulse do not depend on their rate.
func TestRarePulsesAreWaitedFor(t *testing.T) {
	often := eval(t, "rate_e=0.1 q_e=100", kernels.Simulation{Duration: 5e6}).Values
	rare := eval(t, "rate_e=0.01 q_e=100", kernels.Simulation{Floor: 0.01}).Values
	want := often["rate"] / 10
	if !(math.Abs(rare["rate"]-want) < 4*rare["rate_se"] && rare["rate_se"] < 0.2*want) {
		t.Errorf("%v, want a rate of %v", rare, want)
	}
}
