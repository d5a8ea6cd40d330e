package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/store"
)

func submitCommand() *cli.Command {
	waitFlag := switchFlag("wait", "show progress until the sweep is complete")
	return &cli.Command{
		Name:               "submit",
		Usage:              "hand a sweep file to the coordinator that serves the database",
		ArgsUsage:          "SWEEP.yaml",
		Description:        "If none is serving, the sweep waits in the database until one is.",
		Flags:              append(defineFlags(), databaseFlag(), waitFlag),
		CustomHelpTemplate: examples("coordinator submit examples/refractory.yaml --wait"),
		Action:             submit,
	}
}

func submit(c *cli.Context) error {
	if err := needArguments(c, 1, 1); err != nil {
		return err
	}
	s, err := loadSweep(c)
	if err != nil {
		return err
	}
	start := time.Now()
	request := coordinator.Request{Verb: coordinator.Submit, Sweep: s, Options: defineOptions(c)}
	reply, err := coordinator.Send(c.Context, c.String("db"), request)
	if err != nil {
		return err
	}
	if reply.Change == store.Unchanged {
		return printOutcome(c, reply, 0, s.Warnings)
	}
	if !reply.Served {
		fmt.Fprintf(c.App.ErrWriter,
			"No coordinator is serving %s, so the sweep waits for: coordinator serve --db %s\n",
			c.String("db"), terminal.ShellWord(c.String("db")))
	}
	switch {
	case c.Bool("wait"):
		if err := await(c, reply); errors.Is(err, context.Canceled) {
			return fmt.Errorf("stopped waiting, but %s goes on; see: coordinator status", reply.Name)
		} else if err != nil && !errors.Is(err, store.ErrNoSweep) {
			return err
		}
		return printOutcome(c, reply, time.Since(start), s.Warnings)
	case c.Bool("json"):
		return printJSON(c, struct {
			coordinator.Reply
			Warnings []string `json:"warnings"`
		}{reply, append([]string{}, s.Warnings...)})
	}
	_, err = fmt.Fprintf(c.App.Writer, "%s is submitted (%s). Follow it with: coordinator status %s\n",
		reply.Name, reply.Change, terminal.ShellWord(reply.Name))
	return err
}

// await shows progress until the sweep is complete or cancelled. It polls the database, not the coordinator, so it
// keeps working while the coordinator restarts.
func await(c *cli.Context, reply coordinator.Reply) error {
	reader, err := store.OpenReader(c.Context, c.String("db"))
	if err != nil {
		return err
	}
	defer reader.Close()
	display := terminal.NewDisplay(c.App.ErrWriter)
	var shown []jobs.Obstacle
	var latest atomic.Pointer[terminal.State]
	for tick := time.Tick(200 * time.Millisecond); ; <-tick {
		s, err := reader.Summary(c.Context, reply.Name)
		if err != nil {
			return err
		}
		live, err := coordinator.ReadLive(c.Context, reader)
		if err != nil {
			return err
		}
		var progress jobs.Progress
		if live != nil {
			progress = live.Progress
		}
		state := progressState(s, progress)
		state.Done = state.Total - s.Remaining
		if s.Remaining > 0 {
			state = withStage(state, s.Name, live)
		}
		if live == nil {
			state.Waiting = "waiting for a coordinator"
		}
		if latest.Swap(&state) == nil {
			announce(display, reply, s)
			defer display.Follow(s.Name, func() terminal.State { return *latest.Load() })()
		}
		obstacles := progress.ObstaclesOf(s.Name)
		for _, obstacle := range obstacles {
			if !slices.Contains(shown, obstacle) {
				fmt.Fprintf(display, "%s is held up: %s\n", s.Name, obstacle.Message)
			}
		}
		shown = obstacles
		if s.Remaining == 0 || s.Cancelled {
			return nil
		}
	}
}
