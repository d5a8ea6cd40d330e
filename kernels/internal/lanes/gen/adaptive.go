package main

// The programs of adaptive exponential neurons under conductance pulses. Package adex fills the tables, and explains
// the scheme.
//
// Time is cut into bins, and the pulses of a bin arrive together at its start. In between, the equations are
// deterministic. A step is one of the classical fourth-order Runge-Kutta method. It ends with the bin, or sooner if the
// refractory period ends, the voltage moves fast or the cut-off is near. Each lane has its own clock.

// An adaptiveStep holds the values that pass between the stages of the program.
type adaptiveStep struct {
	*program
	// These are the state at the start of the step, with the pulses added.
	voltage, adaptation, binLeft, refractoryLeft float
	conductances                                 [2]float
	// free marks the lanes that are not refractory.
	free mask
	// length is that of the step, and freeLength the same where the voltage moves, and else 0.
	length, freeLength float
}

// A membrane is the linear part of the voltage's equation at one moment: dV/dt = drive - leak V.
type membrane struct{ drive, leak float }

// A stage holds the state at which the Runge-Kutta method evaluates the equations, and what it finds there.
type stage struct{ voltage, upswing, speed, adaptationSpeed float }

func adaptiveProgram(name, doc string, surpluses func(*program) [2]float) *program {
	p := &adaptiveStep{program: &program{name: name, doc: doc, layout: adaptiveLayout}}
	p.receive(surpluses(p.program))
	p.voltage = p.loadFloat("Voltage")
	p.adaptation = p.loadFloat("AdaptationChange").add(p.loadFloat("Adaptation"))
	start := p.membrane(p.conductances)
	first := p.evaluate(start, p.voltage, p.adaptation)
	p.chooseLength(start, first.speed)

	var halfway, final [2]float
	for i, conductance := range p.conductances {
		// Taylor's series of exp, to 1e-5.
		decay := p.length.mul(p.uniform(row("HalfDecay", i))).polynomial([]float64{1, 1, 1. / 2, 1. / 6, 1. / 24})
		halfway[i] = conductance.mul(decay)
		final[i] = halfway[i].mul(decay)
	}
	middle := p.membrane(halfway)
	half, freeHalf := p.length.mul(p.number(0.5)), p.freeLength.mul(p.number(0.5))
	second := p.extrapolate(middle, first, half, freeHalf)
	third := p.extrapolate(middle, second, half, freeHalf)
	fourth := p.extrapolate(p.membrane(final), third, p.length, p.freeLength)
	p.finish([4]stage{first, second, third, fourth}, final)
	return p.program
}

// drawnSurpluses draws two Poisson counts by Walker's alias method, and subtracts their means.
func drawnSurpluses(p *program) (surpluses [2]float) {
	for i, random := range p.randomWords(2) {
		own := random.and(p.bits(aliasEntries - 1)).convertSigned()
		column, inFirstRow := random.and(p.bits(tableSize-1)), own.atMost(p.number(tableSize-1))
		entry := func(table string) float {
			first, second := column.lookup(row(table, 2*i), tableSize), column.lookup(row(table, 2*i+1), tableSize)
			return inFirstRow.choose(first, second)
		}
		aliased := entry("Cut").atMost(random.shiftRight(aliasBits).convertSigned())
		surpluses[i] = aliased.choose(entry("Alias"), own).sub(p.uniform(row("MeanCount", i)))
	}
	return surpluses
}

func givenSurpluses(p *program) [2]float {
	return [2]float{p.loadFloat("Surplus[0]"), p.loadFloat("Surplus[1]")}
}

// receive adds the pulses in the lanes that begin a bin. The others discard them.
func (p *adaptiveStep) receive(surpluses [2]float) {
	binLeft := p.loadFloat("BinLeft")
	begins := binLeft.atMost(p.number(0))
	p.binLeft = begins.choose(p.number(1), binLeft)
	for i, surplus := range surpluses {
		jump := begins.keep(surplus.mul(p.uniform(row("Quantum", i))))
		p.conductances[i] = jump.add(p.loadFloat(row("Conductance", i)))
	}
}

func (p *adaptiveStep) membrane(conductances [2]float) membrane {
	current := func(i int) float { return conductances[i].mul(p.uniform(row("Reversal", i))) }
	return membrane{
		drive: current(0).add(current(1)).add(p.uniform("Drive")),
		leak:  conductances[0].add(conductances[1]).add(p.uniform("Leak")),
	}
}

