package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"github.com/ifsweep/ifsweep/internal/common/version"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// WorkerConfig tunes Work. The zero value is ready to use.
type WorkerConfig struct {
	// Cores is the number of jobs to compute at once. The default is AvailableCores.
	Cores int
	// IdleTimeout makes Work return ErrIdle after so long without a job. The default is never.
	IdleTimeout time.Duration
	// UntilDone makes Work return ErrDone when a coordinator ends with its work done, and no other has jobs for it.
	UntilDone bool
	// Domain is the JetStream domain that holds the queue. The default is that of the connected server.
	Domain string
	// FindModel resolves the model of a sweep. The default is catalogue.Find.
	FindModel func(name string) (*kernels.Model, error)
	// Log receives warnings. The default discards them.
	Log *slog.Logger
}

var (
	// ErrIdle means that no job came within the idle timeout.
	ErrIdle = errors.New("no job came within the idle timeout")
	// ErrTurnedAway means that the worker's kernels are not those of a sweep that it was offered.
	ErrTurnedAway = errors.New("turned away")
	// ErrHung means that a kernel is stuck. Only the end of the process frees its core.
	ErrHung = errors.New("a kernel stopped making progress")
	// ErrPaused is a cause with which to cancel a worker's context. It says that the only Dispatcher is paused, so
	// no more jobs can arrive, and the worker stops without waiting for its pending pull request to expire.
	ErrPaused = errors.New("the dispatcher is paused")
)

const (
	heartbeatInterval = 2 * time.Second
	retryPause        = 250 * time.Millisecond
)

type worker struct {
	config WorkerConfig
	conn   *nats.Conn
	js     jetstream.JetStream
	info   WorkerInfo
	began  time.Time
	// earlierError is the last error that the connection had when the worker began.
	earlierError error
	cores        *semaphore.Weighted
	plans        planCache
	// stop ends the worker with a cause, and handlers counts the goroutines that it must wait for.
	stop     context.CancelCauseFunc
	handlers sync.WaitGroup
	// lateReports bounds the reports that wait for a coordinator to come back.
	lateReports *semaphore.Weighted
	codec       jobCodec
	// deliveries passes a job to a goroutine that has finished its last.
	deliveries chan *nats.Msg
	// finished passes the acknowledgement subject of a job to the puller, and coreFreed wakes it without one.
	finished  chan string
	coreFreed chan struct{}
	// nextHeartbeat fires when a heartbeat is due that no job has taken along.
	nextHeartbeat *time.Timer
	knownQueue    struct {
		sync.Mutex
		settings jetstream.ConsumerConfig
		err      error
		asked    time.Time
	}

	mu               sync.Mutex
	held             map[*heldJob]struct{}
	idleSince        time.Time
	bundles          map[string]*openBundle // by the owner of their jobs
	lastJobHeartbeat time.Time
	// watchdog runs watch at watchDue, which is zero while it is not set.
	watchdog *time.Timer
	watchDue time.Time
	// trouble says why the worker gets no jobs, and lastWords why it has given up.
	trouble, lastWords string
}

// Work pulls a job for each free core and computes it, until ctx ends. It then hands its jobs back, with what
// it has computed of them, and returns nil. It waits for a queue that does not exist yet, and outlasts restarts
// of the server and of coordinators. It announces the deadline of ctx as its time limit.
func Work(ctx context.Context, conn *nats.Conn, config WorkerConfig) error {
	cpu, err := kernels.CPUPath()
	if err != nil {
		return err
	}
	js, err := newJetStream(conn, config.Domain)
	if err != nil {
		return err
	}
	if config.Cores <= 0 {
		config.Cores = AvailableCores()
	}
	if config.FindModel == nil {
		config.FindModel = catalogue.Find
	}
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	host, _ := os.Hostname()
	w := &worker{
		config:       config,
		conn:         conn,
		js:           js,
		earlierError: conn.LastError(),
		began:        time.Now(),
		info: WorkerInfo{
			ID: rand.Text(), Host: host, PID: os.Getpid(), Version: version.Product(), CPU: cpu, Cores: config.Cores,
		},
		cores:         semaphore.NewWeighted(int64(config.Cores)),
		lateReports:   semaphore.NewWeighted(2 * int64(config.Cores)),
		held:          map[*heldJob]struct{}{},
		idleSince:     time.Now(),
		bundles:       map[string]*openBundle{},
		deliveries:    make(chan *nats.Msg),
		finished:      make(chan string),
		coreFreed:     make(chan struct{}, 1),
		nextHeartbeat: time.NewTimer(heartbeatInterval),
	}
	defer w.nextHeartbeat.Stop()
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	w.stop = stop
	w.watchdog = time.AfterFunc(time.Hour, func() { w.watch(working) })
	defer w.watchdog.Stop()
	for subject, handler := range map[string]nats.MsgHandler{
		dropSubject:      func(message *nats.Msg) { w.abandon(string(message.Data)) },
		discoverySubject: func(*nats.Msg) { w.sendHeartbeat(working) },
		endedSubject:     func(message *nats.Msg) { w.onEnded(working, message) },
	} {
		subscription, err := subscribe(conn, subject, handler)
		if err != nil {
			w.giveUp(err)
			break
		}
		defer subscription.Unsubscribe() // it fails only if the connection is gone
	}

	w.handlers.Go(func() { w.heartbeatLoop(working) })
	w.pullLoop(working)
	close(w.deliveries)
	w.handlers.Wait()
	w.sendHeartbeat(working)
	_ = conn.FlushTimeout(time.Second) // if an acknowledgement is lost, the job's lease just expires
	if cause := context.Cause(working); !errors.Is(cause, context.Cause(ctx)) {
		return cause
	}
	return nil
}
