package allocation

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/jobs"
)

// submitMissing submits allocations until there are as many as are wanted and allowed.
func (a *Allocator) submitMissing(ctx context.Context) {
	// A round is short, so that the scheduler is not flooded and the list stays fresh.
	const mostInRound, longestRound = 50, 15 * time.Second
	start := time.Now()
	for range min(a.room(), mostInRound) {
		wallTime := a.affordableTime()
		if wallTime == 0 || ctx.Err() != nil || time.Since(start) > longestRound {
			return
		}
		a.changed = time.Now()
		if err := a.submit(ctx, wallTime); err != nil {
			a.noteSubmitFailure(err)
			return
		}
		a.submitFailures = streak{}
	}
}

// room returns how many more allocations may be submitted now.
func (a *Allocator) room() int {
	if a.work.underused() || a.submitFailures.holdsBack() || a.workerFailures.holdsBack() {
		return 0
	}
	live := a.live()
	room := min(a.wanted-len(live), a.config.MaxWorkers-a.occupied())
	// While it is in doubt whether workers can compute at all, one allocation at a time finds out. That holds for a
	// limit of the broker too, which may only slow the sweep down, or may have ended with the worker that met it.
	mayTry := a.work.Cores() == 0 && time.Since(a.triedInVain) > time.Hour
	switch {
	case a.work.heldUpBy(jobs.ObstacleDatabase), a.work.blocked() && !mayTry:
		room = 0
	case !a.proven, a.work.blocked():
		room = min(room, 1-len(live))
	case a.workerFailures.count > 1 && slices.ContainsFunc(live, a.workerFailures.precedes):
		room = 0
	case a.workerFailures.count > 1:
		room = min(room, 1)
	}
	return room
}

// occupied counts the allocations that take up a place in the queue.
func (a *Allocator) occupied() (count int) {
	const longestWait = time.Minute // a job on a broken node can be ending for days
	for _, job := range a.state.Allocations {
		if !hasLasted(job.ending, longestWait) {
			count++
		}
	}
	return count
}

// affordableTime returns the wall time for the next allocation. It is shorter than usual if few core-hours are left,
// and 0 if they do not last for a minute.
func (a *Allocator) affordableTime() time.Duration {
	left := a.config.maxCoreSeconds() - a.state.committedCoreSeconds()
	minutes := math.Floor(left / float64(60*a.config.GrantedCores))
	if minutes >= a.config.Time.Minutes() {
		return a.config.Time
	}
	return time.Duration(max(0, minutes)) * time.Minute
}

func (a *Allocator) submit(ctx context.Context, wallTime time.Duration) error {
	var log string
	for taken := true; taken; { // logs outlast a deleted record
		a.state.LastNumber++
		log = logPath(a.config.Database, a.state.LastNumber)
		_, err := os.Lstat(log)
		taken = err == nil
	}
	now := time.Now()
	job := &allocation{
		Number: a.state.LastNumber, Cores: a.config.GrantedCores, Time: wallTime, State: scheduler.Queued,
		Submitted: now, Seen: now, earliestStart: now,
	}
	before := a.state.Allocations
	a.state.Allocations = append(a.state.Allocations, job)
	if err := a.save(); err != nil {
		a.state.Allocations = before
		return err
	}
	request := scheduler.Request{Cores: a.config.Cores, Time: wallTime, Log: log}
	request.Script = a.config.Worker.script(request, Folder(a.config.Database))
	// Even after Ctrl-C the answer is awaited, since the job could not be cancelled without its ID.
	id, err := a.config.Scheduler.Submit(context.WithoutCancel(ctx), request)
	if errors.Is(err, scheduler.ErrRefused) || errors.Is(err, scheduler.ErrFull) {
		a.state.Allocations = before
	}
	if err != nil {
		return err
	}
	job.ID = id
	job.confirmed = true
	a.config.Log.Info("submitted an allocation",
		"id", id, "cores", job.Cores, "wall_time", scheduler.FormatTime(wallTime), "log", log)
	return nil
}

// trim cancels the allocations that exceed the limit on workers, and the queued ones that the work cannot use. Running
// workers that have nothing to do end by themselves, at their idle timeout.
func (a *Allocator) trim(ctx context.Context) {
	live := a.live()
	expendable := slices.Concat(inState(live, scheduler.Running), inState(live, scheduler.Queued))
	a.cancel(ctx, expendable[min(len(live), a.config.MaxWorkers):], "there are more than the limit on workers")

	live = a.live()
	queued := inState(live, scheduler.Queued)
	surplus := min(len(live)-a.wanted, len(queued))
	markSince(&a.surplusSince, surplus > 0 && !a.work.uncertain())
	// A place in the queue is worth keeping while the estimate of the work wavers.
	patience := time.Minute
	if a.usableCores() == 0 {
		patience = 0
	}
	switch {
	case a.workerFailures.stopped:
		a.cancel(ctx, queued, "workers keep failing")
	case hasLasted(a.surplusSince, patience):
		a.cancel(ctx, queued[len(queued)-surplus:], "too little work is left")
	}
}

// enforceCoreHours acts if more is committed than the limit allows. That happens if the limit was lowered, if a job was
// requeued, or if it was granted more cores than it asked for.
func (a *Allocator) enforceCoreHours(ctx context.Context) {
	const reason = "the limit on core-hours would be exceeded"
	limit := a.config.maxCoreSeconds()
	excess := a.state.committedCoreSeconds() - limit
	if excess <= 0 {
		return
	}
	var dropped []*allocation
	for _, job := range slices.Backward(inState(a.state.Allocations, scheduler.Queued)) {
		if excess > 0 {
			excess -= float64(job.Cores) * job.Time.Seconds()
			dropped = append(dropped, job)
		}
	}
	a.cancel(ctx, dropped, reason)

	running := inState(a.live(), scheduler.Running)
	soon := a.state.usedCoreSeconds()
	for _, job := range running {
		soon += float64(job.Cores) * (longestPoll + shortestPoll).Seconds()
	}
	if excess > 0 && soon > limit {
		a.cancel(ctx, running, reason)
	}
}

// cancel leaves out any allocation that is not certainly ours. If it fails, the next round tries again.
func (a *Allocator) cancel(ctx context.Context, all []*allocation, reason string) {
	all = slices.DeleteFunc(slices.Clone(all), func(job *allocation) bool {
		return !job.confirmed || !job.cancelled.IsZero()
	})
	const mostInCommand = 500
	for some := range slices.Chunk(all, mostInCommand) {
		a.changed = time.Now()
		if err := a.config.Scheduler.Cancel(context.WithoutCancel(ctx), strings.Fields(ids(some))); err != nil {
			a.config.Log.Warn("cannot cancel allocations", "ids", ids(some), "cause", err)
			continue
		}
		a.config.Log.Info("cancelled allocations, since "+reason, "ids", ids(some))
		for _, job := range some {
			job.cancelled = time.Now()
		}
	}
}
