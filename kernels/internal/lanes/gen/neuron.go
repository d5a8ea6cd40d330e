package main

import (
	"fmt"
	"math"
	"slices"
)

// The programs of neurons with Gaussian input. Each lane has its own clock, and takes the longest step from a ladder
// that keeps it clear of the threshold and of the upswing. Package gaussian fills the tables and explains the scheme.

const (
	searchRounds   = 4
	refractoryRung = tableSize - 1
	maxCurrents    = 3
)

var neuronLayout = &layout{
	bytes: 4,
	state: structure{name: "NeuronState", doc: "holds independent neurons, in units of sigma and tau_m.", length: laneCount, fields: slices.Concat(randomFields, []field{
		{name: "Distance", doc: "the origin minus the voltage; the origin is the threshold, or where a curved drift is slowest"},
		{name: "Current", rows: maxCurrents, doc: "synaptic currents less their mean"},
		{name: "Forced", kind: wordKind, doc: "RefractoryRung after a spike, else 0"},
		{name: "Age", doc: "time since the last spike, or since the caller cleared it"},
		{name: "Offset", doc: "added to Age to give the running interval's deviation"},
		{name: "Spikes", doc: "number of intervals ended"},
		{name: "Sum", doc: "sum of their deviations"},
		{name: "Squares", doc: "sum of their squared deviations"},
		{name: "Phase", rows: 2, doc: "cosine and sine of the probe's phase"},
		{name: "SpikePhase", rows: 2, doc: "their sums over the spikes"},
	})},
	tables: structure{name: "NeuronTables", doc: "holds a ladder of time steps, longest first, with the exact propagator of each.", length: tableSize, fields: []field{
		{name: "Step", doc: "length of the step"},
		{name: "Push", doc: "voltage gained at the origin"},
		{name: "Leak", doc: "more per unit of Distance"},
		{name: "Gain", doc: "more per unit of further drift"},
		{name: "Drive", rows: maxCurrents, doc: "more per unit of current"},
		{name: "Decay", rows: maxCurrents, doc: "share of a current that decays"},
		{name: "CurrentNoise", rows: maxCurrents, doc: "standard deviation of a current"},
		{name: "SharedNoise", rows: maxCurrents, doc: "part of the voltage's noise that follows it"},
		{name: "OwnNoise", doc: "part that follows no current"},
		{name: "Bridge", doc: "half the variance of the Brownian bridge over a step"},
		{name: "Clearance", rows: searchRounds, doc: "room below the threshold that a step needs, for each round of the binary search"},
		{name: "PerCurrent", rows: searchRounds * maxCurrents, doc: "further room per unit of current"},
		{name: "Ceiling", rows: searchRounds, doc: "the greatest height on a curved drift that allows the step"},
		{name: "Reset", doc: "uniform: Distance after a spike"},
		{name: "Restart", doc: "uniform: Offset after a spike"},
		{name: "Top", doc: "uniform: the threshold minus the origin"},
		{name: "Quadratic", doc: "uniform: the curved drift is this times Distance^2, plus 2^(LogScale - LogSlope Distance)"},
		{name: "LogScale", doc: "uniform"},
		{name: "LogSlope", doc: "uniform"},
		{name: "Mirror", doc: "uniform: 2 if the drift is as steep below the origin as above, else 0"},
		{name: "MuDepth", doc: "uniform: amplitude of the probe in the mean input"},
		{name: "SigmaDepth", doc: "uniform: its relative amplitude in the first input's noise"},
		{name: "ProbedNoise", doc: "the first input's part of the voltage's own noise, left out of OwnNoise"},
		{name: "ProbedBridge", doc: "likewise of Bridge"},
		{name: "Wave", rows: 2, doc: "mean over the step of exp(i omega t), from its start"},
		{name: "Turn", rows: 2, doc: "exp(i omega Step) - 1"},
	}},
}

// A neuron says what a program can do. Each does no more than its cases need, but for the last, which does it all.
type neuron struct {
	name, doc             string
	currents              int
	white, curved, probed bool
}

func neuronPrograms() (programs []*program) {
	for _, n := range []neuron{
		{name: "white", doc: "advances neurons with a straight drift and white noise.", white: true},
		{name: "filtered", doc: "advances neurons with a straight drift and one synapse.", currents: 1},
		{name: "curvedWhite", doc: "advances neurons with a curved drift and white noise.", white: true, curved: true},
		{name: "curvedFiltered", doc: "advances neurons with a curved drift and one synapse.", currents: 1, curved: true},
		{name: "general", doc: "advances any neuron, with all inputs and a probe.", currents: maxCurrents, white: true, curved: true, probed: true},
	} {
		s := &step{program: &program{name: n.name, doc: n.doc, layout: neuronLayout}, neuron: n}
		s.draw()
		s.chooseRung()
		s.propagate()
		s.findCrossing()
		s.finish()
		programs = append(programs, s.program)
	}
	return programs
}

