package scheduler

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/ifsweep/ifsweep/internal/common/input"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// standIns is a folder on the PATH whose commands all give one answer, and note how they were last called.
type standIns string

const standIn = `#!/bin/sh
cd "$(dirname "$0")"
printf '%s\n' "$@" >arguments
env >environment
cat >stdin
cat stdout
cat stderr >&2
[ "$(cat status)" != hang ] || sleep 600
exit "$(cat status)"
`

func newStandIns(t *testing.T, programs ...string) standIns {
	s := standIns(t.TempDir())
	for _, program := range programs {
		must(0, os.WriteFile(filepath.Join(string(s), program), []byte(standIn), 0o700))
	}
	t.Setenv("PATH", string(s)+":"+os.Getenv("PATH"))
	return s
}

func (s standIns) answer(stdout, stderr, status string) {
	for name, text := range map[string]string{"stdout": stdout, "stderr": stderr, "status": status} {
		must(0, os.WriteFile(filepath.Join(string(s), name), []byte(text), 0o600))
	}
}

// replay makes the commands answer as the real Slurm did.
func (s standIns) replay(name string) {
	files := map[string]string{}
	for _, file := range must(txtar.ParseFile("testdata/slurm.txtar")).Files {
		files[file.Name] = string(file.Data)
	}
	if files[name+"/status"] == "" {
		panic("there is no recording " + name)
	}
	s.answer(files[name+"/stdout"], files[name+"/stderr"], files[name+"/status"])
}

func (s standIns) lines(name string) []string {
	return strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(string(s), name))))), "\n")
}

func newTestSlurm(t *testing.T, options string, variables ...string) (*Slurm, standIns) {
	commands := newStandIns(t, "sbatch", "squeue", "scancel", "sinfo", "scontrol")
	environment := append([]string{"PATH=" + os.Getenv("PATH")}, variables...)
	return must(NewSlurm("ifsweep-tag", must(ParseOptions(strings.Fields(options))), environment)), commands
}

var request = Request{Script: "#!/bin/sh\ntrue", Cores: 4, Time: 90 * time.Minute, Log: "/logs/1.log"}

func TestSlurmListsOnlyOurJobs(t *testing.T) {
	slurm, commands := newTestSlurm(t, "")
	commands.replay("list")
	jobs := must(slurm.List(t.Context()))
	slices.SortFunc(jobs, func(a, b Job) int { return strings.Compare(a.ID, b.ID) })
	want := []Job{
		{ID: "3", State: Running, Cores: 2, Time: 36 * time.Hour, Elapsed: jobs[0].Elapsed},
		{ID: "4", State: Queued, Cores: 8, Time: time.Hour, Reason: "Resources"},
		{ID: "5", State: Queued, Cores: 1, Time: time.Hour, Reason: "PartitionTimeLimit", Stuck: true},
		{ID: "6", State: Queued, Cores: 8, Time: time.Hour, Reason: "PartitionTimeLimit"}, // in one of two partitions
	}
	if !slices.Equal(jobs, want) || jobs[0].Elapsed < time.Second || jobs[0].Elapsed > time.Minute {
		t.Errorf("got  %+v\nwant %+v", jobs, want)
	}
	commands.replay("empty-list")
	if jobs, err := slurm.List(t.Context()); len(jobs) > 0 || err != nil {
		t.Errorf("an empty list is read as %v, %v", jobs, err)
	}
}

func TestAFailedListIsNotAnEmptyOne(t *testing.T) {
	slurm, commands := newTestSlurm(t, "")
	requireError := func(ctx context.Context, words string) {
		if jobs, err := slurm.List(ctx); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, %v; want an error with %q", jobs, err, words)
		}
	}
	commands.replay("no-controller")
	requireError(t.Context(), "Unable to contact slurm controller")
	commands.answer("JOBID PARTITION NAME\n", "", "0")
	requireError(t.Context(), "not in the format")
	commands.answer("", "", "hang")
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	requireError(ctx, "no answer in time")
}

