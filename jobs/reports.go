package jobs

import (
	"context"
	"errors"
	"time"
)

// This file gets a worker's reports to their coordinator. A report that is lost costs only its recomputation, so each
// goes in the cheapest way that suits what is at stake:
//
//   - Small reports with results go in bundles, which are larger the more cores the worker has. The coordinator is
//     asked to confirm a bundle only if one of its jobs was long.
//   - For any other report, the job waits until the coordinator has confirmed it.

const (
	// smallReportItems counts values and outcomes.
	smallReportItems = 2048
	longJob          = 5 * time.Second
	// coresPerBundled sets the size of a bundle. The jobs whose reports wait in one count as open, so they must be
	// fewer than the dispatcher's reserve of a quarter of the cores.
	coresPerBundled = 8
	// longestBundleWait must be well below a second, in which the dispatcher would take the jobs for lost.
	longestBundleWait = 250 * time.Millisecond
)

// An openBundle collects reports for one coordinator.
type openBundle struct {
	data       []byte
	reports    int
	hasLongJob bool
	// timer sends the bundle if it is not filled in time. It is nil until the bundle has to wait.
	timer *time.Timer
}

// send delivers the report of a job.
func (w *worker) send(ctx context.Context, job jobMessage, r *report) {
	hasResults := len(r.Outcomes) > 0
	small := len(r.values)+len(r.Outcomes) <= smallReportItems
	if hasResults && small && job.Bundles && !job.Alone && ctx.Err() == nil {
		if b := w.addToBundle(ctx, job, r); b != nil {
			w.sendBundle(ctx, job.Owner, b)
		}
	} else if data := r.encode(); !w.upload(context.WithoutCancel(ctx), job.Owner, data) && hasResults {
		w.retryUpload(ctx, job.Owner, data)
	}
}

// addToBundle returns the bundle if the caller is to send it now.
func (w *worker) addToBundle(ctx context.Context, job jobMessage, r *report) *openBundle {
	w.mu.Lock()
	defer w.mu.Unlock()
	b := w.bundles[job.Owner]
	if b == nil {
		b = new(openBundle)
		w.handlers.Add(1) // until it is sent
	}
	b.data = appendToBundle(b.data, r)
	b.reports++
	b.hasLongJob = b.hasLongJob || r.Elapsed >= longJob
	if isLastJob := len(w.held) <= 1; isLastJob || b.reports >= w.config.Cores/coresPerBundled {
		delete(w.bundles, job.Owner)
		if b.timer != nil {
			b.timer.Stop()
		}
		return b
	}
	if b.timer == nil {
		w.bundles[job.Owner] = b
		wait := min(max(r.Elapsed/4, time.Millisecond), job.Heartbeat/2, longestBundleWait)
		b.timer = time.AfterFunc(wait, func() { w.sendIfOpen(ctx, job.Owner, b) })
	}
	return nil
}

func (w *worker) sendIfOpen(ctx context.Context, owner string, b *openBundle) {
	w.mu.Lock()
	open := w.bundles[owner] == b
	if open {
		delete(w.bundles, owner)
	}
	w.mu.Unlock()
	if open {
		w.sendBundle(ctx, owner, b)
	}
}

func (w *worker) sendBundle(ctx context.Context, owner string, b *openBundle) {
	defer w.handlers.Done()
	// A worker that stops waits for the confirmation, since its coordinator may be about to stop too.
	if !b.hasLongJob && ctx.Err() == nil && w.conn.Publish(reportPrefix+owner, b.data) == nil {
		return
	}
	if !w.upload(context.WithoutCancel(ctx), owner, b.data) {
		w.retryUpload(ctx, owner, b.data)
	}
}

// upload reports whether the coordinator answered, be it with a refusal.
func (w *worker) upload(ctx context.Context, owner string, data []byte) bool {
	err := upload(ctx, w.conn, reportPrefix+owner, data)
	cause, refused := errors.AsType[refusal](err)
	if refused {
		w.config.Log.Warn("the coordinator dropped a report", "cause", cause)
	}
	return err == nil || refused
}

// retryUpload goes on trying in the background for a minute, so that a coordinator that restarts need not compute the
// results again.
func (w *worker) retryUpload(ctx context.Context, owner string, data []byte) {
	const retryFor = time.Minute
	if !w.lateReports.TryAcquire(1) {
		return
	}
	w.handlers.Go(func() {
		defer w.lateReports.Release(1)
		waiting, cancel := context.WithTimeout(ctx, retryFor)
		defer cancel()
		for sleep(waiting, time.Second) {
			if w.upload(waiting, owner, data) {
				return
			}
		}
	})
}
