package allocation

import (
	"context"
	"slices"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
)

// list brings the allocations up to date with the scheduler's list, and reports whether that could be read.
func (a *Allocator) list(ctx context.Context) bool {
	a.polled = time.Now()
	listed, err := a.config.Scheduler.List(ctx)
	if err != nil {
		if ctx.Err() == nil {
			if a.listProblem == "" {
				a.config.Log.Warn("cannot list the allocations, and so submits none until it can", "cause", err)
			}
			a.listProblem = err.Error()
		}
		a.polled = time.Now()
		return false
	}
	if a.listProblem != "" {
		a.config.Log.Info("the allocations can be listed again")
	}
	a.listed = true
	a.listProblem = ""
	a.listShowsJobs = a.listShowsJobs || len(listed) > 0

	absent := map[string]*allocation{}
	for _, job := range a.state.Allocations {
		absent[job.ID] = job
	}
	var adopted []*allocation
	for _, entry := range listed {
		job := absent[entry.ID]
		if job == nil && entry.State == scheduler.Ending {
			continue
		}
		if job == nil {
			job = a.adopt(entry.ID)
		}
		if !job.confirmed {
			adopted = append(adopted, job)
		}
		a.update(job, entry)
		delete(absent, entry.ID)
	}
	if len(adopted) > 0 {
		a.config.Log.Info("adopted allocations", "ids", ids(adopted))
	}
	for _, job := range slices.Clone(a.state.Allocations) {
		if job.ID == "" || absent[job.ID] != nil {
			a.noteAbsence(ctx, job)
		}
	}
	a.judgeLive(ctx)
	return true
}

// adopt returns the record for a job of ours whose ID is new: a submission whose answer was lost, or else a new one.
func (a *Allocator) adopt(id string) *allocation {
	if i := slices.IndexFunc(a.state.Allocations, func(job *allocation) bool { return job.ID == "" }); i >= 0 {
		a.submitFailures = streak{}
		a.state.Allocations[i].ID = id
		return a.state.Allocations[i]
	}
	job := &allocation{
		ID: id, Cores: a.config.GrantedCores, Time: a.config.Time, State: scheduler.Queued, Seen: time.Now(),
	}
	a.state.Allocations = append(a.state.Allocations, job)
	return job
}

// update copies an entry of the list to its allocation.
func (a *Allocator) update(job *allocation, entry scheduler.Job) {
	now := time.Now()
	job.timed = entry.Time > 0
	if job.timed {
		job.Time = entry.Time
	} else if entry.State != scheduler.Queued {
		entry.Elapsed = job.longestRun()
	}
	restarted := entry.State == scheduler.Running && entry.Elapsed < job.Elapsed
	if requeued := job.State != scheduler.Queued && (entry.State == scheduler.Queued || restarted); requeued {
		job.Earlier += max(job.Elapsed, job.longestRun()-entry.Elapsed)
		job.Elapsed = 0
		a.changed = now
		a.config.Log.Info("an allocation was requeued", "id", job.ID)
	}
	if entry.State == scheduler.Queued {
		job.earliestStart = now
		job.Cores = max(job.Cores, entry.Cores)
	} else {
		job.Elapsed = max(job.Elapsed, entry.Elapsed)
	}
	if entry.State == scheduler.Running && entry.Cores > 0 {
		job.Cores = entry.Cores
		if !job.Submitted.Before(a.opened) { // older ones may have asked for other cores
			a.config.GrantedCores = entry.Cores
		}
	}
	if entry.State != job.State {
		a.changed = now
	}
	job.State = entry.State
	job.Reason = entry.Reason
	job.Seen = now
	job.confirmed = true
	job.missing = time.Time{}
	markSince(&job.ending, entry.State == scheduler.Ending)
	markSince(&job.stuck, entry.Stuck)
}

// markSince keeps the time since which a condition has held, which is zero while it does not.
func markSince(since *time.Time, holds bool) {
	if !holds {
		*since = time.Time{}
	} else if since.IsZero() {
		*since = time.Now()
	}
}

// hasLasted reports whether a condition that markSince follows has held for so long.
func hasLasted(since time.Time, least time.Duration) bool {
	return !since.IsZero() && time.Since(since) >= least
}

// noteAbsence ends an allocation that is not in the list, once it is sure to be gone.
func (a *Allocator) noteAbsence(ctx context.Context, job *allocation) {
	markSince(&job.missing, true)
	log := readLog(logPath(a.config.Database, job.Number))
	// A job can slip through one list, and a new one may be slow to appear in it.
	const slowToAppear = 20 * time.Second
	gone := hasLasted(job.missing, shortestPoll/2)
	switch {
	case log.ended, !job.cancelled.IsZero(), job.State == scheduler.Ending:
		gone = true
	case job.ID == "" && job.Submitted.Before(a.opened): // the last coordinator's command may still be running
		gone = time.Since(job.Submitted) > scheduler.CommandTimeout
	case job.ID != "" && !job.wasListed():
		gone = time.Since(job.Submitted) > slowToAppear
	}
	a.changed = time.Now()
	if !gone {
		return
	}
	a.state.Allocations = slices.DeleteFunc(a.state.Allocations, func(other *allocation) bool { return other == job })
	if job.ID == "" && !log.started {
		return // it was never submitted
	}

	used := job.coreSeconds(job.longestRun())
	switch {
	case log.ended && job.timed:
		used = max(job.coreSeconds(job.Elapsed), float64(job.Cores)*log.ran.Seconds())
	case log.ended:
		used = float64(job.Cores) * log.ran.Seconds()
	case !log.started && job.State == scheduler.Queued:
		used = job.coreSeconds(0)
	}
	a.submitFailures.full = false
	a.state.Ended++
	a.state.EndedCoreSeconds += used
	if job.cancelled.IsZero() && a.work.remains() {
		a.config.Log.Info("an allocation has ended", "id", job.ID)
		a.judgeEnded(ctx, job, log)
	}
}
