package adex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// These errors end a simulation, and become the reason of its status.
var (
	errFalls    = errors.New("the neuron runs away: its voltage falls without bound, as it can if a is below -g_l")
	errExplodes = errors.New("the neuron runs away: it fires at over 100 kHz; give it a refractory period tau_r")
	errStalls   = errors.New("the neuron's time scales are too far apart to simulate; check the units")
)

// A guard is a context that also ends when its trains run away.
type guard struct {
	context.Context
	trains *trains
}

func (g guard) Err() error {
	// A rate above maxRate, per ms, counts once it has gone on for more spikes than a burst has.
	const maxRate, longestBurst = 100, 1 << 14
	total := &g.trains.total
	switch {
	case g.trains.ranAway:
		return errFalls
	case total.Spikes > longestBurst*lanes.Count && total.Spikes > maxRate*total.Time:
		return errExplodes
	}
	return g.Context.Err()
}

// maxSteps bounds each stage of the burn-in to a few seconds.
const maxSteps = 1 << 24

// A stretch is a part of the burn-in, summed over the lanes.
type stretch struct {
	spiketrain.Tally
	steps int
}

// runUntil advances until the stretch is long enough.
func (t *trains) runUntil(ctx context.Context, isLongEnough func(stretch) bool) (s stretch, err error) {
	const stride = 256
	for err == nil && !isLongEnough(s) {
		if s.steps >= maxSteps {
			return s, errStalls
		}
		var tallies [lanes.Count]spiketrain.Tally
		t.Advance(stride, 0, tallies[:])
		for _, tally := range &tallies {
			s.Add(tally)
		}
		s.steps += stride
		err = ctx.Err()
	}
	return s, err
}

// runFor advances the lanes by a mean time.
func (t *trains) runFor(ctx context.Context, time float64) (stretch, error) {
	return t.runUntil(ctx, func(s stretch) bool { return s.Time >= time*lanes.Count })
}

// settle follows a neuron without noise until it fires or stands still, and returns the last stretch. The stretches
// grow, since the approach to rest is slower than exponential at the rheobase.
func (t *trains) settle(ctx context.Context) (last stretch, err error) {
	const (
		still        = 1e-4 // mV in a stretch
		stillRepeats = 3    // so that a turning point is not taken for rest
	)
	length := 4 * t.slowestTime()
	for repeats, steps := 0, 0; repeats < stillRepeats; steps += last.steps {
		if steps >= maxSteps {
			return last, errStalls
		}
		v, w := t.stateOf(0)
		if last, err = t.runFor(ctx, length); err != nil {
			return last, err
		}
		if last.Spikes > 0 {
			last.steps += steps
			return last, nil
		}
		repeats++
		if nextV, nextW := t.stateOf(0); math.Abs(nextV-v)+math.Abs(nextW-w)/t.leak > still {
			repeats = 0
			length *= 2
		}
	}
	return last, nil
}

// desynchronise advances each lane by its own random number of steps, up to the given one. Regular trains that start
// together would otherwise stay in phase, and all err alike at the ends of the window.
func (t *trains) desynchronise(ctx context.Context, steps int) error {
	random := rand.New(t.random)
	stops := make([]int, lanes.Count)
	for i := range stops {
		stops[i] = int(random.Uint64N(uint64(steps)))
	}
	slices.Sort(stops)
	var stopped trains
	var discarded [lanes.Count]spiketrain.Tally
	done := 0
	for lane, stop := range stops {
		for done < stop {
			stride := min(stop-done, spiketrain.MaxSteps)
			t.Advance(stride, 0, discarded[:])
			done += stride
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		stopped.copyLane(t, lane)
	}
	for lane := range lanes.Count {
		t.copyLane(&stopped, lane)
	}
	return nil
}
