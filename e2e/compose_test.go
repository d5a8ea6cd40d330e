package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// need skips a test if a tool is missing. In CI it fails the test instead.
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
	server  string   // the coordinator's container
	tauM    []string // the axis along which the sweep grows
}

func (s *stack) run(command ...string) string {
	s.Helper()
	return s.start(must(exec.LookPath(command[0])), command[1:]...).wait(0)
}

func (s *stack) compose(arguments ...string) string {
	s.Helper()
	project := []string{"-f", must(filepath.Abs("../compose.yaml")), "-p", s.project, "--profile", "cluster"}
	return s.run(slices.Concat(s.command, project, arguments)...)
}

func (s *stack) containers(service string) []string {
	return strings.Fields(s.compose("ps", "-q", service))
}

func (s *stack) inside(arguments ...string) string {
	s.Helper()
	return s.run(append([]string{"docker", "exec", s.server, "coordinator"}, arguments...)...)
}

func (s *stack) status() (now status) {
	s.Helper()
	must(0, json.Unmarshal([]byte(s.inside("status", "s", "--json")), &now))
	return now
}

// disturb extends the sweep, and runs a docker command while it is being simulated. The sweep must finish before the
// command is undone. If it was over before the command, all is repeated with twice the work.
func (s *stack) disturb(do, undo []string) {
	s.Helper()
	s.disturbWith(func() []string { return do }, func() {
		if undo != nil {
			s.await("the loss of a worker", func() bool { return len(s.status().Workers) == 1 })
			s.run(append([]string{"docker"}, undo...)...)
		}
	})
}

// disturbWith chooses the docker command at the last moment.
func (s *stack) disturbWith(choose func() []string, undo func()) {
	s.Helper()
	const muPoints = 400
	const rowsOfAMethod = muPoints * 36 // for each tau_m
	for added, hit := 1, false; !hit; added *= 2 {
		for range added {
			s.tauM = append(s.tauM, fmt.Sprint(20+float64(len(s.tauM))/16))
		}
		axis := "\n  tau_m: [" + strings.Join(s.tauM, ", ") + "]"
		file := strings.Replace(mixed(muPoints), "parameters:", "parameters:"+axis, 1)
		must(0, os.WriteFile(s.path("sweeps/s.yaml"), []byte(file), 0o644))
		s.inside("submit", "/sweeps/s.yaml")
		rows := 2 * rowsOfAMethod * len(s.tauM)
		s.await("simulated rows", func() bool { return s.status().Recorded > rows-added*rowsOfAMethod+100 })

		do := choose()
		s.run(append([]string{"docker"}, do...)...)
		hit = s.status().Recorded < rows
		s.await(fmt.Sprint("the end of the sweep after ", do), func() bool { return s.status().Recorded == rows })
		undo()
		s.await("both workers", func() bool { return len(s.status().Workers) == 2 })
		s.Logf("docker %v met a running sweep: %v", do, hit)
	}
}

func TestCompose(t *testing.T) {
	need(t, "Docker with the base images; pull them, or run .ci/stand-in-images",
		succeeds("docker", "image", "inspect", "golang:1.26-bookworm", "debian:bookworm-slim", "nats:2-alpine"))
	need(t, "IFSWEEP_TEST_EVERYTHING=1, since building the image takes minutes",
		os.Getenv("IFSWEEP_TEST_EVERYTHING") != "")
	compose := []string{"docker", "compose"}
	if !succeeds("docker", "compose", "version") {
		compose = []string{"docker-compose"}
	}
	newStack := func(t *testing.T) *stack {
		s := &stack{site: newSite(t), command: compose, project: fmt.Sprint("ifsweeptest", os.Getpid())}
		must(0, os.Mkdir(s.path("sweeps"), 0o755))
		s.env = append(s.env,
			"IFSWEEP_SWEEPS="+s.path("sweeps"), "IFSWEEP_NATS_PORT="+freePorts(1)[0], "DOCKER_BUILDKIT=0")
		return s
	}
	// The second stack uses the layers of the first one's image.
	defer newStack(t).compose("down", "--volumes", "--rmi", "local")
	for _, test := range []struct {
		name string
		run  func(*stack)
	}{{"one node", (*stack).testOneNode}, {"three nodes", (*stack).testThreeNodes}} {
		t.Run(test.name, func(t *testing.T) {
			s := newStack(t)
			defer func() {
				if t.Failed() {
					t.Log(s.compose("logs", "--tail", "30"))
				}
				s.compose("down", "--volumes")
			}()
			test.run(s)
			s.coordinator("run", "sweeps/s.yaml")
			s.requireSameTable(s.inside("export", "s"), s.coordinator("export", "s"))
		})
	}
}

