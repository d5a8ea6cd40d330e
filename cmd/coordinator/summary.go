package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/analysis/refine"
	"github.com/ifsweep/ifsweep/internal/base/filename"
	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/common/effort"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/store"
)

// This file holds the text that run, submit and status print about the state of a sweep.

// readSummary reads the state of a stored sweep. It works after Ctrl-C too, which is when the summary matters most.
func readSummary(c *cli.Context, name string) (*store.Summary, error) {
	ctx := context.WithoutCancel(c.Context)
	reader, err := store.OpenReader(ctx, c.String("db"))
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.Summary(ctx, name)
}

// tableWarnings returns the warnings for a command that reads a table: the stored ones, and whether it is incomplete.
func tableWarnings(s *store.Summary) []string {
	warnings := s.Warnings()
	if s.Remaining > 0 {
		warnings = append(warnings, fmt.Sprintf("%s is not complete; %s left to compute", s.Name, workLeft(s)))
	}
	return warnings
}

func headline(name, model string, points int64, methods []string) string {
	return fmt.Sprintf("%s: %s at %s by %s (%s)", name, model, terminal.Count(points, "point"),
		strings.Join(methods, ", "), terminal.Count(points*int64(len(methods)), "row"))
}

// announce prints what a run is about to compute.
func announce(out io.Writer, reply coordinator.Reply, s *store.Summary) {
	if s.Refinement != nil {
		fmt.Fprintf(out, "%s: %s by %s, to a tolerance of %s\n",
			s.Name, s.Model, strings.Join(s.Methods, ", "), refine.Percent(s.Refinement.Relative))
		return
	}
	fmt.Fprintln(out, headline(s.Name, s.Model, s.Points, s.Methods))
	verbs := map[store.Change]string{store.Resumed: "Resuming", store.Extended: "Extending", store.Updated: "Updating"}
	if verb := verbs[reply.Change]; verb != "" {
		fmt.Fprintf(out, "%s: %s left to compute.\n", verb, terminal.Count(reply.Remaining, "row"))
	}
}

// progressState counts in rows. A row that has to gain an output, or to be computed again, counts as not done.
func progressState(s *store.Summary, progress jobs.Progress) terminal.State {
	live := progress.Sweep(s.Name)
	state := terminal.State{
		Total:       max(s.Rows(), s.Remaining),
		Speed:       live.PointsPerSecond,
		SecondsLeft: live.SecondsLeft,
	}
	state.Done = max(0, state.Total-live.Remaining)
	if progress.Cores() == 0 {
		state.Waiting = "waiting for workers"
	}
	for _, obstacle := range progress.ObstaclesOf(s.Name) {
		if words, has := waitingFor[obstacle.Kind]; has && (progress.Cores() > 0 || obstacle.Sweep == "") {
			state.Waiting = words
		}
	}
	return state
}

// waitingFor has the words with which the line of progress names an obstacle. The log has the whole message.
var waitingFor = map[jobs.ObstacleKind]string{
	jobs.ObstacleBroker:      "waiting for the NATS server",
	jobs.ObstacleDatabase:    "waiting for the database",
	jobs.ObstacleIdleWorkers: "waiting for the workers to take jobs",
}

var statusAdvice = map[kernels.Status]string{
	kernels.BeyondValidity: "expected to be over 5% off; use a more accurate method there",
	kernels.Unconverged:    "precision not reached; see the errors, or run again with a longer max_duration",
	kernels.NotApplicable:  "no values; try another method",
	kernels.Infeasible:     "no values; there is no such neuron",
	kernels.Failed:         "no values; run again with --retry-failed",
}

// networkAdvice takes the place of statusAdvice for the sweep of a network.
var networkAdvice = map[kernels.Status]string{
	kernels.Unconverged: "some values are missing or in doubt; coordinator meanfield explains a point",
	kernels.Infeasible:  "no values; there is no such network",
}

func advice(s *store.Summary, status kernels.Status) string {
	if text, special := networkAdvice[status]; special && s.Model == defined.Network {
		return text
	}
	return statusAdvice[status]
}

// printCounts prints the number of rows of each status, with advice and the first few stored reasons, and then
// those of each simulation's settings.
func printCounts(out io.Writer, s *store.Summary) error {
	const maxReasons = 5
	aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, status := range kernels.Statuses() {
		if rows := s.Count(status); rows > 0 || status == kernels.OK {
			line := fmt.Sprintf("  %s\t%s\t%s", status, humanize.Comma(rows), advice(s, status))
			fmt.Fprintln(aligned, strings.TrimRight(line, "\t"))
		}
		shown := 0
		for _, count := range s.Counts {
			if count.Status == status && count.Reason != "" {
				shown++
				if shown <= maxReasons {
					reason := strings.Join(strings.Fields(count.Reason), " ")
					fmt.Fprintf(aligned, "\t\t%s: %s\n", terminal.Count(count.Rows, "row"), reason)
				}
			}
		}
		if shown > maxReasons {
			more := terminal.Count(shown-maxReasons, "more reason")
			fmt.Fprintf(aligned, "\t\tand %s; status --json has them all\n", more)
		}
	}
	if err := aligned.Flush(); err != nil {
		return err
	}
	printSettings(out, s)
	return nil
}

