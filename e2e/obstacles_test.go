package e2e

import (
	"encoding/json"
	"os"
	"strings"
	"syscall"
	"testing"
)

// awaitObstacle waits until the coordinator's log and both forms of status name an obstacle of sweep s.
func (s *site) awaitObstacle(coordinator *process, kind, words string, arguments ...string) {
	s.Helper()
	coordinator.awaitLog(words)
	status := append([]string{"status", "s"}, arguments...)
	s.await(kind+" in the status", func() bool {
		var answer struct {
			Obstacles []struct{ Kind, Message string }
		}
		must(0, json.Unmarshal([]byte(s.coordinator(append(status, "--json")...)), &answer))
		for _, obstacle := range answer.Obstacles {
			if obstacle.Kind == kind && strings.Contains(obstacle.Message, words) {
				return true
			}
		}
		return false
	})
	if text := s.coordinator(status...); !strings.Contains(text, words) {
		s.Errorf("the status lacks %q:\n%s", words, text)
	}
}

func TestASweepNamesThePointThatOutlastsItsWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("s.yaml", "{model: lif, methods: monte-carlo, monte_carlo: {duration: 1e9 s}, "+
		"parameters: {mu: 15, sigma: 4}}")
	run := s.runForWorkers("s.yaml")
	s.awaitObstacle(run, "no-workers", "no worker is connected")
	for !strings.Contains(run.log(), "longer than the workers have run") {
		s.worker("--join", "j", "--time-limit", "500ms").wait(0)
	}
	s.awaitObstacle(run, "long-point", "mu=15 sigma=4 by monte-carlo was still unfinished")
}

func TestAServerWaitsForRoomOnTheDisk(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	must(0, os.Mkdir(s.path("disk"), 0o700))
	unmount, makeRoom := mountSmallDisk(s.path("disk"), 600<<10)
	if unmount == nil {
		t.Skip("this process may not mount a small disk")
	}
	t.Cleanup(unmount)
	s.write("s.yaml", "{model: lif, methods: white, parameters: "+
		"{mu: {from: 0, to: 30, points: 300}, sigma: {from: 1, to: 8, points: 300}}}")
	database := []string{"--db", "disk/ifsweep.db"}
	s.coordinator(append([]string{"submit", "s.yaml"}, database...)...)
	serve := s.start("coordinator", append([]string{"serve"}, database...)...)
	s.awaitObstacle(serve, "database", "is full", database...)

	makeRoom()
	s.coordinator(append([]string{"submit", "s.yaml", "--wait"}, database...)...)
	serve.signal(syscall.SIGTERM)
	serve.wait(0)
	s.coordinator("run", "s.yaml")
	s.requireSameTable(s.coordinator(append([]string{"export", "s"}, database...)...), s.coordinator("export", "s"))
}

func TestWorkersAreToldWhenTheWorkIsDone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("s.yaml", "{model: lif, parameters: {mu: [10, 20], sigma: 4}}")
	s.write("next.yaml", "{model: lif, parameters: {mu: [10, 20], sigma: 5}}")
	staying := s.worker("--join", "j")
	for _, file := range []string{"s.yaml", "next.yaml"} {
		s.runForWorkers(file).wait(0)
	}
	staying.awaitLog("the coordinator has finished its work")
	staying.kill()

	leaving := s.worker("--join", "j", "--until-done")
	s.write("s.yaml", "{model: lif, parameters: {mu: [10, 20, 30], sigma: 4}}")
	s.runForWorkers("s.yaml").wait(0)
	leaving.wait(0)
}
