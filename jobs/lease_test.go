package jobs_test

import (
	"context"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/jobs"
)

func (d *dispatcher) awaitAckWait(c *cluster, want time.Duration) {
	d.tb.Helper()
	queue := c.queue()
	d.await("an AckWait of "+want.String(), func() bool {
		return must(queue.Info(context.Background())).Config.AckWait == want
	})
}

// The point starts under the long lease, so its worker renews far too seldom for the short one.
func TestAShorterLeaseOnTheServerCostsALongPointNothing(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1)
	first := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour}, part)
	started, release := make(chan struct{}, 10), make(chan struct{})
	c.work(2, toyModel(func(ctx context.Context, _ float64) error {
		started <- struct{}{}
		return computeUntil(ctx, release)
	}))
	<-started
	questions := c.subscribe("ifsweep1.held.>")
	c.dispatch(jobs.DispatcherConfig{Lease: shortLease})
	awaitMessages(questions, 5)
	close(release)
	first.requireAllOK(part)
	if first.Progress().LostJobs > 0 || len(started) > 0 {
		t.Errorf("the point was started %d more times; %+v", len(started), first.Progress())
	}
}

func TestEachCoordinatorLosesAJobAfterItsOwnLease(t *testing.T) {
	const longLease = 5 * shortLease
	for name, leases := range map[string][]time.Duration{
		"short first":  {shortLease, longLease},
		"long first":   {longLease, shortLease},
		"an hour last": {shortLease, time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newCluster(t)
			var dispatchers []*dispatcher
			for _, lease := range leases {
				config := jobs.DispatcherConfig{Lease: lease, JobTime: time.Hour}
				dispatchers = append(dispatchers, c.dispatch(config, toyPart(0, 1)))
			}
			dispatchers[0].awaitAckWait(c, shortLease)
			queue := c.queue()
			dispatchers[0].await("both jobs", func() bool { return must(queue.Info(t.Context())).NumPending == 2 })
			taken := time.Now()
			for range must(queue.Fetch(2)).Messages() { // as by a worker that dies at once
			}
			c.work(1, toyModel(nil))
			for i, d := range dispatchers {
				if leases[i] == time.Hour {
					if d.Progress().LostJobs > 0 {
						t.Error("the lease of an hour has run out")
					}
					continue
				}
				d.await("a lost job", func() bool { return d.Progress().LostJobs > 0 })
				if elapsed := time.Since(taken); elapsed < leases[i] {
					t.Errorf("a lease of %v has run out after %v", leases[i], elapsed)
				}
			}
		})
	}
}

func TestTheShortLeaseOfAnEarlierCoordinatorIsUndone(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	earlier := c.dispatch(jobs.DispatcherConfig{Lease: shortLease})
	earlier.stop()
	must(0, earlier.wait())
	c.dispatch(jobs.DispatcherConfig{Lease: time.Minute}).awaitAckWait(c, time.Minute)
}

func TestTheLeaseIsNotShortenedUnderAWorkerOfRelease1(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.dispatch(jobs.DispatcherConfig{Lease: time.Hour})
	conn := c.connect()
	heartbeat := func(cores string) {
		must(0, conn.Publish(jobs.HeartbeatSubject, []byte(`{"id": "old", "cores": `+cores+"}")))
	}
	d := &dispatcher{tb: t}
	config := jobs.DispatcherConfig{Lease: shortLease}
	d.Dispatcher = must(jobs.NewDispatcher(t.Context(), c.connect(), new(ledger), config))
	heartbeat("1")
	d.await("the worker", func() bool { return d.Progress().Cores() == 1 })
	announcements := c.subscribe("ifsweep1.lease")
	c.start(d.Run)
	awaitMessages(announcements, 4)
	if got := c.queue().CachedInfo().Config.AckWait; got != time.Hour {
		t.Errorf("AckWait is %v", got)
	}
	heartbeat("0")
	d.awaitAckWait(c, shortLease)
}
