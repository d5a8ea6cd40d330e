package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// handle takes one job from its delivery to its report. The caller has acquired one core, which handle releases.
//
// The job is acknowledged however it ends, and the report tells the dispatcher which points are left. So the server
// delivers a job twice only if a lease expired, and an orderly stop never counts as a failed attempt.
func (w *worker) handle(ctx context.Context, message jetstream.Msg) {
	heldCores := int64(1)
	defer func() { w.cores.Release(heldCores) }()

	var job jobMessage
	metadata, err := message.Metadata()
	if err == nil {
		err = json.Unmarshal(message.Data(), &job)
	}
	redelivered := err == nil && metadata.NumDelivered > 1
	if redelivered && w.isStillHeld(message, job.Heartbeat) {
		return // the holder will acknowledge it
	}
	defer message.Ack() // if this fails, the lease expires
	if err != nil || job.Heartbeat <= 0 {
		w.config.Log.Warn("discarded a malformed job", "subject", message.Subject())
		return
	}
	if redelivered {
		// The job may have killed its last holder, so the dispatcher decides how to try again.
		w.send(ctx, job.Owner, &report{Part: job.Part, ID: job.ID, Lost: true})
		return
	}

	jobCtx, release := w.hold(ctx, message.Subject())
	defer release()
	go w.renewLease(jobCtx, message, job.Heartbeat)
	if job.Alone {
		heldCores = w.acquireAllCores(jobCtx)
		if heldCores == 0 || w.reportStart(jobCtx, job) != nil {
			w.send(ctx, job.Owner, job.emptyReport())
			return
		}
	}
	if r := w.supervise(jobCtx, job); r != nil {
		if stopping := ctx.Err() != nil; stopping && r.Elapsed > 0 && len(r.Outcomes) == 0 {
			r.Interrupted = &interruption{Uptime: time.Since(w.began)}
		}
		w.send(ctx, job.Owner, r)
	}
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

// renewLease renews a job's lease at every heartbeat until ctx ends. Meanwhile it answers isStillHeld.
func (w *worker) renewLease(ctx context.Context, message jetstream.Msg, heartbeat time.Duration) {
	if !sleep(ctx, heartbeat) { // most jobs end sooner
		return
	}
	confirm := func(question *nats.Msg) { _ = question.Respond(nil) }
	if subscription, err := w.conn.Subscribe(heldPrefix+message.Subject(), confirm); err == nil {
		defer subscription.Unsubscribe() // it fails only if the connection is gone
	}
	for ok := true; ok; ok = sleep(ctx, heartbeat) {
		_ = message.InProgress() // if this fails, the lease expires
	}
}

// isStillHeld asks whether another worker is still computing a redelivered job. A server that was stalled lets the
// leases of healthy workers expire, and that must not count as a failed attempt.
func (w *worker) isStillHeld(message jetstream.Msg, heartbeat time.Duration) bool {
	_, err := w.conn.Request(heldPrefix+message.Subject(), nil, min(heartbeat, time.Second))
	return err == nil
}

// supervise runs a job under a watchdog, and returns its report. If the kernel hangs, it stops the worker and
// returns a report that names the point.
func (w *worker) supervise(ctx context.Context, job jobMessage) *report {
	running := &jobContext{Context: ctx}
	finished := make(chan *report, 1)
	go func() { finished <- w.run(running, job) }()
	check := time.NewTicker(job.Heartbeat)
	defer check.Stop()
	// The watchdog counts ticks, not elapsed time, so that a suspended process does not blame its kernel on waking.
	var lastHeartbeats int64
	var stalled time.Duration
	for {
		select {
		case r := <-finished:
			return r
		case <-check.C:
		}
		heartbeats := running.heartbeats.Load() // 0 while the plan is being downloaded
		if heartbeats != lastHeartbeats || heartbeats == 0 {
			lastHeartbeats = heartbeats
			stalled = 0
			continue
		}
		stalled += job.Heartbeat
		if stalled >= job.Stall {
			point := running.point.Load()
			w.stop(fmt.Errorf("%w for %v, at point %d", ErrHung, job.Stall, point))
			return &report{Part: job.Part, ID: job.ID, Hung: &point}
		}
		if ctx.Err() != nil {
			return job.emptyReport() // do not wait for a kernel that ignores its context
		}
	}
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

// send delivers a report. If the coordinator does not answer, a report with results is retried in the background for
// a minute, so that a coordinator that restarts need not compute them again.
func (w *worker) send(ctx context.Context, owner string, r *report) {
	const retryFor = time.Minute
	data := r.encode()
	// trySend reports whether the coordinator answered, be it with a refusal.
	trySend := func(ctx context.Context) bool {
		err := upload(ctx, w.conn, reportPrefix+owner, data)
		cause, refused := errors.AsType[refusal](err)
		if refused {
			w.config.Log.Warn("the coordinator dropped a report", "cause", cause)
		}
		return err == nil || refused
	}
	if trySend(context.WithoutCancel(ctx)) || len(r.Outcomes) == 0 || !w.lateReports.TryAcquire(1) {
		return
	}
	w.handlers.Go(func() {
		defer w.lateReports.Release(1)
		waiting, cancel := context.WithTimeout(ctx, retryFor)
		defer cancel()
		for sleep(waiting, time.Second) {
			if trySend(waiting) {
				return
			}
		}
	})
}
