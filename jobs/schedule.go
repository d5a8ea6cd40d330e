package jobs

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

const (
	// maxJobBytes keeps a report within one message of a default server.
	maxJobBytes = 512 << 10
	// maxBacklogBytes bounds the results that are expected or waiting for the ledger.
	maxBacklogBytes = 128 << 20
	// shortestJob is long enough to make the cost of coordination small.
	shortestJob    = 10 * time.Millisecond
	shortestBudget = 50 * time.Millisecond

	// A job whose worker was lost is cut into splitWays. A single point fails after maxLosses, and runs alone
	// from aloneAfter on, so that it is not blamed for a neighbour's crash.
	splitWays  = 16
	maxLosses  = 5
	aloneAfter = 2
)

// A schedule decides which points to compute next, and what to do about each report. It does no I/O.
type schedule struct {
	jobTime time.Duration
	cores   int
	lastID  uint64

	groups []*group
	tasks  map[string]*task
	jobs   int
	// expectedBytes are the results of open jobs, and waitingBytes those that the ledger has yet to take.
	expectedBytes, waitingBytes int64
}

// A group is the tasks of one sweep. Groups share the workers equally.
type group struct {
	name  string
	tasks []*task
	jobs  int
	// ended is closed when the last task is recorded or dropped.
	ended   chan struct{}
	dropped bool
	meter   meter
}

type job struct {
	retry
	id       uint64
	task     *task
	expected time.Duration
	// published is when the job last went into the queue, and copies how often it is there.
	published time.Time
	copies    int
	// begun is set once a job that is to run alone does so. Until then it waits, and a crash is another job's doing.
	begun bool
}

func (j *job) alone() bool { return j.losses >= aloneAfter }

// A delivery is a batch on its way to the ledger.
type delivery struct {
	batch *sweep.Batch
	task  *task
	fresh int64
}

func (d delivery) bytes() int64 { return d.batch.Span().Len() * d.task.rowBytes() }

func (s *schedule) group(name string) *group {
	if i := slices.IndexFunc(s.groups, func(g *group) bool { return g.name == name }); i >= 0 {
		return s.groups[i]
	}
	return nil
}

func (s *schedule) add(t *task) {
	if s.tasks[t.id] != nil || t.unrecorded == 0 {
		return
	}
	if t.group = s.group(t.sweep.Name); t.group == nil {
		t.group = &group{name: t.sweep.Name, ended: make(chan struct{})}
		s.groups = append(s.groups, t.group)
	}
	t.group.tasks, s.tasks[t.id] = append(t.group.tasks, t), t
}

func (s *schedule) remove(t *task) {
	for _, j := range t.jobs {
		s.close(j)
	}
	delete(s.tasks, t.id)
	g := t.group
	if g.tasks = slices.DeleteFunc(g.tasks, func(other *task) bool { return other == t }); len(g.tasks) == 0 {
		s.groups = slices.DeleteFunc(s.groups, func(other *group) bool { return other == g })
		close(g.ended)
	}
}

// window is the number of open jobs: one for each core, and enough in the queue that none waits for the next.
func (s *schedule) window() int { return s.cores + max(2, s.cores/4) }

// issue opens the next job, or returns nil if the window is full or nothing is left.
func (s *schedule) issue(now time.Time) *job {
	// Results that wait for the ledger are worth little, so a few transactions' worth is enough.
	backlogged := s.waitingBytes > int64(2*s.window())*maxJobBytes || s.expectedBytes+s.waitingBytes > maxBacklogBytes
	for s.jobs < s.window() && !backlogged {
		t := s.nextTask()
		if t == nil {
			break
		}
		r, ok := t.next(t.pointsFor(s.target()))
		if !ok {
			continue
		}
		s.lastID++
		j := &job{retry: r, id: s.lastID, task: t, published: now, copies: 1}
		j.expected = time.Duration(t.recent.perPoint() * float64(r.span.Len()) * float64(time.Second))
		t.jobs[j.id] = j
		s.count(j, 1)
		return j
	}
	return nil
}

func (s *schedule) close(j *job) {
	delete(j.task.jobs, j.id)
	s.count(j, -1)
}

func (s *schedule) count(j *job, change int) {
	s.jobs += change
	j.task.group.jobs += change
	s.expectedBytes += int64(change) * j.span.Len() * j.task.rowBytes()
}

// nextTask serves the sweep with the fewest open jobs.
func (s *schedule) nextTask() (next *task) {
	for _, g := range s.groups {
		if next == nil || g.jobs < next.group.jobs {
			if t := g.nextTask(); t != nil {
				next = t
			}
		}
	}
	return next
}

