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
	return kernels.Point{n.Mu, n.Sigma, n.TauS, n.TauR, n.TauM, n.Threshold, n.Reset, 0, 0, 0, 0, 0}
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

// evaluator also returns a row for it. The abscissae serve as frequencies and as voltages.
func (d *drift) evaluator(t fataler, method string, settings kernels.Simulation, at []float64, outputs ...string) (*kernels.Evaluator, []float64) {
	model := d.model()
	layout, err := model.Layout([]string{method}, outputs, map[string][]float64{"frequency": at, "v": at})
	if err != nil {
		t.Fatal(err)
	}
	evaluator, err := model.Evaluator(method, layout, settings)
	if err != nil {
		t.Fatal(err)
	}
	return evaluator, make([]float64, layout.Width())
}

func BenchmarkAnalytic(b *testing.B) {
	var neurons []baseline.Neuron
	for mu := 0.0; mu < 30; mu += 0.5 {
		for sigma := 1.0; sigma < 8; sigma += 0.25 {
			n := baseline.Paper
			n.Mu, n.Sigma = mu, sigma
			neurons = append(neurons, n)
		}
	}
	for _, work := range [][2]string{{"white", "rate"}, {"first-order", "rate"}, {"white", "cv"}, {"white", "gain_sigma"}} {
		b.Run(work[0]+"/"+work[1], func(b *testing.B) {
			evaluator, row := leaky.evaluator(b, work[0], kernels.Simulation{}, nil, work[1])
			var points []kernels.Point
			for _, n := range neurons {
				if work[0] == "white" {
					n.TauS = 0
				}
				points = append(points, pointOf(n))
			}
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
			evaluator, row := leaky.evaluator(b, "monte-carlo", kernels.Simulation{Duration: seconds * msPerSecond}, nil, "rate")
			against(b, seconds, "neuron-second", func() { row[0] = baseline.Paper.SimulatedRate(seconds, 0.1) }, func() {
				if _, err := evaluator.Evaluate(context.Background(), pointOf(baseline.Paper), row); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
