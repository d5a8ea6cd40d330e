package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// This file keeps the queue in step with the schedule, whatever happens to the broker.

// awaitQueue gives a cluster that is still choosing its leader some time.
func (d *Dispatcher) awaitQueue(ctx context.Context) (jetstream.Stream, error) {
	const attempts = 6
	for attempt := 1; ; attempt++ {
		stream, err := d.repairQueue(ctx)
		disabled := errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) ||
			(errors.Is(err, nats.ErrNoResponders) && d.conn.ConnectedClusterName() == "")
		switch {
		case disabled:
			return nil, fmt.Errorf("%w; the NATS server needs JetStream (nats-server -js)", err)
		case err == nil || attempt == attempts || !sleep(ctx, time.Second):
			return stream, err
		}
	}
}

func (d *Dispatcher) repairQueue(ctx context.Context) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return ensureQueue(ctx, d.js, d.config)
}

func (d *Dispatcher) watch(ctx context.Context) {
	healthy := true
	for sleep(ctx, min(time.Second, d.config.Lease/4)) {
		d.forgetSilentWorkers()
		err := d.inspect(ctx)
		if err != nil && ctx.Err() == nil {
			if healthy {
				d.config.Log.Warn("lost the job queue; it will be rebuilt when the NATS server allows", "cause", err)
			}
			_, _ = d.repairQueue(ctx) // the next inspection tells
		} else if !healthy && err == nil {
			d.config.Log.Info("the job queue is back")
		}
		healthy = err == nil
	}
}

func (d *Dispatcher) forgetSilentWorkers() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id, worker := range d.workers {
		if time.Since(worker.seen) > 5*presenceInterval {
			d.forget(id)
		}
	}
}

// inspect publishes again the open jobs that are not in the queue, and copies of stragglers if cores are idle.
func (d *Dispatcher) inspect(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	// A job that is younger may still be on its way to the queue's replicas.
	settled := time.Now().Add(-min(time.Second, d.config.Lease/4))
	consumer, err := d.js.Consumer(ctx, streamName, consumerName)
	if err != nil {
		return err
	}
	stream, err := d.stream.Info(ctx, jetstream.WithSubjectFilter(ownerPrefix(d.config.Owner)+">"))
	if err != nil {
		return err
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	if d.paused {
		return nil
	}
	for _, t := range d.schedule.tasks {
		for _, j := range t.jobs {
			if j.published.Before(settled) && stream.State.Subjects[d.subject(j)] == 0 {
				j.published, j.copies, j.begun = time.Now(), 1, false
				d.publish(j)
			}
		}
	}
	// On a single worker, a copy would be no faster than the original.
	queue := consumer.CachedInfo()
	if severalWorkers := d.hasLostWorker(queue) || len(d.workers) > 1; severalWorkers && queue.NumPending == 0 && queue.NumWaiting > 0 {
		for _, j := range d.schedule.stragglers(time.Now(), d.schedule.cores) {
			d.publish(j)
		}
	}
	return nil
}

// hasLostWorker reports whether more jobs are held than the known workers say they have. They must have said so
// since the surplus appeared, or it may be just a job that they have taken meanwhile.
func (d *Dispatcher) hasLostWorker(queue *jetstream.ConsumerInfo) bool {
	busy, confirmed := 0, !d.surplusSince.IsZero()
	for _, worker := range d.workers {
		busy += worker.Busy
		confirmed = confirmed && worker.seen.After(d.surplusSince)
	}
	if queue.NumAckPending <= busy {
		d.surplusSince = time.Time{}
		return false
	}
	d.surplusSince = cmp.Or(d.surplusSince, time.Now())
	return confirmed
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-ctx.Done():
		return false
	}
}
