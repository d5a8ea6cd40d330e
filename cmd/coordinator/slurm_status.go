package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/store"
)

// This file holds the text that status, run and run --dry-run print about allocations.

func describeShape(workers, cores int, wallTime time.Duration) string {
	return fmt.Sprintf("up to %s of %s, with a wall time of %s",
		terminal.Count(workers, "worker"), terminal.Count(cores, "core"), scheduler.FormatTime(wallTime))
}

// printAllocations prints nothing for a nil status.
func printAllocations(out io.Writer, status *allocation.Status, summaries []*store.Summary) error {
	const maxJobs = 20
	if status == nil {
		return nil
	}
	used := allocation.CoreHours(status.CoreHours) + " used"
	if status.MaxCoreHours > 0 {
		used += fmt.Sprintf(", of at most %g", status.MaxCoreHours)
	}
	fmt.Fprintf(out, "Allocations through %s: %d running, %d queued, %d ended; %s\n",
		status.Scheduler, status.Running, status.Queued, status.Ended, used)
	if !status.Managed && len(status.Jobs) > 0 {
		fmt.Fprintln(out, "  No coordinator follows them, so this is as they were last seen. "+
			"The same run or serve command adopts them.")
	}
	unfinished := slices.ContainsFunc(summaries, func(s *store.Summary) bool { return s.Remaining > 0 })
	switch {
	case status.Stopped && unfinished:
		fmt.Fprintf(out, "  stopped: %s\n", status.Problem)
	case !status.Stopped && status.Problem != "":
		fmt.Fprintf(out, "  last failure: %s\n", status.Problem)
	}
	aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, job := range status.Jobs[:min(len(status.Jobs), maxJobs)] {
		state := string(job.State)
		if job.State == scheduler.Running {
			state += " for " + terminal.Seconds(job.Seconds)
		} else if job.Reason != "" {
			state += " (" + job.Reason + ")"
		}
		_, log := filepath.Split(job.Log)
		fmt.Fprintf(aligned, "  job %s\t%s\t%s\t%s\n", job.ID, terminal.Count(job.Cores, "core"), state, log)
	}
	if more := len(status.Jobs) - maxJobs; more > 0 {
		fmt.Fprintf(aligned, "  and %d more; --json lists them all\n", more)
	}
	fmt.Fprintf(aligned, "  The logs are in %s\n", status.Logs)
	return aligned.Flush()
}

// printCoreHours is for the end of a run. It prints nothing unless that has allocated workers.
func printCoreHours(out io.Writer, config coordinator.Config) {
	if config.Allocation == nil {
		return
	}
	if status := allocation.ReadStatus(config.Allocation.Database); status != nil && status.Ended > 0 {
		fmt.Fprintf(out, "So far %s has used %s, in %s.\n",
			config.Database, allocation.CoreHours(status.CoreHours), terminal.Count(status.Ended, "allocation"))
	}
}

// An allocationPlan is what a dry run expects to allocate.
type allocationPlan struct {
	Scheduler string `json:"scheduler"`
	// Workers is the most at a time, and Cores those of each.
	Workers  int    `json:"workers"`
	Cores    int    `json:"cores"`
	WallTime string `json:"wall_time"`
	// CoreHours is for the computing alone. UsedCoreHours are those of the database's earlier allocations.
	CoreHours     float64 `json:"estimated_core_hours"`
	UsedCoreHours float64 `json:"used_core_hours"`
	// Command submits one of them to Slurm.
	Command string `json:"command,omitempty"`

	shape    string
	warnings []string
}

// planAllocations takes the points that each method has left, and their cost.
func planAllocations(a *allocation.Config, remaining map[string]int64, coreSeconds float64) *allocationPlan {
	var points int64
	for _, count := range remaining {
		points += count
	}
	plan := &allocationPlan{
		Scheduler: a.Scheduler.Queue(), Workers: a.Workers(points, coreSeconds), Cores: a.GrantedCores,
		WallTime: scheduler.FormatTime(a.Time),
	}
	plan.shape = describeShape(plan.Workers, plan.Cores, a.Time)
	allocated := float64(plan.Workers * plan.Cores)
	plan.CoreHours = coreSeconds / 3600 * allocated / math.Max(1, allocated+float64(a.LocalCores))
	if status := allocation.ReadStatus(a.Database); status != nil {
		plan.UsedCoreHours = status.CoreHours
	}
	if slurm, isSlurm := a.Scheduler.(*scheduler.Slurm); isSlurm {
		log := filepath.Join(allocation.Folder(a.Database), "N.log")
		plan.Command = slurm.CommandLine(scheduler.Request{Cores: a.Cores, Time: a.Time, Log: log})
	}
	if left := max(0, a.MaxCoreHours-plan.UsedCoreHours); a.MaxCoreHours > 0 && plan.CoreHours > left {
		plan.warnings = append(plan.warnings, fmt.Sprintf("the sweep needs about %s, but --core-hours leaves %s",
			allocation.CoreHours(plan.CoreHours), allocation.CoreHours(left)))
	}
	if perPoint := coreSeconds / float64(max(1, points)); perPoint > float64(allocation.WorkerSeconds(a.Time)) {
		plan.warnings = append(plan.warnings, fmt.Sprintf(
			"a point takes about %s, and must fit into one allocation; give a longer --time",
			terminal.Seconds(perPoint)))
	}
	return plan
}

func (p *allocationPlan) print(out io.Writer) {
	fmt.Fprintf(out, "  allocations     %s; about %s\n", p.shape, allocation.CoreHours(p.CoreHours))
	if p.Command != "" {
		fmt.Fprintf(out, "  each by         %s\n", p.Command)
	}
}