func TestSlurmSaysWhetherAJobMayExist(t *testing.T) {
	slurm, commands := newTestSlurm(t, "")
	submit := func() error {
		_, err := slurm.Submit(t.Context(), request)
		return err
	}
	commands.replay("unknown-partition")
	if err := submit(); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "partition specified: nowhere") {
		t.Errorf("an unknown partition gives %v", err)
	}
	commands.replay("submit-timed-out")
	if err := submit(); err == nil || errors.Is(err, ErrRefused) || errors.Is(err, ErrFull) {
		t.Errorf("a lost answer gives %v", err)
	}

	// These are not recorded, since they need Slurm's accounting database. Users quote them in bug reports.
	const policy = unnamedLimit + " (job submit limit, user's size and/or time limits)\n"
	const tooMany, tooLong = "sbatch: error: QOSMaxSubmitJobPerUserLimit\n", "sbatch: error: QOSGrpGRES\n"
	commands.answer("", tooMany+policy, "1")
	if err := submit(); !errors.Is(err, ErrRefused) {
		t.Errorf("a limit that no job of the user's fills gives %v", err)
	}
	commands.replay("accepted")
	if id, err := slurm.Submit(t.Context(), request); id != "3" || err != nil {
		t.Errorf("got job %q, %v", id, err)
	}
	for message, want := range map[string]error{tooMany: ErrFull, "": ErrFull, tooLong: ErrRefused} {
		commands.answer("", message+policy, "1")
		if err := submit(); !errors.Is(err, want) {
			t.Errorf("%q gives %v, want %v", message, err, want)
		}
	}
}

func TestSlurmIsAskedBeforeAnythingIsSpent(t *testing.T) {
	slurm, commands := newTestSlurm(t, "")
	commands.replay("whole-node")
	if offer, err := slurm.Try(t.Context(), request); offer != (Offer{8, "short"}) || err != nil {
		t.Errorf("got %+v, %v", offer, err)
	}
	if !slices.Contains(commands.lines("arguments"), "--test-only") {
		t.Error("the trial was a real submission")
	}
	for name, blamed := range map[string]bool{
		"trial-unknown-partition": true, "trial-unknown-option": true, "trial-too-large": false, "no-controller": false,
	} {
		commands.replay(name)
		if _, err := slurm.Try(t.Context(), request); err == nil || input.IsError(err) != blamed {
			t.Errorf("%s gives %v; blamed on the user: want %v", name, err, blamed)
		}
	}
	commands.replay("time-limit")
	if limit := slurm.TimeLimit(t.Context(), "short"); limit != 5*time.Minute {
		t.Errorf("the time limit is %v", limit)
	}
	for name, want := range map[string]int{"config": 50, "no-controller": 1000} {
		commands.replay(name)
		if got := MaxArrayTasks(t.Context(), nil); got != want {
			t.Errorf("%s: an array may have %d tasks, want %d", name, got, want)
		}
	}
}

func TestOptionsAndVariablesReachSbatch(t *testing.T) {
	slurm, commands := newTestSlurm(t, "-J mine -M two --qos long -N1 --requeue",
		"SBATCH_ACCOUNT=neuro", "SLURM_CONF=/conf", "SBATCH_ARRAY_INX=1-9", "SBATCH_WAIT=1", "SQUEUE_STATES=R",
		"SLURM_JOB_ID=5", "SLURM_MEM_PER_NODE=100", "SLURM_CPUS_PER_TASK=64")
	commands.replay("accepted")
	must(slurm.Submit(t.Context(), request))
	want := "--clusters=two --parsable --job-name=mine.ifsweep-tag --nodes=1 --ntasks=1 --cpus-per-task=4 " +
		"--time=1:30:00 --output=/logs/1.log --open-mode=append --qos=long --nodes=1 --requeue"
	if got := strings.Join(commands.lines("arguments"), " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got := strings.Join(commands.lines("stdin"), "\n"); got != request.Script {
		t.Errorf("the script is %q", got)
	}
	variables := slices.DeleteFunc(commands.lines("environment"), func(entry string) bool {
		return !strings.HasPrefix(entry, "S") || strings.HasPrefix(entry, "SHLVL")
	})
	slices.Sort(variables)
	if want := []string{"SBATCH_ACCOUNT=neuro", "SLURM_CONF=/conf"}; !slices.Equal(variables, want) {
		t.Errorf("the variables are %q, want %q", variables, want)
	}
	commands.replay("cancelled")
	must(0, slurm.Cancel(t.Context(), []string{"3", "4"}))
	if got := strings.Join(commands.lines("arguments"), " "); got != "--clusters=two 3 4" {
		t.Errorf("scancel %s", got)
	}

	for _, refused := range []string{"-a 1-5", "--arr=1-5", "-N2", "--ntasks=4", "--wrap=ls", "-W", "-M a,b"} {
		if _, err := NewSlurm("t", must(ParseOptions(strings.Fields(refused))), nil); !input.IsError(err) {
			t.Errorf("%s gives %v", refused, err)
		}
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := NewSlurm("t", nil, nil); !input.IsError(err) || !strings.Contains(err.Error(), "sbatch") {
		t.Errorf("a missing sbatch gives %v", err)
	}
}
