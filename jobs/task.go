package jobs

import (
	"slices"
	"sync"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A task is a part while it is being dispatched. Each of its points is in exactly one of unissued, retries and the
// jobs, until it is received.
type task struct {
	id     string
	sweep  *sweep.Sweep
	layout *kernels.Layout
	plan   func() ([]byte, error)
	group  *group

	unissued sweep.Spans
	retries  []retry
	jobs     map[uint64]*job
	received sweep.Spans
	// unrecorded counts the points that are not yet in the ledger, and unreceived those not yet computed.
	unrecorded, unreceived int64

	// recent is the cost near the points that are being issued, and overall that of all so far.
	recent, overall cost
	largestBatch    int64
}

// A retry is a range that has lost a worker, and is issued again as it is.
type retry struct {
	span   sweep.Span
	losses int
}

type cost struct {
	seconds, points float64
}

func (c cost) perPoint() float64 {
	if c.points == 0 {
		return 0
	}
	return c.seconds / c.points
}

// add weighs what came before by keep.
func (c *cost) add(elapsed time.Duration, points int64, keep float64) {
	c.seconds, c.points = keep*c.seconds+elapsed.Seconds(), keep*c.points+float64(points)
}

func newTask(part *sweep.Part) (*task, error) {
	layout, err := part.Sweep.Layout()
	t := &task{
		id: part.ID, sweep: part.Sweep, layout: layout, plan: sync.OnceValues(part.Sweep.Encode),
		jobs: map[uint64]*job{}, received: slices.Clone(part.Done),
	}
	t.unissued = t.received.Missing(t.whole())
	t.unrecorded, t.unreceived = t.unissued.Len(), t.unissued.Len()
	return t, err
}

func (t *task) whole() sweep.Span { return sweep.Span{End: t.sweep.Grid.Size()} }

func (t *task) rowBytes() int64 { return int64(max(1, t.layout.Width())) * valueBytes }

// next takes a retry, or else at most that many fresh points. It returns false if there are neither.
func (t *task) next(points int64) (retry, bool) {
	for len(t.retries) > 0 {
		r := t.retries[0]
		if t.retries = t.retries[1:]; len(t.received.Missing(r.span)) > 0 {
			return r, true
		}
	}
	if len(t.unissued) == 0 {
		return retry{}, false
	}
	span := t.unissued[0]
	span.End = min(span.End, span.First+points)
	t.unissued.Remove(span)
	return retry{span: span}, true
}

func (t *task) hasWork() bool { return len(t.unissued)+len(t.retries) > 0 }

// receive notes that a span is computed, and returns how many of its points are new.
func (t *task) receive(span sweep.Span) int64 {
	fresh := t.received.Missing(span).Len()
	t.received.Add(span)
	t.unissued.Remove(span)
	t.unreceived -= fresh
	return fresh
}

// giveBack makes the points of a span that are still missing fresh again.
func (t *task) giveBack(span sweep.Span) {
	for _, missing := range t.received.Missing(span) {
		t.unissued.Add(missing)
	}
}

func (t *task) measure(elapsed time.Duration, points int64) {
	const keepRecent = 0.5
	t.recent.add(elapsed, points, keepRecent)
	t.overall.add(elapsed, points, 1)
	t.largestBatch = max(t.largestBatch, points)
}

// pointsFor returns how many points should take about that long.
func (t *task) pointsFor(target time.Duration) int64 {
	// A few points say little about the cost of the next thousand, so jobs grow by steps.
	const growth = 8
	points := min(growth*t.largestBatch, maxJobBytes/t.rowBytes())
	if perPoint := t.recent.perPoint(); perPoint > 0 {
		points = int64(min(float64(points), target.Seconds()/perPoint))
	}
	return max(1, points)
}
