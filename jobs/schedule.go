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
	shortestJob = 10 * time.Millisecond
	// shortestBudget is the least time that a worker is given for a job.
	shortestBudget = 50 * time.Millisecond

	// splitWays is the number of smaller jobs into which a lost job is split.
	splitWays = 16
	// maxAttempts is the number of failed attempts after which a point is recorded as failed.
	maxAttempts = 5
	// aloneAfter is the number of failed attempts after which a point runs alone in its worker, so that it is not
	// blamed for a crash at another point.
	aloneAfter = 2
)

// A schedule decides which points to compute next, and what to do about each report. It does no I/O.
type schedule struct {
	jobTime time.Duration
	cores   int // of all known workers
	lastID  uint64
	// replicated is whether the queue is on several nodes, which makes each job dearer.
	replicated bool
	// capacity is how many jobs the queue's settings allow, and room how many the server was found to store. Each is 0
	// if it sets no limit.
	capacity, room int

	groups []*group
	tasks  map[string]*task // by the ID of the part
	jobs   int              // the number of open jobs
	// expectedBytes is the size of the results of open jobs, and waitingBytes that of the pending writes.
	expectedBytes, waitingBytes int64
}

// A group is the tasks of one sweep. Groups share the workers equally.
type group struct {
	name  string
	tasks []*task
	jobs  int // the number of open jobs
	// ended is closed when the last task is recorded or dropped.
	ended   chan struct{}
	dropped bool
	meter   meter
	// lastResult is when the latest result came, or at first when the sweep was added.
	lastResult time.Time
	// refusal says why a worker was turned away since then.
	refusal string
}

// A job is open from when it is issued until a report closes it.
type job struct {
	attempt
	id       uint64
	task     *task
	expected time.Duration // how long it should take
	// published is when the job last went into the queue.
	published time.Time
	// copies is how many times the job is in the queue: more than once if it is a straggler.
	copies int
	// begun is set once a job that must run alone has started. A crash before that is caused by another job.
	begun bool
	// missing is set if the last look at the queue did not find the job.
	missing bool
}

func (j *job) alone() bool { return j.failures >= aloneAfter }

// A pendingWrite is a batch of results that has yet to be written to the ledger.
type pendingWrite struct {
	batch *sweep.Batch
	task  *task
	// newPoints counts the points that no earlier report had.
	newPoints int64
}

func (w pendingWrite) bytes() int64 { return w.batch.Span().Len() * w.task.rowBytes() }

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
	t.group = s.group(t.sweep.Name)
	if t.group == nil {
		t.group = &group{name: t.sweep.Name, ended: make(chan struct{}), lastResult: time.Now()}
		s.groups = append(s.groups, t.group)
	}
	t.group.tasks = append(t.group.tasks, t)
	s.tasks[t.id] = t
}

func (s *schedule) remove(t *task) {
	for _, j := range t.jobs {
		s.close(j)
	}
	delete(s.tasks, t.id)
	g := t.group
	g.tasks = slices.DeleteFunc(g.tasks, func(other *task) bool { return other == t })
	if len(g.tasks) == 0 {
		s.groups = slices.DeleteFunc(s.groups, func(other *group) bool { return other == g })
		close(g.ended)
	}
}

func (s *schedule) hasWork() bool { return s.nextTask() != nil }

