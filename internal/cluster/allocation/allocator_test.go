package allocation

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/jobs"
)

const day = 24 * time.Hour

func (c *cluster) require(holds bool, what string) {
	c.Helper()
	if !holds {
		c.Fatalf("want %s; after %d s: %d points left, %d jobs in the queue, at most %d at once, %d submitted in %d "+
			"attempts, %d lists, %d core-seconds", what, c.second, c.points, len(c.queue), c.mostJobs, c.submitted,
			c.attempts, c.lists, c.coreSeconds)
	}
}

// finish requires a run to complete the sweep within the limit on workers, and to leave the queue empty.
func (c *cluster) finish() *Status {
	c.Helper()
	status, err := c.run(day)
	c.require(err == nil && c.points == 0 && len(c.queue) == 0, fmt.Sprint("a clean end, not ", err))
	c.require(c.mostJobs <= c.config.MaxWorkers, "the limit on workers to hold")
	return status
}

// requireStop requires a run to give up with these words, and to leave the queue empty.
func (c *cluster) requireStop(words string) {
	c.Helper()
	_, err := c.run(day)
	c.require(err != nil && strings.Contains(err.Error(), words), fmt.Sprintf("%q, not %v", words, err))
	c.require(len(c.queue) == 0, "an empty queue")
}

func TestASweepOutlivesItsAllocations(t *testing.T) {
	for _, untimed := range []bool{false, true} {
		simulate(t, func(c *cluster) {
			c.untimed = untimed
			counted := 3600 * c.finish().CoreHours
			c.require(c.mostJobs == 4 && c.submitted > 20 && c.second < 4000, "four workers nearly all the time")
			c.require(counted >= float64(c.coreSeconds) && counted < 1.01*float64(c.coreSeconds),
				fmt.Sprint("the right count, not ", counted))
			c.require(c.lists < c.second/10, "few lists")
		})
	}
}

func TestNoMoreIsAskedForThanTheWorkCanUse(t *testing.T) {
	for _, sweep := range []struct{ points, cost, localCores, want int }{
		{points: 20, cost: 1, want: 1},
		{points: 6, cost: 200, want: 3},  // a point cannot be shared
		{points: 600, cost: 1, want: 10}, // half a minute for each core
		{points: 6, cost: 200, localCores: 6, want: 0},
	} {
		simulate(t, func(c *cluster) {
			c.config.MaxWorkers = 200
			c.config.LocalCores = sweep.localCores
			c.points = sweep.points
			c.cost = sweep.cost
			c.timed = sweep.localCores > 0
			_, _ = c.run(5 * time.Minute)
			c.require(c.mostJobs == sweep.want, fmt.Sprint(sweep.want, " jobs at most, for ", sweep))
		})
	}
}

func TestNothingIsAddedWhileMostCoresAreIdle(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.alter = func(d *Demand) { d.Workers = append(d.Workers, jobs.WorkerInfo{Cores: 64, Busy: 8}) }
		_, _ = c.run(5 * time.Minute)
		c.require(c.submitted == 0, "no allocation")
	})
}

func TestQueuedAllocationsAreCancelledWhenTheWorkEnds(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.each = func() {
			if c.timed {
				c.queueTime = day
			}
			if c.second == 100 {
				c.require(len(c.queue) == 4, "one running and three queued")
				c.points = 0 // as by the command cancel
			}
		}
		ctx, stop := context.WithTimeout(c.Context(), 115*time.Second)
		defer stop()
		a := must(Open(c.config))
		must(0, a.Run(ctx, c.demand, false))
		c.require(len(c.queue) == 1 && len(c.running()) == 1, "only the running one, which waits for another sweep")

		ctx, stop = context.WithTimeout(c.Context(), time.Hour)
		defer stop()
		must(0, a.Run(ctx, c.demand, false))
		c.require(len(c.queue) == 0 && c.submitted == 4 && c.lists < 40, "an idle server to leave the scheduler alone")
	})
}

