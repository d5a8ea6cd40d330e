package jobs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// heartbeatLoop sends the worker's heartbeats until ctx ends, unless its jobs take them along. On the same timer it
// stops the worker if it has been idle for too long.
func (w *worker) heartbeatLoop(ctx context.Context) {
	interval := heartbeatInterval
	if w.config.IdleTimeout > 0 {
		interval = min(interval, max(w.config.IdleTimeout/4, retryPause))
	}
	for {
		w.nextHeartbeat.Reset(interval)
		select {
		case <-w.nextHeartbeat.C:
		case <-ctx.Done():
			return
		}
		w.beat(ctx)
		w.mu.Lock()
		idle := len(w.held) == 0 && w.config.IdleTimeout > 0 && time.Since(w.idleSince) >= w.config.IdleTimeout
		w.mu.Unlock()
		if idle {
			w.stop(ErrIdle)
		}
	}
}

// beatWithJob sends a heartbeat as a job ends, if one is due. It then shares a network packet with the report. While
// jobs keep ending, that takes the place of the timer.
func (w *worker) beatWithJob(ctx context.Context) {
	const early, late = heartbeatInterval * 5 / 4, heartbeatInterval * 2
	w.mu.Lock()
	due := time.Since(w.lastJobHeartbeat) > early
	if due {
		w.lastJobHeartbeat = time.Now()
	}
	w.mu.Unlock()
	if due {
		w.beat(ctx)
		w.nextHeartbeat.Reset(min(late, cmp.Or(w.config.IdleTimeout, late)))
	}
}

// beat sends a heartbeat and evicts unused plans. It stops the worker if its connection is of no more use.
func (w *worker) beat(ctx context.Context) {
	w.sendHeartbeat(ctx)
	w.plans.evict()
	last := w.conn.LastError()
	if w.conn.IsClosed() {
		w.stop(fmt.Errorf("the connection was closed: %w", cmp.Or(last, nats.ErrConnectionClosed)))
	} else if denied := denial(last); denied != nil && !errors.Is(last, w.earlierError) {
		w.giveUp(denied)
	}
}

func (w *worker) sendHeartbeat(ctx context.Context) {
	h := heartbeat{WorkerInfo: w.info, KeepsLeases: true}
	w.mu.Lock()
	h.Busy = len(w.held)
	h.Trouble = cmp.Or(w.lastWords, w.trouble)
	w.mu.Unlock()
	if deadline, limited := ctx.Deadline(); limited {
		h.SecondsLeft = max(time.Until(deadline), time.Millisecond).Seconds()
	}
	if ctx.Err() != nil {
		h.Cores = 0
	}
	data, _ := json.Marshal(h)
	_ = w.conn.Publish(heartbeatSubject, data) // the next one comes soon
}
