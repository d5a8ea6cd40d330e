package jobs

import (
	"slices"
	"sync"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A task is the dispatcher's state for one part of a sweep. Until a point's result is received, the point is in
// exactly one of unissued, retries, postponed and jobs.
type task struct {
	id     string
	sweep  *sweep.Sweep
	layout *kernels.Layout
	plan   func() ([]byte, error) // the encoded sweep, which workers download
	group  *group

	unissued sweep.Spans
	retries  []attempt
	jobs     map[uint64]*job
	received sweep.Spans
	// postponed holds the long points that wait for their turn, and interrupted what makes a point count as long.
	postponed   []attempt
	interrupted map[int64]interruptions
	// unrecorded counts the points that are not yet in the ledger, and unreceived those not yet computed.
	unrecorded, unreceived int64

	// recent is the cost near the points that are being issued, and overall that of all so far.
	recent, overall cost
	largestBatch    int64 // the most points that one report has had
}

// An attempt is a range of points to issue as one job.
type attempt struct {
	span sweep.Span
	// failures counts the earlier attempts that failed. It is 0 unless the range is a single point.
	failures int
}

// A cost is a running average of the time per point.
type cost struct {
	seconds, points float64
}

func (c cost) perPoint() float64 {
	if c.points == 0 {
		return 0
	}
	return c.seconds / c.points
}

// add takes in a measurement, after multiplying the weight of the earlier ones by decay. A decay of 1 keeps them all.
func (c *cost) add(elapsed time.Duration, points int64, decay float64) {
	c.seconds = decay*c.seconds + elapsed.Seconds()
	c.points = decay*c.points + float64(points)
}

func newTask(part *sweep.Part) (*task, error) {
	layout, err := part.Sweep.Layout()
	t := &task{
		id: part.ID, sweep: part.Sweep, layout: layout, plan: sync.OnceValues(part.Sweep.Encode),
		jobs: map[uint64]*job{}, received: slices.Clone(part.Done), interrupted: map[int64]interruptions{},
	}
	t.unissued = t.received.Missing(t.whole())
	t.unreceived = t.unissued.Len()
	t.unrecorded = t.unreceived
	return t, err
}

func (t *task) whole() sweep.Span { return sweep.Span{End: t.sweep.Grid.Size()} }

func (t *task) rowBytes() int64 { return int64(max(1, t.layout.Width())) * valueBytes }

// next takes the oldest retry that is still needed, or else at most that many unissued points. It returns false if
// there are neither.
func (t *task) next(points int64) (attempt, bool) {
	for len(t.retries) > 0 {
		retry := t.retries[0]
		t.retries = t.retries[1:]
		if len(t.received.Missing(retry.span)) > 0 {
			return retry, true
		}
	}
	if len(t.unissued) == 0 {
		return attempt{}, false
	}
	span := t.unissued[0]
	span.End = min(span.End, span.First+points)
	t.unissued.Remove(span)
	return attempt{span: span}, true
}

func (t *task) hasWork() bool { return len(t.unissued)+len(t.retries) > 0 }

// receive notes that a span is computed, and returns how many of its points are new.
func (t *task) receive(span sweep.Span) int64 {
	newPoints := t.received.Missing(span).Len()
	t.received.Add(span)
	t.unissued.Remove(span)
	t.unreceived -= newPoints
	return newPoints
}

// reissue puts the points of a span that have no result yet back among the unissued ones.
func (t *task) reissue(span sweep.Span) {
	for _, missing := range t.received.Missing(span) {
		t.unissued.Add(missing)
	}
}

// measure updates the cost per point with the time that a report gives.
func (t *task) measure(elapsed time.Duration, points int64) {
	const recentDecay = 0.5
	t.recent.add(elapsed, points, recentDecay)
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
