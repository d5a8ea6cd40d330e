package jobs

import (
	"context"
	"time"

	"github.com/ifsweep/ifsweep/sweep"
)

// This file writes results to the Ledger. A transaction costs as much as many small reports, so results are gathered
// for a moment first.

// gatherTime is how long a result may wait for others.
const gatherTime = 100 * time.Millisecond

// queueWrite adds to the pending writes. The caller holds the lock.
func (d *Dispatcher) queueWrite(write *pendingWrite) {
	d.pending = append(d.pending, write)
	signal(d.wake)
	// Someone may wait for the end of a part, and large results are worth a transaction of their own.
	const largeBytes = 64 << 10
	if write.task.unreceived == 0 || d.schedule.waitingBytes >= largeBytes {
		signal(d.hurry)
	}
}

// signal wakes the receiver of a channel with a buffer of one, and never blocks.
func signal(channel chan<- struct{}) {
	select {
	case channel <- struct{}{}:
	default:
	}
}

// recordLoop records the pending writes until ctx ends or the ledger fails.
func (d *Dispatcher) recordLoop(ctx context.Context) error {
	for {
		select {
		case <-d.wake:
		case <-ctx.Done():
			return nil
		}
		select {
		case <-d.hurry:
		case <-time.After(gatherTime):
		case <-ctx.Done():
			return nil
		}
		if err := d.record(ctx); err != nil && ctx.Err() == nil {
			return err
		}
	}
}

// record writes all pending results in one transaction.
func (d *Dispatcher) record(ctx context.Context) error {
	d.mu.Lock()
	writes := d.pending
	d.mu.Unlock()
	if len(writes) == 0 {
		return nil
	}
	batches := make([]*sweep.Batch, len(writes))
	var points int64
	for i, write := range writes {
		batches[i] = write.batch
		points += write.newPoints
	}
	start := time.Now()
	if err := d.ledger.Record(ctx, batches); err != nil {
		return err
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	if points >= 1000 { // a small transaction's time is overhead, not a cost per point
		d.writeCost.add(time.Since(start), points, 1)
	}
	d.pending = append([]*pendingWrite(nil), d.pending[len(writes):]...)
	for _, write := range writes {
		if d.schedule.recorded(write) {
			d.broadcast(dropSubject, partPrefix(d.config.Owner, write.task.id))
		}
	}
	d.fillWindow()
	return nil
}