func (s *stack) inspect(format string, containers []string) string {
	return s.run(append([]string{"docker", "inspect", "--format", format}, containers...)...)
}

func (s *stack) awaitHealth(containers []string) {
	s.await("healthy containers", func() bool {
		return s.inspect("{{.State.Health.Status}}", containers) == strings.Repeat("healthy\n", len(containers))
	})
}

// requireConfined checks that no container runs as root, and on which hosts they publish ports.
func (s *stack) requireConfined(containers []string, hosts ...string) {
	if users := s.inspect("{{.Config.User}}", containers); users != strings.Repeat("10001:10001\n", len(containers)) {
		s.Errorf("the users are %q", users)
	}
	const published = "{{range .HostConfig.PortBindings}}{{range .}}[{{.HostIp}}] {{end}}{{end}}"
	if got := strings.Fields(s.inspect(published, containers)); !slices.Equal(got, hosts) {
		s.Errorf("ports are published on %v", got)
	}
}

func (s *stack) testOneNode() {
	s.compose("up", "--build", "--detach", "--scale", "worker=2", "coordinator", "worker")
	s.server = s.containers("coordinator")[0]
	workers := s.containers("worker")
	everything := slices.Concat(s.containers("nats"), []string{s.server}, workers)
	s.awaitHealth(everything)
	s.requireConfined(everything, "[127.0.0.1]")

	network := s.project + "_default"
	s.disturb(
		[]string{"network", "disconnect", network, workers[0]},
		[]string{"network", "connect", network, workers[0]})
	// With the second worker stopped, the one that was reconnected must finish alone.
	s.disturb([]string{"stop", workers[1]}, []string{"start", workers[1]})
	for _, container := range everything {
		s.disturb([]string{"restart", container}, nil)
	}
	s.compose("exec", "-T", "coordinator", "coordinator", "submit", "/sweeps/s.yaml", "--wait")
	s.awaitHealth(everything)
}

func (s *stack) testThreeNodes() {
	s.compose("up", "--build", "--detach", "--scale", "cluster-worker=2", "cluster-coordinator", "cluster-worker")
	s.server = s.containers("cluster-coordinator")[0]
	clients := append(s.containers("cluster-worker"), s.server)
	nodes := map[string]string{}
	for _, name := range []string{"nats-1", "nats-2", "nats-3"} {
		nodes[name] = s.containers(name)[0]
	}
	everything := slices.AppendSeq(slices.Clone(clients), maps.Values(nodes))
	s.awaitHealth(everything)
	s.requireConfined(everything)
	starts := s.inspect("{{.State.StartedAt}}", clients)

	for _, group := range raftGroups {
		var leader string
		s.disturbWith(func() []string {
			s.await("the leader of the "+group, func() bool {
				const url = "http://127.0.0.1:8222" + jetStreamReport
				report := s.run("docker", "exec", nodes["nats-1"], "wget", "-qO-", url)
				leader = nodes[readLeaders([]byte(report))[group]]
				return leader != ""
			})
			return []string{"kill", leader}
		}, func() {
			s.run("docker", "start", leader)
			s.awaitHealth(everything)
		})
	}
	if now := s.inspect("{{.State.StartedAt}}", clients); now != starts {
		s.Errorf("the coordinator or a worker was restarted: they began at\n%sand then at\n%s", starts, now)
	}
}