func TestPlacesInTheQueueAreKeptBetweenRounds(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.alter = func(d *Demand) {
			d.MoreMayCome = true
			if c.timed {
				c.queueTime = day
			}
			if c.second > 40 {
				d.Sweeps = nil
			}
		}
		_, _ = c.run(5 * time.Minute)
		c.require(len(c.queue) == 4 && c.submitted == 4, "the same four")
	})
}

func TestARestartAdoptsAndDoesNotDouble(t *testing.T) {
	for _, recordLost := range []bool{false, true} {
		simulate(t, func(c *cluster) {
			_, _ = c.run(time.Minute)
			if recordLost {
				must(0, os.Remove(statePath(c.config.Database)))
			}
			status, _ := c.run(time.Minute)
			c.require(c.submitted == 4 && status.Running == 4, "the same four")

			c.config.MaxWorkers = 1
			_, _ = c.run(time.Minute)
			c.require(c.submitted == 4 && len(c.queue) == 1, "a lowered limit to hold")
		})
	}
}

func TestAJobWhoseIDWasNeverRecordedIsAdopted(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.points = 100
		c.submitError = errors.New("no answer")
		c.answerLost = true
		_, _ = c.run(time.Second / 2)
		// The job is still on its way to the scheduler when the next coordinator starts.
		late := c.queue
		c.queue = nil
		c.submitError = nil
		c.each = func() {
			if c.second == 20 {
				c.queue = append(c.queue, late...)
			}
		}
		c.config.MaxWorkers = 1
		c.require(c.finish().Ended == 1 && c.submitted == 1, "one allocation")
	})
}

func TestACopyOfTheDatabaseLeavesTheOriginalsJobsAlone(t *testing.T) {
	simulate(t, func(c *cluster) {
		_, _ = c.run(time.Minute)
		original := c.config.Database
		c.config.Database += ".copy"
		must(0, os.CopyFS(Folder(c.config.Database), os.DirFS(Folder(original))))
		c.listError = errors.New("no list")
		must(Open(c.config)).Release()
		c.require(len(c.queue) == 4 && Tag(original) != Tag(c.config.Database), "the four untouched")
	})
}

func TestASilentSchedulerIsWaitedFor(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.each = func() {
			switch c.second {
			case 100:
				c.listError = errors.New("cannot contact the controller")
			case 2000:
				c.require(c.submitted == 4, "nothing submitted without a list")
				c.listError = nil
			}
		}
		c.finish()
	})
	simulate(t, func(c *cluster) {
		c.listError = errors.New("cannot contact the controller")
		c.requireStop("cannot contact the controller")
		c.require(c.second < 60 && c.attempts == 0, "a quick end if it has never answered")
	})
}

func TestALimitOnSubmissionsIsWaitedFor(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.points = 2000
		c.submitError = scheduler.ErrFull
		c.each = func() {
			if c.second == 3600 {
				c.submitError = nil
			}
		}
		c.finish()
		c.require(c.attempts < 70, "an attempt a minute")
	})
}

func TestFailuresAtTheStartStopTheRunWithinAMinute(t *testing.T) {
	for words, fault := range map[string]func(c *cluster){
		"Invalid account": func(c *cluster) { c.submitError = fmt.Errorf("%w: Invalid account", scheduler.ErrRefused) },
		"timed out":       func(c *cluster) { c.submitError = errors.New("timed out") },
		"libc is missing": func(c *cluster) { c.workerError = "libc is missing" },
		"--advertise": func(c *cluster) {
			c.workerError = "worker: cannot reach the coordinator"
			c.failAfter = 30
		},
		"PartitionTimeLimit": func(c *cluster) {
			c.reason = "PartitionTimeLimit"
			c.queueTime = day
		},
	} {
		simulate(t, func(c *cluster) {
			c.queueTime = 0
			c.timed = true
			fault(c)
			c.requireStop(words)
			c.require(c.second < 60 && c.coreSeconds <= 60 && c.mostJobs <= 1, "a quick and cheap end for "+words)
		})
	}
}

