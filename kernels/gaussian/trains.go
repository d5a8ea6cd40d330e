package gaussian

import (
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// trains runs copies of a neuron in the vector lanes, and keeps their clocks in double precision.
type trains struct {
	neuron reduced
	path   lanes.Path
	state  *lanes.LIFState
	tables *lanes.LIFTables
	ages   [lanes.Count]float64 // time since the end of the last refractory period
}

func newTrains(neuron reduced, path lanes.Path, random rand.Source) *trains {
	t := &trains{neuron: neuron, path: path, state: new(lanes.LIFState), tables: neuron.ladder()}
	t.state.Seed(random)
	for i := range lanes.Count {
		// A driven neuron starts at spread phases, and any other at its mean voltage.
		spread := neuron.gap * float64(i+1) / lanes.Count
		t.state.Distance[i] = float32(max(spread, neuron.threshold))
	}
	return t
}

func (t *trains) Count() int { return lanes.Count }

func (t *trains) Advance(steps int, typical float64, tallies []spiketrain.Tally) {
	s, restart := t.state, t.neuron.refractory-typical
	lanes.Fill(&t.tables.Restart, float32(restart))
	for i, age := range &t.ages {
		s.Offset[i], s.Age[i], s.Spikes[i], s.Sum[i], s.Squares[i] = float32(age+restart), 0, 0, 0, 0
	}
	if t.neuron.k == 0 {
		s.AdvanceWhite(t.path, t.tables, steps)
	} else {
		s.AdvanceFiltered(t.path, t.tables, steps)
	}
	for i := range t.ages {
		tally, spikes, elapsed := &tallies[i], float64(s.Spikes[i]), float64(s.Age[i])
		if spikes == 0 {
			tally.Time += elapsed
			t.ages[i] += elapsed
			continue
		}
		tally.Time += float64(spikes*typical) + float64(s.Sum[i]) + elapsed - t.ages[i]
		tally.Spikes += spikes
		tally.Sum += float64(s.Sum[i])
		tally.Squares += float64(s.Squares[i])
		t.ages[i] = elapsed
	}
}
