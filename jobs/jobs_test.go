package jobs_test

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// The plan of this part takes several messages.
func TestWorkersFinishALargePart(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(1e6, 300_000)
	var evaluations atomic.Int64
	counting := toyModel(func(context.Context, float64) error { evaluations.Add(1); return nil })
	c.work(2, counting) // before there is a queue
	d := c.dispatch(jobs.DispatcherConfig{JobTime: time.Minute}, part)
	c.work(1, counting)
	d.requireAllOK(part)
	if evaluations.Load() != 300_000 {
		t.Errorf("%d evaluations", evaluations.Load())
	}
}

func TestAWorkerHoldsOnlyAJobForEachCore(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1000)
	d := c.dispatch(jobs.DispatcherConfig{}, part)
	started := make(chan struct{}, 2000)
	proceed := make(chan struct{})
	c.work(3, toyModel(func(ctx context.Context, _ float64) error {
		started <- struct{}{}
		return computeUntil(ctx, proceed)
	}))
	for range 3 {
		<-started
	}
	if info := must(c.queue().Info(t.Context())); info.NumAckPending != 3 || info.NumPending > 2 {
		t.Errorf("%d jobs are held and %d queued", info.NumAckPending, info.NumPending)
	}
	close(proceed)
	d.requireAllOK(part)
}

func TestAWorkerWithManyCoresBundlesItsReports(t *testing.T) {
	t.Parallel()
	const cores = 64
	c := newCluster(t)
	part := toyPart(0, cores)
	d := c.dispatch(jobs.DispatcherConfig{JobTime: time.Hour, Lease: time.Hour}, part)
	reports := c.subscribe("ifsweep1.report.>")
	release := make(chan struct{})
	conn := c.connect()
	model := toyModel(func(ctx context.Context, _ float64) error { return computeUntil(ctx, release) })
	c.start(func(ctx context.Context) error { return jobs.Work(ctx, conn, workerConfig(cores, model)) })
	// A heartbeat says so only after two seconds, when the jobs are long enough for their reports to wait.
	d.await("a job on each core", func() bool {
		workers := d.Progress().Workers
		return len(workers) == 1 && workers[0].Busy == cores
	})
	if n := conn.NumSubscriptions(); n > 5 {
		t.Errorf("%d subscriptions", n)
	}
	close(release)
	d.requireAllOK(part)
	if n, _, _ := reports.Pending(); n > cores/4 || d.HasMissedAJob() {
		t.Errorf("%d jobs took %d messages", cores, n)
	}
}

// A server that is slow to answer delivers such a job, and so does a request that is made in the worker's name.
func TestAJobWithoutACoreIsHandedBack(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 10)
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour}, part)
	requests, reports := c.subscribe("$JS.API.CONSUMER.MSG.NEXT.>"), c.subscribe("ifsweep1.report.>")
	started, release := make(chan struct{}, 20), make(chan struct{})
	c.work(1, toyModel(func(ctx context.Context, _ float64) error {
		started <- struct{}{}
		return computeUntil(ctx, release)
	}))
	<-started
	must(0, c.connect().PublishMsg(must(requests.NextMsg(time.Minute))))
	awaitMessages(reports, 1)
	if len(started) > 0 {
		t.Error("one core computes two jobs")
	}
	close(release)
	d.requireAllOK(part)
}

func TestALongPointKeepsItsLease(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1)
	const lease = time.Second
	d := c.dispatch(jobs.DispatcherConfig{Lease: lease, Stall: lease}, part)
	renewals := c.subscribe("$JS.ACK.>")
	release := make(chan struct{})
	c.work(2, toyModel(func(ctx context.Context, _ float64) error { return computeUntil(ctx, release) }))
	awaitMessages(renewals, 20) // four times the length of a lease
	close(release)
	d.requireAllOK(part)
	if d.Progress().LostJobs != 0 {
		t.Errorf("%+v", d.Progress())
	}
}

// A server that stalls delivers a job again although its holder is well. A negative acknowledgement does the same.
func TestAJobThatIsStillHeldIsNotLost(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1)
	release := make(chan struct{})
	conn := c.connect()
	heartbeats := c.subscribe("$JS.ACK.>")
	// With so long a job time, no copy of the job takes the free core.
	d := c.dispatch(jobs.DispatcherConfig{Lease: 5 * time.Second, JobTime: time.Hour}, part)
	c.work(2, toyModel(func(ctx context.Context, _ float64) error { return computeUntil(ctx, release) }))

	must(0, conn.Publish(must(heartbeats.NextMsg(time.Minute)).Subject, []byte("-NAK")))
	queue := c.queue()
	d.await("a second delivery", func() bool { return must(queue.Info(t.Context())).Delivered.Consumer > 1 })
	earlier, _, _ := heartbeats.Pending()
	awaitMessages(heartbeats, earlier+2) // time for the second recipient to act
	close(release)
	d.requireAllOK(part)
	if d.Progress().LostJobs != 0 {
		t.Errorf("%+v", d.Progress())
	}
}

