package scheduler

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

// Slurm is the Scheduler of that name. An owner's jobs are those of this user whose names end with the owner's tag.
type Slurm struct {
	tag, jobName string
	// cluster is empty for the local one.
	cluster     string
	options     Options
	environment []string
	// userHasJobs is whether the user has any job in the queue, as far as is known.
	userHasJobs bool
	// accepted is whether Slurm has taken a job with these options.
	accepted bool
}

// refusedOptions would keep an allocation from being one worker that can be followed. Each has its reason.
var refusedOptions = map[string]string{
	"array":     "each worker is a job of its own; set their number with --workers",
	"wrap":      "the job's script is ifsweep's; to prepare a node, give a script of yours as --worker",
	"wait":      "the coordinator follows the jobs itself",
	"test-only": "use --dry-run",
	"quiet":     "it hides the job's ID",
	"help":      "it submits nothing",
	"usage":     "it submits nothing",
	"version":   "it submits nothing",
}

// NewSlurm checks that Slurm's commands are installed, and that the options can be passed on. The caller has taken
// out --time and --cpus-per-task, which come with each Request.
func NewSlurm(tag string, options Options, environment []string) (*Slurm, error) {
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return nil, input.Errorf("--slurm needs %s, which is not on the PATH; "+
				"run this on a login node, or load the cluster's module for Slurm", program)
		}
	}
	for _, o := range options {
		reason := refusedOptions[o.Name]
		if o.AddsTasks() {
			reason = "an allocation is one worker on one node; ask for more with --workers and --worker-cores"
		}
		if reason != "" {
			return nil, input.Errorf("sbatch's %s does not go with --slurm: %s", o, reason)
		}
	}
	s := &Slurm{tag: tag, jobName: tag, options: options, environment: slurmEnvironment(environment)}
	if names := s.options.Take("job-name"); len(names) > 0 {
		s.jobName = names[len(names)-1] + "." + tag
	}
	s.cluster = cmp.Or(lookUp(environment, "SBATCH_CLUSTERS"), lookUp(environment, "SLURM_CLUSTERS"))
	if clusters := s.options.Take("clusters"); len(clusters) > 0 {
		s.cluster = clusters[len(clusters)-1]
	}
	if strings.Contains(s.cluster, ",") || s.cluster == "all" {
		return nil, input.Errorf("--slurm can follow the jobs of one cluster, not of %q; name one with --clusters",
			s.cluster)
	}
	return s, nil
}

func lookUp(environment []string, name string) string {
	for _, entry := range environment {
		if value, found := strings.CutPrefix(entry, name+"="); found {
			return value
		}
	}
	return ""
}

// OverruledVariables are defaults for sbatch that were meant for another job, such as the coordinator's own.
var OverruledVariables = []string{
	"SBATCH_ARRAY_INX", "SBATCH_ERROR", "SBATCH_JOB_NAME", "SBATCH_OPEN_MODE", "SBATCH_OUTPUT", "SBATCH_REQUEUE",
	"SBATCH_TIMELIMIT", "SBATCH_WAIT",
}

// slurmEnvironment leaves out the variables that would change what Slurm's commands do: filters that would hide jobs,
// and the description of the job in which this process may be running, which new jobs would inherit.
func slurmEnvironment(environment []string) []string {
	inJob := lookUp(environment, "SLURM_JOB_ID") != ""
	connection := []string{"SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT"}
	return slices.DeleteFunc(slices.Clone(environment), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		switch program, _, _ := strings.Cut(name, "_"); program {
		case "SQUEUE", "SCANCEL", "SINFO":
			return true
		case "SLURM", "SLURMD", "SRUN":
			return inJob && !slices.Contains(connection, name)
		}
		return slices.Contains(OverruledVariables, name)
	})
}

// Queue implements Scheduler.
func (s *Slurm) Queue() string {
	if s.cluster == "" {
		return "Slurm"
	}
	return "Slurm's cluster " + s.cluster
}

func (s *Slurm) command(program string, arguments ...string) invocation {
	if s.cluster != "" {
		arguments = append([]string{"--clusters=" + s.cluster}, arguments...)
	}
	return invocation{program: program, arguments: arguments, environment: s.environment}
}

// sbatch returns the command that submits a job. The user's options come last, and so prevail.
func (s *Slurm) sbatch(request Request, mode string) invocation {
	// Slurm's own messages, such as that the job ran out of memory, belong in the log too.
	output := request.Log
	if strings.ContainsAny(output, `%\`) { // sbatch would read a pattern
		output = os.DevNull
	}
	arguments := []string{
		mode, "--job-name=" + s.jobName, "--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(request.Cores),
		"--time=" + FormatTime(request.Time), "--output=" + output, "--open-mode=append",
	}
	if !s.options.Has("requeue") {
		arguments = append(arguments, "--no-requeue") // a second run would have core-hours that were never set aside
	}
	for _, option := range s.options {
		arguments = append(arguments, option.String())
	}
	command := s.command("sbatch", arguments...)
	command.input = request.Script
	return command
}

// CommandLine returns the command by which Submit would submit a job, for people.
func (s *Slurm) CommandLine(request Request) string {
	line := "sbatch"
	for _, argument := range s.sbatch(request, "--parsable").arguments {
		line += " " + terminal.ShellWord(argument)
	}
	return line
}

var (
	submittedID = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;\S+| on cluster \S+)?\s*$`)
	submitLimit = regexp.MustCompile(`(Max|Grp)SubmitJob|temporarily unable to accept job`)
	// refusal matches the messages that blame the request, and not the controller or the network.
	refusal = regexp.MustCompile(`(?i)invalid|unrecognized option|ambiguous|requires an argument|violates|` +
		`not permitted|denied|can not be satisfied|mutually exclusive|More processors requested`)
)

