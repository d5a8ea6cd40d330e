package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// standInScheduler serves as Slurm's commands and as a user's own. Its answers have the form of those recorded in
// internal/cluster/scheduler/testdata; scripts/check-slurm uses the real ones. A job is a file in the folder "queue"
// that holds its name. It starts at once if the file "open" exists, and otherwise never.
const standInScheduler = `#!/bin/bash
cd "$(dirname "$0")/.."
submit() {
    id=$((1 + $(ls scripts | wc -l)))
    { cat; env; } >scripts/$id
    echo "$1" >queue/$id
    [[ ! -e open ]] || (sed '/^finish "$status"$/q' scripts/$id | bash; rm -f queue/$id) &>/dev/null &
    echo $id
}
list() { for id in $(ls queue); do name=$(cat queue/$id 2>/dev/null) && printf "$1" $id $name; done; true; }
case $(basename "$0"):$1 in
sbatch:--test-only) echo 'sbatch: Job 1 to start at 12:00 using 1 processors on nodes n in partition p' >&2 ;;
sbatch:*) submit "${2#--job-name=}" ;;
squeue:*) [[ -e open ]] && list '%s|RUNNING|1|0:01|5:00|None|p|%s\n' || list '%s|PENDING|1|0:00|5:00|None|p|%s\n' ;;
sinfo:*) echo 5:00 ;;
scancel:*) cd queue && rm -f "$@" ;;
mine:submit) submit "$IFSWEEP_JOB_NAME" ;;
mine:list) list '%s running %s\n' ;;
mine:cancel) shift && cd queue && rm -f "$@" ;;
esac
`

func siteWithScheduler(t *testing.T) *site {
	s := newSite(t)
	for _, folder := range []string{"bin", "queue", "scripts"} {
		must(0, os.Mkdir(s.path(folder), 0o700))
	}
	for _, program := range []string{"sbatch", "squeue", "sinfo", "scancel", "mine"} {
		must(0, os.WriteFile(s.path("bin/"+program), []byte(standInScheduler), 0o700))
	}
	s.env = append(s.env, "PATH="+s.path("bin")+":"+os.Getenv("PATH"))
	s.write("s.yaml", mixed(2))
	return s
}

func (s *site) requireFiles(folder string, want ...string) {
	s.Helper()
	var got []string
	for _, entry := range must(os.ReadDir(s.path(folder))) {
		got = append(got, entry.Name())
	}
	if strings.Join(got, " ") != strings.Join(want, " ") {
		s.Fatalf("%s holds %q, want %q", folder, got, want)
	}
}

// requireSecret checks the batch scripts, their environment and all logs.
func (s *site) requireSecret(secret string) {
	s.Helper()
	for _, pattern := range []string{"scripts/*", "*-workers/*.log", "errors*"} {
		for _, path := range must(filepath.Glob(s.path(pattern))) {
			if strings.Contains(string(must(os.ReadFile(path))), secret) {
				s.Errorf("%s holds the secret", path)
			}
		}
	}
}

func TestASweepThroughSlurmIsKilledInterruptedAndCompleted(t *testing.T) {
	t.Parallel()
	s := siteWithScheduler(t)
	s.write("queue/77", "ifsweep")
	arguments := []string{"run", "s.yaml", "--slurm", "--listen", "127.0.0.1:0", "--workers", "1", "--qos", "long"}
	run := s.start("coordinator", append(arguments, "--time", "6")...)
	run.awaitLog("--time exceeds the partition's limit")
	s.awaitObstacle(run, "no-workers", "the allocations wait in the queue of Slurm")
	if text := s.coordinator("status"); !strings.Contains(text, "0 running, 1 queued, 0 ended; 0 core-hours used") {
		t.Errorf("the status is\n%s", text)
	}
	run.kill()

	run = s.start("coordinator", arguments...)
	run.awaitLog("adopted allocations")
	run.signal(syscall.SIGINT)
	run.wait(1)
	s.requireFiles("scripts", "1")
	s.requireFiles("queue", "77")

	s.write("open", "")
	s.coordinator(arguments...)
	s.requireFiles("queue", "77")
	s.coordinator("run", "s.yaml", "--db", "local.db")
	s.requireSameTable(s.coordinator("export", "s"), s.coordinator("export", "s", "--db", "local.db"))
	var answer struct {
		Allocations struct {
			Ended     int
			CoreHours float64 `json:"core_hours"`
		}
	}
	must(0, json.Unmarshal([]byte(s.coordinator("status", "--json")), &answer))
	if got := answer.Allocations; got.Ended != 2 || got.CoreHours <= 0 {
		t.Errorf("the allocations are %+v", got)
	}
	var join struct{ Token string }
	must(0, json.Unmarshal(must(os.ReadFile(s.path("ifsweep.db-workers/ifsweep.join"))), &join))
	s.requireSecret(join.Token)
}

func TestAUsersSchedulerGetsNoCredentialsButItsWorkersDo(t *testing.T) {
	t.Parallel()
	s := siteWithScheduler(t)
	s.write("open", "")
	const token = "open-sesame"
	port := freePorts(1)[0]
	s.natsServer(port, "--auth", token)
	s.env = append(s.env, "NATS_TOKEN="+token)
	s.coordinator("run", "s.yaml", "--scheduler", "bin/mine", "--nats", "nats://127.0.0.1:"+port)
	s.requireFiles("queue")
	s.requireSecret(token)
}

func TestAWorkerGivesUpOnAnUnreachableCoordinator(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("j", `{"addresses": ["127.0.0.1:`+freePorts(1)[0]+`"]}`)
	for _, join := range []string{"j", "missing"} {
		worker := s.start("worker", "--join", join, "--connect-timeout", "100ms")
		worker.wait(1)
		worker.awaitLog("cannot reach the coordinator")
	}
}
