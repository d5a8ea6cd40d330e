// Package jobs moves work between a coordinator and its workers over NATS.
//
// A Dispatcher cuts the parts of sweeps into ranges of points, and keeps a bounded window of them in a JetStream
// work queue. A Worker pulls a job for each free core and reports back. The queue is only transport: the
// Dispatcher notices what it loses and publishes that again, and a Ledger is the record.
package jobs

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// All coordinators on a server share one queue, so a worker serves whichever has work. Subjects carry the
// owner of a job, and plans and reports pass between the worker and that owner alone.
// The 1 in the names is the version of the wire format.
const (
	streamName   = "IFSWEEP1"
	consumerName = "workers"

	jobPrefix    = "ifsweep1.job."    // + owner.part.id
	planPrefix   = "ifsweep1.plan."   // + owner
	reportPrefix = "ifsweep1.report." // + owner
	// heldPrefix + a job's subject reaches the worker that holds a long job.
	heldPrefix = "ifsweep1.held."
	// dropSubject broadcasts the start of the subjects of jobs that are no longer wanted.
	dropSubject     = "ifsweep1.drop"
	presenceSubject = "ifsweep1.presence"
	rollCallSubject = "ifsweep1.roll-call"
)

// requestTimeout bounds one request to the server or to a coordinator.
const requestTimeout = 5 * time.Second

func ownerPrefix(owner string) string      { return jobPrefix + owner + "." }
func partPrefix(owner, part string) string { return ownerPrefix(owner) + part + "." }

// jobSubject has a fixed width, so that it is no other job's prefix.
func jobSubject(owner, part string, id uint64) string {
	return fmt.Sprintf("%s%016x", partPrefix(owner, part), id)
}

// ensureQueue creates the stream and its consumer where they are missing.
func ensureQueue(ctx context.Context, js jetstream.JetStream, config DispatcherConfig) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, streamName)
	if err != nil {
		if stream, err = createStream(ctx, js, config); err != nil {
			return nil, fmt.Errorf("creating the job queue: %w", err)
		}
	}
	_, err = stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: config.Lease,
		// The Dispatcher bounds the jobs and counts their attempts, so the server is to do neither.
		MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 1 << 20,
	})
	if err != nil {
		return nil, fmt.Errorf("creating the job queue's consumer: %w", err)
	}
	return stream, nil
}

func createStream(ctx context.Context, js jetstream.JetStream, config DispatcherConfig) (jetstream.Stream, error) {
	settings := jetstream.StreamConfig{
		Name: streamName, Subjects: []string{jobPrefix + ">"}, Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew,
	}
	if config.InMemory {
		settings.Storage = jetstream.MemoryStorage
	}
	if js.Conn().ConnectedClusterName() != "" {
		replicated := settings
		replicated.Replicas = 3 // outlasts the loss of a node
		if stream, err := js.CreateStream(ctx, replicated); err == nil || ctx.Err() != nil {
			return stream, err
		}
	}
	return js.CreateStream(ctx, settings)
}
