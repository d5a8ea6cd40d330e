package jobs

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// One timer watches all the jobs of a worker. At each job's interval it renews the lease, and checks the kernel for
// progress. The checks of all jobs fall on the same moments, so their renewals share a network packet, and a job that
// ends before its first check costs nothing.

// A heldJob is a job from its delivery to its report.
type heldJob struct {
	jobMessage
	message *nats.Msg
	// ctx ends when the worker stops or abandon is called.
	ctx     jobContext
	abandon context.CancelFunc
	// cores is how many of the worker's cores the job holds.
	cores atomic.Int64
	// concluded is set by the job's goroutine or by the watchdog, whichever reports the job.
	concluded atomic.Bool

	// The worker's lock guards the rest.
	nextCheck time.Time
	// questions answers isStillHeld, from the first check on.
	questions      *nats.Subscription
	lastHeartbeats int64
	stalled        time.Duration
}

// hold registers a job that has one core. The caller must see that it is concluded.
func (w *worker) hold(ctx context.Context, message *nats.Msg, job jobMessage) *heldJob {
	held := &heldJob{jobMessage: job, message: message, nextCheck: w.nextCheck(job.Heartbeat)}
	held.ctx.Context, held.abandon = context.WithCancel(ctx)
	held.cores.Store(1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held[held] = struct{}{}
	w.watchAt(held.nextCheck)
	return held
}

func (w *worker) release(job *heldJob) {
	job.abandon()
	w.mu.Lock()
	defer w.mu.Unlock()
	if job.questions != nil {
		_ = job.questions.Unsubscribe() // it fails only if the connection is gone
	}
	delete(w.held, job)
	w.idleSince = time.Now()
}

// abandon cancels the held jobs whose subjects have this prefix.
func (w *worker) abandon(prefix string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for job := range w.held {
		if strings.HasPrefix(job.message.Subject, prefix) {
			job.abandon()
		}
	}
}

// nextCheck returns the first multiple of the interval since the worker began that is at least half an interval away.
func (w *worker) nextCheck(interval time.Duration) time.Time {
	return w.began.Add((time.Since(w.began) + interval/2).Truncate(interval) + interval)
}

// watchAt makes the watchdog run at that time, or earlier. The caller holds the lock.
func (w *worker) watchAt(due time.Time) {
	if w.watchDue.IsZero() || due.Before(w.watchDue) {
		w.watchDue = due
		w.watchdog.Reset(time.Until(due))
	}
}

// watch checks the jobs that are due. The context is the worker's.
func (w *worker) watch(ctx context.Context) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.watchDue = time.Time{}
	now := time.Now()
	for job := range w.held {
		if !job.nextCheck.After(now) {
			job.nextCheck = w.nextCheck(job.Heartbeat)
			w.renewLease(job)
			if r := w.checkProgress(job); r != nil {
				go w.conclude(ctx, job, r)
			}
		}
		w.watchAt(job.nextCheck)
	}
}

func (w *worker) renewLease(job *heldJob) {
	if job.ctx.Context.Err() != nil {
		return
	}
	if job.questions == nil {
		confirm := func(question *nats.Msg) { _ = question.Respond(nil) }
		job.questions, _ = w.conn.Subscribe(heldPrefix+job.message.Subject, confirm) // or else at the next check
	}
	_ = job.message.InProgress() // if this fails, the lease expires
}

// checkProgress returns a report if the job is to end without its kernel. If the kernel hangs, it stops the worker.
func (w *worker) checkProgress(job *heldJob) *report {
	heartbeats := job.ctx.heartbeats.Load() // 0 until the first point
	if heartbeats != job.lastHeartbeats || heartbeats == 0 || job.concluded.Load() {
		job.lastHeartbeats = heartbeats
		job.stalled = 0
		return nil
	}
	// This counts checks, not elapsed time, so that a suspended process does not blame its kernel on waking.
	job.stalled += job.Heartbeat
	if job.stalled >= job.Stall {
		point := job.ctx.point.Load()
		w.stop(fmt.Errorf("%w for %v, at point %d", ErrHung, job.Stall, point))
		return &report{Part: job.Part, ID: job.ID, Hung: &point}
	}
	if job.ctx.Context.Err() != nil {
		return job.emptyReport() // do not wait for a kernel that ignores its context
	}
	return nil
}
