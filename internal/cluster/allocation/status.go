package allocation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
)

// Status describes the allocations of a database.
type Status struct {
	Scheduler string `json:"scheduler"`
	// Managed is whether a coordinator follows them now. If not, all is as the last one saw it, and has no limits.
	Managed bool `json:"managed"`
	Queued  int  `json:"queued"`
	Running int  `json:"running"`
	Ended   int  `json:"ended"`
	// MaxWorkers and MaxCoreHours are 0 if there is no limit.
	MaxWorkers   int     `json:"max_workers"`
	CoreHours    float64 `json:"core_hours"`
	MaxCoreHours float64 `json:"max_core_hours"`
	// Problem is the latest failure, until a success follows. Stopped is whether no more are made because of it.
	Problem string `json:"problem"`
	Stopped bool   `json:"stopped"`
	// Logs is the folder of the workers' logs.
	Logs string      `json:"logs"`
	Jobs []JobStatus `json:"jobs"`

	// outdated is whether the scheduler's list cannot be read at present, and due whether the work calls for an
	// allocation.
	outdated, due bool
}

// JobStatus describes an allocation that is queued or running.
type JobStatus struct {
	ID    string          `json:"id"`
	State scheduler.State `json:"state"`
	// Reason is the scheduler's word for why it is queued.
	Reason string `json:"reason"`
	Cores  int    `json:"cores"`
	// Seconds is how long it has been running.
	Seconds float64 `json:"seconds"`
	Log     string  `json:"log"`
}

// Status returns the state as of the last second. The caller must not change it.
func (a *Allocator) Status() *Status { return a.status.Load() }

func (a *Allocator) publish() {
	status := a.state.status(a.config.Database)
	status.Managed = true
	status.MaxWorkers = a.config.MaxWorkers
	status.MaxCoreHours = a.config.MaxCoreHours
	status.Problem = cmp.Or(status.Problem, a.listProblem, a.submitFailures.message, a.workerFailures.message)
	status.outdated = a.listProblem != ""
	status.due = a.wanted > 0 && !a.work.blocked()
	a.status.Store(status)
}

// ReadStatus returns what the last coordinator left on record, or nil if there is no readable record.
func ReadStatus(database string) *Status {
	s, err := readState(database)
	if err != nil {
		return nil
	}
	return s.status(database)
}

func (s *state) status(database string) *Status {
	status := &Status{
		Scheduler: s.Queue, Ended: s.Ended, CoreHours: s.usedCoreSeconds() / 3600,
		Problem: s.Stopped, Stopped: s.Stopped != "", Logs: Folder(database), Jobs: []JobStatus{},
	}
	for _, job := range s.Allocations {
		entry := JobStatus{
			ID: job.ID, State: job.State, Reason: job.Reason, Cores: job.Cores, Log: logPath(database, job.Number),
		}
		switch {
		case job.State == scheduler.Ending || !job.cancelled.IsZero():
			status.Ended++
			continue
		case job.State == scheduler.Queued:
			status.Queued++
		default:
			status.Running++
			entry.Seconds = job.longestRun().Seconds()
		}
		status.Jobs = append(status.Jobs, entry)
	}
	return status
}

// Waiting says why a sweep has no workers. It is empty if the allocations do not explain that.
func (s *Status) Waiting() string {
	var reasons []string
	for _, job := range s.Jobs {
		if job.Reason != "" && !slices.Contains(reasons, job.Reason) {
			reasons = append(reasons, job.Reason)
		}
	}
	switch {
	case s.Stopped:
		return "no more workers are allocated: " + s.Problem
	case s.outdated:
		return "no workers are allocated until the scheduler answers: " + s.Problem
	case len(reasons) > 0:
		return fmt.Sprintf("the allocations wait in the queue of %s (%s)", s.Scheduler, strings.Join(reasons, ", "))
	case s.Queued > 0:
		return "the allocations wait in the queue of " + s.Scheduler
	case s.Running > 0:
		return "the allocations are running, but no worker is connected; their logs are in " + s.Logs
	case s.Problem != "":
		return "allocating workers is tried again, after: " + s.Problem
	case s.due:
		return "the next allocation is about to be submitted"
	}
	return ""
}

// CoreHours writes an amount of them for people.
func CoreHours(hours float64) string {
	if hours < 100 {
		return fmt.Sprintf("%.3g core-hours", math.Round(hours*1e4)/1e4)
	}
	return humanize.Comma(int64(math.Round(hours))) + " core-hours"
}
