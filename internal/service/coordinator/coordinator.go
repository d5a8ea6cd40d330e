// Package coordinator joins the store, the broker, the dispatcher and the local worker into one running process.
//
// Its files:
//
//   - coordinator.go: starting and stopping, and the live state that a coordinator leaves in its database
//   - request.go: submitting, cancelling and removing sweeps
//   - refinement.go: the rounds of a table to a tolerance
//   - inbox.go: how another process passes such a request to the running coordinator
//   - status.go: the state of sweeps and workers, as JSON
//   - obstacles.go: a full disk or a locked database, as reasons for a lack of progress
//   - allocations.go: workers from a cluster's scheduler
//   - estimate.go: the time and disk space that a sweep will need
package coordinator

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/jobs/broker"
	"github.com/ifsweep/ifsweep/store"
)

// Config describes a coordinator.
type Config struct {
	Database string
	// Cores is the number of cores that compute in this process, and may be 0.
	Cores int
	// Server is an existing NATS server. Without one, Broker describes the coordinator's own.
	Server *jobs.Endpoint
	Broker broker.Config
	Lease  time.Duration
	// Serving coordinators take sweeps that are submitted to their database.
	Serving bool
	// WaitForRoom makes the coordinator wait while the database's disk is full, and not fail.
	WaitForRoom bool
	// Allocation, if set, says how Allocate gets workers from a scheduler.
	Allocation *allocation.Config
	Log        *slog.Logger
}

// domain returns the JetStream domain of the queue.
func (c Config) domain() string {
	if c.Server == nil {
		return ""
	}
	return c.Server.Domain
}

// Coordinator is the single writer of a database, together with the dispatcher and broker that fill it.
type Coordinator struct {
	config     Config
	writer     *store.Writer
	conn       *nats.Conn
	dispatcher *jobs.Dispatcher
	refiners   *refiners
	allocator  *allocation.Allocator // nil without Config.Allocation
	allocating bool
	// requestMu is held throughout a request, so that the store and the dispatcher change together.
	requestMu sync.Mutex

	// failed is cancelled, with the error as its cause, when a background goroutine fails.
	failed context.Context
	fail   context.CancelCauseFunc
	// cleanUp holds the functions that Close calls, last first.
	cleanUp []func() error
}

// Start locks the database and brings the coordinator up. The context bounds only the start; Close stops it.
func Start(ctx context.Context, config Config) (_ *Coordinator, err error) {
	c := &Coordinator{config: config}
	c.failed, c.fail = context.WithCancelCause(context.Background())
	defer func() {
		if err != nil {
			err = errors.Join(err, c.Close())
		}
	}()
	// The lock comes first, so that a second coordinator cannot overwrite the first one's join file.
	if c.writer, err = openWriter(ctx, config); err != nil {
		return nil, err
	}
	c.cleanUp = append(c.cleanUp, c.writer.Close)
	// The first write migrates the database and waits for other programs, which is best done before any job is out.
	if err := c.writer.SetLive(ctx, nil); err != nil {
		return nil, err
	}
	if name := c.writer.NetworkFileSystem(); name != "" {
		config.Log.Info("the database is on a network file system, so results wait while anyone reads it", "type", name)
	}
	if err := c.openAllocator(); err != nil {
		return nil, err
	}
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	c.refiners = &refiners{writer: c.writer, byName: map[string]*refiner{}}
	c.dispatcher, err = jobs.NewDispatcher(ctx, c.conn, watchedLedger{c}, jobs.DispatcherConfig{
		Owner: owner(config.Database), Lease: config.Lease, InMemory: config.Server == nil, Log: config.Log,
		Domain: config.domain(),
	})
	if err != nil {
		return nil, err
	}
	c.background(c.dispatcher.Run)
	c.cleanUp = append(c.cleanUp, c.announceEnd)
	if config.Cores > 0 {
		c.background(c.work)
	}
	c.background(c.publishLive)
	c.cleanUp = append(c.cleanUp, c.refiners.close)
	clearInbox(config.Database)
	c.background(c.serveInbox)
	return c, nil
}

