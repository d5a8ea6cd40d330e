package jobs

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// All coordinators on a server share one consumer, which has a single time-out for acknowledgements (AckWait). Each
// still keeps its own lease:
//
//   - They tell each other their leases, and set AckWait to the shortest.
//   - A job carries its owner's lease, and an interval of renewal that suits AckWait.
//   - A worker that receives a job for the second time waits out the rest of that job's lease.

const renewalsPerLease = 5

// A leaseAgreement is what a dispatcher knows of the leases on its server.
type leaseAgreement struct {
	// ackWait is the consumer's setting, as last seen.
	ackWait time.Duration
	// heard has the time at which each lease was last announced, and listeningSince is when that could first happen.
	heard          map[time.Duration]time.Time
	listeningSince time.Time
	warned         bool
}

func (d *Dispatcher) onLease(message *nats.Msg) {
	if lease, err := time.ParseDuration(string(message.Data)); err == nil && lease > 0 {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.leases.heard[lease] = time.Now()
	}
}

// renewalInterval returns how often a worker must renew its lease on a new job. The caller holds the lock.
func (d *Dispatcher) renewalInterval() time.Duration {
	return min(d.config.Lease, d.leases.ackWait) / renewalsPerLease
}

// agreeOnLease announces this dispatcher's lease, and sets AckWait to the shortest of those that are in use.
func (d *Dispatcher) agreeOnLease(ctx context.Context, settings jetstream.ConsumerConfig) {
	d.broadcast(leaseSubject, d.config.Lease.String())
	wanted := d.wantedAckWait(settings.AckWait)
	if wanted == settings.AckWait {
		return
	}
	settings.AckWait = wanted
	if _, err := d.js.UpdateConsumer(ctx, streamName, settings); err != nil && d.conn.IsConnected() {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.warnOfLease("the NATS server does not let it be changed: " + explain(d.conn, err).Error())
	}
}

func (d *Dispatcher) wantedAckWait(current time.Duration) time.Duration {
	// Every dispatcher announces its lease at least once a second.
	const allAreHeard, forgotten = 2 * time.Second, 5 * time.Second
	d.mu.Lock()
	defer d.mu.Unlock()
	a := &d.leases
	a.ackWait = cmp.Or(current, d.config.Lease)
	maps.DeleteFunc(a.heard, func(_ time.Duration, last time.Time) bool { return time.Since(last) > forgotten })
	shortest := d.config.Lease
	for lease := range a.heard {
		shortest = min(shortest, lease)
	}
	switch {
	case shortest > current && time.Since(a.listeningSince) < allAreHeard:
		return current
	case shortest < current && d.hasRelease1Worker():
		// Such a worker would report the healthy jobs of a coordinator with the longer lease as lost.
		d.warnOfLease("workers of release 1 are connected, which cannot keep two leases apart")
		return current
	}
	return shortest
}

// warnOfLease says once why AckWait stays longer than the lease. The caller holds the lock.
func (d *Dispatcher) warnOfLease(cause string) {
	if a := &d.leases; !a.warned && a.ackWait > d.config.Lease {
		a.warned = true
		d.config.Log.Warn("the queue keeps a longer lease than was asked for", "lease", a.ackWait, "cause", cause)
	}
}

func (d *Dispatcher) hasRelease1Worker() bool {
	for _, worker := range d.workers {
		if !worker.KeepsLeases {
			return true
		}
	}
	return false
}

// isStillHeld asks whether another worker is still computing a redelivered job. A server that was stalled lets the
// leases of healthy workers expire, and that must not count as a failed attempt.
func (w *worker) isStillHeld(message *nats.Msg, timeout time.Duration) bool {
	_, err := w.conn.Request(heldPrefix+message.Subject, nil, timeout)
	return err == nil
}

// isLost decides about a redelivered job, whose place in the stream is given. Its holder has been silent for AckWait,
// and has the rest of the job's own lease to answer or to finish. If ctx ends first, another worker will decide.
func (w *worker) isLost(ctx context.Context, message *nats.Msg, job jobMessage, sequence uint64) bool {
	received := time.Now()
	if w.isStillHeld(message, min(job.Heartbeat, time.Second)) {
		return false
	}
	queue, _ := w.queueSettings(ctx) // if this fails, the settings are the last known
	rest := job.lease() - queue.AckWait
	interval := min(queue.AckWait/renewalsPerLease, time.Second)
	for time.Since(received) < rest {
		_ = message.InProgress() // if this fails, a second worker asks too
		if !sleep(ctx, interval) || w.isStillHeld(message, interval) || w.isAcknowledged(ctx, sequence) {
			return false
		}
	}
	return true
}

func (w *worker) isAcknowledged(ctx context.Context, sequence uint64) bool {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	stream, err := w.js.Stream(ctx, streamName)
	if err == nil {
		_, err = stream.GetMsg(ctx, sequence)
	}
	return errors.Is(err, jetstream.ErrMsgNotFound)
}
