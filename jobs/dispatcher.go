package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	mathrand "math/rand/v2"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/ifsweep/ifsweep/sweep"
)

// Ledger stores results permanently. Record must ignore points that it already has.
type Ledger interface {
	Record(ctx context.Context, batches []*sweep.Batch) error
}

// DispatcherConfig tunes a Dispatcher. The zero value is ready to use.
type DispatcherConfig struct {
	// Owner identifies this coordinator among others on the server, in letters and digits. A coordinator that keeps
	// it across a restart clears its old jobs and receives the reports still in flight. The default is random.
	Owner string
	// JobTime is how long a job should take. The default is a second. It grows in proportion beyond 2,000 cores.
	JobTime time.Duration
	// Lease is how long a silent worker keeps its jobs. The default is DefaultLease.
	Lease time.Duration
	// Stall is how long a kernel may show no sign of progress. The default is ten minutes.
	Stall time.Duration
	// InMemory keeps the queue off the server's disk.
	InMemory bool
	// Log receives warnings. The default discards them.
	Log *slog.Logger
}

// DefaultLease is the default of DispatcherConfig.Lease.
const DefaultLease = 20 * time.Second

// ErrDropped is the result of waiting for a sweep that was dropped.
var ErrDropped = errors.New("the sweep was cancelled")

// Dispatcher hands out the parts of sweeps as jobs, and passes their results to a Ledger. It is safe for
// concurrent use.
type Dispatcher struct {
	config        DispatcherConfig
	conn          *nats.Conn
	js            jetstream.JetStream
	stream        jetstream.Stream
	ledger        Ledger
	subscriptions []*nats.Subscription
	// wake signals the goroutine that writes to the ledger that there are pending writes.
	wake chan struct{}

	mu        sync.Mutex
	schedule  schedule
	paused    bool
	pending   []*pendingWrite
	writeCost cost // of the ledger, for the estimate of the time left
	workers   map[string]knownWorker
	// surplusSince is when the queue began to have more jobs leased than the known workers say they hold. It is zero
	// while there is no such surplus.
	surplusSince time.Time
	// workersSince is when the first of the workers came, or when the last one left.
	workersSince time.Time
	// reported holds the messages of SetObstacle.
	reported map[ObstacleKind]string
	hadWork  bool

	lostJobs, droppedReports int64
}

// NewDispatcher sets up the queue and starts listening to workers. Nothing is recorded until Run, which must follow.
func NewDispatcher(
	ctx context.Context, conn *nats.Conn, ledger Ledger, config DispatcherConfig,
) (*Dispatcher, error) {
	config.Owner = cmp.Or(config.Owner, rand.Text())
	config.JobTime = cmp.Or(config.JobTime, time.Second)
	config.Lease = cmp.Or(config.Lease, DefaultLease)
	config.Stall = cmp.Or(config.Stall, 10*time.Minute)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	d := &Dispatcher{
		config: config, conn: conn, ledger: ledger, wake: make(chan struct{}, 1), workers: map[string]knownWorker{},
		reported: map[ObstacleKind]string{}, workersSince: time.Now(),
		// A random start keeps a report from before a restart from matching a new job.
		schedule: schedule{jobTime: config.JobTime, lastID: mathrand.Uint64() >> 1, tasks: map[string]*task{}},
	}
	var err error
	if d.js, err = jetstream.New(conn); err != nil {
		return nil, err
	}
	if d.stream, err = d.awaitQueue(ctx); err != nil {
		return nil, err
	}
	d.purge(ownerPrefix(config.Owner))

	uploads := assembler{}
	for subject, handler := range map[string]nats.MsgHandler{
		reportPrefix + config.Owner: func(message *nats.Msg) { d.onReport(message, uploads) },
		planPrefix + config.Owner:   d.onPlanRequest,
		heartbeatSubject:            d.onHeartbeat,
	} {
		subscription, err := conn.Subscribe(subject, handler)
		if err == nil {
			d.subscriptions = append(d.subscriptions, subscription)
			err = subscription.SetPendingLimits(-1, 2*maxBacklogBytes)
		}
		if err != nil {
			d.unsubscribe()
			return nil, fmt.Errorf("subscribing to %s: %w", subject, err)
		}
	}
	d.broadcast(discoverySubject, "")
	// Make sure that the server knows the subscriptions. If this fails, the client resends them on reconnecting.
	_ = conn.FlushTimeout(requestTimeout)
	return d, nil
}

func (d *Dispatcher) unsubscribe() {
	for _, subscription := range d.subscriptions {
		_ = subscription.Drain() // answers the requests already received; fails only if the connection is gone
	}
}

