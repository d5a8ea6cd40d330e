package main

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// dryRun prints what running the sweep would compute and cost, and writes nothing to the database.
func dryRun(c *cli.Context, s *sweep.Sweep, cores int, allocating *allocation.Config) error {
	expected, err := forecast(c, s)
	if err != nil {
		return err
	}
	refined, err := forecastRefinement(c, expected)
	if err != nil {
		return err
	}
	warnings := append([]string{}, slices.Concat(s.Warnings, expected.Warnings)...)
	s = expected.Sweep
	remaining := expected.Remaining
	printWarnings(c, expected.Warnings)
	if allocating != nil {
		cores += allocating.MaxWorkers * allocating.GrantedCores
	}
	cores = max(1, cores)
	estimate, err := coordinator.EstimateCost(c.Context, s, withProbes(expected, refined), cores, expected.Parts...)
	if err != nil {
		return err
	}
	var left int64
	for _, points := range remaining {
		left += points
	}
	var plan *allocationPlan
	if allocating != nil {
		plan = planAllocations(allocating, withProbes(expected, refined), estimate.CoreSeconds)
		cores = max(1, allocating.LocalCores+plan.Workers*plan.Cores)
		estimate.Seconds = max(estimate.Seconds, estimate.CoreSeconds/float64(cores))
		printWarnings(c, plan.warnings)
		warnings = append(warnings, plan.warnings...)
	}
	infeasible, exact := s.Infeasible()
	if c.Bool("json") {
		data := map[string]any{
			"name": s.Name, "model": s.Model.Name, "methods": s.Methods, "outputs": s.Outputs,
			"change": expected.Change,
			"points": s.Grid.Size(), "rows": s.Rows(), "remaining": left, "infeasible": infeasible, "cores": cores,
			"estimated_seconds":      estimate.Seconds,
			"estimated_core_seconds": estimate.CoreSeconds,
			"estimated_bytes":        estimate.Bytes,
			"warnings":               warnings,
		}
		if refined != nil {
			data["tolerance"] = refinementForecastData(expected, refined)
		}
		if plan != nil {
			data["allocations"] = plan
		}
		return printJSON(c, data)
	}

	out := c.App.Writer
	fmt.Fprintln(out, headline(s.Name, s.Model.Name, s.Grid.Size(), s.Methods))
	printRefinementForecast(out, expected, refined)
	if infeasible > 0 {
		about := "about "
		if exact {
			about = ""
		}
		fmt.Fprintf(out, "  infeasible      %s%s\n", about, terminal.Count(infeasible, "point"))
	}
	if expected.Change != store.Created {
		fmt.Fprintf(out, "  left to do      %s; the rest is in %s\n", terminal.Count(left, "row"), c.String("db"))
	}
	fmt.Fprintf(out, "  estimated time  %s on %s (%s of computing)\n",
		terminal.Seconds(estimate.Seconds), terminal.Count(cores, "core"), terminal.Seconds(estimate.CoreSeconds))
	fmt.Fprintf(out, "  estimated size  %s\n", humanize.Bytes(uint64(estimate.Bytes)))
	if plan != nil {
		plan.print(out)
	}
	fmt.Fprintln(out, "This was a dry run; nothing was written.")
	return nil
}

// forecast returns how running the sweep would change the database.
func forecast(c *cli.Context, s *sweep.Sweep) (*store.Forecast, error) {
	if !exists(c.String("db")) {
		return store.NewSweepForecast(s), nil
	}
	reader, err := store.OpenReader(c.Context, c.String("db"))
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.Forecast(c.Context, s, defineOptions(c))
}
