// Package scheduler submits, lists and cancels the batch jobs of a cluster, by running its scheduler's commands.
//
// Its files:
//
//   - scheduler.go: what all schedulers have in common
//   - slurm.go: sbatch, squeue and scancel
//   - slurm_limits.go: what Slurm would grant, asked before anything is submitted
//   - slurm_options.go, slurm_time.go: sbatch's options and times, as users write them
//   - custom.go: any other scheduler, through a user's script
package scheduler

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// A Scheduler handles the batch jobs of one owner, and never shows it those of another.
type Scheduler interface {
	// Queue says where the jobs go. Job IDs of different queues have nothing to do with each other.
	Queue() string
	// Submit returns the new job's ID. After an error that wraps neither ErrRefused nor ErrFull, the job may exist.
	Submit(ctx context.Context, request Request) (id string, err error)
	// List returns the owner's unfinished jobs. An error says nothing about them.
	List(ctx context.Context) ([]Job, error)
	Cancel(ctx context.Context, ids []string) error
}

var (
	// ErrRefused means that the scheduler has certainly not taken a job.
	ErrRefused = errors.New("the job was refused")
	// ErrFull means that the scheduler takes no more of the user's jobs until some of them have ended.
	ErrFull = errors.New("the limit on submitted jobs is reached")
)

// Request describes a job on one node.
type Request struct {
	Script string
	Cores  int
	// Time is the wall time in whole minutes, or Unlimited.
	Time time.Duration
	// Log is the file to which the script appends its output.
	Log string
}

// State is where a job is in its life.
type State string

// The states. A suspended job counts as running.
const (
	Queued  State = "queued"
	Running State = "running"
	Ending  State = "ending"
)

// Job is an entry of a scheduler's list. Cores, Time and Elapsed are 0 if the scheduler does not give them.
type Job struct {
	ID            string
	State         State
	Cores         int
	Time, Elapsed time.Duration
	// Reason is the scheduler's word for why the job is queued. Stuck is whether that means that it will never start.
	Reason string
	Stuck  bool
}

// CommandTimeout is the longest that one of a scheduler's commands may take.
const CommandTimeout = 45 * time.Second

// An invocation is one run of a scheduler's command.
type invocation struct {
	program     string
	arguments   []string
	environment []string
	input       string
}

// run returns what the command printed. If it fails, the error holds its message.
func (i invocation) run(ctx context.Context) (stdout, stderr string, err error) {
	ctx, cancel := context.WithTimeout(ctx, CommandTimeout)
	defer cancel()
	var out, messages bytes.Buffer
	command := exec.CommandContext(ctx, i.program, i.arguments...)
	command.Env = i.environment
	command.Stdin = strings.NewReader(i.input)
	command.Stdout = &out
	command.Stderr = &messages
	// In a process group of its own, the command is not cut short by the user's Ctrl-C.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	command.WaitDelay = time.Second // PBS's qsub leaves a process behind, which may hold its output open
	if err = command.Run(); err == nil || errors.Is(err, exec.ErrWaitDelay) {
		return out.String(), messages.String(), nil
	}
	if ctx.Err() != nil {
		err = errors.New("no answer in time")
	}
	message := oneLine(cmp.Or(messages.String(), out.String(), "no message"))
	return "", messages.String(), fmt.Errorf("%s failed (%w): %s", filepath.Base(i.program), err, message)
}

// oneLine joins the lines of a command's message, and shortens a very long one.
func oneLine(text string) string {
	return fmt.Sprintf("%.1000s", strings.ReplaceAll(strings.TrimSpace(text), "\n", "; "))
}

// lastLine returns the last line that is not empty. A site's wrapper of a command may print a notice before it.
func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return strings.TrimSpace(text[strings.LastIndex(text, "\n")+1:])
}
