package jobs_test

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

func TestAPanicIsConfinedToItsPoint(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 1000)
	d := r.dispatch(jobs.DispatcherConfig{}, part)
	r.work(2, toyModel(func(_ context.Context, x float64) error {
		if x == 500 {
			panic(strings.Repeat("böse", 1000))
		}
		return nil
	}))
	if others := d.finish(part); len(others) != 1 || others[500].Status != kernels.Failed || !strings.Contains(others[500].Reason, "crashed: böse") {
		t.Errorf("%v", others)
	}
}

// mortalWorker starts a new worker whenever a point has killed the last. To the broker, a closed connection is
// what a killed process is.
func (r *rig) mortalWorker(cores int, kills func(ctx context.Context, x float64) bool) {
	r.start(func(ctx context.Context) error {
		for ctx.Err() == nil {
			conn, err := r.endpoint.Connect(ctx, nil)
			if err != nil {
				return err
			}
			alive, die := context.WithCancel(ctx)
			model := toyModel(func(ctx context.Context, x float64) error {
				if kills(ctx, x) {
					conn.Close()
					die()
				}
				return nil
			})
			_ = jobs.Work(alive, conn, jobs.WorkerConfig{Cores: cores, FindModel: func(string) (*kernels.Model, error) { return model, nil }})
			conn.Close()
			die()
		}
		return nil
	})
}

func (d *dispatcher) finishWithDeaths(part *sweep.Part, deadly ...int64) {
	d.tb.Helper()
	others := d.finish(part)
	if !slices.Equal(slices.Sorted(maps.Keys(others)), deadly) {
		d.tb.Errorf("points that are not ok: %v, want %v", others, deadly)
	}
	for point, outcome := range others {
		if outcome.Status != kernels.Failed || !strings.Contains(outcome.Reason, "worker died") {
			d.tb.Errorf("point %d is %v", point, outcome)
		}
	}
}

func TestAPointThatKillsWorkersIsIsolated(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 300)
	d := r.dispatch(jobs.DispatcherConfig{Lease: shortLease}, part)
	r.mortalWorker(3, func(_ context.Context, x float64) bool { return x == 222 })
	d.finishWithDeaths(part, 222)
}

// The harmless points are slow enough to die with the others, until all of them wait in one worker to run alone.
func TestPointsThatWaitBesideDeadlyOnesGetTheirValues(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 8)
	d := r.dispatch(jobs.DispatcherConfig{Lease: shortLease, JobTime: time.Hour}, part)
	r.mortalWorker(8, func(ctx context.Context, x float64) bool {
		if x == 0 || x == 7 {
			time.Sleep(shortLease / 8)
			return true
		}
		select {
		case <-ctx.Done():
		case <-time.After(shortLease / 2):
		}
		return false
	})
	d.finishWithDeaths(part, 0, 7)
}

func TestAPointThatHangsIsIsolated(t *testing.T) {
	t.Parallel()
	r, part := newRig(t), toyPart(0, 300)
	d := r.dispatch(jobs.DispatcherConfig{Lease: time.Second, Stall: shortLease}, part)
	hanging := toyModel(func(_ context.Context, x float64) error {
		if x == 222 {
			<-t.Context().Done()
		}
		return nil
	})
	for range jobs.MaxLosses {
		if err := r.work(1, hanging).wait(); !errors.Is(err, jobs.ErrHung) {
			t.Fatalf("error %v", err)
		}
	}
	r.work(1, hanging)
	if others := d.finish(part); len(others) != 1 || !strings.Contains(others[222].Reason, "timed out") {
		t.Errorf("%v", others)
	}
}