// Run records results until ctx ends or the ledger fails. Before it returns, it records what has arrived and
// withdraws the open jobs. The end of ctx is not an error.
func (d *Dispatcher) Run(ctx context.Context) error {
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error {
		d.reconcileLoop(running)
		return nil
	})
	group.Go(func() error {
		d.watchObstacles(running)
		return nil
	})
	group.Go(func() error {
		for {
			select {
			case <-d.wake:
				if err := d.record(running); err != nil && running.Err() == nil {
					return err
				}
			case <-running.Done():
				return nil
			}
		}
	})
	err := group.Wait()
	d.Pause()
	d.unsubscribe()
	if err == nil {
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
		defer cancel()
		err = d.record(last)
	}
	d.withdraw(ownerPrefix(d.config.Owner))
	return err
}

// record writes all pending results in one transaction.
func (d *Dispatcher) record(ctx context.Context) error {
	d.mu.Lock()
	writes := d.pending
	d.mu.Unlock()
	if len(writes) == 0 {
		return nil
	}
	batches := make([]*sweep.Batch, len(writes))
	var points int64
	for i, write := range writes {
		batches[i] = write.batch
		points += write.newPoints
	}
	start := time.Now()
	if err := d.ledger.Record(ctx, batches); err != nil {
		return err
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	if points >= 1000 { // a small transaction's time is overhead, not a cost per point
		d.writeCost.add(time.Since(start), points, 1)
	}
	d.pending = append([]*pendingWrite(nil), d.pending[len(writes):]...)
	for _, write := range writes {
		if d.schedule.recorded(write) {
			d.broadcast(dropSubject, partPrefix(d.config.Owner, write.task.id))
		}
	}
	d.fillWindow()
	return nil
}

// Add starts dispatching parts. Those that are being dispatched already go on as they are.
func (d *Dispatcher) Add(parts []*sweep.Part) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, part := range parts {
		t, err := newTask(part)
		if err != nil {
			return err
		}
		d.schedule.add(t)
		if t.group != nil {
			d.hadWork = true
			t.group.meter.speed(time.Now()) // takes the first sample
		}
	}
	d.fillWindow()
	return nil
}

// Drop stops dispatching the parts with these IDs, and tells workers to abandon them.
func (d *Dispatcher) Drop(parts []string) {
	for _, id := range parts {
		d.mu.Lock()
		if t := d.schedule.tasks[id]; t != nil {
			t.group.dropped = true
			d.schedule.remove(t)
		}
		d.mu.Unlock()
	}
	for _, id := range parts {
		d.withdraw(partPrefix(d.config.Owner, id))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.fillWindow()
}

// Pause stops issuing jobs, so that workers can report what they have before Run ends.
func (d *Dispatcher) Pause() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.paused = true
}

// Done returns a channel that yields nil once all parts of the named sweep are recorded, or ErrDropped.
func (d *Dispatcher) Done(ctx context.Context, name string) <-chan error {
	d.mu.Lock()
	g := d.schedule.group(name)
	d.mu.Unlock()
	result := make(chan error, 1)
	if g == nil {
		result <- nil
		return result
	}
	go func() {
		select {
		case <-ctx.Done():
			result <- ctx.Err()
		case <-g.ended:
			if g.dropped {
				result <- ErrDropped
			} else {
				result <- nil
			}
		}
	}()
	return result
}

// fillWindow issues jobs until the window of open jobs is full. The caller holds the lock.
func (d *Dispatcher) fillWindow() {
	for !d.paused {
		j := d.schedule.issue(time.Now())
		if j == nil {
			return
		}
		d.publish(j)
	}
}

// publish puts a job in the queue. It waits for no acknowledgement, since reconcile finds any job that is missing.
func (d *Dispatcher) publish(j *job) {
	const renewalsPerLease = 5
	data, _ := json.Marshal(jobMessage{
		Owner:     d.config.Owner,
		Part:      j.task.id,
		ID:        j.id,
		Span:      j.span,
		Budget:    max(2*j.expected, shortestBudget),
		Heartbeat: d.config.Lease / renewalsPerLease,
		Stall:     d.config.Stall,
		Alone:     j.alone(),
	})
	_ = d.conn.Publish(d.subject(j), data)
}

func (d *Dispatcher) subject(j *job) string { return jobSubject(d.config.Owner, j.task.id, j.id) }

// broadcast sends a message to all workers, with no guarantee of delivery. Losing one only wastes computing time.
func (d *Dispatcher) broadcast(subject, text string) {
	_ = d.conn.Publish(subject, []byte(text))
}

// withdraw removes the jobs whose subjects have this prefix from the queue, and tells workers to abandon them.
func (d *Dispatcher) withdraw(prefix string) {
	d.purge(prefix)
	d.broadcast(dropSubject, prefix)
}

// purge removes jobs from the queue. A failure is harmless: a worker discards a job that its owner does not know.
func (d *Dispatcher) purge(prefix string) {
	ctx, cancel := context.WithTimeout(context.Background(), requestTimeout)
	defer cancel()
	// A purge can overtake jobs that the stream has yet to store. So first send a barrier: a message that queues
	// behind those jobs, and that the stream then rejects because it names the wrong stream.
	_, _ = d.js.Publish(ctx, prefix+"barrier", nil, jetstream.WithExpectStream("none"), jetstream.WithRetryAttempts(0))
	_ = d.stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+">"))
}