// issue opens the next job, or returns nil if the window is full or nothing is left.
func (s *schedule) issue(now time.Time) *job {
	// Backpressure: if the ledger is the bottleneck, computing further ahead would only use up memory.
	ledgerBehind := s.waitingBytes > int64(2*s.window())*maxJobBytes
	backlogged := ledgerBehind || s.expectedBytes+s.waitingBytes > maxBacklogBytes
	for s.jobs < s.window() && !backlogged {
		t := s.nextTask()
		if t == nil {
			break
		}
		next, ok := t.next(t.pointsFor(s.targetJobTime()))
		if !ok {
			continue
		}
		s.lastID++
		j := &job{attempt: next, id: s.lastID, task: t, published: now, copies: 1}
		j.expected = time.Duration(t.recent.perPoint() * float64(j.span.Len()) * float64(time.Second))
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

// count updates the totals for a job that opens (change 1) or closes (change -1).
func (s *schedule) count(j *job, change int) {
	s.jobs += change
	j.task.group.jobs += change
	s.expectedBytes += int64(change) * j.span.Len() * j.task.rowBytes()
}

// nextTask returns a task of the sweep that has the fewest open jobs, or nil if no task has work.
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

// nextTask returns the first task that has work, so that rows reach the database nearly in key order. A simulation
// that has not been timed yet goes ahead with one point, since the estimate of the time left needs its cost.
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

// targetJobTime returns how long the next job should take. That is normally jobTime. It shrinks near the end of the
// work, so that all cores finish together, and grows on a very large cluster, to limit the coordinator's load.
func (s *schedule) targetJobTime() time.Duration {
	remainingSeconds := 0.0
	for _, t := range s.tasks {
		remainingSeconds += float64(t.unreceived) * t.recent.perPoint()
	}
	// Beyond this many cores, jobs grow in proportion, so that the number of jobs per second stays the same.
	largeCluster := 10_000.0
	if s.replicated {
		largeCluster = 2000
	}
	longest := time.Duration(float64(s.jobTime) * max(1, float64(s.cores)/largeCluster))
	shortest := max(min(shortestJob, s.jobTime), longest-s.jobTime)

	// A job takes at most a quarter of one core's share of the remaining work.
	seconds := min(remainingSeconds/float64(4*max(1, s.cores)), longest.Seconds())
	return max(time.Duration(seconds*float64(time.Second)), shortest)
}

// applyReport updates the schedule with a validated report. It returns the results to record, if any, and the jobs
// that have become redundant although workers may still be computing them.
func (s *schedule) applyReport(t *task, r *report) (write *pendingWrite, redundant []*job) {
	batch := r.batch()
	if points := batch.Span().Len(); points > 0 {
		t.measure(r.Elapsed, points)
		write = s.newWrite(t, batch)
		t.group.lastResult = time.Now()
		t.group.refusal = ""
	}
	j := t.jobs[r.ID]
	if j != nil && r.Interrupted != nil {
		t.noteInterruption(j.span.First, r.Elapsed, *r.Interrupted)
	}
	switch {
	case j == nil:
		// A late report, from a worker that was presumed lost or from before a restart. It may complete other jobs.
		for _, other := range t.jobs {
			if write != nil && len(t.received.Missing(other.span)) == 0 {
				s.close(other)
				redundant = append(redundant, other)
			}
		}
	case r.Begun:
		j.begun = true
	case len(r.Outcomes) == 0 && j.copies > 1:
		j.copies-- // the job stays open for its other copies
	default:
		s.close(j)
		if j.copies > 1 {
			redundant = append(redundant, j)
		}
		if failure := t.requeue(j, r); failure != nil {
			write = s.newWrite(t, failure)
		}
	}
	return write, redundant
}

// newWrite marks a batch's points as received. It returns nil if all of them had been received before.
func (s *schedule) newWrite(t *task, batch *sweep.Batch) *pendingWrite {
	write := &pendingWrite{batch: batch, task: t, newPoints: t.receive(batch.Span())}
	if write.newPoints == 0 {
		return nil
	}
	s.waitingBytes += write.bytes()
	return write
}

// recorded notes that a write is in the ledger, and reports whether that finished its task.
func (s *schedule) recorded(write *pendingWrite) (finished bool) {
	s.waitingBytes -= write.bytes()
	t := write.task
	t.unrecorded -= write.newPoints
	t.group.meter.points += write.newPoints
	finished = t.unrecorded == 0 && s.tasks[t.id] == t
	if finished {
		s.remove(t)
	}
	return finished
}

// requeue schedules again the points that a closed job left undone, and counts failed attempts (see the package
// comment). If a point has used up its attempts, requeue returns a batch that records it as failed.
func (t *task) requeue(j *job, r *report) *sweep.Batch {
	retry := j.attempt
	reason := "its worker died or stopped answering"
	switch {
	case len(r.Outcomes) > 0:
		t.reissue(j.span)
		return nil
	case r.Interrupted != nil && t.isLong(j.span.First):
		t.postpone(j)
		return nil
	case r.Hung != nil && *r.Hung >= j.span.First && *r.Hung < j.span.End:
		retry.span = sweep.Span{First: *r.Hung, End: *r.Hung + 1}
		retry.failures++
		reason = "its kernel timed out"
		t.reissue(sweep.Span{First: j.span.First, End: retry.span.First})
		t.reissue(sweep.Span{First: retry.span.End, End: j.span.End})
	case r.Lost && j.span.Len() > 1:
		t.splitAndRetry(j.span)
		return nil
	case r.Lost && (j.begun || !j.alone()):
		retry.failures++
	}
	if retry.failures < maxAttempts {
		t.retries = append(t.retries, retry)
		return nil
	}
	noValues := slices.Repeat([]float64{math.NaN()}, t.layout.Width())
	failure := &sweep.Batch{Part: t.id, First: retry.span.First, Values: noValues}
	failure.Append(kernels.Outcome{
		Status: kernels.Failed,
		Reason: fmt.Sprintf("%s; given up after %d attempts", reason, maxAttempts),
	})
	return failure
}

// splitAndRetry retries a lost range in smaller pieces, to find the point that kills workers, if there is one.
func (t *task) splitAndRetry(lost sweep.Span) {
	size := (lost.Len() + splitWays - 1) / splitWays
	for first := lost.First; first < lost.End; first += size {
		piece := sweep.Span{First: first, End: min(first+size, lost.End)}
		t.retries = append(t.retries, attempt{span: piece})
	}
}

// stragglers returns at most n overdue jobs, and counts one more copy of each, which the caller must publish. The
// wait before a further copy doubles each time.
func (s *schedule) stragglers(now time.Time, n int) (overdue []*job) {
	const maxCopies = 3
	for _, t := range s.tasks {
		for _, j := range t.jobs {
			timeout := (2*j.expected + s.jobTime) << (j.copies - 1)
			// A point with a failed attempt is never copied, since it might kill two workers at once.
			mayCopy := j.copies < maxCopies && j.failures == 0 && !t.isLong(j.span.First)
			if mayCopy && len(overdue) < n && now.Sub(j.published) > timeout {
				j.copies++
				j.published = now
				overdue = append(overdue, j)
			}
		}
	}
	return overdue
}
