package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/version"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/store"
)

// This file reads and checks the flags by which run and serve get workers from a scheduler.

func allocationFlags() []cli.Flag {
	const category = "Workers from a cluster's scheduler:"
	flag := flagsInCategory(category)
	return []cli.Flag{
		&cli.BoolFlag{
			Name: "slurm", Category: category, DisableDefaultText: true,
			Usage: "keep workers allocated by Slurm while there is work; any option of sbatch may be added",
		},
		flag("scheduler", "the same through a `SCRIPT` for another scheduler; its options follow a --", ""),
		flag("workers", "at most `N` workers are queued or running", strconv.Itoa(defaultWorkers)),
		flag("worker-cores", "`N` cores for each", "1"),
		flag("time", "the wall `TIME` of each, such as 4h, or in any of Slurm's forms", "1h, or the partition's limit"),
		flag("core-hours", "all allocations for this database together use at most `N` core-hours", "no limit"),
		flag("idle-timeout", "a worker ends after this `TIME` without a job", "1m"),
		flag("worker", "the worker's `FILE`", "beside this program, or on the PATH"),
	}
}

func allocates(c *cli.Context) bool { return c.Bool("slurm") || c.IsSet("scheduler") }

// configureAllocation reads allocationFlags, and sets the defaults that go with them. It runs and writes nothing.
func configureAllocation(c *cli.Context, config *coordinator.Config) (err error) {
	if !allocates(c) {
		for _, flag := range allocationFlags() {
			if name := flag.Names()[0]; name != "slurm" && c.IsSet(name) {
				return input.Errorf("--%s needs --slurm or --scheduler", name)
			}
		}
		return nil
	}
	if c.Bool("slurm") && c.IsSet("scheduler") {
		return input.Errorf("--slurm and --scheduler name two schedulers; give one")
	}
	database := store.Canonical(config.Database)
	if !c.IsSet("cores") {
		config.Cores = 0
	}
	if config.Server == nil {
		config.Broker.Listen = cmp.Or(config.Broker.Listen, ":0")
	}
	config.Broker.JoinFile = cmp.Or(config.Broker.JoinFile, filepath.Join(allocation.Folder(database), defaultJoinFile))

	a := &allocation.Config{Database: database, LocalCores: config.Cores, Log: config.Log}
	var options scheduler.Options
	var job batchJob
	var errs [6]error // one for each line below, so that all mistakes are reported together
	if c.Bool("slurm") {
		options, errs[0] = scheduler.ParseOptions(schedulerWords(c))
	}
	job, errs[1] = readBatchJob(c, "worker-cores", &options)
	a.MaxWorkers, errs[2] = command.Parse(c, "workers", defaultWorkers, command.Between(1, mostWorkers))
	a.MaxCoreHours, errs[3] = command.Parse(c, "core-hours", 0, input.Positive(""))
	a.Worker.IdleTimeout, errs[4] = command.Parse(c, "idle-timeout", time.Minute, command.Duration)
	a.Worker.JoinFile, errs[5] = filepath.Abs(config.Broker.JoinFile)
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	a.Worker.Program = job.worker
	a.Cores = job.cores
	a.GrantedCores = job.cores
	if job.hasTime {
		a.Time = scheduler.WholeMinutes(job.wallTime) // else checkAllocation chooses it
	}
	switch {
	case a.Time == scheduler.Unlimited && (a.MaxCoreHours > 0 || !c.Bool("slurm")):
		return input.Errorf("--time must have a limit with --core-hours or --scheduler")
	case a.MaxCoreHours > 0 && a.MaxCoreHours*60 < float64(a.Cores):
		return input.Errorf("--core-hours %g is less than one worker uses in a minute, the shortest wall time",
			a.MaxCoreHours)
	}
	if config.Server != nil {
		a.Worker.Credentials = natsCredentials(c)
	}
	config.Allocation = a

	// A scheduler stores the environment of a job, so it must not hold the credentials.
	environment := slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "NATS_") })
	if !c.Bool("slurm") {
		a.Scheduler, err = scheduler.NewCustom(
			c.String("scheduler"), allocation.Tag(database), schedulerWords(c), environment)
		return err
	}
	a.Worker.OnSlurm = true
	a.Worker.CopyOutput = options.Has("output")
	for _, name := range scheduler.OverruledVariables {
		if os.Getenv(name) != "" {
			config.Log.Info("the workers' jobs do not inherit " + name)
		}
	}
	a.Scheduler, err = scheduler.NewSlurm(allocation.Tag(database), options, environment)
	return err
}