func TestAStoppedWorkerHandsItsJobsBack(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1)
	// With these times, neither a lease nor a copy could rescue the point.
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour}, part)
	for range jobs.MaxAttempts + 1 {
		started := make(chan struct{})
		w := c.work(1, toyModel(func(ctx context.Context, _ float64) error {
			close(started)
			return computeUntil(ctx, nil)
		}))
		<-started
		w.stop()
		if w.wait() != nil {
			t.Fatal(w.wait())
		}
	}
	c.work(1, toyModel(nil))
	d.requireAllOK(part)
}

// The request for the free cores is still open, and so fetches the point again each time that it is handed back.
func TestOneStopInterruptsAPointOnce(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour})
	conn := c.connect()
	reports := must(conn.SubscribeSync("ifsweep1.report.>"))
	must(0, conn.Flush())
	started := make(chan struct{})
	w := c.work(8, toyModel(func(ctx context.Context, _ float64) error {
		close(started)
		return computeUntil(ctx, nil)
	}))
	d.await("the worker", func() bool { return d.Progress().Cores() == 8 })
	must(0, d.Add([]*sweep.Part{toyPart(0, 1)}))
	<-started
	w.stop()
	must(0, w.wait())
	must(0, conn.Flush())
	interruptions := 0
	for n, _, _ := reports.Pending(); n > 0; n-- {
		interruptions += strings.Count(string(must(reports.NextMsg(time.Minute)).Data), `"interrupted"`)
	}
	if interruptions != 1 {
		t.Errorf("%d interruptions were reported", interruptions)
	}
}

func TestASlowWorkerDoesNotHoldUpTheEnd(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 100)
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: 50 * time.Millisecond}, part)
	started, cancelled := make(chan struct{}), make(chan struct{})
	var once sync.Once
	c.work(1, toyModel(func(ctx context.Context, _ float64) (err error) {
		once.Do(func() {
			close(started)
			err = computeUntil(ctx, nil)
			close(cancelled)
		})
		return err
	}))
	<-started
	c.work(1, toyModel(nil))
	d.requireAllOK(part)
	<-cancelled
}

func TestALoneWorkerGetsNoCopyOfItsOwnJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1)
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: 50 * time.Millisecond}, part)
	started, release := make(chan struct{}, 10), make(chan struct{})
	var evaluations atomic.Int64
	c.work(2, toyModel(func(ctx context.Context, _ float64) error {
		evaluations.Add(1)
		started <- struct{}{}
		return computeUntil(ctx, release)
	}))
	<-started
	// Between three heartbeats the dispatcher looks for stragglers several times, and the job is long overdue.
	awaitMessages(c.subscribe(jobs.HeartbeatSubject), 3)
	close(release)
	d.requireAllOK(part)
	if evaluations.Load() != 1 {
		t.Errorf("%d evaluations", evaluations.Load())
	}
}

func TestALeaseCountsAsLostAlthoughACopyFinishedItsJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1)
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: 50 * time.Millisecond}, part)
	held := must(c.queue().Next())
	c.work(1, toyModel(nil))
	d.requireAllOK(part)

	must(0, held.Nak()) // as the end of its lease does
	d.await("a lost job", func() bool { return d.Progress().LostJobs == 1 })
}

func TestALostQueueIsRebuilt(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1000)
	d := c.dispatch(jobs.DispatcherConfig{Lease: shortLease}, part)
	must(0, must(jetstream.New(c.connect())).DeleteStream(t.Context(), jobs.StreamName))
	c.work(1, toyModel(nil))
	d.requireAllOK(part)
}

func TestABusyWorkerDoesNotBlameTheServerForALostQueue(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 10)
	d := c.dispatch(jobs.DispatcherConfig{Lease: 2 * time.Second}, part)
	started, release := make(chan struct{}, 100), make(chan struct{})
	config := workerConfig(1, toyModel(func(ctx context.Context, _ float64) error {
		started <- struct{}{}
		return computeUntil(ctx, release)
	}))
	var log strings.Builder
	config.Log = slog.New(slog.NewTextHandler(&log, nil))
	conn := c.connect()
	w := c.start(func(ctx context.Context) error { return jobs.Work(ctx, conn, config) })
	<-started
	must(0, must(jetstream.New(c.connect())).DeleteStream(t.Context(), jobs.StreamName))
	close(release)
	d.requireAllOK(part)
	w.stop()
	must(0, w.wait())
	if strings.Contains(log.String(), "needs JetStream") {
		t.Error(log.String())
	}
}

func TestDropAndAddAtOnce(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 1000)
	d := c.dispatch(jobs.DispatcherConfig{}, part)
	started := make(chan struct{})
	var first sync.Once
	c.work(1, toyModel(func(ctx context.Context, _ float64) (err error) {
		first.Do(func() { close(started); err = computeUntil(ctx, nil) })
		return err
	}))
	<-started
	ended := d.Done(t.Context(), "s")
	d.Drop([]string{part.ID})
	must(0, d.Add([]*sweep.Part{part}))
	d.requireAllOK(part)
	if !errors.Is(<-ended, jobs.ErrDropped) {
		t.Error("the first wait did not end with ErrDropped")
	}
}