// nextTask goes through the tasks in order, which keeps rows near key order. But it first tries one point of each
// simulation, whose cost would otherwise be missing from the time left.
func (g *group) nextTask() (next *task) {
	for _, t := range g.tasks {
		switch {
		case !t.hasWork():
		case t.largestBatch == 0 && len(t.jobs) == 0 && t.sweep.Simulated():
			return t
		case next == nil:
			next = t
		}
	}
	return next
}

// target is the time that a job should take. It shrinks near the end, so that all cores finish together, but not
// below what a crowd adds to it.
func (s *schedule) target() time.Duration {
	seconds := 0.0
	for _, t := range s.tasks {
		seconds += float64(t.unreceived) * t.recent.perPoint()
	}
	// Beyond this many cores, jobs grow so that the coordinator sees no more of them in a second.
	const crowd = 2000
	longest := time.Duration(float64(s.jobTime) * max(1, float64(s.cores)/crowd))
	share := min(seconds/float64(4*max(1, s.cores)), longest.Seconds())
	return max(time.Duration(share*float64(time.Second)), min(shortestJob, s.jobTime), longest-s.jobTime)
}

// settle takes in a checked report. It returns what there is to record, if anything, and the jobs that workers
// may still be computing in vain.
func (s *schedule) settle(t *task, r *report) (d *delivery, needless []*job) {
	j, batch := t.jobs[r.ID], r.batch()
	if points := batch.Span().Len(); points > 0 {
		t.measure(r.Elapsed, points)
		d = s.deliver(t, batch)
	}
	switch {
	case j == nil:
		// A late report, from a worker that was given up on or from before a restart.
		for _, other := range t.jobs {
			if d != nil && len(t.received.Missing(other.span)) == 0 {
				s.close(other)
				needless = append(needless, other)
			}
		}
	case r.Begun:
		j.begun = true
	case len(r.Outcomes) == 0 && j.copies > 1:
		j.copies-- // another worker has it too
	default:
		s.close(j)
		if j.copies > 1 {
			needless = append(needless, j)
		}
		if failure := t.requeue(j, r); failure != nil {
			d = s.deliver(t, failure)
		}
	}
	return d, needless
}

func (s *schedule) deliver(t *task, batch *sweep.Batch) *delivery {
	d := &delivery{batch, t, t.receive(batch.Span())}
	if d.fresh == 0 {
		return nil
	}
	s.waitingBytes += d.bytes()
	return d
}

// recorded notes that a delivery is in the ledger, and reports whether that finished its task.
func (s *schedule) recorded(d *delivery) (finished bool) {
	s.waitingBytes -= d.bytes()
	t := d.task
	t.unrecorded -= d.fresh
	t.group.meter.points += d.fresh
	if finished = t.unrecorded == 0 && s.tasks[t.id] == t; finished {
		s.remove(t)
	}
	return finished
}

// requeue puts back what a closed job left undone. It returns a failed point that has run out of attempts.
func (t *task) requeue(j *job, r *report) *sweep.Batch {
	span, losses, reason := j.span, j.losses, "its worker died or stopped answering"
	switch {
	case len(r.Outcomes) > 0:
		t.giveBack(span)
		return nil
	case r.Hung != nil && *r.Hung >= span.First && *r.Hung < span.End:
		t.giveBack(sweep.Span{First: span.First, End: *r.Hung})
		t.giveBack(sweep.Span{First: *r.Hung + 1, End: span.End})
		span, losses, reason = sweep.Span{First: *r.Hung, End: *r.Hung + 1}, losses+1, "its kernel timed out"
	case r.Lost && span.Len() > 1:
		size := (span.Len() + splitWays - 1) / splitWays
		for first := span.First; first < span.End; first += size {
			t.retries = append(t.retries, retry{span: sweep.Span{First: first, End: min(first+size, span.End)}})
		}
		return nil
	case r.Lost && (j.begun || !j.alone()):
		losses++
	}
	if losses < maxLosses {
		t.retries = append(t.retries, retry{span, losses})
		return nil
	}
	failure := &sweep.Batch{Part: t.id, First: span.First, Values: slices.Repeat([]float64{math.NaN()}, t.layout.Width())}
	failure.Append(kernels.Outcome{Status: kernels.Failed, Reason: fmt.Sprintf("%s; given up after %d attempts", reason, maxLosses)})
	return failure
}

// stragglers returns at most n overdue jobs, of which idle cores should run copies. Each copy waits twice as long
// as the one before.
func (s *schedule) stragglers(now time.Time, n int) (overdue []*job) {
	const mostCopies = 3
	for _, t := range s.tasks {
		for _, j := range t.jobs {
			patience := (2*j.expected + s.jobTime) << (j.copies - 1)
			// A point that has cost a worker its life gets no second one at the same time.
			if len(overdue) < n && j.copies < mostCopies && j.losses == 0 && now.Sub(j.published) > patience {
				j.copies, j.published, overdue = j.copies+1, now, append(overdue, j)
			}
		}
	}
	return overdue
}
