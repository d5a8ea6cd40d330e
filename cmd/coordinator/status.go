package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/store"
)

func statusCommand() *cli.Command {
	return &cli.Command{
		Name: "status", Usage: "show sweeps, their progress and failures, and workers", ArgsUsage: "[NAME]",
		Flags: []cli.Flag{
			databaseFlag(), jsonFlag(),
			switchFlag("check", "print nothing, and fail unless a coordinator is running and connected"),
		},
		CustomHelpTemplate: examples("coordinator status", "coordinator status refractory --json"),
		Action:             status,
	}
}

func status(c *cli.Context) error {
	if err := needArguments(c, 0, 1); err != nil {
		return err
	}
	reader, err := store.OpenReader(c.Context, c.String("db"))
	if err != nil {
		return err
	}
	defer reader.Close()
	live, err := coordinator.ReadLive(c.Context, reader)
	if err != nil {
		return err
	}
	if c.Bool("check") {
		if live == nil || !live.Connected || time.Since(live.Updated) > time.Minute {
			return errors.New("no coordinator is running and connected")
		}
		return nil
	}
	summaries := make([]*store.Summary, 1)
	if c.Args().Present() {
		summaries[0], err = reader.Summary(c.Context, c.Args().First())
	} else {
		summaries, err = reader.Summaries(c.Context)
	}
	if err != nil {
		return err
	}
	for _, s := range summaries {
		printWarnings(c, s.Warnings())
	}
	trouble := reader.Trouble()
	allocations := coordinator.AllocationsOf(c.String("db"), live)
	if c.Bool("json") {
		data := coordinator.StatusData(summaries, live, trouble, c.Args().Present())
		data["allocations"] = allocations
		return printJSON(c, data)
	}

	out := c.App.Writer
	if len(summaries) == 0 {
		fmt.Fprintf(out, "%s holds no sweeps.\n", c.String("db"))
	}
	for _, s := range summaries {
		fmt.Fprintf(out, "%s\n  %s\n", headline(s.Name, s.Model, s.Points, s.Methods), describeState(s, live))
		for _, obstacle := range coordinator.ObstaclesOf(s, live, trouble) {
			fmt.Fprintf(out, "  held up: %s\n", obstacle.Message)
		}
		if err := printCounts(out, s); err != nil {
			return err
		}
		printRefinement(out, s)
		printOrigins(out, s)
	}
	return errors.Join(printWorkers(out, live), printAllocations(out, allocations, summaries))
}

// printOrigins says which versions made which rows, unless one made them all.
func printOrigins(out io.Writer, s *store.Summary) {
	var lines []string
	uniform := true
	for _, origin := range s.Origins {
		statusVersion := origin.Versions[kernels.StatusColumn]
		line := fmt.Sprintf("  %s by %s, version %d", terminal.Count(origin.Rows, "row"), origin.Method, statusVersion)
		for _, output := range slices.Sorted(maps.Keys(origin.Versions)) {
			version := origin.Versions[output]
			uniform = uniform && version == s.KernelVersion
			if version != statusVersion {
				line += fmt.Sprintf(", with %s by version %d", output, version)
			}
		}
		lines = append(lines, line)
	}
	if !uniform {
		fmt.Fprintln(out, strings.Join(lines, "\n"))
	}
}

func describeState(s *store.Summary, live *coordinator.Live) string {
	switch state := coordinator.StateOf(s, live); state {
	case "complete":
		return fmt.Sprintf("complete; made %s by ifsweep %s with kernel version %d and seed %s",
			s.Created, s.ProductVersion, s.KernelVersion, s.Seed)
	case "running":
		return "running: " + withStage(progressState(s, live.Progress), s.Name, live).String()
	default:
		return fmt.Sprintf("%s, with %s left; run or submit its file to resume", state, workLeft(s))
	}
}

func printWorkers(out io.Writer, live *coordinator.Live) error {
	const maxWorkers = 20
	if live == nil {
		return nil
	}
	fmt.Fprintf(out, "Coordinator: process %d on %s, with %s and %s\n",
		live.PID, live.Host, terminal.Count(len(live.Workers), "worker"), terminal.Count(live.Cores(), "core"))
	if !live.Connected {
		fmt.Fprintln(out, "  It has lost its NATS server, and keeps trying.")
	}
	if live.LostJobs+live.DroppedReports > 0 {
		fmt.Fprintf(out, "  %s lost with a worker; %s dropped as malformed or oversized\n",
			terminal.Count(live.LostJobs, "job"), terminal.Count(live.DroppedReports, "report"))
	}
	aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, w := range live.Workers[:min(len(live.Workers), maxWorkers)] {
		cores := terminal.Count(w.Cores, "core")
		fmt.Fprintf(aligned, "  %s\tprocess %d\t%d of %s busy\t%s\n", w.Host, w.PID, w.Busy, cores, w.CPU)
	}
	if more := len(live.Workers) - maxWorkers; more > 0 {
		fmt.Fprintf(aligned, "  and %d more; --json lists them all\n", more)
	}
	return aligned.Flush()
}
