package jobs

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/ifsweep/ifsweep/internal/testkit/seeded"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/gaussian"
	"github.com/ifsweep/ifsweep/sweep"
)

func addTask(s *schedule, name string, points int) *task {
	t, _ := newTask(&sweep.Part{ID: name, Sweep: &sweep.Sweep{
		Name: name, Model: gaussian.LIF(), Methods: []string{"white"}, Outputs: []string{"rate"},
		Grid: sweep.Grid{{Parameters: []string{"mu"}, Values: [][]float64{make([]float64, points)}}},
	}})
	s.add(t)
	return t
}

func newSchedule(cores int) *schedule {
	return &schedule{jobTime: time.Second, cores: cores, tasks: map[string]*task{}}
}

func results(j *job, points int64, each time.Duration) *report {
	elapsed := time.Duration(points) * each
	return &report{ID: j.id, First: j.span.First, Elapsed: elapsed, Outcomes: []sweep.Run{{Points: points}}}
}

func applyAndRecord(s *schedule, t *task, r *report) *pendingWrite {
	d, _ := s.applyReport(t, r)
	if d != nil {
		s.recorded(d)
	}
	return d
}

func TestEveryPointIsDeliveredWhateverWorkersDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := newSchedule(rapid.IntRange(0, 6).Draw(t, "cores"))
		points := rapid.IntRange(1, 400).Draw(t, "points")
		task := addTask(s, "s", points)
		var history []*job
		var delivered sweep.Spans
		var fresh int64
		for step := 0; len(s.tasks) > 0; step++ {
			for j := s.issue(time.Time{}); j != nil; j = s.issue(time.Time{}) {
				history = append(history, j)
			}
			open := slices.Sorted(maps.Keys(task.jobs))
			if len(open) == 0 || len(open) > s.window() || step > 5000 {
				t.Fatalf("%d jobs are open at step %d", len(open), step)
			}
			j := task.jobs[rapid.SampledFrom(open).Draw(t, "job")]
			r := results(j, j.span.Len(), time.Microsecond)
			switch fault := rapid.IntRange(0, 8).Draw(t, "fault"); {
			case step > 300:
			case fault == 1:
				r = results(j, rapid.Int64Range(1, j.span.Len()).Draw(t, "computed"), time.Microsecond)
			case fault == 2:
				r = &report{ID: j.id}
			case fault == 3:
				r = &report{ID: j.id, Lost: true}
			case fault == 4:
				r = &report{ID: j.id, Hung: new(rapid.Int64Range(j.span.First, j.span.End-1).Draw(t, "hung"))}
			case fault == 5:
				stale := rapid.SampledFrom(history).Draw(t, "stale")
				r = results(stale, stale.span.Len(), time.Microsecond)
			case fault == 6:
				s.stragglers(time.Time{}.Add(time.Hour), 2)
			case fault == 7:
				r = &report{ID: j.id, Begun: true}
			}
			if d := applyAndRecord(s, task, r); d != nil {
				delivered.Add(d.batch.Span())
				fresh += d.newPoints
			}
		}
		complete := delivered.Len() == int64(points) && fresh == int64(points)
		if !complete || s.jobs != 0 || s.expectedBytes != 0 || s.waitingBytes != 0 {
			t.Fatalf("delivered %v, %d fresh; %+v", delivered, fresh, s)
		}
	})
}

func TestJobsTakeASecondAndShrinkAtTheEnd(t *testing.T) {
	s := newSchedule(4)
	task := addTask(s, "s", 100_000)
	var sizes []int64
	for j := s.issue(time.Time{}); j != nil; j = s.issue(time.Time{}) {
		sizes = append(sizes, j.span.Len())
		applyAndRecord(s, task, results(j, j.span.Len(), time.Millisecond))
	}
	startsSmall := sizes[0] == 1
	reachesASecond := sizes[10] >= 990 && slices.Max(sizes) <= 1000
	endsSmall := sizes[len(sizes)-2] <= 10
	if !startsSmall || !reachesASecond || !endsSmall || len(sizes) > 200 {
		t.Errorf("job sizes %v", sizes)
	}
}

func TestJobsGrowOnALargeCluster(t *testing.T) {
	for cores, want := range map[int]time.Duration{10_000: time.Second, 100_000: 10 * time.Second} {
		s := newSchedule(cores)
		task := addTask(s, "s", 1_000_000)
		applyAndRecord(s, task, results(s.issue(time.Time{}), 1, time.Minute))
		if got := s.targetJobTime(); got != want {
			t.Errorf("jobs for %d cores take %v, want %v", cores, got, want)
		}
	}
}

