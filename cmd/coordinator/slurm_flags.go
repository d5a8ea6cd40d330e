package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

// This file reads what the command slurm shares with run --slurm and serve --slurm: a batch job's size and time, the
// worker program, and the options for sbatch.

const (
	defaultWorkers  = 10
	defaultWallTime = time.Hour
	// mostWorkers bounds the number of workers, and the cores of each.
	mostWorkers = 1_000_000
)

// sbatchOptionsLast moves sbatch's options behind a "--", if the command takes them. So they may be written among the
// command's own flags, which urfave/cli would refuse.
func sbatchOptionsLast(app *cli.App, arguments []string) []string {
	for _, verb := range []string{"slurm", "run", "serve"} {
		own, options, plain := splitOptions(app.Command(verb), arguments[1:])
		wanted := verb == "slurm" || slices.ContainsFunc(own, func(word string) bool {
			return slices.Contains([]string{"--slurm", "-slurm", "--slurm=true"}, word)
		})
		if len(plain) == 0 || plain[0] != verb || !wanted {
			continue
		}
		if !slices.Contains(own, "--") {
			own = append(own, "--")
		}
		return slices.Concat(arguments[:1], own, options)
	}
	return arguments
}

// splitOptions separates sbatch's options from a verb's own words. Plain are those of the latter that are no flags.
func splitOptions(verb *cli.Command, words []string) (own, options, plain []string) {
	for len(words) > 0 && words[0] != "--" {
		name, _, hasValue := strings.Cut(strings.TrimLeft(words[0], "-"), "=")
		i := slices.IndexFunc(verb.Flags, func(flag cli.Flag) bool { return slices.Contains(flag.Names(), name) })
		length := 1
		destination := &own
		switch {
		case !strings.HasPrefix(words[0], "-"):
			plain = append(plain, words[0])
		case i >= 0:
			if flag, ok := verb.Flags[i].(cli.DocGenerationFlag); ok && flag.TakesValue() && !hasValue {
				length = 2
			}
		case name != "h" && name != "help" && scheduler.OptionLength(words[0]) > 0:
			length = scheduler.OptionLength(words[0])
			destination = &options
		}
		length = min(length, len(words))
		*destination = append(*destination, words[:length]...)
		words = words[length:]
	}
	return append(own, words...), options, plain
}

// schedulerWords returns the arguments that are options for the scheduler.
func schedulerWords(c *cli.Context) []string {
	arguments := c.Args().Slice()
	if i := slices.IndexFunc(arguments, func(word string) bool { return strings.HasPrefix(word, "-") }); i >= 0 {
		return arguments[i:]
	}
	return nil
}

// needArgumentsBeforeOptions is needArguments for a command whose arguments may be followed by a scheduler's options.
func needArgumentsBeforeOptions(c *cli.Context, count int) error {
	if !allocates(c) && c.Command.Name != "slurm" {
		return needArguments(c, count, count)
	}
	switch own := c.NArg() - len(schedulerWords(c)); {
	case own < count:
		return needArguments(c, c.NArg()+1, c.NArg()+1)
	case own > count:
		return needArguments(c, count, count)
	}
	return nil
}

// A batchJob is what the user has asked of each batch job.
type batchJob struct {
	cores    int
	wallTime time.Duration
	// hasTime is whether the wall time was given.
	hasTime bool
	worker  string
}

// readBatchJob reads the flags, and takes the options of sbatch that say the same out of the list.
func readBatchJob(c *cli.Context, coresFlag string, options *scheduler.Options) (job batchJob, err error) {
	var errs [3]error
	job.hasTime = c.IsSet("time") || options.Has("time")
	job.cores, errs[0] = flagOrOption(c, coresFlag, options, "cpus-per-task", 1, command.Between(1, mostWorkers))
	job.wallTime, errs[1] = flagOrOption(c, "time", options, "time", defaultWallTime, parseWallTime)
	job.worker, errs[2] = findWorker(c.String("worker"))
	return job, errors.Join(errs[:]...)
}

// flagOrOption reads a value that may be given as our flag or as sbatch's option, but not as both with two values.
func flagOrOption[T comparable](
	c *cli.Context, flag string, options *scheduler.Options, option string, byDefault T, parse func(string) (T, error),
) (T, error) {
	value, err := command.Parse(c, flag, byDefault, parse)
	texts := options.Take(option)
	if err != nil || len(texts) == 0 {
		return value, err
	}
	text := texts[len(texts)-1]
	other, err := parse(text)
	switch {
	case err != nil:
		return value, input.Errorf("sbatch's --%s: %w", option, err)
	case c.IsSet(flag) && other != value:
		return value, input.Errorf("--%s %s and sbatch's --%s=%s disagree; give one",
			flag, c.String(flag), option, text)
	}
	return other, nil
}

// parseWallTime reads any of Slurm's forms, or a time with units. As in Slurm, 0 is no limit and the least is a minute.
func parseWallTime(text string) (time.Duration, error) {
	wallTime, isSlurms := scheduler.ParseSlurmTime(text)
	if !isSlurms {
		var err error
		if wallTime, err = command.Duration(text); err != nil || wallTime == 0 || strings.Contains(text, ":") {
			return 0, fmt.Errorf("%s is not a wall time such as 4h, or Slurm's 90 (minutes), 30:00 (minutes and "+
				"seconds), 4:00:00 or 1-12 (days and hours)", input.Quote(text))
		}
	}
	if wallTime == 0 {
		return scheduler.Unlimited, nil
	}
	return max(wallTime, time.Minute), nil
}

func findWorker(given string) (string, error) {
	if given != "" {
		return filepath.Abs(given)
	}
	own, _ := os.Executable()
	for _, candidate := range []string{filepath.Join(filepath.Dir(own), "worker"), "worker"} {
		if path, err := exec.LookPath(candidate); err == nil {
			return filepath.Abs(path)
		}
	}
	return "", input.Errorf("cannot find the worker program; " +
		"install it with CGO_ENABLED=0 go install ./cmd/worker, or name it with --worker")
}
