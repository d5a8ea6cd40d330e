// Package worker keeps a worker process connected: it waits for the join file and the server, and follows a
// coordinator that restarts with another address or other credentials.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ifsweep/ifsweep/jobs"
)

// Config describes a worker process. It has either a Server or a JoinFile.
type Config struct {
	jobs.WorkerConfig
	Server   *jobs.Endpoint
	JoinFile string
	// Credentials go with a join file that leads to an existing NATS server.
	Credentials []nats.Option
	HealthFile  string
	// ConnectTimeout makes Run fail with ErrUnreachable unless it has connected once within this time. 0 is no limit.
	ConnectTimeout time.Duration
}

// ErrUnreachable means that the worker did not connect within its ConnectTimeout.
var ErrUnreachable = errors.New("cannot reach the coordinator")

// Run works until ctx ends, and then returns nil. Time without a connection counts as idle.
func Run(ctx context.Context, config Config) error {
	for {
		conn, join, err := config.connect(ctx)
		if err == nil {
			config.ConnectTimeout = 0
			config.Log.Info("connected", "cores", config.Cores)
			err = config.work(ctx, conn, join)
		}
		if ctx.Err() != nil {
			return nil
		}
		if errors.Is(err, jobs.ErrDone) {
			if config.UntilDone {
				return err
			}
			config.Log.Info("the coordinator has finished its work; waiting for the next")
			awaitShutdown(ctx)
			continue
		}
		if err != nil && (errors.Is(err, jobs.ErrIdle) || errors.Is(err, ErrUnreachable) || !config.moved(join)) {
			return err
		}
		config.Log.Info("the join file has changed; connecting anew")
	}
}

// awaitShutdown gives a coordinator that is ending the time to close its port.
func awaitShutdown(ctx context.Context) {
	select {
	case <-time.After(time.Second):
	case <-ctx.Done():
	}
}

// connect retries with exponential backoff until it is connected, is refused, or has been idle for too long.
func (c Config) connect(ctx context.Context) (*nats.Conn, jobs.Join, error) {
	if c.IdleTimeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.IdleTimeout, jobs.ErrIdle)
		defer cancel()
	}
	if c.ConnectTimeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.ConnectTimeout)
		defer cancel()
	}
	lastLogged := ""
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		endpoint, join, err := c.endpoint()
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return nil, join, err
		}
		if err == nil {
			if c.ConnectTimeout > 0 {
				// Addresses behind a firewall must not use up the time before the others are tried.
				const dialTimeout = 3500 * time.Millisecond
				dialer := nats.SetCustomDialer(&net.Dialer{Timeout: dialTimeout})
				endpoint.Options = append(slices.Clip(endpoint.Options), dialer)
			}
			var conn *nats.Conn
			if conn, err = endpoint.Connect(ctx, c.Log); err == nil || errors.Is(err, jobs.ErrRefused) {
				return conn, join, err
			}
		}
		if err.Error() != lastLogged && ctx.Err() == nil {
			lastLogged = err.Error()
			c.Log.Info("waiting for the coordinator", "cause", err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			if c.ConnectTimeout > 0 {
				return nil, join, fmt.Errorf("%w: %s", ErrUnreachable, cmp.Or(lastLogged, err.Error()))
			}
			return nil, join, context.Cause(ctx)
		}
	}
}

func (c Config) endpoint() (jobs.Endpoint, jobs.Join, error) {
	if c.Server != nil {
		return *c.Server, jobs.Join{}, nil
	}
	join, err := jobs.ReadJoin(c.JoinFile)
	endpoint := join.Endpoint()
	if join.Token == "" {
		endpoint.Options = append(endpoint.Options, c.Credentials...)
	}
	return endpoint, join, err
}

// moved reports whether the join file has changed.
func (c Config) moved(from jobs.Join) bool {
	_, join, err := c.endpoint()
	return err == nil && !reflect.DeepEqual(join, from)
}

// work returns nil when ctx ends or the coordinator has moved.
func (c Config) work(ctx context.Context, conn *nats.Conn, join jobs.Join) error {
	defer conn.Close()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		for tick := time.Tick(time.Second); ctx.Err() == nil; <-tick {
			switch connected := conn.IsConnected(); {
			case !connected && c.moved(join):
				stop()
			case connected && c.HealthFile != "":
				_ = os.WriteFile(c.HealthFile, nil, 0o666) // if this fails, so does the health check
			}
		}
	}()
	// A token means that the server ends with the coordinator. Leaving first spares the log a lost connection.
	config := c.WorkerConfig
	config.UntilDone = c.UntilDone || join.Token != ""
	config.Domain = cmp.Or(c.Domain, join.Domain)
	return jobs.Work(ctx, conn, config)
}
