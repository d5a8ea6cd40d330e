package jobs_test

import (
	"context"
	"errors"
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
	r, part := newRig(t), toyPart(1e6, 300_000)
	var evaluations atomic.Int64
	counting := toyModel(func(context.Context, float64) error { evaluations.Add(1); return nil })
	r.work(2, counting) // before there is a queue
	d := r.dispatch(jobs.DispatcherConfig{JobTime: time.Minute}, part)
	r.work(1, counting)
	if d.finishWell(part); evaluations.Load() != 300_000 {
		t.Errorf("%d evaluations", evaluations.Load())
	}
}

func TestAWorkerHoldsOnlyAJobForEachCore(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1000)
	d := r.dispatch(jobs.DispatcherConfig{}, part)
	started, proceed := make(chan struct{}, 2000), make(chan struct{})
	r.work(3, toyModel(func(ctx context.Context, _ float64) error { started <- struct{}{}; return persevere(ctx, proceed) }))
	for range 3 {
		<-started
	}
	if info := must(r.queue().Info(t.Context())); info.NumAckPending != 3 || info.NumPending > 2 {
		t.Errorf("%d jobs are held and %d queued", info.NumAckPending, info.NumPending)
	}
	close(proceed)
	d.finishWell(part)
}

func TestALongPointKeepsItsLease(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1)
	const lease = time.Second
	d := r.dispatch(jobs.DispatcherConfig{Lease: lease, Stall: lease}, part)
	long, cancel := context.WithTimeout(t.Context(), 4*lease)
	defer cancel()
	r.work(2, toyModel(func(ctx context.Context, _ float64) error { return persevere(ctx, long.Done()) }))
	if d.finishWell(part); d.Progress().LostJobs != 0 {
		t.Errorf("%+v", d.Progress())
	}
}

// A server that stalls delivers a job again although its holder is well. A negative acknowledgement does the same.
func TestAJobThatIsStillHeldIsNotLost(t *testing.T) {
	t.Parallel()
	r, part, release := newRig(t), toyPart(0, 1), make(chan struct{})
	conn := r.connect()
	heartbeats := must(conn.SubscribeSync("$JS.ACK.>"))
	must(0, conn.Flush())
	d := r.dispatch(jobs.DispatcherConfig{Lease: 5 * time.Second, JobTime: time.Hour}, part) // no copy takes the free core
	r.work(2, toyModel(func(ctx context.Context, _ float64) error { return persevere(ctx, release) }))

	must(0, conn.Publish(must(heartbeats.NextMsg(time.Minute)).Subject, []byte("-NAK")))
	queue := r.queue()
	d.await("a second delivery", func() bool { return must(queue.Info(t.Context())).Delivered.Consumer > 1 })
	earlier, _, _ := heartbeats.Pending()
	for range earlier + 2 { // time for the second taker to act
		must(heartbeats.NextMsg(time.Minute))
	}
	close(release)
	if d.finishWell(part); d.Progress().LostJobs != 0 {
		t.Errorf("%+v", d.Progress())
	}
}

func TestAStoppedWorkerHandsItsJobsBack(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1)
	// With these times, neither a lease nor a copy could rescue the point.
	d := r.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour}, part)
	for range jobs.MaxLosses + 1 {
		started := make(chan struct{})
		w := r.work(1, toyModel(func(ctx context.Context, _ float64) error { close(started); return persevere(ctx, nil) }))
		<-started
		if w.stop(); w.wait() != nil {
			t.Fatal(w.wait())
		}
	}
	r.work(1, toyModel(nil))
	d.finishWell(part)
}

func TestASlowWorkerDoesNotHoldUpTheEnd(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 100)
	d := r.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: 50 * time.Millisecond}, part)
	started, calledOff := make(chan struct{}), make(chan struct{})
	var once sync.Once
	r.work(1, toyModel(func(ctx context.Context, _ float64) (err error) {
		once.Do(func() {
			close(started)
			err = persevere(ctx, nil)
			close(calledOff)
		})
		return err
	}))
	<-started
	r.work(1, toyModel(nil))
	d.finishWell(part)
	<-calledOff
}

func TestALoneWorkerGetsNoCopyOfItsOwnJob(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1)
	d := r.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: 50 * time.Millisecond}, part)
	long, cancel := context.WithTimeout(t.Context(), 4*time.Second)
	defer cancel()
	var evaluations atomic.Int64
	r.work(2, toyModel(func(ctx context.Context, _ float64) error { evaluations.Add(1); return persevere(ctx, long.Done()) }))
	if d.finishWell(part); evaluations.Load() != 1 {
		t.Errorf("%d evaluations", evaluations.Load())
	}
}

func TestALeaseCountsAsLostAlthoughACopyFinishedItsJob(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1)
	d := r.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: 50 * time.Millisecond}, part)
	held := must(r.queue().Next())
	r.work(1, toyModel(nil))
	d.finishWell(part)

	must(0, held.Nak()) // as the end of its lease does
	d.await("a lost job", func() bool { return d.Progress().LostJobs == 1 })
}

func TestALostQueueIsRebuilt(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1000)
	d := r.dispatch(jobs.DispatcherConfig{Lease: shortLease}, part)
	must(0, must(jetstream.New(r.connect())).DeleteStream(t.Context(), jobs.StreamName))
	r.work(1, toyModel(nil))
	d.finishWell(part)
}

