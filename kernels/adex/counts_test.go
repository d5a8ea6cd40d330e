package adex

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/poisson"
)

func TestAliasTablesHoldThePoissonDistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mean := math.Pow(10, rapid.Float64Range(-9, 6).Draw(t, "log10 of the mean"))
		c := allCounts(mean)
		probabilities := make([]float64, len(c.cuts))
		for i, cut := range c.cuts {
			probabilities[i] += min(cut, 1) / float64(len(c.cuts))
			probabilities[c.aliases[i]] += (1 - min(cut, 1)) / float64(len(c.cuts))
		}
		for i, got := range probabilities {
			n := float64(c.first + i)
			if want := poisson.Probability(n, mean, n-mean); math.Abs(got-want) > 1e-9*want+1e-15 {
				t.Fatalf("%v has the probability %v, want %v", n, got, want)
			}
		}
	})
}

// With conductances that do not decay, and a refractory neuron, each step of the vector program adds one count.
func TestEveryWayOfDrawingHasPoissonCumulants(t *testing.T) {
	path, err := lanes.Chosen()
	if err != nil {
		t.Fatal(err)
	}
	for _, means := range [][2]float64{{0.02, maxTabulatedMean}, {3.3, 0.5}, {0.3, 20}, {5000, 40}} {
		s := &scheme{bin: 1, neuron: neuron{capacitance: 1, leak: 1, rest: -1, reset: -1}}
		for i, mean := range means {
			s.inputs[i] = input{rate: mean, quantum: 1, tau: 1e30}
		}
		trains := newTrains(s, path, rand.NewPCG(1, 2))
		lanes.Fill(&trains.tables.Leak, 1)
		var surpluses [2][]float64
		for range 4000 {
			for lane := range lanes.Count {
				trains.state.RefractoryLeft[lane] = 2
			}
			clear(trains.state.Conductance[:])
			trains.step(1)
			for i := range surpluses {
				for _, surplus := range trains.state.Conductance[i] {
					surpluses[i] = append(surpluses[i], float64(surplus))
				}
			}
		}
		for i, mean := range means {
			for order, want := range map[float64]float64{1: 0, 2: mean, 3: mean, 4: mean + 3*mean*mean} {
				powers := make([]float64, len(surpluses[i]))
				for j, surplus := range surpluses[i] {
					powers[j] = math.Pow(surplus, order)
				}
				got, deviation := stat.MeanStdDev(powers, nil)
				if math.Abs(got-want) > 4*stat.StdErr(deviation, float64(len(powers))) {
					t.Errorf("at a mean of %v, central moment %v is %v, want %v", mean, order, got, want)
				}
			}
		}
		if r := stat.Correlation(surpluses[0], surpluses[1], nil); math.Abs(r) > 0.01 {
			t.Errorf("at the means %v, the two inputs have the correlation %v", means, r)
		}
	}
}
