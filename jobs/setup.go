package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// This file creates the queue within the limits of the server and the account, or checks the one that exists.

// An unfitError says that the server, as it is set up, cannot hold the queue. Trying again does not help.
type unfitError struct{ error }

func (e unfitError) Unwrap() error { return e.error }

// awaitQueue sets up the queue. It retries for a while, since a cluster may still be electing its leaders.
func (d *Dispatcher) awaitQueue(ctx context.Context) (jetstream.Stream, error) {
	const patience, patienceForReplicas = 30 * time.Second, 3 * time.Second
	for start := time.Now(); ; {
		stream, err := d.ensureQueue(ctx, time.Since(start) > patienceForReplicas)
		_, unfit := errors.AsType[unfitError](err)
		if err == nil || unfit || time.Since(start) > patience || !sleep(ctx, time.Second) {
			return stream, err
		}
	}
}

// ensureQueue creates the stream and its consumer where they are missing. Unless it is to settle for one replica, it
// fails while a cluster has too few nodes for three.
func (d *Dispatcher) ensureQueue(ctx context.Context, settle bool) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := d.js.Stream(ctx, streamName)
	if isMissing(err) {
		stream, err = d.createStream(ctx, settle)
	}
	if err == nil {
		err = checkStream(stream.CachedInfo().Config)
	}
	if err == nil {
		err = d.ensureConsumer(ctx, stream)
	}
	if err != nil {
		return nil, fmt.Errorf("setting up the job queue: %w", explain(d.conn, err))
	}
	return stream, nil
}

// createStream gives the queue three replicas if it can, so that it survives the loss of a node.
func (d *Dispatcher) createStream(ctx context.Context, settle bool) (jetstream.Stream, error) {
	if d.conn.ConnectedClusterName() == "" && d.config.Domain == "" {
		return d.createLargestStream(ctx, 1)
	}
	stream, err := d.createLargestStream(ctx, 3)
	code := errorCode(err)
	if code == 0 || code == codeUnavailable || code == codeNameInUse || (code == codeNoPeers && !settle) {
		return stream, err
	}
	stream, single := d.createLargestStream(ctx, 1)
	if single == nil && code != codeNotClustered {
		d.config.Log.Warn("the job queue has one replica, so sweeps wait while its node is down", "cause", err)
	}
	return stream, single
}

// createLargestStream finds the storage with enough room, or else with the most. A server accepts a stream of no stated
// size even where it has no room for a single job, and it shows a client only some of its limits. So this reserves
// ever smaller sizes until one is granted.
func (d *Dispatcher) createLargestStream(ctx context.Context, replicas int) (stream jetstream.Stream, err error) {
	const ampleBytes, step = 32 << 20, 4
	storages := []jetstream.StorageType{jetstream.FileStorage, jetstream.MemoryStorage}
	if d.config.InMemory {
		storages = storages[1:]
	}
	settings := jetstream.StreamConfig{
		Name:      streamName,
		Subjects:  []string{jobPrefix + ">"},
		Retention: jetstream.WorkQueuePolicy,
		Discard:   jetstream.DiscardNew,
		Replicas:  replicas,
	}
	for settings.MaxBytes = ampleBytes; settings.MaxBytes >= storedJobBytes; settings.MaxBytes /= step {
		for _, settings.Storage = range storages {
			if stream, err = d.js.CreateStream(ctx, settings); err == nil {
				// Give the reservation back. An account with max_bytes_required refuses that, and keeps the size.
				settings.MaxBytes = -1
				_, _ = d.js.UpdateStream(ctx, settings)
				return stream, nil
			}
			if !slices.Contains(codesOfNoRoom, errorCode(err)) {
				return nil, err
			}
		}
	}
	return nil, err
}

// checkStream refuses a stream that someone has made with settings under which no job could pass.
func checkStream(settings jetstream.StreamConfig) error {
	takesJobs := func(subject string) bool {
		return subject == jobPrefix+">" || subject == jobPrefix+"*.*.*" || subject == jobPrefix+"*.>"
	}
	takesMore := func(subject string) bool {
		prefix, wild := strings.CutSuffix(subject, ">")
		return wild && len(prefix) < len(jobPrefix) && strings.HasPrefix(jobPrefix, prefix)
	}
	var fault string
	switch {
	case slices.ContainsFunc(settings.Subjects, takesMore), !slices.ContainsFunc(settings.Subjects, takesJobs):
		fault = fmt.Sprintf("has the subjects %q, and not %q", settings.Subjects, jobPrefix+">")
	case settings.Sealed:
		fault = "is sealed"
	case settings.SubjectTransform != nil:
		fault = "transforms its subjects"
	default:
		return nil
	}
	return unfitError{fmt.Errorf("the stream %s %s; %s", streamName, fault, adviceToDelete)}
}

const adviceToDelete = "delete it (nats stream rm " + streamName + "), and ifsweep will make its own"

// ensureConsumer creates the consumer. In one that exists it leaves AckWait to agreeOnLease, and the limits to whoever
// set them. It only corrects the settings under which a lost job would not come back in time.
func (d *Dispatcher) ensureConsumer(ctx context.Context, stream jetstream.Stream) error {
	consumer, err := stream.Consumer(ctx, consumerName)
	if isMissing(err) {
		consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: d.config.Lease,
			// The Dispatcher bounds the jobs and counts their attempts, so the server is to do neither.
			MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 1 << 20,
		})
	}
	if err != nil {
		return err
	}
	settings := consumer.CachedInfo().Config
	if settings.AckPolicy != jetstream.AckExplicitPolicy {
		const fault = "the consumer %s of the stream %s lacks explicit acknowledgements; %s"
		return unfitError{fmt.Errorf(fault, consumerName, streamName, adviceToDelete)}
	}
	filtered := !slices.Contains([]string{"", jobPrefix + ">"}, settings.FilterSubject) ||
		settings.FilterSubjects != nil
	if filtered || settings.MaxDeliver > 0 || settings.BackOff != nil || settings.HeadersOnly {
		settings.FilterSubject, settings.FilterSubjects = "", nil
		settings.MaxDeliver, settings.BackOff = -1, nil
		settings.HeadersOnly = false
		if _, err := stream.UpdateConsumer(ctx, settings); err != nil {
			return err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.leases.ackWait = cmp.Or(settings.AckWait, d.config.Lease)
	return nil
}
