package adex

import (
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// Positions in a tally's Integrals.
const (
	freeTime   = iota // the time outside refractory periods
	freeArea          // the integral of the voltage over it
	adaptation        // the integral of w over all time
	adaptationChange
)

// lowestVoltage is where the vector program stops a voltage that runs away, in mV from the scheme's end.
const lowestVoltage = -1e9

// trains runs copies of a neuron in the vector lanes, in single precision. It implements spiketrain.Trains, and its
// tallies are in ms, mV and pA.
type trains struct {
	*scheme
	path   lanes.Path
	state  lanes.AdaptiveState
	tables lanes.AdaptiveTables
	// untabulated holds the pulse counts if the vector program cannot draw them, and otherwise nil.
	untabulated []*counts
	random      *rand.PCG
	// ages are the times since the last spike, and adaptations the currents w. They change too slowly for single
	// precision, and are in the units of the vector program.
	ages, adaptations [lanes.Count]float64
	// total sums all lanes from the start.
	total spiketrain.Tally
	// ranAway is set once a voltage has fallen without bound.
	ranAway bool
}

func newTrains(s *scheme, path lanes.Path, source rand.Source) *trains {
	t := &trains{scheme: s, path: path, random: rand.NewPCG(source.Uint64(), source.Uint64())}
	t.state.Seed(source)
	s.fill(&t.tables)
	means := [2]float64{s.inputs[0].rate * s.bin, s.inputs[1].rate * s.bin}
	tabulated := isTabulated(means[0]) && isTabulated(means[1])
	for i, mean := range means {
		if tabulated {
			tabulate(&t.tables, i, mean)
		} else {
			t.untabulated = append(t.untabulated, allCounts(mean))
		}
	}
	for lane := range lanes.Count {
		v, w := s.initialState(lane)
		if v >= s.end {
			v = s.reset
		}
		t.state.Voltage[lane] = float32(v - s.end)
		t.state.StepLimit[lane] = 1
		t.adaptations[lane] = w * s.perBin()
	}
	return t
}

// startPeriod is the number of lanes after which the initial states repeat.
const startPeriod = 4

func startsAtReset(lane int) bool { return lane%startPeriod == 0 }

func startsAtRest(lane int) bool { return lane%startPeriod > 1 }

// initialState is rest, with w at 0. Under noise, a quarter of the lanes start in the most excitable state instead, and
// a quarter in the equilibrium of the linear equations. So if the neuron can both fire and rest for long, the lanes
// disagree, which remembersStart detects.
func (n *neuron) initialState(lane int) (v, w float64) {
	switch {
	case n.isNoisy() && startsAtReset(lane):
		return n.reset, min(0, n.coupling*(min(n.onset, n.cutOff)-n.rest))
	case n.isNoisy() && !startsAtRest(lane) && !n.isSaddle():
		v = min(n.rest+n.meanCurrent(n.rest)/(n.conductance()+n.coupling), n.onset, n.cutOff)
		return v, n.coupling * (v - n.rest)
	}
	return n.rest, 0
}

func (t *trains) Count() int { return lanes.Count }

func (t *trains) Advance(steps int, typical float64, tallies []spiketrain.Tally) {
	s := &t.state
	lanes.Fill(&t.tables.Restart, -typical/t.bin)
	for lane := range lanes.Count {
		s.Offset[lane] = float32(t.ages[lane] - typical/t.bin)
		s.Adaptation[lane] = float32(t.adaptations[lane])
	}
	for _, sum := range []*[lanes.Count]float32{
		&s.Elapsed, &s.FreeTime, &s.Area, &s.AdaptationChange, &s.Age, &s.Spikes, &s.Sum, &s.Squares,
	} {
		clear(sum[:])
	}
	t.step(steps)

	// Below a saddle the fall is exponential, so nothing returns from a volt further down.
	runaway := float32(lowestVoltage)
	if t.isSaddle() {
		runaway = float32(min(t.rest, t.reset) - t.end - 1000)
	}
	for lane := range lanes.Count {
		if s.Spikes[lane] > 0 {
			t.ages[lane] = 0
		}
		t.ages[lane] += float64(s.Age[lane])
		t.adaptations[lane] += float64(s.AdaptationChange[lane])
		t.ranAway = t.ranAway || !(s.Voltage[lane] > runaway)
		tally := t.tally(lane)
		tallies[lane].Add(tally)
		t.total.Add(tally)
	}
}

func (t *trains) step(steps int) {
	if t.untabulated == nil {
		t.state.Advance(t.path, &t.tables, steps)
		return
	}
	for range steps {
		for i, c := range t.untabulated {
			c.drawSurpluses(&t.state.Surplus[i], t.random)
		}
		t.state.Step(t.path, &t.tables)
	}
}

// tally converts a lane's sums. The integral of w needs no sum of its own, since by its equation
//
//	INT w dt = a INT (V - v_rest) dt + tau_w (b spikes - the change of w)
func (t *trains) tally(lane int) spiketrain.Tally {
	s := &t.state
	inMS := func(bins float32) float64 { return float64(t.bin * float64(bins)) }
	tally := spiketrain.Tally{
		Time: inMS(s.Elapsed[lane]), Spikes: float64(s.Spikes[lane]),
		Sum: inMS(s.Sum[lane]), Squares: float64(t.bin * inMS(s.Squares[lane])),
	}
	free := inMS(s.FreeTime[lane])
	area := inMS(s.Area[lane]) + float64(t.end*free)
	aboveRest := area - float64(t.rest*free) + float64((t.reset-t.rest)*(tally.Time-free))
	change := float64(s.AdaptationChange[lane]) / t.perBin()
	tally.Integrals = [...]float64{
		freeTime: free, freeArea: area, adaptationChange: change,
		adaptation: float64(t.coupling*aboveRest) + float64(t.tauW*(float64(t.increment*tally.Spikes)-change)),
	}
	return tally
}

// stateOf returns a lane's voltage and adaptation current.
func (t *trains) stateOf(lane int) (v, w float64) {
	return float64(t.state.Voltage[lane]) + t.end, t.adaptations[lane] / t.perBin()
}

// copyLane takes a lane's neuron from other trains. It leaves the random stream, so that no number is used twice.
func (t *trains) copyLane(from *trains, lane int) {
	to, s := &t.state, &from.state
	to.Voltage[lane], to.StepLimit[lane], to.CappedAge[lane] = s.Voltage[lane], s.StepLimit[lane], s.CappedAge[lane]
	to.BinLeft[lane], to.RefractoryLeft[lane] = s.BinLeft[lane], s.RefractoryLeft[lane]
	to.Conductance[0][lane], to.Conductance[1][lane] = s.Conductance[0][lane], s.Conductance[1][lane]
	t.ages[lane], t.adaptations[lane] = from.ages[lane], from.adaptations[lane]
}
