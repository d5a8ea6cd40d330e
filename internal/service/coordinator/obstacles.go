package coordinator

import (
	"context"
	"time"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file adds what the database puts in a sweep's way to the obstacles that the dispatcher finds.

const (
	fullDiskMessage = "the disk or the quota that holds the database is full; " +
		"nothing is lost, and the work goes on once there is room"
	slowDatabaseMessage = "the database takes no results at present; " +
		"another program may have it locked, such as a notebook with an open cursor"
	silentCoordinatorMessage = "the coordinator has not written to the database for over a minute; " +
		"it may be suspended, or its file system may hang"
)

// A watchedLedger is the dispatcher's ledger. It reports a write that is held up, and may wait for room on the disk.
type watchedLedger struct{ *Coordinator }

// Record implements jobs.Ledger.
func (c watchedLedger) Record(ctx context.Context, batches []*sweep.Batch) error {
	const slowWrite, retryPause = 10 * time.Second, time.Second
	written := make(chan error, 1)
	write := func() { written <- c.refiners.Record(ctx, batches) }
	go write()
	trouble := ""
	report := func(message string) {
		if message != trouble {
			trouble = message
			c.dispatcher.SetObstacle(jobs.ObstacleDatabase, message)
			c.writer.SetTrouble(message)
		}
	}
	defer report("")
	for {
		select {
		case <-time.After(slowWrite):
			report(slowDatabaseMessage)
		case err := <-written:
			if !c.waitsForRoom(err) || ctx.Err() != nil {
				return err
			}
			report(fullDiskMessage)
			time.AfterFunc(retryPause, write)
		}
	}
}

// waitsForRoom reports whether the error is that of a full disk, and one that this coordinator outlasts.
func (c *Coordinator) waitsForRoom(err error) bool { return c.config.WaitForRoom && store.IsFull(err) }

// addUnwrittenObstacles adds the obstacles that keep a coordinator from updating its own report.
func (l *Live) addUnwrittenObstacles(reader *store.Reader) {
	message := reader.Trouble()
	if message == "" && time.Since(l.Updated) > time.Minute {
		message = silentCoordinatorMessage
	}
	if message != "" {
		// Whatever else the report says may be out of date.
		l.Obstacles = []jobs.Obstacle{{Kind: jobs.ObstacleDatabase, Message: message}}
	}
}

// ObstaclesOf returns what holds up a sweep. Live is nil if no coordinator is running. Trouble is the database's, as
// store.Reader gives it, and may be why the last coordinator stopped.
func ObstaclesOf(s *store.Summary, live *Live, trouble string) []jobs.Obstacle {
	switch {
	case live != nil:
		return live.ObstaclesOf(s.Name)
	case trouble != "" && StateOf(s, nil) == "unfinished":
		return []jobs.Obstacle{{Kind: jobs.ObstacleDatabase, Message: trouble}}
	}
	return []jobs.Obstacle{}
}
