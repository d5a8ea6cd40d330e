// Package allocation keeps workers running on a cluster for as long as a coordinator has work for them.
//
// An allocation is a batch job that runs one worker. An [Allocator] repeats three steps: it reads the scheduler's
// list, cancels the allocations that are not needed, and submits those that are missing. It never submits without a
// fresh list, and it records each submission beforehand. So neither a crash nor a silent scheduler doubles them.
//
// Its files:
//
//   - allocator.go: the loop
//   - demand.go: how many allocations the work can use
//   - follow.go: from the scheduler's list to the state of each allocation
//   - adjust.go: submitting and cancelling
//   - failures.go: what counts as a failure, and when to give up
//   - state.go: what outlasts a restart, and the count of core-hours
//   - script.go: the batch script, and the log that it leaves
//   - status.go: the state for people and programs
package allocation

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
)

// Config says what to allocate, and within which limits.
type Config struct {
	// Database is the canonical path of the coordinator's database, whose lock also guards the Folder.
	Database  string
	Scheduler scheduler.Scheduler
	Worker    Worker
	// Cores are asked for in each allocation. GrantedCores are expected, if the scheduler is known to give more.
	Cores, GrantedCores int
	// Time is the wall time of each, in whole minutes.
	Time time.Duration
	// MaxWorkers limits the allocations that are queued or running.
	MaxWorkers int
	// MaxCoreHours limits all that were ever made for the database. 0 is no limit.
	MaxCoreHours float64
	// LocalCores compute in the coordinator's own process.
	LocalCores int
	Log        *slog.Logger
}

// The scheduler is asked for its list often just after a change, and seldom otherwise.
const shortestPoll, longestPoll = 5 * time.Second, 30 * time.Second

// An Allocator manages the allocations of one database. Only Status and Retry may be called while Run is.
type Allocator struct {
	config Config
	state  state
	work   work
	opened time.Time

	// polled is when the list was last asked for, and changed when something last happened that may alter it.
	polled, changed time.Time
	// saved is when the state was last written, and arrived when a worker last connected.
	saved, arrived time.Time
	// listed is whether the list has ever been read. listProblem is why the last attempt failed, if it did.
	listed      bool
	listProblem string
	// listShowsJobs is whether a job has ever been in it. A user's own command may wrongly leave them all out.
	listShowsJobs bool
	// wanted is the number of allocations that the work can use, and surplusSince the time since there have been more.
	wanted       int
	surplusSince time.Time
	// proven is whether an allocation's worker has been seen to compute.
	proven                         bool
	submitFailures, workerFailures streak
	// triedInVain is when an allocation last came to nothing, since the work has been blocked.
	triedInVain time.Time

	retry  atomic.Bool
	status atomic.Pointer[Status]
}

// Open reads what earlier coordinators have allocated. The caller holds the database's lock until after Release.
func Open(config Config) (*Allocator, error) {
	config.GrantedCores = max(config.GrantedCores, config.Cores)
	a := &Allocator{config: config, opened: time.Now()}
	if err := errors.Join(a.loadState(), config.Worker.saveCredentials(Folder(config.Database))); err != nil {
		return nil, err
	}
	a.publish()
	return a, nil
}

// Run follows the demand until ctx ends. If mayGiveUp is set, it returns the reason as an error once it has stopped
// allocating and no worker is left. Otherwise it waits for Retry.
func (a *Allocator) Run(ctx context.Context, demand func() Demand, mayGiveUp bool) error {
	for tick := time.Tick(time.Second); ctx.Err() == nil; {
		if a.retry.Swap(false) {
			a.submitFailures = streak{}
			a.workerFailures = streak{}
			a.changed = time.Now()
		}
		a.observe(demand())
		if a.pollIsDue() {
			if a.list(ctx) {
				a.observe(demand())
				a.trim(ctx)
				a.submitMissing(ctx)
			}
			a.enforceCoreHours(ctx)
			// In between, the record of a running allocation still gives an upper bound of its time.
			if !a.changed.Before(a.saved) || time.Since(a.saved) > 5*time.Minute {
				a.saveOrWarn()
			}
		}
		reason := a.stopReason()
		noneLeft := a.work.Cores() == 0 && (len(a.live()) == 0 || !a.listed)
		givesUp := mayGiveUp && reason != "" && noneLeft && a.work.remains()
		if reason != "" && a.state.Stopped == "" && !givesUp {
			a.config.Log.Error("no more workers are allocated: " + reason)
		}
		a.state.Stopped = reason
		a.publish()
		if givesUp {
			return errors.New(reason)
		}
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
	return nil
}

// Retry makes an Allocator that has stopped after failures try again.
func (a *Allocator) Retry() { a.retry.Store(true) }

func (a *Allocator) pollIsDue() bool {
	if a.listed && len(a.state.Allocations) == 0 && (a.wanted == 0 || a.stopReason() != "") {
		return false
	}
	// A new worker may be that of the first allocation, for which the others wait, or of one that no list has shown.
	unlisted := slices.ContainsFunc(a.state.Allocations, func(job *allocation) bool { return !job.wasListed() })
	if a.arrived.After(a.polled) && a.listProblem == "" && (!a.proven || unlisted) {
		return true
	}
	return time.Since(a.polled) >= min(max(time.Since(a.changed)/4, shortestPoll), longestPoll)
}

// Release cancels all allocations, and waits a short while for them to leave the queue.
func (a *Allocator) Release() {
	// Workers that were told that the work is done end by themselves, and their jobs then count as completed.
	const grace, patience = 1500 * time.Millisecond, 10 * time.Second
	ctx, cancel := context.WithTimeout(context.Background(), patience) // it bounds the lists, but not the cancelling
	defer cancel()
	start := time.Now()
	a.work = work{}
	a.wanted = 0
	for pause := 100 * time.Millisecond; len(a.state.Allocations) > 0; pause = min(2*pause, 2*time.Second) {
		listed := a.list(ctx)
		for _, state := range []scheduler.State{scheduler.Queued, scheduler.Running} {
			if state == scheduler.Queued || !listed || time.Since(start) > grace {
				a.cancel(ctx, inState(a.live(), state), "the coordinator ends")
			}
		}
		if len(a.state.Allocations) == 0 || ctx.Err() != nil {
			break
		}
		time.Sleep(pause)
	}
	if left := a.live(); len(left) > 0 {
		a.config.Log.Warn("some allocations could not be cancelled; each ends within its idle timeout of starting",
			"ids", ids(left))
	}
	a.saveOrWarn()
	a.publish()
}
