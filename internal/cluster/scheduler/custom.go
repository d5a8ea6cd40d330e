package scheduler

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/input"
)

// Custom is a Scheduler that runs a user's program with the argument submit, list or cancel. docs/clusters.md defines
// what each must do. Values reach the program as arguments and variables, never as a part of a shell's command.
type Custom struct {
	program, tag string
	// options go to submit.
	options     []string
	environment []string
}

// NewCustom checks that the program can be run. The tag is the name of the owner's jobs.
func NewCustom(program, tag string, options, environment []string) (*Custom, error) {
	program, err := filepath.Abs(program)
	if err == nil {
		_, err = exec.LookPath(program)
	}
	if err != nil {
		return nil, input.Errorf("--scheduler needs an executable file, like those in examples/schedulers: %w", err)
	}
	return &Custom{program, tag, options, append(slices.Clone(environment), "IFSWEEP_JOB_NAME="+tag)}, nil
}

// Queue implements Scheduler.
func (c *Custom) Queue() string { return filepath.Base(c.program) }

func (c *Custom) command(verb string, arguments ...string) invocation {
	return invocation{
		program: c.program, arguments: append([]string{verb}, arguments...), environment: slices.Clone(c.environment),
	}
}

// customID matches an ID that cannot be taken for an option, nor for LSF's job 0, which means all jobs.
var customID = regexp.MustCompile(`^(?:[1-9A-Za-z]|0\w)\S*$`)

// fullStatus is the exit status by which submit says ErrFull. It is EX_TEMPFAIL of sysexits(3).
const fullStatus = 75

// Submit implements Scheduler.
func (c *Custom) Submit(ctx context.Context, request Request) (string, error) {
	command := c.command("submit", c.options...)
	command.input = request.Script
	command.environment = append(command.environment,
		"IFSWEEP_JOB_CORES="+strconv.Itoa(request.Cores),
		"IFSWEEP_JOB_MINUTES="+strconv.Itoa(int(request.Time.Minutes())),
		"IFSWEEP_JOB_TIME="+FormatTime(request.Time),
		"IFSWEEP_JOB_LOG="+request.Log)
	stdout, _, err := command.run(ctx)
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch id := lastLine(stdout); {
	case exited && exit.ExitCode() == fullStatus:
		return "", fmt.Errorf("%w: %w", ErrFull, err)
	case exited:
		return "", fmt.Errorf("%w: %w", ErrRefused, err)
	case err != nil:
		return "", err
	case !customID.MatchString(id):
		return "", fmt.Errorf("%s submit must print the job's ID alone, but printed %q", c.Queue(), oneLine(stdout))
	default:
		return id, nil
	}
}

// List implements Scheduler. It checks the names itself, so that a careless list cannot get other jobs cancelled.
func (c *Custom) List(ctx context.Context) ([]Job, error) {
	stdout, _, err := c.command("list").run(ctx)
	if err != nil {
		return nil, err
	}
	var jobs []Job
	for line := range strings.Lines(stdout) {
		fields := strings.Fields(line)
		if len(fields) == 0 {
			continue
		}
		known := len(fields) >= 3 && slices.Contains([]State{Queued, Running, Ending}, State(fields[1]))
		if !known || !customID.MatchString(fields[0]) {
			return nil, fmt.Errorf(`%s list must print lines of "ID queued|running|ending NAME", but printed %q`,
				c.Queue(), oneLine(line))
		}
		if len(fields) == 3 && fields[2] == c.tag {
			// A list that is made of one query for each state has a job twice if it started in between.
			jobs = slices.DeleteFunc(jobs, func(job Job) bool { return job.ID == fields[0] })
			jobs = append(jobs, Job{ID: fields[0], State: State(fields[1])})
		}
	}
	return jobs, nil
}

// Cancel implements Scheduler.
func (c *Custom) Cancel(ctx context.Context, ids []string) error {
	_, _, err := c.command("cancel", ids...).run(ctx)
	return err
}
