package gaussian

import (
	"context"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/internal/baseline"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
)

func pointOf(n baseline.Neuron) kernels.Point {
	return kernels.Point{n.Mu, n.Sigma, n.TauS, n.TauR, n.TauM, n.Threshold, n.Reset, 0}
}

// against alternates the two functions, so that both see the same machine, and reports how many times
// faster ours is. Each does the same number of units of work.
func against(b *testing.B, units int, unit string, plain, ours func()) {
	var plainTime, ourTime time.Duration
	for b.Loop() {
		start := time.Now()
		plain()
		middle := time.Now()
		ours()
		plainTime, ourTime = plainTime+middle.Sub(start), ourTime+time.Since(middle)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(ourTime)/float64(b.N*units), "ns/"+unit)
	b.ReportMetric(float64(plainTime)/float64(b.N*units), "baseline-ns/"+unit)
	b.ReportMetric(float64(plainTime)/float64(ourTime), "times-faster")
}

func evaluatorFor(tb testing.TB, method, output string, settings kernels.Simulation) (*kernels.Evaluator, []float64) {
	model := LIF()
	columns, err := model.Columns([]string{method}, []string{output})
	if err != nil {
		tb.Fatal(err)
	}
	evaluator, err := model.Evaluator(method, columns, settings)
	if err != nil {
		tb.Fatal(err)
	}
	return evaluator, make([]float64, len(columns))
}

func BenchmarkAnalytic(b *testing.B) {
	var neurons []baseline.Neuron
	var points []kernels.Point
	for mu := 0.0; mu < 30; mu += 0.5 {
		for sigma := 1.0; sigma < 8; sigma += 0.25 {
			n := baseline.Paper
			n.Mu, n.Sigma = mu, sigma
			neurons, points = append(neurons, n), append(points, pointOf(n))
		}
	}
	for _, work := range [][2]string{{"white", "rate"}, {"first-order", "rate"}, {"white", "cv"}, {"white", "gain_sigma"}} {
		b.Run(work[0]+"/"+work[1], func(b *testing.B) {
			evaluator, row := evaluatorFor(b, work[0], work[1], kernels.Simulation{})
			against(b, len(points), "point", func() {
				for _, n := range neurons {
					row[0] = n.QuadratureRate()
				}
			}, func() {
				for _, point := range points {
					if _, err := evaluator.Evaluate(context.Background(), point, row); err != nil {
						b.Fatal(err)
					}
				}
			})
		})
	}
}

func BenchmarkSimulation(b *testing.B) {
	const seconds = 2000
	for _, path := range lanes.Available() {
		b.Run(path.String(), func(b *testing.B) {
			b.Setenv("IFSWEEP_CPU", path.String())
			evaluator, row := evaluatorFor(b, "monte-carlo", "rate", kernels.Simulation{Duration: seconds * msPerSecond})
			against(b, seconds, "neuron-second", func() { row[0] = baseline.Paper.SimulatedRate(seconds, 0.1) }, func() {
				if _, err := evaluator.Evaluate(context.Background(), pointOf(baseline.Paper), row); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