func TestLaterFailuresAreRetriedForAWhile(t *testing.T) {
	for _, lasts := range []int{30, 1e6} {
		simulate(t, func(c *cluster) {
			c.each = func() {
				c.workerError = ""
				if c.second > 100 && c.second < 100+lasts {
					c.workerError = "the file system has gone"
				}
			}
			if lasts == 30 {
				c.finish()
				return
			}
			c.requireStop("the file system has gone")
			c.require(c.submitted > 8 && c.submitted <= 12, "a few attempts, one at a time")
		})
	}
}

func TestAServerTriesAgainWhenAskedTo(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.points = 100
		c.workerError = "no such file"
		a := must(Open(c.config))
		c.each = func() {
			if c.second == 600 {
				c.require(a.Status().Stopped && c.submitted == 3, "it to have stopped")
				c.require(strings.Contains(a.Status().Waiting(), "no such file"), "it to say why")
				c.workerError = ""
				a.Retry()
			}
		}
		ctx, stop := context.WithTimeout(c.Context(), time.Hour)
		defer stop()
		must(0, a.Run(ctx, c.demand, false))
		c.require(c.points == 0 && a.Status().Problem == "", "the sweep done")
	})
}

func TestPointsLongerThanAnAllocationDoNotUseThemUpForEver(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.cost = 3600
		c.requireStop("longer --time")
		c.require(c.coreSeconds <= 4*8*600, "at most four generations")
	})
	simulate(t, func(c *cluster) {
		c.alter = func(d *Demand) {
			d.Sweeps = []jobs.SweepProgress{{Name: "s", Remaining: 1, LongPoints: 1, LongPointSeconds: 600}}
			d.Obstacles = []jobs.Obstacle{{Kind: jobs.ObstacleLongPoint, Sweep: "s", Message: "mu=15 is unfinished"}}
		}
		c.requireStop("mu=15 is unfinished")
		c.require(c.submitted == 0, "no allocation for a point that is known to be too long")
	})
}

func TestTheLimitOnCoreHoursHoldsAcrossRestarts(t *testing.T) {
	for _, granted := range []int{0, 16} {
		simulate(t, func(c *cluster) {
			c.granted = granted
			c.config.MaxCoreHours = 2
			for range 3 {
				_, _ = c.run(2 * time.Minute)
			}
			c.requireStop("raise --core-hours")
			c.require(c.coreSeconds <= 7200 && c.coreSeconds > 6000, "nearly all of them used, and no more")
			submitted := c.submitted
			c.config.GrantedCores = granted
			c.requireStop("raise --core-hours")
			c.require(c.submitted == submitted, "no new allowance after a restart")
			c.config.MaxCoreHours = 20
			c.finish()
		})
	}
}

func TestTheLimitsHoldWhateverHappens(t *testing.T) {
	for seed := range uint64(6) {
		simulate(t, func(c *cluster) {
			random := rand.New(rand.NewPCG(seed, 1))
			c.untimed = seed%3 == 0
			c.config.MaxCoreHours = 2
			c.each = func() {
				running := c.running()
				switch event := random.IntN(600); {
				case event < 2 && len(running) > 0:
					c.end(running[0], 0)
				case event < 4 && len(c.queue) > 0:
					c.kill(c.queue[random.IntN(len(c.queue))])
				case event < 6 && len(running) > 0 && !c.untimed:
					c.requeue(running[0])
				case event < 9:
					c.listError = errors.New("no list")
				case event < 15:
					c.submitError = errors.New("no answer")
					c.answerLost = random.IntN(2) == 0
				case event < 50:
					c.listError = nil
					c.submitError = nil
				}
			}
			var status *Status
			for err := errKilled; !strings.Contains(err.Error(), "raise --core-hours"); {
				status, err = c.run(time.Duration(1+random.IntN(300)) * time.Second)
				time.Sleep(time.Duration(random.IntN(60)) * time.Second)
				c.require(err != nil && c.second < 20000, "the core-hours to run out")
			}
			c.require(c.mostJobs <= 4 && c.coreSeconds <= 7200, fmt.Sprint("both limits to hold, with seed ", seed))
			c.require(3600*status.CoreHours >= float64(c.coreSeconds), fmt.Sprint("no undercount, with seed ", seed))
			c.require(c.coreSeconds > 5000, fmt.Sprint("most of the core-hours put to use, with seed ", seed))
		})
	}
}