// A step holds the values that pass between the stages of a neuron's program.
type step struct {
	*program
	neuron
	normals          []float
	patience, choice float // for the bridge
	distance, room   float // below the origin and below the threshold
	current, change  []float
	phase            [2]float
	rung             word
	rise, strength   float // strength multiplies the first input's noise
	fired            mask
	fraction         float
}

func row(name string, i int) string { return fmt.Sprintf("%s[%d]", name, i) }

func (s *step) entry(table string) float { return s.rung.lookup(table, tableSize) }

func (s *step) normal() (next float) {
	next, s.normals = s.normals[0], s.normals[1:]
	return next
}

func (s *step) draw() {
	count := func(needed bool) int { return map[bool]int{true: 1}[needed] }
	pairs := (s.currents + 1 + count(s.white) + count(s.probed) + 1) / 2
	random := s.randomWords(2 * (pairs + count(s.white)))
	for i := range pairs {
		first, second := normals(random[2*i], random[2*i+1])
		s.normals = append(s.normals, first, second)
	}
	if s.white {
		s.patience, s.choice = random[2*pairs].exponential(), random[2*pairs+1].uniform()
	}
}

// chooseRung finds the first rung that has room, by binary search. Round r has its 2^r candidates in a table of its
// own, which fits one AVX2 permutation.
func (s *step) chooseRung() {
	s.distance = s.loadFloat("Distance")
	for i := range s.currents {
		s.current = append(s.current, s.loadFloat(row("Current", i)))
	}
	var depth float // minus the height
	if s.room = s.distance; s.curved {
		s.room = s.distance.add(s.uniform("Top"))
		depth = s.distance.sub(s.number(0).atMost(s.distance).keep(s.distance).mul(s.uniform("Mirror")))
	}
	for round := range searchRounds {
		entry := func(table string, i int) float {
			if round == 0 {
				return s.uniform(row(table, i))
			}
			return s.rung.lookup(row(table, i), 1<<round)
		}
		margin := s.room.sub(entry("Clearance", round))
		for i, current := range s.current {
			margin = margin.sub(current.mul(entry("PerCurrent", round*maxCurrents+i)))
		}
		negative := margin.asWord()
		if s.curved {
			negative = negative.or(depth.add(entry("Ceiling", round)).asWord())
		}
		if tooLong := negative.shiftRight(31); round == 0 {
			s.rung = tooLong
		} else {
			s.rung = s.rung.add(s.rung).or(tooLong)
		}
	}
	if s.currents > 0 {
		s.rung = s.rung.or(s.loadWord("Forced"))
	}
}

// propagate is exact for the straight part of the drift, and adds a curved part by Heun's method.
func (s *step) propagate() {
	s.rise = s.distance.mul(s.entry("Leak")).add(s.entry("Push")).add(s.normal().mul(s.entry("OwnNoise")))
	var gain float
	if s.curved {
		gain = s.entry("Gain")
	}
	if s.probed {
		s.phase = [2]float{s.loadFloat("Phase[0]"), s.loadFloat("Phase[1]")}
		wave := s.phase[0].mul(s.entry("Wave[0]")).sub(s.phase[1].mul(s.entry("Wave[1]")))
		s.strength = wave.mul(s.uniform("SigmaDepth")).add(s.number(1))
		s.rise = s.rise.add(wave.mul(s.uniform("MuDepth")).mul(gain)).add(s.normal().mul(s.strength).mul(s.entry("ProbedNoise")))
	}
	for i, current := range s.current {
		noise := s.normal()
		if s.probed && i == 0 {
			noise = noise.mul(s.strength)
		}
		s.rise = s.rise.add(current.mul(s.entry(row("Drive", i))).add(noise.mul(s.entry(row("SharedNoise", i)))))
		s.change = append(s.change, noise.mul(s.entry(row("CurrentNoise", i))).sub(current.mul(s.entry(row("Decay", i)))))
	}
	if s.curved {
		before := s.bend(s.distance).mul(gain)
		after := s.bend(s.distance.sub(s.rise).sub(before)).mul(gain)
		s.rise = s.rise.add(before.add(after).mul(s.number(0.5)))
	}
}