func TestDropAndAddAtOnce(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1000)
	d := r.dispatch(jobs.DispatcherConfig{}, part)
	started := make(chan struct{})
	var first sync.Once
	r.work(1, toyModel(func(ctx context.Context, _ float64) (err error) {
		first.Do(func() { close(started); err = persevere(ctx, nil) })
		return err
	}))
	<-started
	ended := d.Done(t.Context(), "s")
	d.Drop([]string{part.ID})
	must(0, d.Add([]*sweep.Part{part}))
	if d.finishWell(part); !errors.Is(<-ended, jobs.ErrDropped) {
		t.Error("the first wait did not end with ErrDropped")
	}
}

func TestTwoCoordinatorsShareWorkersAndNothingElse(t *testing.T) {
	t.Parallel()
	r, one, other := newRig(t), toyPart(0, 5000), toyPart(1e6, 5000)
	first, second := r.dispatch(jobs.DispatcherConfig{}, one), r.dispatch(jobs.DispatcherConfig{}, other)
	r.work(2, toyModel(nil))
	first.finishWell(one)
	second.finishWell(other)
	if len(first.ledger.points) != 1 || len(second.ledger.points) != 1 {
		t.Error("a ledger has the other's part")
	}
}

func TestAWorkerOfAnotherVersionIsTurnedAway(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 10)
	d := r.dispatch(jobs.DispatcherConfig{Lease: time.Hour, JobTime: time.Hour}, part)
	other := toyModel(func(context.Context, float64) error { panic("it computed a point") })
	other.Version++
	if err := r.work(2, other).wait(); !errors.Is(err, jobs.ErrTurnedAway) || !strings.Contains(err.Error(), "version 1 of the toy kernels, but this build has version 2") {
		t.Fatalf("error %v", err)
	}
	r.work(1, toyModel(nil))
	d.finishWell(part)
}

func TestBadReportsAreDroppedAndCounted(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 200_000)
	d, conn := r.dispatch(jobs.DispatcherConfig{Owner: "me"}, part), r.connect()
	report := func(first, points int64, status kernels.Status) jobs.Report {
		return jobs.Report{Part: part.ID, KernelVersion: 1, First: first, Outcomes: []sweep.Run{{Outcome: kernels.Outcome{Status: status}, Points: points}}}
	}
	outdated := report(5, 1, kernels.OK)
	outdated.KernelVersion = 2
	bad := [][]byte{
		nil, []byte("\x03\x00\x00\x00{{{"), report(5, 1, kernels.OK).With(7)[:20], outdated.With(7), make([]byte, jobs.MaxReportBytes+1),
		report(5, 2, kernels.OK).With(7), report(5, 1, kernels.OK).With(7, 7), report(-1, 1, kernels.OK).With(7), report(199_999, 2, kernels.OK).With(7, 7),
		report(5, math.MaxInt64, kernels.OK).With(7), report(5, 1, 17).With(7), report(5, 1, kernels.Infeasible).With(7),
		report(5, 1, kernels.OK).With(math.Inf(1)), report(5, 1, kernels.OK).With(-7), report(5, 1, kernels.OK).With(math.NaN()),
	}
	for i, data := range bad {
		if jobs.SendReport(conn, "me", data) == nil {
			t.Errorf("report %d was accepted", i)
		}
	}

	// A sound report that takes two messages is stored, and a second copy of it changes nothing.
	values := make([]float64, 150_000)
	for i := range values {
		values[i] = float64(2 * i)
	}
	large := report(0, int64(len(values)), kernels.OK)
	must(0, errors.Join(jobs.SendReport(conn, "me", large.With(values...)), jobs.SendReport(conn, "me", large.With(make([]float64, len(values))...))))
	r.work(1, toyModel(func(_ context.Context, x float64) error {
		if x > 10 && x < 150_000 {
			panic("a reported point was computed")
		}
		return nil
	}))
	if d.finishWell(part); d.Progress().DroppedReports != int64(len(bad)) {
		t.Errorf("%+v", d.Progress())
	}
}

func TestALedgerFailureEndsTheRun(t *testing.T) {
	t.Parallel()
	r, full := newRig(t), errors.New("disk full")
	d := r.dispatch(jobs.DispatcherConfig{}, toyPart(0, 10))
	d.ledger.err = full
	r.work(1, toyModel(nil))
	if err := d.wait(); !errors.Is(err, full) {
		t.Errorf("error %v", err)
	}
	if info := must(r.queue().Info(t.Context())); info.NumPending > 0 {
		t.Errorf("%d jobs were left in the queue", info.NumPending)
	}
}

func TestIdleTimeout(t *testing.T) {
	t.Parallel()
	if err := jobs.Work(t.Context(), newRig(t).connect(), jobs.WorkerConfig{IdleTimeout: time.Millisecond}); !errors.Is(err, jobs.ErrIdle) {
		t.Errorf("error %v", err)
	}
}

func TestSlurmLimitsTheCores(t *testing.T) {
	t.Setenv("SLURM_CPUS_ON_NODE", "100000")
	if t.Setenv("SLURM_CPUS_PER_TASK", "1"); jobs.AvailableCores() != 1 {
		t.Errorf("%d cores of an allocation of 1", jobs.AvailableCores())
	}
	if t.Setenv("SLURM_CPUS_PER_TASK", ""); jobs.AvailableCores() > runtime.NumCPU() {
		t.Errorf("%d cores are more than the affinity allows", jobs.AvailableCores())
	}
}
