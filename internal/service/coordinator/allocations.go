package coordinator

import (
	"context"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/store"
)

// openAllocator reads the allocations on record, if there are to be any.
func (c *Coordinator) openAllocator() (err error) {
	if c.config.Allocation == nil {
		return nil
	}
	if c.allocator, err = allocation.Open(*c.config.Allocation); err != nil {
		return err
	}
	// This runs after the workers have been told of the end, and before the database is unlocked. A coordinator that
	// fails to start leaves the allocations of its predecessor to the next one.
	c.cleanUp = append(c.cleanUp, func() error {
		if c.allocating {
			c.allocator.Release()
		}
		return nil
	})
	return nil
}

// Allocate starts to keep workers allocated, if the Config asks for that, and makes Close cancel them. It is called
// once the sweeps are dispatched, since a coordinator with no work would cancel the allocations that it adopts.
func (c *Coordinator) Allocate() {
	if c.allocator == nil {
		return
	}
	c.allocating = true
	lastServed := time.Now()
	observe := func() allocation.Demand {
		demand := c.demand()
		if demand.Cores() > 0 || len(demand.Sweeps) == 0 {
			lastServed = time.Now()
		}
		// The dispatcher would advise the user to start a worker. After a failure, though, it may know the cause.
		const quietFor = 1500 * time.Millisecond
		waiting := ""
		if status := c.allocator.Status(); time.Since(lastServed) > quietFor && status.Problem == "" {
			waiting = status.Waiting()
		}
		c.dispatcher.SetObstacle(jobs.ObstacleNoWorkers, waiting)
		return demand
	}
	c.background(func(ctx context.Context) error { return c.allocator.Run(ctx, observe, !c.config.Serving) })
}

func (c *Coordinator) demand() allocation.Demand {
	// In the middle of a request, a sweep may be dropped and not yet added again.
	settled := c.requestMu.TryLock()
	if settled {
		defer c.requestMu.Unlock()
	}
	return allocation.Demand{Progress: c.Progress(), MoreMayCome: !settled || len(c.refiners.stages()) > 0}
}

// addAllocations also lets the allocations explain a lack of workers.
func (l *Live) addAllocations(status *allocation.Status) {
	l.Allocations = status
	for i, obstacle := range l.Obstacles {
		if waiting := status.Waiting(); obstacle.Kind == jobs.ObstacleNoWorkers && waiting != "" {
			l.Obstacles[i].Message = waiting
		}
	}
}

// AllocationsOf returns the state of a database's allocations, or nil if it never had any. Live may be nil.
func AllocationsOf(database string, live *Live) *allocation.Status {
	if live != nil && live.Allocations != nil {
		return live.Allocations
	}
	return allocation.ReadStatus(store.Canonical(database))
}
