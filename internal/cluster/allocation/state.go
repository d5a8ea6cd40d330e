package allocation

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/ifsweep/ifsweep/internal/base/atomicfile"
	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

// Folder returns where the allocations of a database have their state, their logs and by default their join file.
// Here and in Tag, the database's path must be canonical.
func Folder(database string) string { return database + "-workers" }

// Tag returns the job name of a database's allocations. It is the same on every login node, and differs for a copy.
func Tag(database string) string { return fmt.Sprintf("ifsweep-%.5x", sha256.Sum256([]byte(database))) }

func statePath(database string) string { return filepath.Join(Folder(database), "allocations.json") }

// logPath returns the log of the allocation with that number, or nothing for 0.
func logPath(database string, number int) string {
	if number == 0 {
		return ""
	}
	return filepath.Join(Folder(database), fmt.Sprintf("%d.log", number))
}

// state is the content of the file at statePath.
type state struct {
	Tag   string `json:"tag"`
	Queue string `json:"queue"`
	// LastNumber is that of the latest submission.
	LastNumber int `json:"last_number"`
	// Ended counts the allocations that have left the queue, and EndedCoreSeconds what they used.
	Ended            int           `json:"ended"`
	EndedCoreSeconds float64       `json:"ended_core_seconds"`
	Allocations      []*allocation `json:"allocations"`
	// Stopped is why no more are made, if so.
	Stopped string `json:"stopped,omitempty"`
}

// An allocation is a batch job that has not been seen to leave the queue.
type allocation struct {
	// ID is empty from just before the submission until the scheduler has given it.
	ID string `json:"id"`
	// Number names the log. It is 0 for a job whose submission is not on record.
	Number    int             `json:"number"`
	Submitted time.Time       `json:"submitted"`
	Cores     int             `json:"cores"`
	Time      time.Duration   `json:"time_ns"`
	State     scheduler.State `json:"state"`
	Reason    string          `json:"reason,omitempty"`
	// Elapsed is how long it had run when it was last Seen. Earlier is the time of the runs before it was requeued.
	Seen    time.Time     `json:"seen"`
	Elapsed time.Duration `json:"elapsed_ns"`
	Earlier time.Duration `json:"earlier_ns"`

	// confirmed is whether this process has submitted or listed it. An older ID may since have gone to another job.
	confirmed bool
	// timed is whether Elapsed comes from the scheduler, and is not just an upper bound.
	timed bool
	// earliestStart is a time before which it did not run. It is zero if that time is before this process.
	earliestStart time.Time
	// These are zero unless it has been cancelled, ending, missing from the list, or stuck in the queue since then.
	cancelled, ending, missing, stuck time.Time
}

func (job *allocation) wasListed() bool { return job.Seen.After(job.Submitted) }

// longestRun returns the most time that the present run can have lasted by now.
func (job *allocation) longestRun() time.Duration {
	if job.State == scheduler.Ending {
		return job.Elapsed
	}
	return max(job.Elapsed, min(job.Time, job.Elapsed+time.Since(job.Seen)))
}

func (job *allocation) coreSeconds(run time.Duration) float64 {
	return float64(job.Cores) * (job.Earlier.Seconds() + run.Seconds())
}

// usedCoreSeconds counts what all allocations have used so far.
func (s *state) usedCoreSeconds() float64 {
	used := s.EndedCoreSeconds
	for _, job := range s.Allocations {
		run := job.longestRun()
		if job.State == scheduler.Queued {
			run = 0
		}
		used += job.coreSeconds(run)
	}
	return used
}

// committedCoreSeconds is what they will have used if each one that is queued or running takes its whole wall time.
func (s *state) committedCoreSeconds() float64 {
	committed := s.EndedCoreSeconds
	for _, job := range s.Allocations {
		run := job.longestRun()
		if job.State != scheduler.Ending && job.Time != scheduler.Unlimited {
			run = max(run, job.Time)
		}
		committed += job.coreSeconds(run)
	}
	return committed
}

func (c Config) maxCoreSeconds() float64 {
	if c.MaxCoreHours == 0 {
		return math.Inf(1)
	}
	return math.Round(3600 * c.MaxCoreHours)
}

// live returns the allocations that are queued or running, and not cancelled, from the oldest to the newest.
func (a *Allocator) live() []*allocation {
	return slices.DeleteFunc(slices.Clone(a.state.Allocations), func(job *allocation) bool {
		return job.State == scheduler.Ending || !job.cancelled.IsZero()
	})
}

func inState(all []*allocation, state scheduler.State) []*allocation {
	return slices.DeleteFunc(slices.Clone(all), func(job *allocation) bool { return job.State != state })
}

func ids(all []*allocation) string {
	var list []string
	for _, job := range all {
		list = append(list, job.ID)
	}
	return strings.Join(list, " ")
}

// readState returns an error that wraps os.ErrNotExist if nothing was ever allocated for the database.
func readState(database string) (s state, err error) {
	data, err := os.ReadFile(statePath(database))
	if err != nil {
		return s, err
	}
	if json.Unmarshal(data, &s) != nil || s.Tag == "" || slices.Contains(s.Allocations, nil) {
		const problem = "this record of allocations is damaged; if you delete it, the jobs in the queue are still " +
			"adopted, but the count of core-hours starts anew"
		return s, &input.Error{File: statePath(database), Err: errors.New(problem)}
	}
	return s, nil
}

func (a *Allocator) loadState() (err error) {
	database := a.config.Database
	if err := os.MkdirAll(Folder(database), 0o777); err != nil {
		return err
	}
	if a.state, err = readState(database); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	s := &a.state
	tag, queue := Tag(database), a.config.Scheduler.Queue()
	if len(s.Allocations) > 0 && (s.Tag != tag || s.Queue != queue) {
		a.config.Log.Warn("the allocations on record belong to another queue or to a database at another path; "+
			"they are left alone, and count with their whole wall time", "queue", s.Queue, "ids", ids(s.Allocations))
		s.EndedCoreSeconds = s.committedCoreSeconds()
		s.Ended += len(s.Allocations)
		s.Allocations = nil
	}
	s.Tag = tag
	s.Queue = queue
	s.Stopped = ""
	return a.save()
}

func (a *Allocator) save() error {
	data, err := json.MarshalIndent(a.state, "", " ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(statePath(a.config.Database), 0o666, data)
}

// saveOrWarn is for changes that the next coordinator could also learn from the scheduler and the logs.
func (a *Allocator) saveOrWarn() {
	if err := a.save(); err != nil {
		a.config.Log.Warn("cannot record the allocations", "cause", err)
		return
	}
	a.saved = time.Now()
}
