package adex

import (
	"testing"

	"github.com/ifsweep/ifsweep/kernels"
)

// BenchmarkSimulation counts only the measured time, and not the burn-in. scripts/compare-brian2 gives the ratio to
// Brian2.
func BenchmarkSimulation(b *testing.B) {
	const seconds = 1e5
	for _, c := range [][2]string{
		{"regular", "rate_e=2400 rate_i=800"},
		{"fast", "rate_e=6800 rate_i=800" + fastSpiking},
		{"leaky", "rate_e=1300 rate_i=250" + leaky},
		{"megahertz", "rate_e=2.4e6 rate_i=8e5 q_e=0.0015 q_i=0.005"},
	} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				eval(b, c[1], kernels.Simulation{Duration: seconds * msPerSecond})
			}
			b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "neuron-s/s")
		})
	}
}
