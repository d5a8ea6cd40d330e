package jobs

import (
	"cmp"
	"context"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// This file reconciles the queue with the schedule, so that the broker may lose messages or all of its storage.

// reconcileInterval is a second, or less with a short lease.
func (d *Dispatcher) reconcileInterval() time.Duration { return min(time.Second, d.config.Lease/4) }

// A reconciliation is what one round of reconcile passes to the next.
type reconciliation struct {
	round int
	// suspects is whether some job was missing for the first time.
	suspects bool
	stream   *jetstream.StreamInfo
	// lastError is the connection's, as last seen.
	lastError error
}

// reconcileLoop reconciles the queue at every interval until ctx ends, and rebuilds the queue if it is gone. It sets
// the obstacle of the kind ObstacleBroker.
func (d *Dispatcher) reconcileLoop(ctx context.Context) {
	// A cluster that has lost a node may take this long to elect new leaders.
	const patienceForReplicas = 15 * time.Second
	state := reconciliation{stream: d.stream.CachedInfo()}
	var failingSince time.Time
	for ; sleep(ctx, d.reconcileInterval()); state.round++ {
		d.forgetSilentWorkers()
		obstacle, err := d.reconcile(ctx, &state)
		if ctx.Err() != nil {
			return
		}
		switch {
		case err != nil:
			if failingSince.IsZero() {
				failingSince = time.Now()
				d.config.Log.Warn("lost the job queue; it will be rebuilt when the NATS server allows", "cause", err)
			}
			_, err = d.ensureQueue(ctx, time.Since(failingSince) > patienceForReplicas)
			if err != nil && d.conn.IsConnected() { // a lost connection has its own message
				obstacle = "the job queue is out of reach: " + err.Error()
			}
		case !failingSince.IsZero():
			failingSince = time.Time{}
			d.config.Log.Info("the job queue is back")
		}
		d.SetObstacle(ObstacleBroker, cmp.Or(obstacle, d.describeTrouble(&state)))
	}
}

// forgetSilentWorkers removes the workers that have missed five heartbeats.
func (d *Dispatcher) forgetSilentWorkers() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id, worker := range d.workers {
		if time.Since(worker.lastHeartbeat) > 5*heartbeatInterval {
			d.forget(id)
		}
	}
}

// reconcile publishes again the open jobs that are not in the queue, and copies of stragglers if cores are idle. It
// returns the limit of the queue that leaves cores idle, if there is one.
func (d *Dispatcher) reconcile(ctx context.Context, state *reconciliation) (limit string, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	// A job published after the cutoff may still be on its way to the queue's replicas.
	cutoff := time.Now().Add(-d.reconcileInterval())
	consumer, err := d.js.Consumer(ctx, streamName, consumerName)
	if err != nil {
		return "", err
	}
	queue := consumer.CachedInfo()
	d.agreeOnLease(ctx, queue.Config)
	if state.stream.Config.Retention == jetstream.LimitsPolicy && queue.AckFloor.Stream > 0 {
		// Such a stream keeps the jobs that are done.
		_ = d.stream.Purge(ctx, jetstream.WithPurgeSequence(queue.AckFloor.Stream+1))
	}
	// The list of jobs is long. While some wait in the queue, no core is idle for lack of a missing one.
	const roundsPerList = 5
	listed := queue.NumPending == 0 || state.suspects || state.round%roundsPerList == 0
	if listed {
		stream, err := d.stream.Info(ctx, jetstream.WithSubjectFilter(ownerPrefix(d.config.Owner)+">"))
		if err != nil {
			return "", err
		}
		state.stream = stream
		d.adoptSettings(stream.Config)
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	if d.paused {
		return "", nil
	}
	if listed {
		stored := state.stream.State.Subjects
		if queue.NumPending == 0 && queue.NumAckPending == 0 {
			stored = nil // whatever the stream still has, the consumer will not deliver it
		}
		state.suspects = d.publishMissing(stored, cutoff)
	}
	d.schedule.widenRoom() // a limit may have been raised
	d.fillWindow()
	d.copyStragglers(queue)
	return d.describeLimit(state.stream, queue), nil
}

// adoptSettings tells the schedule what kind of stream the queue is.
func (d *Dispatcher) adoptSettings(stream jetstream.StreamConfig) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.schedule.capacity = capacity(stream)
	d.schedule.replicated = stream.Replicas > 1
}

// publishMissing publishes again the jobs that are missing for the second time in a row. At the first, a job may have
// been acknowledged while its report is still on its way. It reports whether there is such a job.
func (d *Dispatcher) publishMissing(stored map[string]uint64, cutoff time.Time) (suspects bool) {
	for _, t := range d.schedule.tasks {
		for _, j := range t.jobs {
			switch {
			case j.published.After(cutoff) || stored[d.subject(j)] > 0:
				j.missing = false
			case !j.missing:
				j.missing = true
				suspects = true
			default:
				d.lastMissing = time.Now()
				d.admission.confirmUntil = d.lastMissing.Add(confirmFor)
				j.published = d.lastMissing
				j.copies = 1
				j.begun = false
				j.missing = false
				d.publish(j)
			}
		}
	}
	return suspects
}

func (d *Dispatcher) copyStragglers(queue *jetstream.ConsumerInfo) {
	// A copy helps only if another worker than the job's holder can take it, and a core is waiting for work.
	severalWorkers := d.hasLostWorker(queue) || len(d.workers) > 1
	coresIdle := queue.NumPending == 0 && queue.NumWaiting > 0
	if severalWorkers && coresIdle {
		// Each waiting request is one worker's. More copies than they have cores would only delay new jobs.
		coresOfAWorker := d.schedule.cores/max(1, len(d.workers)) + 1
		for _, j := range d.schedule.stragglers(time.Now(), min(d.schedule.cores, queue.NumWaiting*coresOfAWorker)) {
			d.publish(j)
		}
	}
}

// hasLostWorker reports whether more jobs are leased than the known workers say they hold. Every worker must have
// sent a heartbeat since the surplus appeared. Otherwise it may just be a job that one of them has pulled meanwhile.
func (d *Dispatcher) hasLostWorker(queue *jetstream.ConsumerInfo) bool {
	busy := 0
	confirmed := !d.surplusSince.IsZero()
	for _, worker := range d.workers {
		busy += worker.Busy
		confirmed = confirmed && worker.lastHeartbeat.After(d.surplusSince)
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
