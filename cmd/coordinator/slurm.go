package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"text/template"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

func slurmCommand() *cli.Command {
	return &cli.Command{
		Name: "slurm", Usage: "print a Slurm job-array script that starts workers", ArgsUsage: "[SBATCH-OPTIONS]",
		Description: "The join file and the worker must be on a file system that the compute nodes see.\n" +
			"Any option of sbatch goes into the script. To have workers submitted for you, use run --slurm.",
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name: "join", Value: defaultJoinFile, Usage: "the coordinator's join `FILE`, which need not exist yet",
			},
			textFlag("workers", "`N` workers", strconv.Itoa(defaultWorkers)),
			textFlag("cores", "`N` cores for each", "1"),
			textFlag("time", "the wall `TIME` of each, such as 4h, or in any of Slurm's forms", "1h"),
			textFlag("idle-timeout", "a worker ends after this `TIME` without a job", "5m"),
			switchFlag("until-done", "a worker ends as soon as the coordinator ends with its work done"),
			textFlag("partition", "the partition's `NAME`", ""),
			textFlag("account", "the account's `NAME`", ""),
			textFlag("worker", "the worker's `FILE`", "beside this program, or on the PATH"),
		},
		CustomHelpTemplate: examples(
			"coordinator slurm --join big.join --workers 200 --cores 8 --time 4h | sbatch",
			"coordinator slurm --partition short --qos normal --mem-per-cpu 200M > workers.sh"),
		Action: slurm,
	}
}

var slurmScript = template.Must(template.New("").Funcs(template.FuncMap{"word": terminal.ShellWord}).Parse(`#!/bin/bash
{{- range .Options}}
{{.Directive}}
{{- end}}

work() {
    # Slurm's SIGTERM goes to the worker too, which then hands its jobs back.
    trap 'stopping=yes' TERM

    # A worker that a point has killed starts again, so that one bad point cannot use up the array.
    for attempt in {1..20}; do
        left=$(({{.Seconds}} - SECONDS))
        [[ -z $stopping && $left -gt 0 ]] || exit 0
        {{word .Worker}} --join {{word .Join}} --idle-timeout {{.IdleTimeout}} --time-limit "${left}s"
{{- if .UntilDone}} --until-done{{end}} && exit 0
        echo "worker $attempt ended with status $?" >&2
        sleep 1
    done
    exit 1
}
{{if .SeveralTasks -}}
srun --cpus-per-task={{.Cores}} --kill-on-bad-exit=0 --wait=0 /bin/bash -c "$(declare -f work); work"
{{- else -}}
work
{{- end}}
`))

// A slurmJob holds the values that slurmScript is filled with.
type slurmJob struct {
	Options      scheduler.Options
	Cores        int
	Seconds      int64
	IdleTimeout  time.Duration
	Worker, Join string
	UntilDone    bool
	// SeveralTasks is whether a job may have more than one of Slurm's tasks. Each runs a worker.
	SeveralTasks bool
}

func slurm(c *cli.Context) error {
	job := slurmJob{UntilDone: c.Bool("until-done")}
	var given scheduler.Options
	var asked batchJob
	var workers int
	var partition, account string
	var errs [8]error // one for each line below, so that all mistakes are reported together
	errs[0] = needArgumentsBeforeOptions(c, 0)
	given, errs[1] = scheduler.ParseOptions(schedulerWords(c))
	asked, errs[2] = readBatchJob(c, "cores", &given)
	workers, errs[3] = command.Parse(c, "workers", defaultWorkers, command.Between(1, mostWorkers))
	job.IdleTimeout, errs[4] = command.Parse(c, "idle-timeout", 5*time.Minute, command.Duration)
	partition, errs[5] = flagOrOption(c, "partition", &given, "partition", "", slurmName)
	account, errs[6] = flagOrOption(c, "account", &given, "account", "", slurmName)
	job.Join, errs[7] = filepath.Abs(c.String("join"))
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	switch {
	case given.Has("wrap"):
		return input.Errorf("sbatch's --wrap would take the place of this script")
	case given.Has("array") && c.IsSet("workers"):
		return input.Errorf("--workers and sbatch's --array both give the number of workers; give one")
	}

	jobs, tasks, mostJobs := workers, 1, workers
	if !given.Has("array") {
		mostJobs = scheduler.MaxArrayTasks(c.Context, given)
		jobs, tasks = fitArray(workers, mostJobs)
	}
	if tasks > 1 && given.Has("nodes", "ntasks", "ntasks-per-node") {
		return input.Errorf("%d jobs are more than this cluster takes in an array; ask for fewer, "+
			"or leave out --nodes and --ntasks", workers)
	}
	if jobs*tasks < workers {
		printWarnings(c, []string{fmt.Sprintf("the cluster's limit on arrays allows %d jobs of %d workers each, "+
			"which are %d and not %d", jobs, tasks, jobs*tasks, workers)})
	}
	byDefault := func(name, value string) {
		if value != "" && !given.Has(name) {
			job.Options = append(job.Options, scheduler.Option{Name: name, Value: value, HasValue: true})
		}
	}
	byDefault("job-name", "ifsweep")
	output := "ifsweep-%j.log"
	if mostJobs > 0 {
		byDefault("array", fmt.Sprintf("1-%d", jobs))
		output = "ifsweep-%A_%a.log"
	}
	if !given.Has("nodes", "ntasks-per-node") {
		byDefault("ntasks", strconv.Itoa(tasks))
	}
	byDefault("cpus-per-task", strconv.Itoa(asked.cores))
	byDefault("time", scheduler.FormatTime(asked.wallTime))
	byDefault("output", output)
	byDefault("partition", partition)
	byDefault("account", account)
	job.Options = slices.Concat(job.Options, given)
	job.SeveralTasks = tasks > 1 || slices.ContainsFunc(given, scheduler.Option.AddsTasks)
	job.Cores = asked.cores
	job.Worker = asked.worker
	job.Seconds = allocation.WorkerSeconds(asked.wallTime)
	return slurmScript.Execute(c.App.Writer, job)
}

// fitArray divides the workers among the jobs of an array that may have at most so many. It rounds their number down.
func fitArray(workers, mostJobs int) (jobs, workersInEach int) {
	mostJobs = max(1, mostJobs)
	workersInEach = (workers + mostJobs - 1) / mostJobs
	return workers / workersInEach, workersInEach
}

var plainName = regexp.MustCompile(`^[\w.,+-]+$`)

// slurmName refuses what cannot be the name of a partition or an account.
func slurmName(text string) (string, error) {
	if !plainName.MatchString(text) {
		return "", fmt.Errorf("%s may hold only letters, digits and _ . , + -", input.Quote(text))
	}
	return text, nil
}
