package inhibitory

import (
	"github.com/ifsweep/ifsweep/kernels/internal/histogram"
	"github.com/ifsweep/ifsweep/kernels/internal/network"
)

// A watch records what the outputs beyond the rate and the CV need, and never changes the network's course.
// Each of its parts is nil unless it is asked for.
type watch struct {
	sampling bool
	sums     int

	voltages, intervals, stays *tally
	// A neuron stays at the wanted number of kicks from one age to another.
	kicks    uint32
	stayAges [][2]float64

	progress []progress
}

// The first of a sample's Sums. The tallies follow.
const (
	covarianceSum = iota
	silentSum
	scalarSums
)

// A tally is a histogram among a sample's Sums.
type tally struct {
	edges histogram.Edges
	first int
}

func (w *watch) newTally(edges []float64) *tally {
	if len(edges) == 0 {
		return nil
	}
	t := &tally{histogram.NewEdges(edges), w.sums}
	w.sums += t.edges.Cells()
	return t
}

func (t *tally) of(sample *network.Sample) []float64 { return sample.Sums[t.first:][:t.edges.Cells()] }

func (t *tally) at(sample *network.Sample, x float64) *float64 {
	return &sample.Sums[t.first+t.edges.Cell(x)]
}

// progress is a neuron's spikes plus the voltage that it gained, in each half of a sample. Unlike the count alone it
// does not depend on where in an interval a half ends.
type progress struct {
	earlier, current float64
	fired            bool
}

func (w *watch) begin(p *population, stage network.Stage) {
	w.sampling = stage != network.WarmingUp
	for i := range w.progress {
		g := &w.progress[i]
		*g = progress{earlier: g.current, current: p.neurons[i].due - p.now, fired: g.fired && stage == network.SecondHalf}
	}
}

func (w *watch) spike(source int32) {
	if w.progress != nil {
		w.progress[source].current++
		w.progress[source].fired = true
	}
}

func (w *watch) interval(source int32, length float64, kicks uint32, sample *network.Sample) {
	if !w.sampling {
		return
	}
	if w.intervals != nil {
		*w.intervals.at(sample, length)++
	}
	if w.stays != nil && kicks >= w.kicks {
		ages := w.stayAges[source]
		if kicks == w.kicks {
			ages[1] = length
		}
		*w.stays.at(sample, ages[0])++
		*w.stays.at(sample, ages[1])--
	}
}

func (w *watch) kicked(p *population, targets []int32) {
	if w.stays == nil {
		return
	}
	for _, target := range targets {
		if beyond := p.neurons[target].kicks - w.kicks; beyond < 2 {
			w.stayAges[target][beyond] = p.now - p.lastSpike[target]
		}
	}
}

func (w *watch) look(p *population, sample *network.Sample) {
	if w.sampling && w.voltages != nil {
		for i := range p.neurons {
			*w.voltages.at(sample, 1-(p.neurons[i].due-p.now))++
		}
	}
}

// end finds the variance of the neurons' own rates as the covariance of the two halves, which chance does not add to.
func (w *watch) end(p *population, stage network.Stage, half float64, sample *network.Sample) {
	for i := range w.progress {
		w.progress[i].current -= p.neurons[i].due - p.now
	}
	if w.progress == nil || stage != network.SecondHalf {
		return
	}
	var earlier, current, silent, covariance float64
	n := float64(len(w.progress))
	for i := range w.progress {
		g := &w.progress[i]
		if !g.fired { // it sinks, but its rate is 0
			*g, silent = progress{}, silent+1
		}
		earlier, current = earlier+g.earlier, current+g.current
	}
	for _, g := range w.progress {
		covariance += float64((g.earlier - earlier/n) * (g.current - current/n))
	}
	sample.Sums[covarianceSum], sample.Sums[silentSum] = covariance/(n*half*half), silent/n
}