func (p *adaptiveStep) evaluate(m membrane, voltage, adaptation float) stage {
	exponent := voltage.mul(p.uniform("UpswingSlope")).add(p.uniform("UpswingOffset"))
	linear := m.drive.sub(adaptation).sub(m.leak.mul(voltage))
	adaptationSpeed := voltage.sub(p.uniform("Rest")).mul(p.uniform("Coupling")).
		sub(adaptation.mul(p.uniform("AdaptationRate")))
	upswing := exponent.max(p.number(-60)).min(p.number(60)).exp2InRange()
	return stage{voltage: voltage, upswing: upswing, speed: linear.add(upswing), adaptationSpeed: adaptationSpeed}
}

// extrapolate evaluates the equations at the state that the speeds of a stage reach in a time.
func (p *adaptiveStep) extrapolate(m membrane, from stage, time, freeTime float) stage {
	return p.evaluate(m, from.speed.mul(freeTime).add(p.voltage), from.adaptationSpeed.mul(time).add(p.adaptation))
}

// chooseLength lets the voltage's tangent reach no further than the cut-off, and climb the upswing by no more than
// Rise. Near the cut-off that is Newton's method, which misses no crossing of a concave trajectory.
func (p *adaptiveStep) chooseLength(m membrane, speed float) {
	zero := p.number(0)
	reach := p.uniform("Onset").sub(p.voltage).max(p.uniform("Rise"))
	reach = speed.atMost(zero).choose(reach, reach.min(zero.sub(p.voltage)))
	limit := reach.div(speed.abs().max(reach.mul(m.leak.abs().mul(p.uniform("StepsPerRelaxation")))))
	p.refractoryLeft = p.loadFloat("RefractoryLeft")
	p.free = p.refractoryLeft.atMost(zero)
	p.length = p.free.choose(limit, p.refractoryLeft).min(p.binLeft.min(p.loadFloat("StepLimit")))
	p.freeLength = p.free.keep(p.length)
}

// finish accepts or rejects the step, and resets and counts the lanes that fired.
func (p *adaptiveStep) finish(stages [4]stage, conductances [2]float) {
	integral := func(length float, of func(stage) float) float {
		middle := of(stages[1]).add(of(stages[2]))
		return of(stages[0]).add(middle.add(middle)).add(of(stages[3])).mul(length.mul(p.number(1. / 6)))
	}
	voltage := integral(p.freeLength, func(s stage) float { return s.speed }).add(p.voltage)
	excess := p.excess(voltage, stages[3])
	// A long interval has no more tolerance than one of this many bins. Age cannot serve here: the steps would depend
	// on when the caller clears it, and regular trains would lock to that.
	const longest = 10
	before := p.loadFloat("CappedAge")
	age := before.add(p.length).min(p.number(longest))
	tolerance := age.mul(p.uniform("Tolerance"))
	accepted, fired := excess.atMost(tolerance), excess.abs().atMost(tolerance)
	accepted.choose(p.number(1), p.length.sub(excess)).store("StepLimit")
	fired.choose(p.number(0), accepted.choose(age, before)).store("CappedAge")

	voltage = accepted.choose(voltage.max(p.uniform("Lowest")), p.voltage)
	fired.choose(p.uniform("Reset"), voltage).store("Voltage")
	for i, conductance := range conductances {
		accepted.choose(conductance, p.conductances[i]).store(row("Conductance", i))
	}
	change := accepted.keep(integral(p.length, func(s stage) float { return s.adaptationSpeed }))
	p.accumulate("AdaptationChange", change.add(fired.keep(p.uniform("Increment"))))
	p.accumulate("Area", accepted.keep(integral(p.freeLength, func(s stage) float { return s.voltage })))
	p.accumulate("FreeTime", accepted.keep(p.freeLength))

	length := accepted.keep(p.length)
	p.binLeft.sub(length).store("BinLeft")
	fired.choose(p.uniform("Refractory"), p.refractoryLeft.sub(length).max(p.number(0))).store("RefractoryLeft")
	p.accumulate("Elapsed", length)
	p.endInterval(fired, length)
}

// excess estimates by how long the step went past the cut-off, and is negative if it fell short. It is at most half of
// the step, and is just that if the step ran too far up the upswing to be accurate.
func (p *adaptiveStep) excess(voltage float, last stage) float {
	const slowest = 1e-25 // stands for any speed that is not upward
	overshoot := voltage.div(p.free.keep(last.speed).max(p.number(slowest)))
	half := p.length.mul(p.number(0.5))
	return last.upswing.mul(p.freeLength).atMost(p.uniform("MaxUpswing")).choose(overshoot.min(half), half)
}

func init() {
	families["adaptive"] = func() family {
		return family{adaptiveConstants, []*layout{adaptiveLayout}, []*program{
			adaptiveProgram("adaptive", "advances adaptive neurons, and draws their pulses.", drawnSurpluses),
			adaptiveProgram("adaptiveGiven", "advances adaptive neurons whose pulses are given.", givenSurpluses),
		}}
	}
}
