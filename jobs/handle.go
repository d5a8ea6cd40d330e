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

// This file is the life of one job in a worker.

// handle owns one core, which it releases at the end.
//
// A job is acknowledged however it ends, and what is left of it goes back by its report. So the server delivers
// a job twice only if a lease ran out, and an orderly stop never counts as an attempt.
func (w *worker) handle(ctx context.Context, message jetstream.Msg) {
	cores := int64(1)
	defer func() { w.cores.Release(cores) }()

	var t ticket
	metadata, err := message.Metadata()
	if err == nil {
		err = json.Unmarshal(message.Data(), &t)
	}
	if err == nil && metadata.NumDelivered > 1 && w.isStillHeld(message, t.Heartbeat) {
		return
	}
	defer message.Ack() // at worst the lease runs out
	if err != nil || t.Heartbeat <= 0 {
		w.config.Log.Warn("discarded a malformed job", "subject", message.Subject())
		return
	}
	if metadata.NumDelivered > 1 {
		// The job may have killed its last holder, so its owner decides how to try again.
		w.send(ctx, t.Owner, &report{Part: t.Part, ID: t.ID, Lost: true})
		return
	}

	wanted, release := w.hold(ctx, message.Subject())
	defer release()
	go w.keepLease(wanted, message, t.Heartbeat)
	if t.Alone {
		// Giving up the own core first keeps two such jobs from waiting for each other.
		w.cores.Release(1)
		if cores = int64(w.config.Cores); w.cores.Acquire(wanted, cores) != nil {
			cores = 0
		}
		// Unless the owner has heard of the start, a crash would not count, and could go on for ever.
		if cores == 0 || upload(wanted, w.conn, reportPrefix+t.Owner, (&report{Part: t.Part, ID: t.ID, Begun: true}).encode()) != nil {
			w.send(ctx, t.Owner, &report{Part: t.Part, ID: t.ID})
			return
		}
	}
	if r := w.supervise(wanted, t); r != nil {
		w.send(ctx, t.Owner, r)
	}
}

func (w *worker) keepLease(ctx context.Context, message jetstream.Msg, heartbeat time.Duration) {
	if !sleep(ctx, heartbeat) { // most jobs end sooner
		return
	}
	if proof, err := w.conn.Subscribe(heldPrefix+message.Subject(), func(m *nats.Msg) { _ = m.Respond(nil) }); err == nil {
		defer proof.Unsubscribe() // it fails only if the connection is gone
	}
	for ok := true; ok; ok = sleep(ctx, heartbeat) {
		_ = message.InProgress() // at worst the lease runs out
	}
}

// isStillHeld asks the job's holder. A server that was stalled lets the leases of healthy workers run out, and
// that must not count against their points.
func (w *worker) isStillHeld(message jetstream.Msg, heartbeat time.Duration) bool {
	_, err := w.conn.Request(heldPrefix+message.Subject(), nil, min(heartbeat, time.Second))
	return err == nil
}

// supervise returns an attempt's report, or its own if the kernel hangs.
func (w *worker) supervise(ctx context.Context, t ticket) *report {
	progress, finished := &pulse{Context: ctx}, make(chan *report, 1)
	go func() { finished <- w.attempt(progress, t) }()
	check := time.NewTicker(t.Heartbeat)
	defer check.Stop()
	// Checks are counted, not timed, so that a process that was frozen does not blame its kernel on waking.
	var lastBeats int64
	var stalled time.Duration
	for {
		select {
		case r := <-finished:
			return r
		case <-check.C:
		}
		if beats := progress.beats.Load(); beats != lastBeats || beats == 0 {
			lastBeats, stalled = beats, 0
			continue
		}
		if stalled += t.Heartbeat; stalled >= t.Stall {
			point := progress.point.Load()
			w.stop(fmt.Errorf("%w for %v, at point %d", ErrHung, t.Stall, point))
			return &report{Part: t.Part, ID: t.ID, Hung: &point}
		}
		if ctx.Err() != nil {
			return &report{Part: t.Part, ID: t.ID} // a stop does not wait for a kernel that ignores it
		}
	}
}

// attempt returns nil for a job that nobody wants any more.
func (w *worker) attempt(progress *pulse, t ticket) *report {
	r := &report{Part: t.Part, ID: t.ID}
	plan, err := w.plans.get(progress.Context, w.conn, t, w.config.FindModel)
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
	compute(progress, plan, t, r, w.config.Log)
	return r
}

// send delivers a report. If the coordinator is away, results wait for it in the background for a while,
// which spares it their recomputation after a restart.
func (w *worker) send(ctx context.Context, owner string, r *report) {
	const patience = time.Minute
	data := r.encode()
	settled := func(ctx context.Context) bool {
		err := upload(ctx, w.conn, reportPrefix+owner, data)
		cause, refused := errors.AsType[refusal](err)
		if refused {
			w.config.Log.Warn("the coordinator dropped a report", "cause", cause)
		}
		return err == nil || refused
	}
	if settled(context.WithoutCancel(ctx)) || len(r.Outcomes) == 0 || !w.lateReports.TryAcquire(1) {
		return
	}
	w.handlers.Go(func() {
		defer w.lateReports.Release(1)
		waiting, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		for sleep(waiting, time.Second) {
			if settled(waiting) {
				return
			}
		}
	})
}