// openWriter locks the database. It waits if a short command such as remove has the lock, and fails if another
// coordinator has it.
func openWriter(ctx context.Context, config Config) (*store.Writer, error) {
	start := time.Now()
	logged := false
	for {
		writer, err := store.OpenWriter(ctx, config.Database)
		locked, isLocked := errors.AsType[*store.LockedError](err)
		if !isLocked || hasCoordinator(ctx, config.Database) {
			return writer, err
		}
		if !logged && time.Since(start) > quietWait {
			config.Log.Info("waiting for another command to finish with the database", "holder", locked.Holder)
			logged = true
		}
		select {
		case <-time.After(inboxPoll):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func hasCoordinator(ctx context.Context, database string) bool {
	reader, err := store.OpenReader(ctx, database)
	if err != nil {
		return false
	}
	defer reader.Close()
	live, _ := ReadLive(ctx, reader)
	return live != nil
}

// owner returns the dispatcher's name on the NATS server. It is the same after a restart, and differs for a copy of
// the database.
func owner(database string) string {
	host, _ := os.Hostname()
	return fmt.Sprintf("%.10x", sha256.Sum256([]byte(host+"\x00"+store.Canonical(database))))
}

func (c *Coordinator) connect(ctx context.Context) (err error) {
	endpoint := c.config.Server
	if endpoint == nil {
		c.config.Broker.Log = c.config.Log
		own, err := broker.Start(c.config.Broker)
		if err != nil {
			return err
		}
		c.cleanUp = append(c.cleanUp, func() error { own.Close(); return nil })
		if addresses := own.Addresses(); len(addresses) > 0 {
			message := "listening; start workers with: worker --join " + c.config.Broker.JoinFile
			if c.allocator != nil {
				message = "listening for workers"
			}
			c.config.Log.Info(message, "address", addresses[0])
		}
		endpoint = new(own.Endpoint())
	}
	if c.conn, err = endpoint.Connect(ctx, c.config.Log); err != nil {
		return err
	}
	c.cleanUp = append(c.cleanUp, func() error { c.conn.Close(); return nil })
	if c.config.Server == nil {
		return nil
	}
	c.config.Log.Info("connected to NATS", "server", endpoint.String())
	if c.config.Broker.JoinFile != "" {
		return endpoint.WriteJoin(c.config.Broker.JoinFile)
	}
	return nil
}

// background runs a function in a goroutine until Close. If the function fails before that, Wait returns its error.
func (c *Coordinator) background(run func(context.Context) error) {
	ctx, stop := context.WithCancelCause(context.Background())
	ended := make(chan error, 1)
	go func() {
		err := run(ctx)
		if err != nil && ctx.Err() == nil {
			c.fail(err)
			err = nil // Wait reports it, so Close need not
		}
		ended <- err
	}()
	c.cleanUp = append(c.cleanUp, func() error {
		stop(jobs.ErrPaused)
		return <-ended
	})
}

// announceEnd tells the workers if no work is left.
func (c *Coordinator) announceEnd() error {
	if !c.refiners.wereInterrupted() {
		c.dispatcher.AnnounceEnd(context.Background(), c.config.Server == nil)
	}
	return nil
}

// work runs the local worker. A hung kernel could only be stopped by ending the process, so the worker restarts
// and leaves that goroutine behind.
func (c *Coordinator) work(ctx context.Context) error {
	for {
		config := jobs.WorkerConfig{Cores: c.config.Cores, Domain: c.config.domain(), Log: c.config.Log}
		err := jobs.Work(ctx, c.conn, config)
		switch {
		case errors.Is(err, jobs.ErrTurnedAway): // by another coordinator on the same server
			c.config.Log.Warn("this process computes no more", "cause", err)
			return nil
		case !errors.Is(err, jobs.ErrHung):
			return err
		}
		c.config.Log.Warn("a core is lost", "cause", err)
	}
}

// Live is what a running coordinator leaves in its database for the status command.
type Live struct {
	jobs.Progress
	Host      string    `json:"host"`
	PID       int       `json:"pid"`
	Serving   bool      `json:"serving"`
	Connected bool      `json:"connected"`
	Updated   time.Time `json:"updated"`
	// Stages has each table to a tolerance that is being refined, by its name.
	Stages map[string]*Stage `json:"stages,omitempty"`
	// Allocations is nil unless the coordinator gets workers from a scheduler.
	Allocations *allocation.Status `json:"allocations,omitempty"`
}

// ReadLive returns nil if no coordinator is running.
func ReadLive(ctx context.Context, reader *store.Reader) (*Live, error) {
	report, err := reader.Live(ctx)
	if err != nil || report == nil {
		return nil, err
	}
	live := new(Live)
	if err := json.Unmarshal(report, live); err != nil {
		return nil, err
	}
	live.addUnwrittenObstacles(reader)
	return live, nil
}

// Live returns the coordinator's state at this moment.
func (c *Coordinator) Live() *Live {
	host, _ := os.Hostname()
	live := &Live{
		Progress:  c.Progress(),
		Host:      host,
		PID:       os.Getpid(),
		Serving:   c.config.Serving,
		Connected: c.conn.IsConnected(),
		Updated:   time.Now(),
		Stages:    c.refiners.stages(),
	}
	if c.allocator != nil {
		live.addAllocations(c.allocator.Status())
	}
	return live
}

// publishLive writes the coordinator's state to the database every second, until ctx ends.
func (c *Coordinator) publishLive(ctx context.Context) error {
	for tick := time.Tick(time.Second); ; {
		report, err := json.Marshal(c.Live())
		if err == nil {
			err = c.writer.SetLive(ctx, report)
		}
		if c.conn.IsClosed() {
			err = fmt.Errorf("the NATS server closed the connection for good: %w", c.conn.LastError())
		}
		if err != nil && ctx.Err() == nil && !c.waitsForRoom(err) {
			return err
		}
		select {
		case <-tick:
		case <-ctx.Done():
			last, cancel := context.WithTimeout(context.Background(), time.Second)
			defer cancel()
			_ = c.writer.SetLive(last, nil) // readers ignore a report that has no writer
			return nil
		}
	}
}

// Progress returns the state of the work.
func (c *Coordinator) Progress() jobs.Progress { return c.dispatcher.Progress() }

// Wait returns nil when the named sweep is complete. Otherwise it returns jobs.ErrDropped, the coordinator's
// failure, or the context's error. With no name it waits for one of the last two.
func (c *Coordinator) Wait(ctx context.Context, name string) error {
	var done <-chan error
	if r := c.refiners.find(name); r != nil {
		done = r.done()
	} else if name != "" {
		done = c.dispatcher.Done(ctx, name)
	}
	select {
	case err := <-done:
		return err
	case <-c.failed.Done():
		return context.Cause(c.failed)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close records what the local worker has computed, and releases the database.
func (c *Coordinator) Close() (err error) {
	if c.dispatcher != nil {
		c.dispatcher.Pause()
	}
	for i := len(c.cleanUp) - 1; i >= 0; i-- {
		err = errors.Join(err, c.cleanUp[i]())
	}
	c.cleanUp = nil
	return err
}
