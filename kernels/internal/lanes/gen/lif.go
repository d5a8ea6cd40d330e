package main

import (
	"fmt"
	"slices"
)

// The leaky neuron's programs. Each lane has its own clock, and takes the longest step from a ladder that
// keeps it clear of the threshold. Package gaussian fills the tables and explains the scheme.

const (
	searchRounds   = 4
	refractoryRung = tableSize - 1
)

var lifLayout = &layout{
	state: structure{
		name: "LIFState", doc: "holds independent leaky neurons, in units of sigma and tau_m.",
		length: "Count", elements: laneCount,
		fields: slices.Concat(randomFields, []field{
			{"Distance", floatKind, "threshold minus voltage, always positive"},
			{"Current", floatKind, "synaptic current less its mean"},
			{"Forced", wordKind, "RefractoryRung after a spike, else 0"},
			{"Age", floatKind, "time since the last spike, or since the caller cleared it"},
			{"Offset", floatKind, "added to Age to give the running interval's deviation"},
			{"Spikes", floatKind, "number of intervals ended"},
			{"Sum", floatKind, "sum of their deviations"},
			{"Squares", floatKind, "sum of their squared deviations"},
		}),
	},
	tables: structure{
		name: "LIFTables", doc: "holds a ladder of time steps, longest first, with the exact propagator of each.",
		length: "TableSize", elements: tableSize,
		fields: []field{
			{"Threshold", floatKind, "threshold minus mean voltage, in every entry"},
			{"Gap", floatKind, "threshold minus reset, in every entry"},
			{"Restart", floatKind, "Offset after a spike, in every entry"},
			{"Step", floatKind, "length of the step"},
			{"Leak", floatKind, "share of the voltage that decays"},
			{"Drive", floatKind, "voltage gained per unit of current"},
			{"VoltageNoise", floatKind, "standard deviation of the voltage"},
			{"Decay", floatKind, "share of the current that decays"},
			{"SharedNoise", floatKind, "part of the current's noise that follows the voltage's"},
			{"OwnNoise", floatKind, "part that does not"},
			{"Bridge", floatKind, "half the variance of the Brownian bridge over a white-noise step"},
			{"Clearance0", floatKind, "Distance that a step needs, for each round of the binary search"},
			{"Clearance1", floatKind, "second round"},
			{"Clearance2", floatKind, "third"},
			{"Clearance3", floatKind, "fourth"},
			{"PerCurrent0", floatKind, "further Distance needed per unit of current, for each round"},
			{"PerCurrent1", floatKind, "second round"},
			{"PerCurrent2", floatKind, "third"},
			{"PerCurrent3", floatKind, "fourth"},
		},
	},
}

func filteredLIF() *program {
	p := &program{name: "filteredLIF", layout: lifLayout, doc: "advances neurons whose input passes through a synapse."}
	random := p.randomWords(2)
	first, second := normals(random[0], random[1])

	distance, current := p.loadFloat("Distance"), p.loadFloat("Current")
	rung := searchLadder(p, func(entry func(table string) float) float {
		return distance.sub(entry("Clearance")).sub(current.mul(entry("PerCurrent")))
	}).or(p.loadWord("Forced"))
	entry := func(table string) float { return rung.lookup(table, tableSize) }

	rise := distance.sub(p.uniform("Threshold")).mul(entry("Leak")).add(current.mul(entry("Drive"))).
		add(first.mul(entry("VoltageNoise")))
	change := second.mul(entry("OwnNoise")).sub(current.mul(entry("Decay"))).add(first.mul(entry("SharedNoise")))

	// The voltage is smooth and the last step tiny, so the crossing is on the straight line.
	fired := distance.atMost(rise)
	fraction := fired.choose(distance.div(rise), p.number(1))
	current.add(fraction.mul(change)).store("Current")
	fired.keepWord(p.bits(refractoryRung)).store("Forced")
	finishStep(fired, distance.sub(rise), fraction.mul(entry("Step")))
	return p
}

func whiteLIF() *program {
	p := &program{name: "whiteLIF", layout: lifLayout, doc: "advances neurons with white-noise input."}
	random := p.randomWords(4)
	forStep, forTime := normals(random[0], random[1])
	patience := random[2].exponential()

	distance := p.loadFloat("Distance")
	rung := searchLadder(p, func(entry func(table string) float) float { return distance.sub(entry("Clearance")) })
	entry := func(table string) float { return rung.lookup(table, tableSize) }
	next := distance.sub(distance.sub(p.uniform("Threshold")).mul(entry("Leak")).add(forStep.mul(entry("VoltageNoise"))))

	// A bridge between the two ends touches the threshold with probability exp(-distance next / Bridge).
	bridge, product := entry("Bridge"), distance.mul(next)
	fired := product.atMost(patience.mul(bridge))

	// If it does, the time before over the time after is inverse Gaussian. Michael, Schucany and Haas draw that
	// as one of two roots; here both are written so that they stay finite when the step ends at the threshold.
	product = product.abs()
	spread := forTime.mul(forTime).mul(bridge)
	both := product.add(spread)
	root := both.add(spread.mul(both.add(product)).sqrt())
	early := random[3].uniform().mul(root.add(product)).atMost(root)
	before, after := early.choose(distance.mul(distance), root), early.choose(root, next.mul(next))
	fraction := fired.choose(before.div(before.add(after)), p.number(1))
	finishStep(fired, next, fraction.mul(entry("Step")))
	return p
}

// searchLadder finds the first rung whose margin is positive. Round r has its 2^r candidates in a table of its
// own, which fits one AVX2 permutation.
func searchLadder(p *program, margin func(entry func(table string) float) float) word {
	rung := margin(func(table string) float { return p.uniform(table + "0") }).signBit()
	for round := 1; round < searchRounds; round++ {
		tooLong := margin(func(table string) float { return rung.lookup(fmt.Sprint(table, round), 1<<round) }).signBit()
		rung = rung.add(rung).or(tooLong)
	}
	return rung
}

// finishStep moves the clock on, and resets and counts the lanes that fired.
func finishStep(fired mask, distance, elapsed float) {
	p := fired.program
	fired.choose(p.uniform("Gap"), distance).store("Distance")
	age, offset := p.loadFloat("Age").add(elapsed), p.loadFloat("Offset")
	deviation := fired.keep(age.add(offset))
	fired.choose(p.number(0), age).store("Age")
	fired.choose(p.uniform("Restart"), offset).store("Offset")
	fired.keep(p.number(1)).add(p.loadFloat("Spikes")).store("Spikes")
	deviation.add(p.loadFloat("Sum")).store("Sum")
	deviation.mul(deviation).add(p.loadFloat("Squares")).store("Squares")
}
