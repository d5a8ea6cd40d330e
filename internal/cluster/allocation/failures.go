package allocation

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/internal/cluster/worker"
	"github.com/ifsweep/ifsweep/jobs"
)

// A failureLimit is the number of failures in a row after which allocating stops. It is lower until a worker has been
// seen to compute: before that the settings are probably wrong, and after it the cluster probably has a bad moment.
type failureLimit struct{ unproven, proven int }

var (
	refusalLimit = failureLimit{unproven: 4, proven: 8}
	// outageLimit is for submissions that fail through no fault of the request. They cost nothing, and last an hour.
	outageLimit = failureLimit{unproven: 4, proven: 21}
	workerLimit = failureLimit{unproven: 3, proven: 6}
	// unreachableLimit outlasts a break of the network of about eight minutes.
	unreachableLimit = failureLimit{unproven: 1, proven: 8}
	stuckLimit       = failureLimit{unproven: 1, proven: 3}
	// noResultLimit is for allocations that use up their whole wall time.
	noResultLimit = failureLimit{unproven: 3, proven: 3}
)

// A streak is the failures since the last success.
type streak struct {
	count   int
	last    time.Time
	message string
	stopped bool
	// full is whether the last failure was the limit on submitted jobs, which passes when a job ends.
	full bool
}

// holdsBack reports whether submissions must wait. The wait doubles with each failure, from 2 s to about 4 minutes.
func (s streak) holdsBack() bool {
	const mostDoublings, whileFull = 8, time.Minute
	if s.full {
		return time.Since(s.last) < whileFull
	}
	return s.stopped || (s.count > 0 && time.Since(s.last) < time.Second<<min(s.count, mostDoublings))
}

// precedes reports whether the allocation was submitted after the last failure.
func (s streak) precedes(job *allocation) bool { return !job.Submitted.Before(s.last) }

func (a *Allocator) reaches(s streak, limit failureLimit) bool {
	return s.count >= limit.proven || (!a.proven && s.count >= limit.unproven)
}

func (a *Allocator) noteSubmitFailure(err error) {
	s := &a.submitFailures
	if err.Error() != s.message {
		a.config.Log.Warn("cannot submit an allocation", "cause", err)
	}
	s.last = time.Now()
	s.message = err.Error()
	s.full = errors.Is(err, scheduler.ErrFull)
	if s.full {
		return
	}
	limit := outageLimit
	if errors.Is(err, scheduler.ErrRefused) {
		limit = refusalLimit
	}
	s.count++
	s.stopped = a.reaches(*s, limit)
}

// noteWorkerFailure counts allocations that fail together, as in a break of the network, as one failure.
func (a *Allocator) noteWorkerFailure(job *allocation, limit failureLimit, what string) {
	s := &a.workerFailures
	s.message = strings.TrimSpace(fmt.Sprintf("allocation %s %s", job.ID, what))
	if s.count == 0 || s.precedes(job) {
		s.count++
		s.last = time.Now()
		a.config.Log.Warn(s.message)
	}
	s.stopped = s.stopped || a.reaches(*s, limit)
}

