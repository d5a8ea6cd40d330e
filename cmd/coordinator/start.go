package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/internal/service/web"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/jobs/broker"
	"github.com/ifsweep/ifsweep/store"
)

// This file holds the flags that run and serve share.

const defaultJoinFile = "ifsweep.join"

func coordinatorFlags(own ...cli.Flag) []cli.Flag {
	clusterFlag := flagsInCategory("Workers on other hosts:")
	return slices.Concat(own, []cli.Flag{
		databaseFlag(),
		textFlag("cores", "`N` cores compute in this process; 0 leaves the work to workers",
			"all that it may use; 0 with --slurm"),
		textFlag("http", "show progress and tables in a browser at `HOST:PORT`, such as localhost:8080; "+
			"off loopback with TLS and a token", ""),
		clusterFlag("listen", "accept workers on `HOST:PORT`, with TLS and a token; :0 is any free port", ""),
		clusterFlag("join", "write what workers need to `FILE`", defaultJoinFile+" with --listen"),
		clusterFlag("advertise", "the `HOST[:PORT]`s, with commas, by which workers reach this one", "all of its own"),
		clusterFlag("lease", "how long a silent worker keeps its jobs, as a `TIME`", jobs.DefaultLease.String()),
	}, allocationFlags(), command.NATSFlags())
}

// coordinatorConfig reads coordinatorFlags, and refuses combinations that cannot work.
func coordinatorConfig(c *cli.Context, log *slog.Logger) (config coordinator.Config, err error) {
	config = coordinator.Config{Database: c.String("db"), Log: log, Broker: broker.Config{
		Listen: c.String("listen"), JoinFile: c.String("join"),
		Advertise: command.SplitList(c.String("advertise")),
	}}
	if config.Cores, err = command.Cores(c, 0); err != nil {
		return config, err
	}
	if config.Lease, err = command.Parse(c, "lease", jobs.DefaultLease, command.Duration); err != nil {
		return config, err
	}
	if config.Server, err = command.Server(c, "listen"); err != nil {
		return config, err
	}
	if err := configureAllocation(c, &config); err != nil {
		return config, err
	}
	if c.IsSet("http") {
		config.WaitForRoom = true // so that the page stays, and says why
		if err := web.CheckAddress(c.String("http")); err != nil {
			return config, fmt.Errorf("--http: %w", err)
		}
	}
	const shortestLease = 200 * time.Millisecond
	switch own := &config.Broker; {
	case config.Lease < shortestLease:
		err = input.Errorf("--lease must be at least %v", shortestLease)
	case own.Listen != "":
		own.JoinFile = cmp.Or(own.JoinFile, defaultJoinFile)
		err = broker.CheckListen(own.Listen)
	case len(own.Advertise) > 0:
		err = input.Errorf("--advertise needs --listen")
	case config.Server == nil && own.JoinFile != "":
		err = input.Errorf("--join needs --listen or --nats; try --listen :0")
	case config.Server == nil && config.Cores == 0 && !c.Bool("dry-run"):
		err = input.Errorf("--cores 0 leaves the work to workers, who need --listen or --nats to connect")
	}
	if path := config.Broker.JoinFile; err == nil && path != "" {
		if store.Canonical(path) == store.Canonical(config.Database) {
			return config, input.Errorf("--join and --db name the same file")
		}
		err = jobs.CheckJoinPath(path)
	}
	return config, err
}

// startCoordinator starts the coordinator and, with --http, the web page. The function stop ends both.
func startCoordinator(
	c *cli.Context, config coordinator.Config, out io.Writer,
) (running *coordinator.Coordinator, stop func() error, err error) {
	showNotices(c, out)
	if err := prepareAllocation(c, config); err != nil {
		return nil, nil, err
	}
	if !c.IsSet("http") {
		running, err = coordinator.Start(c.Context, config)
		return running, running.Close, err
	}
	// Open the port first, so that a port in use leaves no new database behind.
	page, err := web.Listen(web.Config{
		Address:  c.String("http"),
		Database: config.Database,
		JoinFile: cmp.Or(config.Broker.JoinFile, defaultJoinFile),
		Log:      config.Log,
	})
	if err != nil {
		return nil, nil, fmt.Errorf("--http: %w", err)
	}
	if running, err = coordinator.Start(c.Context, config); err != nil {
		page.Close()
		return nil, nil, err
	}
	stop = func() error {
		page.Close() // first, since the writer cannot checkpoint a database that is being read
		return running.Close()
	}
	if err := page.Serve(running.Live); err != nil {
		return nil, nil, errors.Join(err, stop())
	}
	fmt.Fprint(out, page.Directions())
	return running, stop, nil
}
