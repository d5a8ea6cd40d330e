package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/store"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name: "run", Usage: "compute a sweep file into the database", ArgsUsage: "SWEEP.yaml",
		Description: "Ctrl-C stops cleanly, and the same command resumes. " +
			"With more points, methods or outputs in the\n" +
			"file, only what is new is computed. With a tighter precision or a longer max_duration, so are the\n" +
			"rows that fall short. After an upgrade, every stored value stays unless --update is given.",
		Flags: coordinatorFlags(
			append(defineFlags(), switchFlag("dry-run", "only estimate the points, time and size"))...),
		CustomHelpTemplate: examples(
			"coordinator run examples/refractory.yaml",
			"coordinator run big.yaml --dry-run",
			"coordinator run big.yaml --slurm --workers 50 --worker-cores 8 --time 4h --partition short",
			"coordinator run big.yaml --cores 0 --listen :0 --join big.join --http localhost:8080"),
		Action: run,
	}
}

func run(c *cli.Context) error {
	if err := needArgumentsBeforeOptions(c, 1); err != nil {
		return err
	}
	display := terminal.NewDisplay(c.App.ErrWriter)
	config, err := coordinatorConfig(c, display.Logger())
	if err != nil {
		return err
	}
	s, err := loadSweep(c)
	if err != nil {
		return err
	}
	if c.Bool("dry-run") {
		if err := checkAllocation(c, config.Allocation); err != nil {
			return err
		}
		return dryRun(c, s, config.Cores, config.Allocation)
	}
	// A coordinator writes to the database as soon as it starts. So first check, read-only, whether the sweep is
	// refused or already complete: in both cases the file must stay untouched.
	expected, err := forecast(c, s)
	if err != nil {
		return err
	}
	if expected.Change == store.Unchanged && !store.HasWriter(config.Database) && !hasLeftovers(config) {
		return reportUnchanged(c, expected.Sweep.Name, s.Warnings)
	}

	start := time.Now()
	running, stop, err := startCoordinator(c, config, display)
	if err != nil {
		return err
	}
	request := coordinator.Request{Verb: coordinator.Submit, Sweep: s, Options: defineOptions(c)}
	reply, err := running.Apply(c.Context, request)
	if err != nil {
		return errors.Join(err, stop())
	}
	running.Allocate()
	if reply.Change != store.Unchanged {
		err = follow(c, display, running, reply)
	}
	stopped := errors.Is(err, context.Canceled) || errors.Is(err, jobs.ErrDropped)
	if stopped {
		err = nil
	}
	err = errors.Join(err, stop())
	printCoreHours(display, config)
	if err != nil {
		return err
	}
	if c.IsSet("http") {
		defer fmt.Fprintf(display,
			"The page has closed with the run. To keep one open: coordinator serve --db %s --http %s\n",
			terminal.ShellWord(config.Database), terminal.ShellWord(c.String("http")))
	}
	return printOutcome(c, reply, time.Since(start), s.Warnings)
}

// reportUnchanged says that the sweep is already complete. It checks the file for damage first, as a writer would.
func reportUnchanged(c *cli.Context, name string, fileWarnings []string) error {
	reader, err := store.OpenReader(c.Context, c.String("db"))
	if err != nil {
		return err
	}
	if err := errors.Join(reader.Check(c.Context), reader.Close()); err != nil {
		return err
	}
	return printOutcome(c, coordinator.Reply{Name: name, Change: store.Unchanged}, 0, fileWarnings)
}

// follow shows the sweep's progress until it ends.
func follow(
	c *cli.Context, display *terminal.Display, running *coordinator.Coordinator, reply coordinator.Reply,
) error {
	start := time.Now()
	summary, err := readSummary(c, reply.Name)
	if err != nil {
		return err
	}
	announce(display, reply, summary)
	defer display.Follow(reply.Name, func() terminal.State {
		live := running.Live()
		if summary.Refinement != nil && live.Stages[summary.Name] == nil { // the table has reached its final size
			if final, err := readSummary(c, reply.Name); err == nil {
				summary = final
			}
		}
		state := withStage(progressState(summary, live.Progress), summary.Name, live)
		if live.Allocations != nil && live.Cores() == 0 && live.Allocations.Queued > 0 {
			state.Waiting = "waiting for " + terminal.Count(live.Allocations.Queued, "queued allocation")
		}
		if time.Since(start) < time.Second {
			state.Waiting = "" // even the local worker takes a moment to send its first heartbeat
		}
		return state
	})()
	return running.Wait(c.Context, reply.Name)
}
