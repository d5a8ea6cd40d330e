package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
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
	// JobTime is how long a job should take. The default is a second. It grows in proportion beyond 10,000 cores,
	// or 2,000 with a replicated queue.
	JobTime time.Duration
	// Lease is how long a silent worker keeps its jobs. The default is DefaultLease.
	Lease time.Duration
	// Stall is how long a kernel may show no sign of progress. The default is ten minutes.
	Stall time.Duration
	// InMemory keeps the queue off the server's disk.
	InMemory bool
	// Domain is the JetStream domain that is to hold the queue. The default is that of the connected server.
	Domain string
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
	// wake tells the goroutine that writes to the ledger that there are pending writes, and hurry that it is not to
	// wait for more.
	wake, hurry chan struct{}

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

	codec     jobCodec
	leases    leaseAgreement
	admission admission
	trouble   trouble
	// lastMissing is when a job was last found to be missing from the queue.
	lastMissing time.Time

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
		config: config, conn: conn, ledger: ledger, workers: map[string]knownWorker{},
		wake: make(chan struct{}, 1), hurry: make(chan struct{}, 1),
		leases:    leaseAgreement{heard: map[time.Duration]time.Time{}},
		admission: admission{inbox: conn.NewInbox() + "."},
		reported:  map[ObstacleKind]string{}, workersSince: time.Now(),
		// A random start keeps a report from before a restart from matching a new job.
		schedule: schedule{jobTime: config.JobTime, lastID: mathrand.Uint64() >> 1, tasks: map[string]*task{}},
	}
	var err error
	if d.js, err = newJetStream(conn, config.Domain); err != nil {
		return nil, err
	}
	if d.stream, err = d.awaitQueue(ctx); err != nil {
		return nil, err
	}
	d.adoptSettings(d.stream.CachedInfo().Config)
	d.purge(ownerPrefix(config.Owner))
	if err := denial(conn.LastError()); err != nil { // the purge has tried to publish a job
		return nil, err
	}
	if err := d.subscribe(); err != nil {
		d.unsubscribe()
		return nil, err
	}
	d.leases.listeningSince = time.Now()
	d.broadcast(discoverySubject, "")
	return d, nil
}

func (d *Dispatcher) subscribe() error {
	uploads := assembler{}
	for subject, handler := range map[string]nats.MsgHandler{
		reportPrefix + d.config.Owner: func(message *nats.Msg) { d.onReport(message, uploads) },
		planPrefix + d.config.Owner:   d.onPlanRequest,
		heartbeatSubject:              d.onHeartbeat,
		leaseSubject:                  d.onLease,
		d.admission.inbox + ">":       d.onConfirmation,
	} {
		subscription, err := subscribe(d.conn, subject, handler)
		if err != nil {
			return err
		}
		d.subscriptions = append(d.subscriptions, subscription)
		_ = subscription.SetPendingLimits(-1, 2*maxBacklogBytes) // it fails only if the connection is gone
	}
	return nil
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
	group.Go(func() error { return d.recordLoop(running) })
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