// judgeEnded decides whether an allocation that ended while there was work has failed.
func (a *Allocator) judgeEnded(ctx context.Context, job *allocation, log workerLog) {
	if job.earliestStart.IsZero() || job.Number == 0 {
		return // it may have found no coordinator, or its log is unknown
	}
	path := logPath(a.config.Database, job.Number)
	quoted := fmt.Sprintf("; its log, %s, ends with:\n%s", path, log.tail)
	unreachable := log.status != 0 && strings.Contains(log.tail, worker.ErrUnreachable.Error())
	// Either it was killed before any list could show it, or the list is at fault and it still runs.
	unseen := job.confirmed && !job.wasListed() && log.started && !log.ended
	if unseen {
		a.cancel(ctx, []*allocation{job}, "the list does not show them")
	}
	switch {
	case unseen && !a.listShowsJobs:
		a.noteWorkerFailure(job, stuckLimit, "has started, but never appeared in the scheduler's list"+quoted)
	case !log.started:
		a.noteWorkerFailure(job, workerLimit, fmt.Sprintf("ended without starting its script: "+
			"it was cancelled, or the nodes cannot write to %s or to the job's output file\n%s", path, log.tail))
	case unreachable && a.work.heldUpBy(jobs.ObstacleBroker):
		a.triedInVain = time.Now()
	case unreachable:
		a.noteWorkerFailure(job, unreachableLimit, "could not reach the coordinator; "+
			"check --listen, --advertise and the firewall, and that the nodes see the join file"+quoted)
	case log.status != 0:
		a.noteWorkerFailure(job, workerLimit, fmt.Sprintf("failed with status %d%s", log.status, quoted))
	case a.work.progressed.After(job.earliestStart):
		a.workerFailures = streak{}
		a.submitFailures = streak{}
	case a.work.blocked(): // through no fault of its own
		a.triedInVain = time.Now()
	case log.ran >= job.Time-margin:
		a.noteWorkerFailure(job, noResultLimit, fmt.Sprintf("ran for its whole wall time of %s, and no point was "+
			"finished meanwhile; give a longer --time%s", scheduler.FormatTime(job.Time), a.longPoints()))
	default:
		a.noteWorkerFailure(job, workerLimit, "ended, and no point was finished while it ran"+quoted)
	}
}

// judgeLive cancels the allocations that will never start, and ends a streak of failures if a later one does well.
func (a *Allocator) judgeLive(ctx context.Context) {
	const stuckFor, soundAfter = 10 * time.Second, 2 * connectTimeout
	var stuck []*allocation
	for _, job := range a.live() {
		if !job.stuck.IsZero() {
			a.changed = time.Now()
		}
		sound := job.State == scheduler.Running && job.Elapsed >= soundAfter &&
			a.work.progressed.After(job.earliestStart)
		switch {
		case hasLasted(job.stuck, stuckFor):
			stuck = append(stuck, job)
		case sound && a.workerFailures.precedes(job):
			a.workerFailures = streak{}
		}
	}
	a.cancel(ctx, stuck, "they would never start")
	for _, job := range stuck {
		// Those of an earlier coordinator may have had other settings.
		if !job.Submitted.Before(a.opened) {
			a.noteWorkerFailure(job, stuckLimit, fmt.Sprintf("would never start, for the reason %s; "+
				"check --time, --worker-cores and the options for the scheduler", job.Reason))
		}
	}
}

// longPoints returns the dispatcher's description of the points that outlast workers, as the end of a sentence.
func (a *Allocator) longPoints() (text string) {
	for _, obstacle := range a.work.Obstacles {
		if obstacle.Kind == jobs.ObstacleLongPoint {
			text += fmt.Sprintf("; in %s, %s", obstacle.Sweep, obstacle.Message)
		}
	}
	return text
}

// stopReason says why no more allocations are made although there is work. It is empty if that is not so.
func (a *Allocator) stopReason() string {
	const firstListWithin = 30 * time.Second
	switch {
	case !a.work.remains():
		return ""
	case !a.listed && a.listProblem != "" && time.Since(a.opened) > firstListWithin:
		return "the scheduler cannot be reached: " + a.listProblem
	case a.submitFailures.stopped:
		return fmt.Sprintf("%d submissions in a row failed: %s", a.submitFailures.count, a.submitFailures.message)
	case a.workerFailures.stopped:
		return a.workerFailures.message
	case a.usableCores() == 0 && slices.ContainsFunc(a.work.Sweeps, a.outlastsAllocations):
		return fmt.Sprintf("what is left needs a longer --time than %s%s",
			scheduler.FormatTime(a.config.Time), a.longPoints())
	case a.affordableTime() == 0 && a.occupied() == 0:
		return fmt.Sprintf("the limit of %g core-hours leaves no room for another allocation, after %s; "+
			"raise --core-hours to go on", a.config.MaxCoreHours, CoreHours(a.state.usedCoreSeconds()/3600))
	}
	return ""
}
