package jobs

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ifsweep/ifsweep/sweep"
)

// A point cannot be resumed halfway, so one that takes longer than the workers live is never finished. This file finds
// such long points. They wait until no other point of their sweep is left, so that they do not occupy every core, and
// then until some worker has more time left than their longest attempt took.

// An interruption tells that a worker was stopped during the first point of a job.
type interruption struct {
	// Uptime is how long the worker had been taking jobs. The report's Elapsed is how long it had spent on the point.
	Uptime time.Duration `json:"uptime"`
	// AtTimeLimit tells the worker's own time limit from a signal, which may come at any moment.
	AtTimeLimit bool `json:"at_time_limit,omitempty"`
}

// interruptions sums up the attempts at one point that ended because their worker stopped.
type interruptions struct {
	count   int
	longest time.Duration
	// wholeUptimes counts those that took nearly all the time that their worker had.
	wholeUptimes int
	// wholeTimeLimit is whether one of those ended at the worker's time limit.
	wholeTimeLimit bool
}

func (i interruptions) isLong() bool { return i.wholeTimeLimit || i.wholeUptimes >= 2 || i.count >= 3 }

// needs returns the least time for which another attempt is worth while. The margin is for workers that are granted
// the same time, but do not start equally fast.
func (i interruptions) needs() time.Duration { return i.longest + i.longest/20 }

// noteInterruption records that a worker stopped after that much time at the point.
func (t *task) noteInterruption(point int64, elapsed time.Duration, stop interruption) {
	const nearlyAll = 0.9
	i := t.interrupted[point]
	i.count++
	i.longest = max(i.longest, elapsed)
	if elapsed.Seconds() > nearlyAll*stop.Uptime.Seconds() {
		i.wholeUptimes++
		i.wholeTimeLimit = i.wholeTimeLimit || stop.AtTimeLimit
	}
	t.interrupted[point] = i
}

func (t *task) isLong(point int64) bool { return t.interrupted[point].isLong() }

// postpone sets aside a job's first point, which is long, and issues its other points again.
func (t *task) postpone(j *job) {
	first := j.attempt
	first.span.End = first.span.First + 1
	t.postponed = append(t.postponed, first)
	t.reissue(sweep.Span{First: first.span.End, End: j.span.End})
}

// reviewLongPoints retries the postponed points of the sweeps that have nothing else to issue, if they may fit into
// the time that some worker has left. It also forgets the points that are finished.
func (s *schedule) reviewLongPoints(mostTimeLeft time.Duration) {
	for _, t := range s.tasks {
		maps.DeleteFunc(t.interrupted, func(point int64, _ interruptions) bool { return t.hasResult(point) })
	}
	for _, g := range s.groups {
		if slices.ContainsFunc(g.tasks, (*task).hasWork) {
			continue
		}
		for _, t := range g.tasks {
			t.postponed = slices.DeleteFunc(t.postponed, func(a attempt) bool {
				fits := t.interrupted[a.span.First].needs() < mostTimeLeft
				if fits {
					t.retries = append(t.retries, a)
				}
				return fits
			})
		}
	}
}

func (t *task) hasResult(point int64) bool {
	return len(t.received.Missing(sweep.Span{First: point, End: point + 1})) == 0
}

// mostTimeLeft returns the longest time for which some worker will still run. The caller holds the lock.
func (d *Dispatcher) mostTimeLeft() (most time.Duration) {
	for _, worker := range d.workers {
		if worker.SecondsLeft == 0 {
			return math.MaxInt64
		}
		most = max(most, time.Duration(worker.SecondsLeft*float64(time.Second))-time.Since(worker.lastHeartbeat))
	}
	return most
}

// longPoints sums up the unfinished long points of a sweep.
type longPoints struct {
	count int64
	// leastNeeded is the least time that a worker must have left for one of them to be tried again.
	leastNeeded time.Duration
	// task and index name the first of them.
	task  *task
	index int64
}

func (g *group) longPoints() (long longPoints) {
	for _, t := range g.tasks {
		for point, i := range t.interrupted {
			if !i.isLong() || t.hasResult(point) {
				continue
			}
			if long.count == 0 || i.needs() < long.leastNeeded {
				long.leastNeeded = i.needs()
			}
			if long.count == 0 || (long.task == t && point < long.index) {
				long.task = t
				long.index = point
			}
			long.count++
		}
	}
	return long
}

// describeLongPoints returns nothing if the sweep has none.
func (g *group) describeLongPoints() string {
	long := g.longPoints()
	if long.count == 0 {
		return ""
	}
	subject := "a point takes"
	if long.count > 1 {
		subject = fmt.Sprintf("%d points take", long.count)
	}
	remedy := "start a worker with a longer wall time or time limit"
	if long.task.sweep.Simulated() {
		remedy += ", or ask for less under monte_carlo"
	}
	elapsed := long.task.interrupted[long.index].longest.Round(100 * time.Millisecond)
	return fmt.Sprintf("%s longer than the workers have run: %s was still unfinished after %v, "+
		"when its worker stopped; %s", subject, long.task.describePoint(long.index), elapsed, remedy)
}

// describePoint names a point by its method and its parameters. It leaves out the constants that have their default.
func (t *task) describePoint(index int64) string {
	point := t.sweep.Cursor(index).Point
	var words []string
	for i, parameter := range t.sweep.Model.Parameters {
		varies := len(t.sweep.Grid.Values(parameter.Name)) > 1
		if varies || parameter.Required || point[i] != parameter.Default {
			words = append(words, fmt.Sprintf("%s=%g", parameter.Name, point[i]))
		}
	}
	return strings.Join(append(words, "by", t.sweep.Methods[0]), " ")
}