// printSettings counts the simulated rows by their settings, unless all have the same.
func printSettings(out io.Writer, s *store.Summary) {
	var distinct []kernels.Simulation
	rows := map[kernels.Simulation]int64{}
	for _, origin := range s.Origins {
		if s.MethodKinds[origin.Method] == store.Simulation {
			if rows[origin.Simulation] == 0 {
				distinct = append(distinct, origin.Simulation)
			}
			rows[origin.Simulation] += origin.Rows
		}
	}
	model, err := catalogue.Find(s.Model)
	if len(distinct) < 2 || err != nil {
		return
	}
	for _, settings := range distinct {
		fmt.Fprintf(out, "  %s simulated with %s\n",
			terminal.Count(rows[settings], "row"), effort.Describe(settings, model))
	}
}

// printOutcome prints the summary at the end of run or submit --wait. An unfinished sweep is an error, so that a
// script does not go on without it. The sweep file's warnings have been printed already, and only go into the JSON.
func printOutcome(c *cli.Context, reply coordinator.Reply, elapsed time.Duration, fileWarnings []string) error {
	s, err := readSummary(c, reply.Name)
	if errors.Is(err, store.ErrNoSweep) {
		return fmt.Errorf("%s was removed before it was complete", reply.Name)
	} else if err != nil {
		return err
	}
	printWarnings(c, s.Warnings())
	if c.Bool("json") {
		data := coordinator.SummaryData(s, nil)
		data["change"] = reply.Change
		data["seconds"] = elapsed.Seconds()
		data["warnings"] = append([]string{}, slices.Concat(fileWarnings, s.Warnings())...)
		err = printJSON(c, data)
	} else {
		err = printOutcomeText(c, s, reply.Change, elapsed)
	}
	if err == nil && s.Remaining > 0 {
		err = fmt.Errorf("%s is %s, with %s left; run the same command to resume",
			s.Name, coordinator.StateOf(s, nil), workLeft(s))
	}
	return err
}

func printOutcomeText(c *cli.Context, s *store.Summary, change store.Change, elapsed time.Duration) error {
	out := c.App.Writer
	database := c.String("db")
	rows := terminal.Count(s.Rows(), "row")
	duration := terminal.Seconds(elapsed.Seconds())
	switch {
	case change == store.Unchanged:
		fmt.Fprintf(out, "%s is already complete: %s in %s\n", s.Name, rows, database)
	case s.Remaining == 0:
		fmt.Fprintf(out, "%s is complete after %s: %s in %s\n", s.Name, duration, rows, database)
	default:
		fmt.Fprintf(out, "%s stopped after %s; these rows are safe in %s\n", s.Name, duration, database)
	}
	if err := printCounts(out, s); err != nil || s.Remaining > 0 {
		return err
	}
	printRefinement(out, s)
	return printNextSteps(out, s, database)
}

// printNextSteps suggests commands that read a complete sweep.
func printNextSteps(out io.Writer, s *store.Summary, database string) error {
	name := terminal.ShellWord(s.Name)
	option := ""
	if database != defaultDatabase {
		option = " --db " + terminal.ShellWord(database)
	}
	query := fmt.Sprintf(`SELECT * FROM "%s" LIMIT 10`, strings.ReplaceAll(s.Name, `"`, `""`))
	base := filename.Stem(s.Name)
	file := base + ".csv"
	for n := 2; exists(file); n++ { // it may be the sweep's own list of points
		file = fmt.Sprintf("%s-%d.csv", base, n)
	}
	fmt.Fprintln(out, "Next:")
	if s.Points > 1 || len(s.Curves) > 0 {
		fmt.Fprintf(out, "  coordinator plot %s%s\n", name, option)
	}
	if len(s.Methods) > 1 {
		fmt.Fprintf(out, "  coordinator compare %s%s\n", name, option)
	}
	_, err := fmt.Fprintf(out, "  coordinator export %s%s -o %s\n  sqlite3 -header -column %s %s\n",
		name, option, terminal.ShellWord(file), terminal.ShellWord(database), terminal.ShellWord(query))
	for _, curve := range s.Curves {
		fmt.Fprintf(out, "  coordinator export %s%s --curve %s\n", name, option, curve.Output)
	}
	return err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
