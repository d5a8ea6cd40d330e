package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// need skips a test for want of a tool, except in CI.
func need(t *testing.T, what string, present bool) {
	t.Helper()
	if !present && os.Getenv("IFSWEEP_TEST_EVERYTHING") != "" {
		t.Fatalf("needs %s", what)
	} else if !present {
		t.Skipf("needs %s", what)
	}
}

func succeeds(command ...string) bool { return exec.Command(command[0], command[1:]...).Run() == nil }

// A stack is the project's own compose.yaml, running.
type stack struct {
	*site
	command []string
	project string
}

func (s *stack) run(command ...string) string {
	s.Helper()
	return s.start(must(exec.LookPath(command[0])), command[1:]...).wait(0)
}

func (s *stack) compose(arguments ...string) string {
	s.Helper()
	return s.run(slices.Concat(s.command, []string{"-f", must(filepath.Abs("../compose.yaml")), "-p", s.project}, arguments)...)
}

func (s *stack) containers(service string) []string {
	return strings.Fields(s.compose("ps", "-q", service))
}

func TestCompose(t *testing.T) {
	need(t, "Docker with the base images; pull them, or run .ci/stand-in-images",
		succeeds("docker", "image", "inspect", "golang:1.26-bookworm", "debian:bookworm-slim", "nats:2-alpine"))
	need(t, "IFSWEEP_TEST_EVERYTHING=1, since building the image takes minutes", os.Getenv("IFSWEEP_TEST_EVERYTHING") != "")
	s := &stack{site: newSite(t), command: []string{"docker", "compose"}, project: fmt.Sprint("ifsweeptest", os.Getpid())}
	if !succeeds("docker", "compose", "version") {
		s.command = []string{"docker-compose"}
	}

	// Long enough to still be running after each disturbance.
	must(0, os.Mkdir(s.path("sweeps"), 0o755))
	must(0, os.WriteFile(s.path("sweeps/s.yaml"), []byte(mixed(4000)), 0o644))
	s.env = append(s.env, "IFSWEEP_SWEEPS="+s.path("sweeps"), "IFSWEEP_NATS_PORT="+freePorts(1)[0], "DOCKER_BUILDKIT=0")
	defer func() {
		if t.Failed() {
			t.Log(s.compose("logs", "--tail", "30"))
		}
		s.compose("down", "--volumes", "--rmi", "local")
	}()
	s.compose("up", "--build", "--detach", "--scale", "worker=2")

	coordinator, workers := s.containers("coordinator")[0], s.containers("worker")
	everything := slices.Concat(s.containers("nats"), []string{coordinator}, workers)
	inspect := func(format string) string {
		return s.run(append([]string{"docker", "inspect", "--format", format}, everything...)...)
	}
	healthy := func() bool { return inspect("{{.State.Health.Status}}") == strings.Repeat("healthy\n", 4) }
	s.await("healthy containers", healthy)
	if users := inspect("{{.Config.User}}"); users != strings.Repeat("10001:10001\n", 4) {
		t.Errorf("the users are %q", users)
	}
	if hosts := strings.Fields(inspect("{{range .HostConfig.PortBindings}}{{range .}}[{{.HostIp}}] {{end}}{{end}}")); !slices.Equal(hosts, []string{"[127.0.0.1]"}) {
		t.Errorf("ports are published on %v", hosts)
	}

	inside := func(arguments ...string) string {
		return s.run(append([]string{"docker", "exec", coordinator, "coordinator"}, arguments...)...)
	}
	awaitInside := func(what string, holds func(now, before status) bool) {
		look := func() (now status) {
			must(0, json.Unmarshal([]byte(inside("status", "s", "--json")), &now))
			return now
		}
		before := look()
		s.await(what, func() bool {
			now := look()
			if now.State == "complete" {
				t.Fatalf("the sweep was complete before %s", what)
			}
			return holds(now, before)
		})
	}
	bothWorking := func(now, before status) bool { return len(now.Workers) == 2 && now.Recorded > before.Recorded }
	s.compose("exec", "-T", "coordinator", "coordinator", "submit", "/sweeps/s.yaml")
	awaitInside("the start", bothWorking)

	network := s.project + "_default"
	s.run("docker", "network", "disconnect", network, workers[0])
	awaitInside("the loss of a worker", func(now, _ status) bool { return len(now.Workers) == 1 && now.Coordinator.LostJobs > 0 })
	s.run("docker", "network", "connect", network, workers[0])
	awaitInside("its return", bothWorking)
	for _, container := range everything {
		s.run("docker", "restart", container)
		awaitInside("progress after a restart", bothWorking)
	}
	inside("submit", "/sweeps/s.yaml", "--wait")
	s.await("healthy containers", healthy)

	s.coordinator("run", "sweeps/s.yaml")
	s.requireSameTable(inside("export", "s"), s.coordinator("export", "s"))
}
