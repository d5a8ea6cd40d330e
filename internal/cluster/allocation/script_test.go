package allocation

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
)

const withoutPauses = "sleep() { :; }\n"

func TestTheScriptQuotesPathsKeepsSecretsAndRestartsOnlyACrashedWorker(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "it's $(touch hacked) `touch hacked`")
	w := Worker{
		Program: filepath.Join(folder, "worker"), JoinFile: filepath.Join(folder, "join"), IdleTimeout: time.Minute,
		Credentials: map[string]string{"NATS_TOKEN": "open 'sesame'"}, OnSlurm: true, CopyOutput: true,
	}
	must(0, w.saveCredentials(folder))
	const worker = `#!/bin/sh
echo "$NATS_TOKEN: $*"
[ -e crashed ] && exit 1
touch crashed
kill -9 $$
`
	must(0, os.WriteFile(w.Program, []byte(worker), 0o700))
	request := scheduler.Request{Cores: 2, Time: time.Hour, Log: filepath.Join(folder, "1.log")}
	script := w.script(request, folder)
	if strings.Contains(script, "sesame") || must(os.Stat(credentialsPath(folder))).Mode().Perm() != 0o600 {
		t.Errorf("others can read the token:\n%s", script)
	}

	bash := exec.Command("bash", "-c", withoutPauses+script)
	bash.Dir = folder
	bash.Env = append(os.Environ(), "SLURM_CPUS_ON_NODE=16")
	output, _ := bash.Output()
	want := "open 'sesame': --join " + w.JoinFile + " --until-done --cores 16 --connect-timeout 30s --idle-timeout 1m0s"
	log := readLog(request.Log)
	if strings.Count(string(output), want) != 2 || strings.Count(log.tail, want) != 2 {
		t.Errorf("want %q twice in both\n%s\nand\n%s", want, output, log.tail)
	}
	if !log.started || !log.ended || log.status != 1 || bash.ProcessState.ExitCode() != 1 {
		t.Errorf("the script ended with %v, and its log says %+v", bash.ProcessState, log)
	}
	if _, err := os.Stat(filepath.Join(folder, "hacked")); err == nil {
		t.Error("a path was run as a command")
	}
}

func TestASignalToTheScriptAloneStopsTheWorker(t *testing.T) {
	folder := t.TempDir()
	w := Worker{Program: filepath.Join(folder, "worker"), CopyOutput: true}
	const worker = `#!/bin/sh
trap 'kill $!; echo handed back; exit' TERM
sleep 60 &
echo ready
wait
`
	must(0, os.WriteFile(w.Program, []byte(worker), 0o700))
	request := scheduler.Request{Cores: 1, Time: time.Hour, Log: filepath.Join(folder, "1.log")}
	bash := exec.Command("bash", "-c", withoutPauses+w.script(request, folder))
	output := bufio.NewReader(must(bash.StdoutPipe()))
	must(0, bash.Start())
	must(output.ReadString('\n'))
	must(0, bash.Process.Signal(syscall.SIGTERM))
	must(0, bash.Wait())
	if log := readLog(request.Log); !log.ended || log.status != 0 || !strings.Contains(log.tail, "handed back") {
		t.Errorf("the log says %+v", log)
	}
}

func TestAWorkerThatCrashesBeforeItConnectsIsSoonGivenUp(t *testing.T) {
	for output, want := range map[string]int{"no such flag": 3, "msg=connected": 20} {
		folder := t.TempDir()
		w := Worker{Program: filepath.Join(folder, "worker")}
		must(0, os.WriteFile(w.Program, []byte("#!/bin/sh\necho "+output+"\nexit 2\n"), 0o700))
		request := scheduler.Request{Cores: 1, Time: time.Hour, Log: filepath.Join(folder, "1.log")}
		err := exec.Command("bash", "-c", withoutPauses+w.script(request, folder)).Run()
		if got := strings.Count(string(must(os.ReadFile(request.Log))), output); got != want || err == nil {
			t.Errorf("after %q it ran %d times, want %d; the script ended with %v", output, got, want, err)
		}
	}
}