func TestOnlyTheDeadlyPointFails(t *testing.T) {
	const deadly = 3333
	s := newSchedule(1)
	task := addTask(s, "s", 5000)
	var failed sweep.Spans
	deaths := 0
	for j := s.issue(time.Time{}); j != nil; j = s.issue(time.Time{}) {
		r := results(j, j.span.Len(), time.Microsecond)
		if j.span.First <= deadly && deadly < j.span.End {
			if j.alone() {
				s.applyReport(task, &report{ID: j.id, Begun: true})
			}
			r = &report{ID: j.id, Lost: true}
			deaths++
		}
		if d := applyAndRecord(s, task, r); d != nil && d.batch.Outcomes[0].Status == kernels.Failed {
			failed.Add(d.batch.Span())
		}
	}
	onlyDeadly := slices.Equal(failed, sweep.Spans{{First: deadly, End: deadly + 1}})
	if !onlyDeadly || deaths > maxAttempts+3 || task.unrecorded != 0 {
		t.Errorf("failed %v after %d deaths", failed, deaths)
	}
}

func TestAHungPointFailsAfterItsAttempts(t *testing.T) {
	s := newSchedule(1)
	task := addTask(s, "s", 1)
	for attempt := 1; attempt <= maxAttempts; attempt++ {
		j := s.issue(time.Time{})
		write := applyAndRecord(s, task, &report{ID: j.id, Hung: new(int64(0))})
		failed := write != nil && write.batch.Outcomes[0].Status == kernels.Failed
		if failed != (attempt == maxAttempts) {
			t.Fatalf("attempt %d: %+v", attempt, write)
		}
	}
}

func TestADeathWhileWaitingToRunAloneCostsNoAttempt(t *testing.T) {
	s := newSchedule(1)
	task := addTask(s, "s", 1)
	for death := range 10 * maxAttempts {
		j := s.issue(time.Time{})
		d := applyAndRecord(s, task, &report{ID: j.id, Lost: true})
		if d != nil || j.failures != min(death, aloneAfter) {
			t.Fatalf("death %d: %+v, %+v", death, j, d)
		}
	}
}

func TestHandingBackCostsNoAttempt(t *testing.T) {
	s := newSchedule(1)
	task := addTask(s, "s", 1)
	for range 10 * maxAttempts {
		j := s.issue(time.Time{})
		if d := applyAndRecord(s, task, &report{ID: j.id}); d != nil || j.failures > 0 {
			t.Fatalf("%+v, %+v", j, d)
		}
	}
}

func TestSweepsShareTheWindow(t *testing.T) {
	s := newSchedule(40)
	large := addTask(s, "large", 1_000_000)
	var late *task
	var queue []*job
	for step := range 200 {
		if step == 50 {
			late = addTask(s, "late", 500_000)
		}
		for j := s.issue(time.Time{}); j != nil; j = s.issue(time.Time{}) {
			queue = append(queue, j)
		}
		applyAndRecord(s, queue[0].task, results(queue[0], queue[0].span.Len(), time.Second))
		queue = queue[1:]
	}
	if difference := len(large.jobs) - len(late.jobs); difference < -1 || difference > 1 {
		t.Errorf("%d and %d open jobs", len(large.jobs), len(late.jobs))
	}
}

func TestASlowLedgerHoldsJobsBack(t *testing.T) {
	s := newSchedule(2)
	task := addTask(s, "s", 10_000_000)
	for j := s.issue(time.Time{}); j != nil; j = s.issue(time.Time{}) {
		s.applyReport(task, results(j, j.span.Len(), time.Nanosecond))
	}
	if s.waitingBytes > 5<<20 || task.unreceived == 0 {
		t.Errorf("%d bytes wait", s.waitingBytes)
	}
}

func TestReportsSurviveTheWire(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits := rapid.SliceOf(rapid.Uint64()).Draw(t, "bits")
		outcome := kernels.Outcome{Status: kernels.Failed, Reason: rapid.String().Draw(t, "reason")}
		sent := &report{
			Part:     rapid.String().Draw(t, "part"),
			ID:       rapid.Uint64().Draw(t, "id"),
			First:    rapid.Int64().Draw(t, "first"),
			Outcomes: []sweep.Run{{Outcome: outcome, Points: 1}},
		}
		for _, pattern := range bits {
			sent.values = append(sent.values, math.Float64frombits(pattern))
		}
		got, err := decodeReport(sent.encode())
		hasBits := func(x float64, pattern uint64) bool { return math.Float64bits(x) == pattern }
		if err != nil || !slices.EqualFunc(got.values, bits, hasBits) {
			t.Fatalf("%+v, %v", got, err)
		}
		got.values, sent.values = nil, nil
		if !reflect.DeepEqual(got, sent) {
			t.Fatalf("%+v, want %+v", got, sent)
		}
	})
}

func FuzzReport(f *testing.F) {
	task := addTask(newSchedule(1), "s", 10)
	valid := &report{KernelVersion: task.sweep.Model.Version, Outcomes: []sweep.Run{{Points: 2}}}
	valid.values = []float64{1, 2}
	f.Add(valid.encode())
	f.Add(appendToBundle(appendToBundle(nil, valid), valid))
	f.Fuzz(func(t *testing.T, data []byte) {
		reports, _ := decodeReports(data)
		for _, r := range reports {
			if r.check(task.whole(), task.sweep.KernelVersion(), task.layout) != nil || len(r.Outcomes) == 0 {
				continue
			}
			if span := r.batch().Span(); span.First < 0 || span.End > 10 || span.Len() != int64(len(r.values)) {
				t.Fatalf("accepted %+v", r)
			}
		}
	})
}
