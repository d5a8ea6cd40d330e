package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

// This file lets a coordinator tell the workers that its work is done, so that they need not wait on paid cores.

// endedSubject carries the announcement. Its text is serverEndsText if the NATS server ends with the coordinator.
const (
	endedSubject   = "ifsweep1.ended"
	serverEndsText = "with the server"
)

// ErrDone means that a worker with WorkerConfig.UntilDone was told that the work is done.
var ErrDone = errors.New("the coordinator has finished its work")

// AnnounceEnd tells the workers that this coordinator ends with its work done. It does nothing if a sweep is still
// being dispatched, or if none ever was. If the server is to end too, it gives the workers a moment to leave first.
func (d *Dispatcher) AnnounceEnd(ctx context.Context, serverEnds bool) {
	d.mu.Lock()
	done := d.hadWork && len(d.schedule.groups) == 0
	d.mu.Unlock()
	if !done {
		return
	}
	if !serverEnds {
		d.broadcast(endedSubject, "")
		_ = d.conn.FlushTimeout(time.Second) // a worker that is not told ends at its idle timeout
		return
	}
	d.broadcast(endedSubject, serverEndsText)
	const patience, poll = 500 * time.Millisecond, 2 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for d.hasWorkers() {
		if !sleep(ctx, poll) {
			return
		}
	}
}

func (d *Dispatcher) hasWorkers() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.workers) > 0
}

// onEnded stops a worker that is to run until the work is done. On a server that goes on, it stops only if no other
// coordinator gives it a job meanwhile.
func (w *worker) onEnded(ctx context.Context, message *nats.Msg) {
	told := time.Now()
	switch {
	case !w.config.UntilDone:
		w.config.Log.Info("a coordinator has finished its work; waiting for more")
	case string(message.Data) == serverEndsText:
		w.stop(ErrDone)
	case sleep(ctx, pullTime):
		w.mu.Lock()
		defer w.mu.Unlock()
		// The announcement comes just after the last report, so that job may be released a little later.
		if len(w.held) == 0 && w.idleSince.Before(told.Add(pullTime/2)) {
			w.stop(ErrDone)
		}
	}
}
