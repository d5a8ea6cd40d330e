package meanfield

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var diVoloTables = flag.String("di-volo", "", "a `database` with examples/di-volo-*.yaml, to compare with a simulation")

// A spikingCell is the neuron of examples/di-volo-rs.yaml or di-volo-fs.yaml.
type spikingCell struct {
	deltaT, cutOff, a, b float64
	v, w, gE, gI         float64
	// refractory is the time for which v has yet to stay at the reset, and nextPulse that until an external pulse.
	refractory, nextPulse float64
	targets               []int32
}

func (c *spikingCell) slope(v, gE, gI float64) float64 {
	upswing := 10 * c.deltaT * math.Exp((min(v, c.cutOff)+50)/c.deltaT)
	return (-10*(v+65) + upswing - c.w - gE*v - gI*(v+80)) / 200
}

// step is one of Heun's method. It reports whether the cell fires.
func (c *spikingCell) step(dt, decay float64) bool {
	c.w += dt * (c.a*(c.v+65) - c.w) / 500
	if c.refractory -= dt; c.refractory < -dt/2 {
		first := c.slope(c.v, c.gE, c.gI)
		c.v += dt * (first + c.slope(c.v+dt*first, decay*c.gE, decay*c.gI)) / 2
	}
	c.gE, c.gI = decay*c.gE, decay*c.gI
	if c.v < c.cutOff {
		return false
	}
	c.v, c.w, c.refractory = -65, c.w+c.b, 5
	return true
}

// simulateDiVolo returns the rates of E and I in each half second from the fourth on. The network is that of
// examples/networks/di-volo-tables.yaml, with exactly its in-degrees and an external Poisson train for each neuron.
func simulateDiVolo() (rates [2][]float64) {
	const size, excitatoryCount, dt, externalPerMs, blockSteps = 10_000, 8000, 0.1, 400 * 2.5 / 1000, 5000
	random := rand.New(rand.NewPCG(1, 1))
	cells := make([]spikingCell, size)
	for i := range cells {
		c := &cells[i]
		c.deltaT, c.cutOff, c.v = 0.5, -47.5, -65+10*random.Float64()
		if i < excitatoryCount {
			c.deltaT, c.cutOff, c.a, c.b, c.w = 2, -40, 4, 60, 200*random.Float64()
		}
		for k := range 500 {
			source := &cells[random.IntN(excitatoryCount)]
			if k >= 400 {
				source = &cells[excitatoryCount+random.IntN(size-excitatoryCount)]
			}
			source.targets = append(source.targets, int32(i))
		}
	}
	decay := math.Exp(-dt / 5)
	for block := range 11 {
		var spikes [2]float64
		for range blockSteps {
			var fired []int
			for i := range cells {
				c := &cells[i]
				for c.nextPulse -= dt; c.nextPulse < 0; c.nextPulse += random.ExpFloat64() / externalPerMs {
					c.gE += 1.5
				}
				if c.step(dt, decay) {
					fired = append(fired, i)
				}
			}
			for _, i := range fired {
				spikes[i/excitatoryCount]++
				for _, target := range cells[i].targets {
					if i < excitatoryCount {
						cells[target].gE += 1.5
					} else {
						cells[target].gI += 5
					}
				}
			}
		}
		for k, count := range []float64{excitatoryCount, size - excitatoryCount} {
			if block >= 3 {
				rates[k] = append(rates[k], spikes[k]/count/(blockSteps*dt/1000))
			}
		}
	}
	return rates
}

func TestDiVolosNetworkAgainstItsSimulation(t *testing.T) {
	if *diVoloTables == "" {
		t.Skip("it takes about half a minute; give -di-volo DATABASE")
	}
	point := must(parse(example("di-volo-tables"), *diVoloTables).Solve(ctx, 0)).FixedPoints[0]
	for i, blocks := range simulateDiVolo() {
		mean, deviation := stat.MeanStdDev(blocks, nil)
		state := point.Populations[i]
		t.Logf("%s: simulated %.4g ± %.2g Hz, from the tables %.4g ± %.2g Hz",
			state.Name, mean, deviation/math.Sqrt(float64(len(blocks))), state.Rate, state.StandardError)
		// The theory leaves out the correlations between neurons.
		if !near(state.Rate, mean, 0.15) {
			t.Error("want them within 15%")
		}
	}
}
