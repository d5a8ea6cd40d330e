package jobs

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/sweep"
)

// scheduleOfThreePoints has one core, and a sweep that simulates mu = 10, 11 and 12.
func scheduleOfThreePoints(t *testing.T) (*schedule, *task) {
	text := "{name: s, model: lif, methods: monte-carlo, parameters: {mu: [10, 11, 12], sigma: 3}}"
	parsed, err := sweep.Parse("s.yaml", text)
	if err != nil {
		t.Fatal(err)
	}
	added, err := newTask(&sweep.Part{ID: "part", Sweep: parsed})
	if err != nil {
		t.Fatal(err)
	}
	s := &schedule{jobTime: time.Second, cores: 1, tasks: map[string]*task{}}
	s.add(added)
	return s, added
}

func TestEachLackOfResultsHasItsObstacle(t *testing.T) {
	s, task := scheduleOfThreePoints(t)
	g := task.group
	s.issue(time.Now())
	for _, c := range []struct {
		cores, busy int
		waited      time.Duration
		refusal     string
		kind        ObstacleKind
		words       string
	}{
		{waited: time.Second},
		{waited: 4 * time.Second, kind: ObstacleNoWorkers, words: "no worker is connected"},
		{refusal: "worker 7 was turned away", kind: ObstacleOtherVersion, words: "worker 7"},
		{cores: 1, waited: 20 * time.Second},
		{cores: 1, waited: time.Minute, kind: ObstacleIdleWorkers, words: "take no jobs"},
		{cores: 1, busy: 1, waited: time.Minute, kind: ObstacleComputing, words: "mu=10 sigma=3 by monte-carlo"},
	} {
		g.refusal = c.refusal
		kind, message := g.obstacle(workerLoad{cores: c.cores, busy: c.busy}, g.lastResult.Add(c.waited))
		if kind != c.kind || !strings.Contains(message, c.words) {
			t.Errorf("%+v gives %s: %s", c, kind, message)
		}
	}
}

func interrupt(s *schedule, j *job, elapsed time.Duration, stop interruption) {
	s.applyReport(j.task, &report{ID: j.id, Elapsed: elapsed, Interrupted: &stop})
}

func TestALongPointWaitsForTheOthersAndForALongerWorker(t *testing.T) {
	s, task := scheduleOfThreePoints(t)
	interrupt(s, s.issue(time.Now()), 59*time.Minute, interruption{Uptime: time.Hour, AtTimeLimit: true})
	want := "mu=10 sigma=3 by monte-carlo was still unfinished after 59m"
	if got := task.group.describeLongPoints(); !strings.Contains(got, want) {
		t.Errorf("the obstacle is %q", got)
	}
	for _, point := range []int64{1, 2} {
		s.reviewLongPoints(24 * time.Hour)
		if j := s.issue(time.Now()); j.span.First != point {
			t.Fatalf("point %d is issued, not %d", j.span.First, point)
		}
	}
	s.reviewLongPoints(time.Hour)
	if j := s.issue(time.Now()); j != nil {
		t.Fatalf("%v is issued to workers that have no more time than before", j.span)
	}
	s.reviewLongPoints(2 * time.Hour)
	if j := s.issue(time.Now()); j == nil || j.span != (sweep.Span{End: 1}) {
		t.Fatalf("a longer worker gets %+v", j)
	}
	task.receive(sweep.Span{End: 1})
	if got := task.group.describeLongPoints(); got != "" {
		t.Errorf("after its result, the obstacle is %q", got)
	}
}

func TestOneSignalOrALateStartMakesNoPointLong(t *testing.T) {
	for longAfter, stop := range map[int]interruption{
		2: {Uptime: time.Minute},
		3: {Uptime: time.Hour, AtTimeLimit: true},
	} {
		s, task := scheduleOfThreePoints(t)
		for attempt := 1; attempt <= longAfter; attempt++ {
			interrupt(s, s.issue(time.Now()), time.Minute, stop)
			if task.isLong(0) != (attempt == longAfter) {
				t.Errorf("after %d stops like %+v, long is %v", attempt, stop, task.isLong(0))
			}
		}
	}
}

func TestAnObstacleIsLoggedOnceAndAgainWhenItHasGone(t *testing.T) {
	var text strings.Builder
	log := slog.New(slog.NewTextHandler(&text, nil))
	full := []Obstacle{{Kind: ObstacleDatabase, Message: "the disk is full"}}
	logObstacles(t.Context(), log, nil, full)
	logObstacles(t.Context(), log, full, full)
	logObstacles(t.Context(), log, full, nil)
	lines := strings.Split(strings.TrimSpace(text.String()), "\n")
	if len(lines) != 2 || !strings.Contains(lines[0], "the disk is full") || !strings.Contains(lines[1], "no longer") {
		t.Error(text.String())
	}
}
