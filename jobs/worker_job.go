package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// start gives a job to a goroutine. The caller has acquired a core for it. Goroutines are used again, since a new one
// would spend as long growing its stack as handling the job.
func (w *worker) start(ctx context.Context, message *nats.Msg) {
	w.handlers.Add(1) // for the job and not for its goroutine, which may hang
	select {
	case w.deliveries <- message:
	default:
		go func() {
			for more := true; more; message, more = <-w.deliveries {
				w.handle(ctx, message)
			}
		}()
	}
}

// handle takes one job from its delivery to its report.
//
// The job is acknowledged however it ends, and the report tells the dispatcher which points are left. So the server
// delivers a job twice only if a lease expired, and an orderly stop never counts as a failed attempt.
func (w *worker) handle(ctx context.Context, message *nats.Msg) {
	var job jobMessage
	metadata, err := message.Metadata()
	if err == nil {
		job, err = w.codec.decode(message.Data)
	}
	switch {
	case err != nil || job.Heartbeat <= 0:
		defer w.handlers.Done()
		w.config.Log.Warn("discarded a malformed job", "subject", message.Subject)
		w.finish(message, 1)
	case metadata.NumDelivered > 1:
		// The job may have killed its last holder, so the dispatcher decides how to try again.
		defer w.handlers.Done()
		w.cores.Release(1)
		signal(w.coreFreed)
		if w.isLost(ctx, message, job, metadata.Sequence.Stream) {
			w.send(ctx, job, &report{Part: job.Part, ID: job.ID, Lost: true})
			w.acknowledge(message.Reply)
		}
	default:
		held := w.hold(ctx, message, job)
		w.conclude(ctx, held, w.attempt(ctx, held))
	}
}

// handBack returns a job for which the worker has no core. It leaves one that is delivered again to another worker.
func (w *worker) handBack(ctx context.Context, message *nats.Msg) {
	metadata, err := message.Metadata()
	if err != nil || metadata.NumDelivered > 1 {
		return
	}
	if job, err := w.codec.decode(message.Data); err == nil {
		w.send(ctx, job, job.emptyReport())
		w.acknowledge(message.Reply)
	}
}

// attempt computes a job. It returns nil if the job's part or its coordinator is gone.
func (w *worker) attempt(ctx context.Context, job *heldJob) *report {
	if ctx.Err() != nil {
		// The open request of a stopping worker brings back the jobs that it has just returned. None is interrupted.
		return job.emptyReport()
	}
	if job.Alone {
		job.cores.Store(w.acquireAllCores(job.ctx.Context))
		if job.cores.Load() == 0 || w.reportStart(job.ctx.Context, job.jobMessage) != nil {
			return job.emptyReport()
		}
	}
	r := w.run(&job.ctx, job.jobMessage)
	if stopping := ctx.Err() != nil; stopping && r != nil && r.Elapsed > 0 && len(r.Outcomes) == 0 {
		atTimeLimit := errors.Is(ctx.Err(), context.DeadlineExceeded)
		r.Interrupted = &interruption{Uptime: time.Since(w.began), AtTimeLimit: atTimeLimit}
	}
	return r
}

// conclude sends a job's report, if it has one, and frees its cores. Only the first call for a job does anything.
func (w *worker) conclude(ctx context.Context, job *heldJob, r *report) {
	if job.concluded.Swap(true) {
		return
	}
	defer w.handlers.Done()
	if r != nil {
		w.send(ctx, job.jobMessage, r)
	}
	w.beatWithJob(ctx)
	w.release(job)
	w.finish(job.message, job.cores.Load())
}

// acquireAllCores trades the caller's one core for all of the worker's, and returns how many the caller now holds.
// That is 0 if ctx ended first.
func (w *worker) acquireAllCores(ctx context.Context) int64 {
	// Releasing first keeps two jobs that must run alone from deadlocking.
	w.cores.Release(1)
	all := int64(w.config.Cores)
	if w.cores.Acquire(ctx, all) != nil {
		return 0
	}
	return all
}

// reportStart tells the dispatcher that a job now runs alone. The job must not start unless this succeeds: a crash
// would not count as a failed attempt, and the point could be retried for ever.
func (w *worker) reportStart(ctx context.Context, job jobMessage) error {
	started := &report{Part: job.Part, ID: job.ID, Begun: true}
	return upload(ctx, w.conn, reportPrefix+job.Owner, started.encode())
}

// run fetches a job's plan and computes its points. It returns nil if the job's part or its coordinator is gone.
func (w *worker) run(ctx *jobContext, job jobMessage) *report {
	r := job.emptyReport()
	plan, err := w.plans.get(ctx.Context, w.conn, job, w.config.FindModel)
	_, unknown := errors.AsType[refusal](err)
	switch {
	case unknown, errors.Is(err, nats.ErrNoResponders):
		return nil
	case errors.Is(err, ErrTurnedAway):
		w.stop(err)
		r.Refusal = fmt.Sprintf("worker %d on %s was %v", w.info.PID, w.info.Host, err)
		return r
	case err != nil:
		return r
	}
	compute(ctx, plan, job, r, w.config.Log)
	return r
}