func (s *step) bend(distance float) float {
	exponential := s.uniform("LogScale").sub(distance.mul(s.uniform("LogSlope"))).exp2()
	return distance.mul(s.uniform("Quadratic")).mul(distance).add(exponential)
}

// exp2 has a relative error under 4e-6. It holds its argument between -60 and 60, clear of overflow and denormals.
func (a float) exp2() float {
	p := a.program
	low, high := p.number(-60), p.number(60)
	a = a.atMost(low).choose(low, a)
	a = a.atMost(high).choose(a, high)
	// Adding this leaves the nearest integer in the lowest bits.
	const rounder = 0x1.8p23
	shifted := a.add(p.number(rounder))
	mantissa := a.sub(shifted.sub(p.number(rounder))).polynomial(interpolate(math.Exp2, -0.5, 0.5, 5))
	return mantissa.asWord().add(shifted.asWord().shiftLeft(23)).asFloat()
}

func (s *step) findCrossing() {
	if !s.white {
		// The voltage is smooth and the last step tiny, so the crossing is on the straight line.
		s.fired = s.room.atMost(s.rise)
		s.fraction = s.fired.choose(s.room.div(s.rise), s.number(1))
		return
	}
	// A bridge between the two ends touches the threshold with probability exp(-room next / Bridge).
	bridge, next := s.entry("Bridge"), s.room.sub(s.rise)
	if s.probed {
		bridge = bridge.add(s.strength.mul(s.strength).mul(s.entry("ProbedBridge")))
	}
	product := s.room.mul(next)
	s.fired = product.atMost(s.patience.mul(bridge))

	// If it does, the time before over the time after is inverse Gaussian. Michael, Schucany and Haas draw that as
	// one of two roots; here both are written so that they stay finite when the step ends at the threshold.
	noise := s.normal()
	spread := noise.mul(noise).mul(bridge)
	product = product.abs()
	both := product.add(spread)
	root := both.add(spread.mul(both.add(product)).sqrt())
	early := s.choice.mul(root.add(product)).atMost(root)
	before, after := early.choose(s.room.mul(s.room), root), early.choose(root, next.mul(next))
	// The tiny term spares 0/0 to a lane that rounding has put right on the threshold.
	s.fraction = s.fired.choose(before.div(before.add(after).add(s.number(1e-36))), s.number(1))
}

// finish moves the state and the clock on, and resets and counts the lanes that fired.
func (s *step) finish() {
	for i, current := range s.current {
		current.add(s.fraction.mul(s.change[i])).store(row("Current", i))
	}
	if s.currents > 0 {
		s.fired.keepWord(s.bits(refractoryRung)).store("Forced")
	}
	if s.probed {
		s.turn()
	}
	s.fired.choose(s.uniform("Reset"), s.distance.sub(s.rise)).store("Distance")
	age, offset := s.loadFloat("Age").add(s.fraction.mul(s.entry("Step"))), s.loadFloat("Offset")
	deviation := s.fired.keep(age.add(offset))
	s.fired.choose(s.number(0), age).store("Age")
	s.fired.choose(s.uniform("Restart"), offset).store("Offset")
	s.fired.keep(s.number(1)).add(s.loadFloat("Spikes")).store("Spikes")
	deviation.add(s.loadFloat("Sum")).store("Sum")
	deviation.mul(deviation).add(s.loadFloat("Squares")).store("Squares")
}

func (s *step) turn() {
	cosine, sine := s.phase[0], s.phase[1]
	along, across := s.entry("Turn[0]").mul(s.fraction), s.entry("Turn[1]").mul(s.fraction)
	turned := [2]float{cosine.add(cosine.mul(along).sub(sine.mul(across))), sine.add(sine.mul(along).add(cosine.mul(across)))}
	// One Newton step keeps the phase on the unit circle.
	correction := s.number(1.5).sub(turned[0].mul(turned[0]).add(turned[1].mul(turned[1])).mul(s.number(0.5)))
	for i, part := range turned {
		part = part.mul(correction)
		part.store(row("Phase", i))
		s.fired.keep(part).add(s.loadFloat(row("SpikePhase", i))).store(row("SpikePhase", i))
	}
}

func init() {
	families["neuron"] = func() family {
		constants := fmt.Sprintf(`const (
			Count = %d // lanes in a state
			TableSize = %d // entries in a table
			RefractoryRung = %d // the step that a neuron with a current or a probe takes after a spike
			MaxCurrents = %d // synapses of a neuron
		)`, laneCount, tableSize, refractoryRung, maxCurrents)
		return family{constants, []*layout{neuronLayout}, neuronPrograms()}
	}
}
