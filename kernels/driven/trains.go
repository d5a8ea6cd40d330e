package driven

import (
	"context"
	"math/rand/v2"

	"github.com/ifsweep/ifsweep/kernels/internal/lanes"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// trains strings passages and refractory times into spike trains. All are tallied up to the same time and begin at
// random phases, so that every phase of even the slowest signal gets its fair share. A refractory time costs no steps:
// a lane runs ahead, and its spikes wait for the tally to catch up.
type trains struct {
	*passages
	ctx    context.Context
	random *rand.Rand
	lanes  [lanes.Count]train
	// record, if set, sees every interval that is tallied.
	record func(lane int, interval float64)
}

// Times count from the end of the tally, which keeps them small.
type train struct {
	// start is when the running passage began, after a refractory time that was this long.
	start, waited float64
	ahead         []spike
}

type spike struct{ time, interval float64 }

// mostAhead spikes of a lane are kept; then it pauses.
const mostAhead = 256

func newTrains(ctx context.Context, p *passages, random rand.Source) *trains {
	t := &trains{passages: p, ctx: ctx, random: rand.New(random)}
	for lane := range t.lanes {
		t.start(lane, t.random.Float64())
	}
	// Otherwise a long fixed refractory time would keep all lanes silent together.
	for lane := range t.lanes {
		t.lanes[lane].start = float64(t.random.Float64() * t.refractory.mean)
	}
	return t
}

func (t *trains) Count() int { return lanes.Count }

// Advance covers the time that so many steps take on average. It stops short if the context ends.
func (t *trains) Advance(steps int, typical float64, tallies []spiketrain.Tally) {
	time := float64(float64(steps) * t.step * (1 + t.refractory.mean*t.ended/max(t.spent, t.step)))
	for t.resume(time) && t.ctx.Err() == nil {
		t.advance(t.fire)
	}
	for i := range t.lanes {
		lane, tally := &t.lanes[i], &tallies[i]
		waiting := lane.ahead[:0]
		for _, s := range lane.ahead {
			if s.time > time {
				waiting = append(waiting, spike{s.time - time, s.interval})
				continue
			}
			deviation := s.interval - typical
			tally.Add(spiketrain.Tally{Spikes: 1, Sum: deviation, Squares: float64(deviation * deviation)})
			if t.record != nil {
				t.record(i, s.interval)
			}
		}
		lane.ahead, lane.start, tally.Time = waiting, lane.start-time, tally.Time+time
	}
}

// resume starts a passage in the lanes that have none, and reports whether any lane has yet to reach the time.
func (t *trains) resume(time float64) (lagging bool) {
	for i := range t.lanes {
		lane := &t.lanes[i]
		behind := lane.start+t.ages[i] < time
		if !t.busy[i] && (behind || len(lane.ahead) < mostAhead) {
			t.start(i, t.turns[i])
		}
		lagging = lagging || behind
	}
	return lagging
}

func (t *trains) fire(i int) {
	lane, age := &t.lanes[i], t.ages[i]
	lane.ahead = append(lane.ahead, spike{lane.start + age, lane.waited + age})
	lane.waited = t.refractory.draw(t.random)
	lane.start += age + lane.waited
	t.turns[i], t.ages[i] = t.turns[i]+(age+lane.waited)/t.period(), 0
}
