package inhibitory

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels/internal/network"
)

// A population is the simulated network. It goes from spike to spike, with no time step.
// Products are converted before they are added, so that no compiler fuses them and every CPU gives the same bits.
type population struct {
	inhibition
	calendar
	wiring *network.Wiring
	random rand.Source
	sizes  network.Stream // of the kicks

	now float64
	// lastSpike is NaN before a neuron's first.
	lastSpike []float64
	watch     watch
}

func newPopulation(in inhibition, neurons int, quenched bool, random rand.Source) *population {
	return &population{
		inhibition: in, calendar: newCalendar(neurons, in), wiring: network.NewWiring(neurons, in.k, quenched),
		random: random, lastSpike: make([]float64, neurons),
	}
}

// Restart spreads the voltages evenly between 0 and 1, as the paper does.
func (p *population) Restart() {
	p.wiring.Draw(p.random)
	p.now, p.sizes = 0, network.Stream(p.random.Uint64())
	for i := range p.neurons {
		p.neurons[i], p.lastSpike[i] = neuron{due: p.sizes.Uniform()}, math.NaN()
	}
	p.restart()
}

// Advance stops for a look at the voltages a few times in every mean interval.
func (p *population) Advance(ctx context.Context, time float64, stage network.Stage, sample *network.Sample) error {
	const looksPerInterval = 4
	start, looks := p.now, math.Ceil(time*looksPerInterval/p.typicalInterval())
	p.watch.begin(p, stage)
	for look := 1.0; look <= looks; look++ {
		// Even looks could fall into step with the intervals, and find the same few voltages again and again.
		_, early := math.Modf(float64(look * math.Phi))
		if err := p.runUntil(ctx, start+float64(time*((look-early)/looks)), sample); err != nil {
			return err
		}
		p.watch.look(p, sample)
	}
	if err := p.runUntil(ctx, start+time, sample); err != nil {
		return err
	}
	p.watch.end(p, stage, time, sample)
	return nil
}

func (in inhibition) typicalInterval() float64 { return 1 + float64(in.k*in.delta) }

func (p *population) runUntil(ctx context.Context, end float64, sample *network.Sample) error {
	const kicksBetweenChecks = 1 << 20
	for {
		for range kicksBetweenChecks/(int(p.k)+1) + 1 {
			source := p.take(end)
			if source == none {
				p.now = end
				return ctx.Err()
			}
			p.fire(source, sample)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (p *population) fire(source int32, sample *network.Sample) {
	n := &p.neurons[source]
	p.now = n.due
	if interval := p.now - p.lastSpike[source]; math.IsNaN(interval) {
		sample.AddFirstSpike()
	} else {
		if p.spread == 0 || n.kicks == 0 {
			interval = 1 + float64(float64(n.kicks)*p.delta) // the same, without the clock's rounding
		}
		sample.AddSpike(interval)
		p.watch.interval(source, interval, n.kicks, sample)
	}
	p.watch.spike(source)
	n.due, n.kicks, p.lastSpike[source] = p.now+1, 0, p.now
	p.file(source)

	targets := p.wiring.Targets(source)
	p.kick(targets)
	p.watch.kicked(p, targets)
}

func (p *population) kick(targets []int32) {
	neurons, delta := p.neurons, p.delta
	if p.spread == 0 {
		for _, target := range targets {
			n := &neurons[target]
			n.due, n.kicks = n.due+delta, n.kicks+1
		}
		return
	}
	sizes, least, width := p.sizes, float64(delta*(1-p.spread)), 2*delta*p.spread
	for _, target := range targets {
		n := &neurons[target]
		n.due, n.kicks = n.due+(least+float64(width*sizes.Uniform())), n.kicks+1
	}
	p.sizes = sizes
}
