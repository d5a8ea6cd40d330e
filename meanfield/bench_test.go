package meanfield

import (
	"slices"
	"testing"

	"github.com/ifsweep/ifsweep/internal/baseline"
	"github.com/ifsweep/ifsweep/kernels/gaussian"
)

// BenchmarkHundredPopulations compares one solve with 100,000 rates of the same kernel at the solution's inputs.
func BenchmarkHundredPopulations(b *testing.B) {
	network, start, model := parse(randomNetwork(100, 1), ""), slices.Repeat([]float64{10}, 100), gaussian.LIF()
	kernel, point := must(evaluator(model, "white", "rate")), must(model.Point(map[string]float64{"mu": 0, "sigma": 0}))
	states, row := must(network.SolveFrom(ctx, start)).Populations, []float64{0}
	rates := func() {
		for i := range 100_000 {
			point[0], point[1] = states[i%100].Mu, states[i%100].Sigma
			must(kernel.Evaluate(ctx, point, row))
		}
	}
	b.Run("rates", func(b *testing.B) {
		baseline.Against(b, 1, "solve", rates, func() {
			if must(network.newSystem(ctx)).converge(ctx, mapped(start, level)) == nil {
				b.Fatal("no convergence")
			}
		})
	})
	b.Run("with-cv-and-eigenvalues", func(b *testing.B) {
		baseline.Against(b, 1, "solve", rates, func() { must(network.SolveFrom(ctx, start)) })
	})
}
