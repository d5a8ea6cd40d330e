package jobs

import (
	"errors"
	"fmt"
)

// A server that denies a subject drops the message, and tells only the connection. This file brings that to light, and
// with it whatever else keeps a worker from the queue.

// A trouble is what last kept a worker or the dispatcher from using the server. The next result ends it.
type trouble struct {
	message string
	// worker is the ID of the worker that has it, and is empty for the dispatcher's own.
	worker string
}

// noteWorkerTrouble takes in what a heartbeat says. The caller holds the lock.
func (d *Dispatcher) noteWorkerTrouble(h heartbeat) {
	if h.Trouble == "" {
		if d.trouble.worker == h.ID && h.ID != "" {
			d.trouble = trouble{}
		}
		return
	}
	if d.workers[h.ID].Trouble == h.Trouble {
		return
	}
	message := fmt.Sprintf("worker %d on %s %.*s", h.PID, h.Host, maxReasonBytes, h.Trouble)
	d.config.Log.Warn(message)
	if d.trouble.message == "" {
		d.trouble = trouble{message, h.ID}
	}
}

// describeTrouble returns nothing if there is none.
func (d *Dispatcher) describeTrouble(state *reconciliation) string {
	last := d.conn.LastError()
	denied := denial(last)
	isNew := !errors.Is(last, state.lastError)
	state.lastError = last
	d.mu.Lock()
	defer d.mu.Unlock()
	if denied != nil && isNew {
		d.trouble = trouble{message: denied.Error()}
	}
	return d.trouble.message
}

// setTrouble sets what the worker's heartbeats say of its trouble, and logs a change.
func (w *worker) setTrouble(text string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if text != w.trouble && text != "" {
		w.config.Log.Warn(text)
	}
	w.trouble = text
}

// giveUp stops a worker that the server does not let work. Its last heartbeat tells the coordinators why.
func (w *worker) giveUp(cause error) {
	w.mu.Lock()
	w.lastWords = "has stopped: " + cause.Error()
	w.mu.Unlock()
	w.stop(cause)
}