func TestTwoCoordinatorsShareWorkersAndNothingElse(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	one, other := toyPart(0, 5000), toyPart(1e6, 5000)
	first, second := c.dispatch(jobs.DispatcherConfig{}, one), c.dispatch(jobs.DispatcherConfig{}, other)
	c.work(2, toyModel(nil))
	first.requireAllOK(one)
	second.requireAllOK(other)
	if len(first.ledger.points) != 1 || len(second.ledger.points) != 1 {
		t.Error("a ledger has the other's part")
	}
}

func TestAWorkerOfAnotherVersionIsTurnedAway(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 10)
	d := c.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour}, part)
	other := toyModel(func(context.Context, float64) error { panic("it computed a point") })
	other.Version++
	const want = "version 1 of the toy kernels, but this build has version 2"
	if err := c.work(2, other).wait(); !errors.Is(err, jobs.ErrTurnedAway) || !strings.Contains(err.Error(), want) {
		t.Fatalf("error %v", err)
	}
	c.work(1, toyModel(nil))
	d.requireAllOK(part)
}

func TestBadReportsAreDroppedAndCounted(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	part := toyPart(0, 200_000)
	d := c.dispatch(jobs.DispatcherConfig{Owner: "me"}, part)
	conn := c.connect()
	report := func(first, points int64, status kernels.Status) jobs.Report {
		outcomes := []sweep.Run{{Outcome: kernels.Outcome{Status: status}, Points: points}}
		return jobs.Report{Part: part.ID, KernelVersion: 1, First: first, Outcomes: outcomes}
	}
	outdated := report(5, 1, kernels.OK)
	outdated.KernelVersion = 2
	bad := map[string][]byte{
		"empty":                   nil,
		"malformed header":        []byte("\x03\x00\x00\x00{{{"),
		"truncated":               report(5, 1, kernels.OK).With(7)[:20],
		"other kernel version":    outdated.With(7),
		"truncated bundle":        report(5, 1, kernels.OK).Bundled(nil, 7)[:30],
		"bad report in a bundle":  report(6, 1, kernels.OK).Bundled(report(5, 1, kernels.OK).Bundled(nil, 10), -7),
		"oversized":               make([]byte, jobs.MaxReportBytes+1),
		"too few values":          report(5, 2, kernels.OK).With(7),
		"too many values":         report(5, 1, kernels.OK).With(7, 7),
		"before the grid":         report(-1, 1, kernels.OK).With(7),
		"beyond the grid":         report(199_999, 2, kernels.OK).With(7, 7),
		"overflowing count":       report(5, math.MaxInt64, kernels.OK).With(7),
		"unknown status":          report(5, 1, 17).With(7),
		"infeasible with a value": report(5, 1, kernels.Infeasible).With(7),
		"infinite rate":           report(5, 1, kernels.OK).With(math.Inf(1)),
		"negative rate":           report(5, 1, kernels.OK).With(-7),
		"missing rate":            report(5, 1, kernels.OK).With(math.NaN()),
	}
	for name, data := range bad {
		if jobs.SendReport(conn, "me", data) == nil {
			t.Errorf("%s: the report was accepted", name)
		}
	}

	// A sound report that takes two messages is stored, and a second copy of it changes nothing.
	values := make([]float64, 150_000)
	for i := range values {
		values[i] = float64(2 * i)
	}
	large := report(0, int64(len(values)), kernels.OK)
	must(0, jobs.SendReport(conn, "me", large.With(values...)))
	must(0, jobs.SendReport(conn, "me", large.With(make([]float64, len(values))...)))
	c.work(1, toyModel(func(_ context.Context, x float64) error {
		if x > 10 && x < 150_000 {
			panic("a reported point was computed")
		}
		return nil
	}))
	d.requireAllOK(part)
	if d.Progress().DroppedReports != int64(len(bad)) {
		t.Errorf("%+v", d.Progress())
	}
}

func TestALedgerFailureEndsTheRun(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	full := errors.New("disk full")
	d := c.dispatch(jobs.DispatcherConfig{}, toyPart(0, 10))
	d.ledger.err = full
	c.work(1, toyModel(nil))
	if err := d.wait(); !errors.Is(err, full) {
		t.Errorf("error %v", err)
	}
	if info := must(c.queue().Info(t.Context())); info.NumPending > 0 {
		t.Errorf("%d jobs were left in the queue", info.NumPending)
	}
}

func TestIdleTimeout(t *testing.T) {
	t.Parallel()
	err := jobs.Work(t.Context(), newCluster(t).connect(), jobs.WorkerConfig{IdleTimeout: time.Millisecond})
	if !errors.Is(err, jobs.ErrIdle) {
		t.Errorf("error %v", err)
	}
}

func TestSlurmLimitsTheCores(t *testing.T) {
	t.Setenv("SLURM_CPUS_ON_NODE", "100000")
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	if jobs.AvailableCores() != 1 {
		t.Errorf("%d cores of an allocation of 1", jobs.AvailableCores())
	}
	t.Setenv("SLURM_CPUS_PER_TASK", "")
	if jobs.AvailableCores() > runtime.NumCPU() {
		t.Errorf("%d cores are more than the affinity allows", jobs.AvailableCores())
	}
}
