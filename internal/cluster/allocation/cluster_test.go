package allocation

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/jobs"
)

// A cluster simulates a scheduler, its workers and one sweep, second by second on the clock of package synctest.
type cluster struct {
	*testing.T
	config Config
	start  time.Time
	// second counts the simulated seconds, and each is called after every one.
	second int
	each   func()

	// The sweep has points left, each of which takes cost seconds. Timed is whether one has been finished.
	points, cost int
	timed        bool
	// alter may change the demand that the coordinator reports.
	alter func(*Demand)

	// queueTime is how long a job waits, and reason why. Granted, if set, replaces the cores that were asked for.
	queueTime time.Duration
	reason    string
	granted   int
	// listError and submitError make those commands fail. With answerLost, a failed submission leaves a job.
	listError, submitError error
	answerLost             bool
	// ending jobs stay in the list for ever, once they have left the queue.
	ending []scheduler.Job
	// untimed leaves the cores and times out of the list, as a user's own command does.
	untimed bool
	// workerError makes each worker fail with this message after failAfter seconds.
	workerError string
	failAfter   int

	queue []*simulatedJob
	// What the allocator has cost: the most jobs in the queue at once, and the totals.
	mostJobs, submitted, attempts, lists, coreSeconds int
}

type simulatedJob struct {
	scheduler.Job
	log       string
	submitted time.Time
	// busy is the time spent on the present points, and idle that without any.
	busy, idle int
}

// simulate runs a test with a sweep of an hour on 8 cores, and allocations of 10 minutes.
func simulate(t *testing.T, test func(c *cluster)) {
	inBubble := func(t *testing.T) {
		c := &cluster{T: t, start: time.Now(), points: 8 * 3600, cost: 1, queueTime: 10 * time.Second}
		c.config = Config{
			Database: filepath.Join(t.TempDir(), "a.db"), Scheduler: c, Cores: 2, Time: 10 * time.Minute, MaxWorkers: 4,
			Log: slog.New(slog.NewTextHandler(t.Output(), nil)),
		}
		test(c)
	}
	t.Run("", func(t *testing.T) {
		t.Parallel() // most of the real time goes in waiting for the disk
		synctest.Test(t, inBubble)
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// errKilled is how run reports that the time was up.
var errKilled = errors.New("killed")

// run is a coordinator that ends with the sweep, or gives up, or else is killed after the given time.
func (c *cluster) run(killAfter time.Duration) (*Status, error) {
	a := must(Open(c.config))
	ctx, stop := context.WithTimeoutCause(c.Context(), killAfter, errKilled)
	defer stop()
	err := a.Run(ctx, func() Demand {
		demand := c.demand()
		if !demand.remains() {
			stop()
		}
		return demand
	}, true)
	if errors.Is(context.Cause(ctx), errKilled) {
		return a.Status(), errKilled
	}
	a.Release()
	return a.Status(), err
}

func (c *cluster) running() (running []*simulatedJob) {
	return slices.DeleteFunc(slices.Clone(c.queue), func(j *simulatedJob) bool { return j.State != scheduler.Running })
}

func (c *cluster) demand() (d Demand) {
	c.advance()
	if c.points > 0 {
		s := jobs.SweepProgress{Name: "s", Remaining: int64(c.points), Untimed: int64(c.points)}
		if c.timed {
			s.Untimed = 0
			s.CoreSecondsLeft = float64(c.points * c.cost)
		}
		d.Sweeps = append(d.Sweeps, s)
	}
	for _, job := range c.running() {
		if c.workerError == "" {
			d.Workers = append(d.Workers, jobs.WorkerInfo{Cores: job.Cores, Busy: min(job.Cores, c.points)})
		}
	}
	if c.alter != nil {
		c.alter(&d)
	}
	return d
}

// advance catches up with the clock.
func (c *cluster) advance() {
	for c.second < int(time.Since(c.start).Seconds()) {
		c.second++
		for _, job := range slices.Clone(c.queue) {
			c.step(job)
		}
		if c.each != nil {
			c.each()
		}
	}
}

func (c *cluster) step(job *simulatedJob) {
	if job.State == scheduler.Queued {
		if c.start.Add(time.Duration(c.second)*time.Second).Sub(job.submitted) >= c.queueTime {
			job.State = scheduler.Running
			job.Cores = max(job.Cores, c.granted)
			job.write("ifsweep: started on node1")
		}
		return
	}
	job.Elapsed += time.Second
	c.coreSeconds += job.Cores
	switch {
	case c.workerError != "":
		if job.idle++; job.idle >= c.failAfter {
			job.write(c.workerError)
			c.end(job, 1)
		}
		return
	case c.points == 0:
		job.idle++
	default:
		if job.busy++; job.busy >= c.cost {
			job.busy = 0
			c.points = max(0, c.points-job.Cores)
			c.timed = true
		}
	}
	if job.Elapsed >= job.Time-margin || job.idle >= 60 {
		c.end(job, 0)
	}
}

func (job *simulatedJob) write(line string) {
	file := must(os.OpenFile(job.log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600))
	defer file.Close()
	fmt.Fprintln(file, line)
}

// kill takes a job out of the queue, and end first lets its script finish.
func (c *cluster) kill(job *simulatedJob) {
	c.queue = slices.DeleteFunc(c.queue, func(other *simulatedJob) bool { return other == job })
}

func (c *cluster) end(job *simulatedJob, status int) {
	if job.State == scheduler.Running {
		job.write(fmt.Sprintf("ifsweep: ended with status %d after %.0f s", status, job.Elapsed.Seconds()))
	}
	c.kill(job)
}

func (c *cluster) requeue(job *simulatedJob) {
	c.end(job, 0)
	job.State = scheduler.Queued
	job.Elapsed = 0
	job.submitted = time.Now()
	c.queue = append(c.queue, job)
}

func (c *cluster) Queue() string { return "a simulation" }

func (c *cluster) Submit(_ context.Context, r scheduler.Request) (string, error) {
	c.advance()
	c.attempts++
	if c.submitError != nil && !c.answerLost {
		return "", c.submitError
	}
	c.submitted++
	job := scheduler.Job{
		ID: strconv.Itoa(c.submitted), State: scheduler.Queued, Cores: r.Cores, Time: r.Time,
		Reason: c.reason, Stuck: c.reason == "PartitionTimeLimit",
	}
	c.queue = append(c.queue, &simulatedJob{Job: job, log: r.Log, submitted: time.Now()})
	c.mostJobs = max(c.mostJobs, len(c.queue))
	return job.ID, c.submitError
}

func (c *cluster) List(context.Context) (list []scheduler.Job, err error) {
	c.advance()
	c.lists++
	if c.listError != nil {
		return nil, c.listError
	}
	for _, job := range c.queue {
		entry := job.Job
		if c.untimed {
			entry = scheduler.Job{ID: job.ID, State: job.State}
		}
		list = append(list, entry)
	}
	for _, job := range c.ending {
		if !slices.ContainsFunc(list, func(other scheduler.Job) bool { return other.ID == job.ID }) {
			list = append(list, job)
		}
	}
	return list, nil
}

func (c *cluster) Cancel(_ context.Context, ids []string) error {
	c.advance()
	for _, job := range slices.Clone(c.queue) {
		if slices.Contains(ids, job.ID) {
			c.end(job, 0)
		}
	}
	return nil
}