// natsCredentials returns the flags for an existing NATS server, as the variables that a worker reads.
func natsCredentials(c *cli.Context) map[string]string {
	variables := map[string]string{}
	for _, flag := range command.NATSFlags() {
		flag := flag.(*cli.StringFlag)
		value := c.String(flag.Name)
		if value == "" || flag.Name == "nats" { // the URL is in the join file
			continue
		}
		if strings.Contains(flag.Usage, "`FILE`") {
			value = store.Canonical(value)
		}
		variables[flag.EnvVars[0]] = value
	}
	return variables
}

// checkAllocation finds the mistakes that can be found without spending core-hours. It also chooses the default wall
// time, and learns how many cores a job would be granted. A nil config has none.
func checkAllocation(c *cli.Context, a *allocation.Config) error {
	if a == nil {
		return nil
	}
	if err := checkWorker(c.Context, a.Worker.Program); err != nil {
		return err
	}
	hasTime := a.Time > 0
	a.Time = cmp.Or(a.Time, defaultWallTime)
	slurm, isSlurm := a.Scheduler.(*scheduler.Slurm)
	if !isSlurm {
		return nil
	}
	request := scheduler.Request{Cores: a.Cores, Time: a.Time, Log: os.DevNull}
	offer, err := slurm.Try(c.Context, request)
	if input.IsError(err) && !hasTime { // the default time may be at fault
		request.Time = time.Minute
		if shorter, shorterErr := slurm.Try(c.Context, request); shorterErr == nil {
			offer = shorter
			request.Time = min(a.Time, slurm.TimeLimit(c.Context, offer.Partition))
			_, err = slurm.Try(c.Context, request)
		}
	}
	switch {
	case input.IsError(err) || c.Err() != nil:
		return cmp.Or(c.Err(), err)
	case err != nil:
		a.Log.Warn("Slurm cannot say whether it would take the workers' jobs", "cause", err)
	case offer.Partition != "":
		limit := slurm.TimeLimit(c.Context, offer.Partition)
		if !hasTime {
			a.Time = min(a.Time, limit)
		} else if a.Time > limit { // Slurm takes such a job, but starts it only if its QOS lifts the limit
			a.Log.Warn("--time exceeds the partition's limit, so the workers' jobs will probably not start",
				"partition", offer.Partition, "limit", scheduler.FormatTime(limit))
		}
	}
	a.GrantedCores = max(a.Cores, offer.Cores)
	return nil
}

// versionLine matches what --version prints. Its submatches are the release and the kernels, but not the commit.
var versionLine = regexp.MustCompile(`([\d.]+)\S* (\(kernels: .*\))`)

// checkWorker refuses a worker of another version. One that does not run on this host may still run on the nodes.
func checkWorker(ctx context.Context, program string) error {
	if _, err := exec.LookPath(program); err != nil {
		return input.Errorf("--worker needs an executable file: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	ask := exec.CommandContext(ctx, program, "--version")
	ask.WaitDelay = time.Second
	output, _ := ask.Output()
	theirs := versionLine.FindStringSubmatch(string(output))
	if ours := versionLine.FindStringSubmatch(version.Full()); theirs != nil && !slices.Equal(theirs[1:], ours[1:]) {
		return input.Errorf("%s is version %s, but this coordinator is %s; "+
			"install both from one source, or name the right one with --worker", program, theirs[0], ours[0])
	}
	return nil
}

// prepareAllocation is called just before a coordinator starts, and does nothing unless that is to allocate workers.
func prepareAllocation(c *cli.Context, config coordinator.Config) error {
	a := config.Allocation
	if a == nil {
		return nil
	}
	if err := checkAllocation(c, a); err != nil {
		return err
	}
	folder := allocation.Folder(a.Database)
	if err := os.Mkdir(folder, 0o777); err != nil && !errors.Is(err, os.ErrExist) {
		return input.Errorf("cannot make the folder for the workers' logs, beside the database: %w", err)
	}
	limits := describeShape(a.MaxWorkers, a.GrantedCores, a.Time)
	if a.MaxCoreHours > 0 {
		limits += fmt.Sprintf(", within %g core-hours", a.MaxCoreHours)
	}
	a.Log.Info(fmt.Sprintf("allocating through %s: %s", a.Scheduler.Queue(), limits),
		"job_name", allocation.Tag(a.Database), "logs", folder, "cores_on_this_host", a.LocalCores)
	return nil
}

// hasLeftovers reports whether a coordinator that was killed has left allocations that this one would cancel.
func hasLeftovers(config coordinator.Config) bool {
	if config.Allocation == nil {
		return false
	}
	status := allocation.ReadStatus(config.Allocation.Database)
	return status != nil && len(status.Jobs) > 0
}
