package recurrent

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
	"github.com/ifsweep/ifsweep/kernels/internal/network"
)

// A population has no time step. The outside pulses of all neurons are one Poisson train, each of whose events picks
// its neuron, and a neuron is brought up to date only when something happens to it.
type population struct {
	membrane
	// amplitudes are the means of the excitatory and the inhibitory pulses, of which excitatoryShare are the former.
	amplitudes      [2]float64
	excitatoryShare float64
	// spacing is the mean time between outside pulses, in the whole network.
	spacing     float64
	kick        float64
	meanCurrent float64
	// A warm-up runs on by a random part of stagger, which is the headStart until it has.
	stagger, headStart float64

	seeds  rand.Source
	stream network.Stream
	wiring *network.Wiring
	cells  []cell
	alarms alarms
}

// Restart spreads the voltages. Regular neurons stay in step for long all the same, so each network also warms up for
// a time of its own: then the scatter of repeats shows their rhythm, which would otherwise be a bias.
func (p *population) Restart() {
	p.stream, p.alarms = network.Stream(p.seeds.Uint64()), p.alarms[:0]
	p.wiring.Draw(p.seeds)
	if p.stagger > 0 {
		p.headStart = float64(p.stagger * (p.stream.Uniform() + p.stream.Uniform()) / 2)
	}
	for i := range p.cells {
		voltage := p.reset + float64(p.stream.Uniform()*(p.threshold-p.reset))
		p.cells[i] = cell{voltage: voltage, current: p.meanCurrent, fired: math.Inf(-1), alarm: math.Inf(1)}
		if p.synapse > 0 {
			p.watch(int32(i))
		}
	}
}

// Advance starts its clock at 0 each time, which keeps the digits of short intervals.
func (p *population) Advance(ctx context.Context, duration float64, _ network.Stage, sample *network.Sample) error {
	const eventsPerCheck = 1 << 14
	duration, p.headStart = duration+p.headStart, 0
	pulse := float64(p.spacing * p.stream.Exponential())
	for event := 0; ; event++ {
		if event%eventsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch {
		case len(p.alarms) > 0 && p.alarms[0].time <= min(pulse, duration):
			p.ring(p.alarms.take(), sample)
		case pulse <= duration:
			p.receive(pulse, sample)
			pulse += float64(p.spacing * p.stream.Exponential())
		default:
			p.turnBack(duration)
			return nil
		}
	}
}

func (p *population) turnBack(time float64) {
	for i := range p.cells {
		c := &p.cells[i]
		c.seen, c.fired, c.alarm = c.seen-time, c.fired-time, c.alarm-time
	}
	for i := range p.alarms {
		p.alarms[i].time -= time
	}
}

// receive delivers one pulse from outside.
func (p *population) receive(now float64, sample *network.Sample) {
	// The whole part picks the neuron, and what is left the kind of pulse.
	pick := float64(p.stream.Uniform() * float64(len(p.cells)))
	neuron := int32(pick)
	kind := 1 - math.Float64bits(pick-float64(neuron)-p.excitatoryShare)>>63 // no branch, which would often be mispredicted
	c := &p.cells[neuron]
	p.deliver(c, now, float64(p.amplitudes[kind&1]*p.stream.Exponential()))
	if p.synapse > 0 {
		p.watch(neuron)
	} else if c.voltage >= p.threshold {
		p.fire(neuron, now, sample)
	}
}

func (p *population) deliver(c *cell, now, amplitude float64) {
	if p.synapse > 0 {
		p.follow(c, now)
		c.current += float64(amplitude * p.perSynapse)
	} else if release := c.fired + p.refractory; now >= release {
		c.voltage, c.seen = float64(c.voltage*elementary.Exp(max(c.seen, release)-now))+amplitude, now
	}
}

// watch sets a cell's alarm, unless it has an earlier one.
func (p *population) watch(neuron int32) {
	c := &p.cells[neuron]
	if time := p.earliestCrossing(c); time < c.alarm {
		c.alarm = time
		p.alarms.add(alarm{time, neuron})
	}
}

func (p *population) ring(a alarm, sample *network.Sample) {
	c := &p.cells[a.neuron]
	if c.alarm != a.time { // an earlier one took its place
		return
	}
	c.alarm = math.Inf(1)
	if p.follow(c, a.time); p.hasArrived(c) {
		p.fire(a.neuron, a.time, sample)
	}
	p.watch(a.neuron)
}

// fire leaves the targets' alarms alone: a kick can only put a crossing off.
func (p *population) fire(neuron int32, now float64, sample *network.Sample) {
	c := &p.cells[neuron]
	if math.IsInf(c.fired, -1) {
		sample.AddFirstSpike()
	} else {
		sample.AddSpike(now - c.fired)
	}
	c.voltage, c.fired = p.reset, now
	for _, target := range p.wiring.Targets(neuron) {
		p.deliver(&p.cells[target], now, p.kick)
	}
}
