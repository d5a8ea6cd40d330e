package allocation

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/ifsweep/ifsweep/internal/base/atomicfile"
	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
)

const (
	// margin is how long before its wall time a worker ends, so that its job counts as completed and not timed out.
	margin = 20 * time.Second
	// connectTimeout is how long a worker tries to reach the coordinator at first.
	connectTimeout = 30 * time.Second
)

// WorkerSeconds returns the time limit of a worker whose job has this wall time.
func WorkerSeconds(wallTime time.Duration) int64 {
	const tenYears = 10 * 365 * 24 * time.Hour // for no limit
	return int64(min(wallTime-margin, tenYears).Seconds())
}

// Worker says how an allocation starts its worker. The paths are absolute.
type Worker struct {
	Program, JoinFile string
	IdleTimeout       time.Duration
	// Credentials holds the variables with which to connect to an existing NATS server.
	Credentials map[string]string
	// OnSlurm is whether Slurm's variables say how many cores the allocation has.
	OnSlurm bool
	// CopyOutput sends the worker's output to the job's own too, and not just to the log.
	CopyOutput bool
}

func credentialsPath(folder string) string { return filepath.Join(folder, "credentials") }

// saveCredentials keeps them in a file that only its owner can read, since others can read a batch script.
func (w Worker) saveCredentials(folder string) error {
	if len(w.Credentials) == 0 {
		return nil
	}
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(w.Credentials)) {
		fmt.Fprintf(&text, "export %s=%s\n", name, terminal.ShellWord(w.Credentials[name]))
	}
	return errors.Join(os.MkdirAll(folder, 0o777),
		atomicfile.WriteBytes(credentialsPath(folder), 0o600, []byte(text.String())))
}

var script = template.Must(template.New("").Funcs(template.FuncMap{"word": terminal.ShellWord}).Parse(`#!/bin/bash
log={{word .Log}}
echo "ifsweep: started on $HOSTNAME as job ${SLURM_JOB_ID:-${PBS_JOBID:-$LSB_JOBID}}" >>"$log" || exit 1
finish() {
    echo "ifsweep: ended with status $1 after $SECONDS s" >>"$log"
    exit "$1"
}
# On a signal the worker hands its jobs back, but a second one kills it. So it first gets time to act on the
# scheduler's own, which as a rule goes to every process of the job.
stop() {
    for _ in {1..50}; do
        kill -0 $! 2>/dev/null || finish 0
        sleep 0.1
    done
    kill %%
    wait
    finish 0
}
trap stop TERM INT USR1 USR2
{{- with .CredentialsFile}}
source {{word .}} 2>>"$log" || finish 1
{{- end}}
set -o pipefail

for attempt in {1..20}; do
    began=$SECONDS
    left=$(({{.Seconds}} - began))
    ((left > 0)) || finish 0
    {{word .Program}} --join {{word .JoinFile}} --until-done \
        --cores {{if .OnSlurm}}"${SLURM_CPUS_ON_NODE:-{{.Cores}}}"{{else}}{{.Cores}}{{end}} \
        --connect-timeout {{.ConnectTimeout}} --idle-timeout {{.IdleTimeout}} --time-limit "${left}s" \
        {{if .CopyOutput}}2>&1 | (trap '' TERM INT; tee -a "$log"){{else}}>>"$log" 2>&1{{end}} &
    wait $!
    status=$?
    # A worker that has crashed starts again, since one point may be the cause. One that cannot work at all does not.
    ((status > 128 || status == 2 || (status != 0 && SECONDS - began > 60))) || break
    ((attempt < 3)) || grep -q connected "$log" || break
    echo "ifsweep: the worker ended with status $status" >>"$log"
    sleep 1
done
finish "$status"
`))

// script returns the batch script of an allocation. It holds no secret, and nothing from a sweep file.
func (w Worker) script(request scheduler.Request, folder string) string {
	values := struct {
		Worker
		scheduler.Request
		Seconds         int64
		ConnectTimeout  time.Duration
		CredentialsFile string
	}{Worker: w, Request: request, Seconds: WorkerSeconds(request.Time), ConnectTimeout: connectTimeout}
	if len(w.Credentials) > 0 {
		values.CredentialsFile = credentialsPath(folder)
	}
	var text strings.Builder
	if err := script.Execute(&text, values); err != nil {
		panic(err) // the template is at odds with its values
	}
	return text.String()
}

// A workerLog is what the script's log tells of an allocation.
type workerLog struct {
	// started is whether the script has begun, and ended whether its latest run has come to its end.
	started, ended bool
	status         int
	// ran is the time of all runs that have ended. A job that is requeued has several.
	ran time.Duration
	// tail holds the last few lines, indented.
	tail string
}

var endLine = regexp.MustCompile(`ifsweep: ended with status (\d+) after (\d+) s$`)

// readLog returns the zero value if there is no log.
func readLog(path string) (log workerLog) {
	const mostBytes, tailLines = 256 << 10, 6
	file, err := os.Open(path)
	if err != nil {
		return log
	}
	defer file.Close()
	_, err = file.Seek(-mostBytes, io.SeekEnd)
	log.started = err == nil // only a script that has started makes a log that long
	data, _ := io.ReadAll(file)
	var lines []string
	for line := range strings.Lines(string(data)) {
		line = strings.TrimSpace(line)
		if fields := endLine.FindStringSubmatch(line); fields != nil {
			log.ended = true
			log.status, _ = strconv.Atoi(fields[1])
			seconds, _ := strconv.Atoi(fields[2])
			log.ran += time.Duration(seconds+1) * time.Second // the script rounds down
		} else if strings.HasPrefix(line, "ifsweep: started") {
			log.started = true
			log.ended = false
			log.status = 0
		}
		lines = append(lines, fmt.Sprintf("    %.500s", line))
	}
	log.tail = strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
	return log
}
