package jobs

import (
	"context"
	"errors"
	"time"
)

// This file gets a worker's reports to their coordinator. A report that is lost costs only its recomputation, so each
// goes in the cheapest way that suits what is at stake:
//
//   - The small reports of a worker with many cores go in bundles, and the coordinator confirms each bundle.
//   - Otherwise the small report of a short job is published without confirmation.
//   - For any other, the job waits until the coordinator has confirmed it.

const (
	// smallReportItems counts values and outcomes.
	smallReportItems = 2048
	shortJob         = 5 * time.Second
	// coresPerBundled sets the size of a bundle. The jobs whose reports wait in one count as open, so they must be
	// fewer than the dispatcher's reserve of a quarter of the cores.
	coresPerBundled = 8
	// longestBundleWait must be well below a second, in which the dispatcher would take the jobs for lost.
	longestBundleWait = 250 * time.Millisecond
)

// An openBundle collects reports for one coordinator.
type openBundle struct {
	data    []byte
	reports int
	// complete is closed when the bundle need not wait for more.
	complete chan struct{}
}

// send delivers the report of a job.
func (w *worker) send(ctx context.Context, job jobMessage, r *report) {
	hasResults := len(r.Outcomes) > 0
	small := len(r.values)+len(r.Outcomes) <= smallReportItems
	routine := hasResults && small && job.Bundles && !job.Alone && ctx.Err() == nil
	if routine && w.config.Cores >= 2*coresPerBundled {
		w.addToBundle(ctx, job.Owner, r, min(r.Elapsed/4, job.Heartbeat/2, longestBundleWait))
		return
	}
	if routine && r.Elapsed < shortJob && w.conn.Publish(reportPrefix+job.Owner, appendToBundle(nil, r)) == nil {
		return
	}
	if data := r.encode(); !w.upload(context.WithoutCancel(ctx), job.Owner, data) && hasResults {
		w.retryUpload(ctx, job.Owner, data)
	}
}

// addToBundle sends a report with those that follow it within the given time.
func (w *worker) addToBundle(ctx context.Context, owner string, r *report, wait time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	b := w.bundles[owner]
	if b == nil {
		b = &openBundle{complete: make(chan struct{})}
		w.bundles[owner] = b
		w.handlers.Go(func() { w.sendBundle(ctx, owner, b, wait) })
	}
	b.data = appendToBundle(b.data, r)
	b.reports++
	if isLastJob := len(w.held) <= 1; isLastJob || b.reports >= w.config.Cores/coresPerBundled {
		delete(w.bundles, owner)
		close(b.complete)
	}
}

func (w *worker) sendBundle(ctx context.Context, owner string, b *openBundle, wait time.Duration) {
	select {
	case <-b.complete:
	case <-time.After(wait):
	}
	w.mu.Lock()
	if w.bundles[owner] == b {
		delete(w.bundles, owner)
	}
	w.mu.Unlock()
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
