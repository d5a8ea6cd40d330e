package allocation

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/jobs"
)

func TestAnOutageOfSubmissionsIsWaitedForLongerThanARefusal(t *testing.T) {
	drained := errors.New("Required partition not available")
	failFor := func(c *cluster, seconds int, err error) {
		c.points = 1500
		c.config.MaxWorkers = 1
		c.each = func() {
			c.submitError = nil
			if c.second > 100 && c.second < 100+seconds {
				c.submitError = err
			}
		}
	}
	simulate(t, func(c *cluster) {
		failFor(c, 2400, drained)
		c.finish()
	})
	simulate(t, func(c *cluster) {
		failFor(c, 1e6, drained)
		c.requireStop("partition not available")
		c.require(c.second > 4000 && c.second < 5000, "a stop an hour after the allocation ended")
	})
	simulate(t, func(c *cluster) {
		failFor(c, 2400, fmt.Errorf("%w: Invalid account", scheduler.ErrRefused))
		c.requireStop("Invalid account")
	})
}

func TestABreakOfTheNetworkIsOutlasted(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.points = 2000
		c.failAfter = 30
		c.each = func() {
			c.workerError = ""
			if c.second > 100 && c.second < 500 {
				c.workerError = "worker: cannot reach the coordinator"
			}
		}
		c.finish()
	})
}

func TestAllocationsThatAreKilledAtOnceAreReplaced(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.points = 400
		c.queueTime = 0
		c.each = func() {
			for _, job := range c.running() {
				if job.Elapsed >= 2*time.Second && c.second < 100 {
					c.kill(job)
				}
			}
		}
		c.finish()
	})
}

func TestTroubleWithTheBrokerLeavesOneAllocationToFindOut(t *testing.T) {
	limit := []jobs.Obstacle{{Kind: jobs.ObstacleBroker, Message: "a limit"}}
	simulate(t, func(c *cluster) {
		c.points = 2000
		c.alter = func(d *Demand) { d.Obstacles = limit }
		c.finish()
		c.require(c.mostJobs == 1, "one at a time")
	})
	simulate(t, func(c *cluster) {
		c.workerError = "worker: cannot reach the coordinator"
		c.alter = func(d *Demand) { d.Obstacles = limit }
		_, err := c.run(90 * time.Minute)
		c.require(errors.Is(err, errKilled) && c.submitted == 2, "one attempt an hour, and no stop")
	})
}

func TestCostlyPointsAfterCheapOnesGetWorkers(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.cost = 500
		c.timed = true
		c.alter = func(d *Demand) { d.Sweeps[0].CoreSecondsLeft = 1 }
		_, _ = c.run(3 * time.Minute)
		c.require(len(c.running()) == 4, "four workers before the first result")
	})
}

func TestAJobThatNeverLeavesTheQueueDoesNotHideTheEndOfTheCoreHours(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.config.MaxCoreHours = 0.5
		c.ending = []scheduler.Job{{ID: "1", State: scheduler.Ending}}
		c.requireStop("raise --core-hours")
	})
}

func TestASilentSchedulerIsGivenAsTheReasonForWaiting(t *testing.T) {
	simulate(t, func(c *cluster) {
		c.each = func() {
			if c.second == 100 {
				c.listError = errors.New("cannot contact the controller")
			}
		}
		ctx, stop := context.WithTimeout(c.Context(), 15*time.Minute)
		defer stop()
		a := must(Open(c.config))
		must(0, a.Run(ctx, c.demand, true))
		c.require(strings.Contains(a.Status().Waiting(), "cannot contact"), "the cause, not "+a.Status().Waiting())
	})
}