const unnamedLimit = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy"

// Submit implements Scheduler.
func (s *Slurm) Submit(ctx context.Context, request Request) (string, error) {
	stdout, stderr, err := s.sbatch(request, "--parsable").run(ctx)
	id := submittedID.FindStringSubmatch(stdout)
	// Some releases of Slurm do not say which limit it is. If an equal job was taken, it is the one on their number.
	full := submitLimit.MatchString(stderr) || (s.accepted && strings.HasPrefix(stderr, unnamedLimit))
	switch {
	case err == nil && id == nil:
		return "", fmt.Errorf("sbatch printed no job ID, but %q", oneLine(stdout+stderr))
	case err == nil:
		s.userHasJobs = true
		s.accepted = true
		return id[1], nil
	case full && s.userHasJobs: // with no job to wait for, the limit is 0
		return "", fmt.Errorf("%w: %w", ErrFull, err)
	case refusal.MatchString(stderr), strings.Contains(stderr, "configuration is not available"):
		return "", fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return "", err
}

// squeueFormat gives the ID, state, CPUs, time used, time limit, reason, partitions and name.
const squeueFormat = "%i|%T|%C|%M|%l|%r|%P|%j"

var squeueLine = regexp.MustCompile(`^\s*(\d[^|]*)\|([A-Z_]+)\|([^|]*)\|([^|]*)\|([^|]*)\|([^|]*)\|([^|]*)\|(.*?)\s*$`)

// List implements Scheduler.
func (s *Slurm) List(ctx context.Context) ([]Job, error) {
	// Without --all, squeue leaves out hidden partitions.
	stdout, stderr, err := s.command("squeue", "--all", "--noheader", "--user="+strconv.Itoa(os.Getuid()),
		"--format="+squeueFormat).run(ctx)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(stdout) == "" && strings.Contains(stderr, "error") {
		return nil, fmt.Errorf("squeue failed: %s", oneLine(stderr))
	}
	var jobs []Job
	s.userHasJobs = false
	for line := range strings.Lines(stdout) {
		fields := squeueLine.FindStringSubmatch(line)
		switch {
		case fields != nil:
			s.userHasJobs = true
			if name := fields[8]; name == s.tag || strings.HasSuffix(name, "."+s.tag) {
				jobs = append(jobs, slurmJob(fields))
			}
		case strings.TrimSpace(line) == "", strings.HasPrefix(line, "CLUSTER: "):
		case s.userHasJobs && !strings.Contains(line, s.tag): // another job's name has several lines
		default:
			return nil, fmt.Errorf("squeue printed %q, which is not in the format asked for", oneLine(line))
		}
	}
	return jobs, nil
}

// stuckReason matches the reasons of squeue(1) that no amount of waiting removes. InvalidAccount and
// PartitionNodeLimit are not among them, since sound jobs can have them for a while.
var stuckReason = regexp.MustCompile(`^(Partition(TimeLimit|Config)|BadConstraints|InvalidQOS|` +
	`(Account|QOS)NotAllowed|DependencyNeverSatisfied|(QOS|Assoc)Max\w*Per(Job|Node)\w*|QOSMin\w+|MaxMemPerLimit|` +
	`JobHoldMaxRequeue|.*requeued held)$`)

// slurmJob reads the submatches of squeueLine.
func slurmJob(fields []string) Job {
	job := Job{ID: fields[1], State: Ending}
	job.Cores, _ = strconv.Atoi(fields[3])
	job.Elapsed, _ = ParseSlurmTime(fields[4])
	job.Time, _ = ParseSlurmTime(fields[5])
	switch fields[2] {
	case "PENDING", "REQUEUED", "REQUEUE_FED", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT":
		job.State = Queued
		// A job that waits in several partitions shows the reason of one, and may well start in another.
		job.Stuck = stuckReason.MatchString(fields[6]) && !strings.Contains(fields[7], ",")
		if fields[6] != "None" {
			job.Reason = fields[6]
		}
	case "RUNNING", "CONFIGURING", "SUSPENDED", "STOPPED", "SIGNALING", "RESIZING":
		job.State = Running
	}
	return job
}

// Cancel implements Scheduler.
func (s *Slurm) Cancel(ctx context.Context, ids []string) error {
	_, _, err := s.command("scancel", ids...).run(ctx)
	return err
}
