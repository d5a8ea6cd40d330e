package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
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
	// pullTime is how long a pull request waits for jobs, and so the longest that an orderly stop takes.
	pullTime   = time.Second
	retryPause = 250 * time.Millisecond
)

type worker struct {
	config WorkerConfig
	conn   *nats.Conn
	info   WorkerInfo
	began  time.Time
	cores  *semaphore.Weighted
	plans  planCache
	// stop ends the worker with a cause, and handlers counts the goroutines that it must wait for.
	stop     context.CancelCauseFunc
	handlers sync.WaitGroup
	// lateReports bounds the reports that wait for a coordinator to come back.
	lateReports *semaphore.Weighted

	mu        sync.Mutex
	held      map[*heldJob]struct{}
	idleSince time.Time
}

type heldJob struct {
	subject string
	abandon context.CancelFunc
}

// Work pulls a job for each free core and computes it, until ctx ends. It then hands its jobs back, with what
// it has computed of them, and returns nil. It waits for a queue that does not exist yet, and outlasts restarts
// of the server and of coordinators. It announces the deadline of ctx as its time limit.
func Work(ctx context.Context, conn *nats.Conn, config WorkerConfig) error {
	cpu, err := kernels.CPUPath()
	if err != nil {
		return err
	}
	js, err := jetstream.New(conn)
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
		config: config,
		conn:   conn,
		began:  time.Now(),
		info: WorkerInfo{
			ID: rand.Text(), Host: host, PID: os.Getpid(), Version: version.Product(), CPU: cpu, Cores: config.Cores,
		},
		cores:       semaphore.NewWeighted(int64(config.Cores)),
		lateReports: semaphore.NewWeighted(2 * int64(config.Cores)),
		held:        map[*heldJob]struct{}{},
		idleSince:   time.Now(),
	}
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	w.stop = stop
	for subject, handler := range map[string]nats.MsgHandler{
		dropSubject:      func(message *nats.Msg) { w.abandon(string(message.Data)) },
		discoverySubject: func(*nats.Msg) { w.sendHeartbeat(working) },
		endedSubject:     func(message *nats.Msg) { w.onEnded(working, message) },
	} {
		subscription, err := conn.Subscribe(subject, handler)
		if err != nil {
			return fmt.Errorf("subscribing to %s: %w", subject, err)
		}
		defer subscription.Unsubscribe() // it fails only if the connection is gone
	}

	w.handlers.Go(func() { w.heartbeatLoop(working) })
	for working.Err() == nil {
		err := w.pull(working, js)
		w.config.Log.Debug("cannot pull jobs", "cause", err)
		sleep(working, retryPause)
	}
	w.handlers.Wait()
	w.sendHeartbeat(working)
	_ = conn.FlushTimeout(time.Second) // if an acknowledgement is lost, the job's lease just expires
	if cause := context.Cause(working); !errors.Is(cause, context.Cause(ctx)) {
		return cause
	}
	return nil
}

// pull repeatedly asks for as many jobs as there are free cores, until something fails. It never prefetches: a job
// that waited here would use up its lease while other workers were idle.
func (w *worker) pull(ctx context.Context, js jetstream.JetStream) error {
	lookUp, cancel := context.WithTimeout(ctx, requestTimeout)
	consumer, err := js.Consumer(lookUp, streamName, consumerName)
	cancel()
	if err != nil {
		return err
	}
	w.sendHeartbeat(ctx)
	for err == nil {
		if err = w.cores.Acquire(ctx, 1); err != nil {
			break
		}
		free := 1
		for w.cores.TryAcquire(1) {
			free++
		}
		var batch jetstream.MessageBatch
		if batch, err = consumer.Fetch(free, jetstream.FetchMaxWait(pullTime)); err == nil {
			free -= w.start(ctx, batch)
			err = batch.Error()
		}
		w.cores.Release(int64(free))
	}
	return err
}

// start begins each job of a pull request, and returns their number. A pull request cannot be cancelled, so even a
// stopping worker waits for it to expire, and hands back any job that it delivers.
func (w *worker) start(ctx context.Context, batch jetstream.MessageBatch) (started int) {
	for stopping := ctx.Done(); ; {
		select {
		case message, open := <-batch.Messages():
			if !open {
				return started
			}
			started++
			w.handlers.Go(func() { w.handle(ctx, message) })
		case <-stopping:
			stopping = nil // so that this case is taken only once
			if cause := context.Cause(ctx); errors.Is(cause, ErrPaused) || errors.Is(cause, ErrDone) {
				return started
			}
		}
	}
}

// heartbeatLoop sends the worker's heartbeats until ctx ends. On the same timer it evicts unused plans, and stops the
// worker if it has been idle for too long or its connection is closed for good.
func (w *worker) heartbeatLoop(ctx context.Context) {
	interval := heartbeatInterval
	if w.config.IdleTimeout > 0 {
		interval = min(interval, max(w.config.IdleTimeout/4, retryPause))
	}
	for sleep(ctx, interval) {
		w.sendHeartbeat(ctx)
		w.plans.evict()
		w.mu.Lock()
		idle := len(w.held) == 0 && w.config.IdleTimeout > 0 && time.Since(w.idleSince) >= w.config.IdleTimeout
		w.mu.Unlock()
		switch {
		case idle:
			w.stop(ErrIdle)
		case w.conn.IsClosed():
			w.stop(fmt.Errorf("the connection was closed: %w", cmp.Or(w.conn.LastError(), nats.ErrConnectionClosed)))
		}
	}
}

func (w *worker) sendHeartbeat(ctx context.Context) {
	info := w.info
	w.mu.Lock()
	info.Busy = len(w.held)
	w.mu.Unlock()
	if deadline, limited := ctx.Deadline(); limited {
		info.SecondsLeft = max(time.Until(deadline), time.Millisecond).Seconds()
	}
	if ctx.Err() != nil {
		info.Cores = 0
	}
	data, _ := json.Marshal(info)
	_ = w.conn.Publish(heartbeatSubject, data) // the next one comes soon
}

// hold registers a job, and returns a context that ends if a coordinator drops it. The caller must call release.
func (w *worker) hold(ctx context.Context, subject string) (jobCtx context.Context, release func()) {
	job := &heldJob{subject: subject}
	jobCtx, job.abandon = context.WithCancel(ctx)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held[job] = struct{}{}
	return jobCtx, func() {
		job.abandon()
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.held, job)
		w.idleSince = time.Now()
	}
}

// abandon cancels the held jobs whose subjects have this prefix.
func (w *worker) abandon(prefix string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for job := range w.held {
		if strings.HasPrefix(job.subject, prefix) {
			job.abandon()
		}
	}
}
