package coordinator

import (
	"slices"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/store"
)

// StateOf returns complete, cancelled, running or unfinished. Live is nil if no coordinator is running.
func StateOf(s *store.Summary, live *Live) string {
	switch {
	case s.Remaining == 0:
		return "complete"
	case s.Cancelled:
		return "cancelled"
	case live != nil && (live.Sweep(s.Name).Remaining > 0 || live.Stages[s.Name] != nil):
		return "running"
	}
	return "unfinished"
}

// SummaryData describes a sweep, for JSON.
func SummaryData(s *store.Summary, live *Live) map[string]any {
	counts := map[string]int64{}
	for _, status := range kernels.Statuses() {
		counts[status.String()] = s.Count(status)
	}
	var recorded int64
	reasons := []map[string]any{}
	for _, count := range s.Counts {
		recorded += count.Rows
		if count.Reason != "" {
			reason := map[string]any{"status": count.Status.String(), "reason": count.Reason, "rows": count.Rows}
			reasons = append(reasons, reason)
		}
	}
	columns := slices.Concat(s.Parameters, s.Results)
	curves := []string{}
	for _, curve := range s.Curves {
		columns = append(columns, curve.Abscissa)
		columns = append(columns, curve.Results...)
		curves = append(curves, curve.Output)
	}
	units := map[string]kernels.Unit{}
	for _, column := range columns {
		units[column.Name] = column.Unit
	}
	data := map[string]any{
		"name": s.Name, "model": s.Model, "methods": s.Methods, "units": units, "curves": curves,
		"state": StateOf(s, live), "points": s.Points, "rows": s.Rows(),
		"recorded": recorded, "remaining": s.Remaining, "statuses": counts, "reasons": reasons,
		"seed": s.Seed, "kernel_version": s.KernelVersion, "product_version": s.ProductVersion, "created": s.Created,
	}
	data["origins"] = append([]store.Origin{}, s.Origins...)
	data["corrections"] = append([]store.Correction{}, s.Corrections...)
	data["warnings"] = append([]string{}, s.Warnings()...)
	if s.Refinement != nil {
		data["tolerance"] = s.Refinement
	}
	if data["state"] == "running" {
		progress := live.Sweep(s.Name)
		data["points_per_second"] = progress.PointsPerSecond
		data["seconds_left"] = progress.SecondsLeft
	}
	return data
}

// StatusData describes sweeps, workers and the coordinator, for JSON. If the user named one sweep, its fields are at
// the top level. Otherwise there is a list "sweeps". Trouble is as in ObstaclesOf.
func StatusData(summaries []*store.Summary, live *Live, trouble string, named bool) map[string]any {
	sweeps := []map[string]any{}
	for _, s := range summaries {
		data := SummaryData(s, live)
		data["obstacles"] = ObstaclesOf(s, live, trouble)
		sweeps = append(sweeps, data)
	}
	data := map[string]any{"sweeps": sweeps}
	if named {
		data = sweeps[0]
	}
	data["workers"] = []jobs.WorkerInfo{}
	data["coordinator"] = nil
	data["allocations"] = nil
	if live != nil {
		data["allocations"] = live.Allocations
		data["workers"] = live.Workers
		data["coordinator"] = map[string]any{
			"host": live.Host, "pid": live.PID,
			"serving": live.Serving, "connected": live.Connected, "updated": live.Updated,
			"lost_jobs": live.LostJobs, "dropped_reports": live.DroppedReports,
		}
	}
	return data
}
