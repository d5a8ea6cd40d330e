// Command worker computes jobs for ifsweep coordinators. Built with CGO_ENABLED=0, it is one static file.
package main

import (
	"context"
	"errors"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/cluster/worker"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/jobs"
	_ "github.com/ifsweep/ifsweep/meanfield" // for the sweeps of networks
)

func main() {
	os.Exit(command.Main(&cli.App{
		Name: "worker", HelpName: "worker", HideHelpCommand: true,
		Usage:     "compute jobs for an ifsweep coordinator",
		UsageText: "worker --join FILE | --nats URL  [options]",
		Description: "It may start before the coordinator or the join file exists, " +
			"and outlasts the coordinator's restart.\n" +
			"On SIGTERM or Ctrl-C it hands its jobs back and ends.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "join", Usage: "the coordinator's join `FILE`"},
			&cli.StringFlag{Name: "cores", Usage: "compute on `N` cores", DefaultText: "all that it was given"},
			&cli.StringFlag{Name: "idle-timeout", Usage: "end after this `TIME` without a job", DefaultText: "never"},
			&cli.StringFlag{
				Name: "time-limit", Usage: "hand the jobs back and end after this `TIME`", DefaultText: "never",
			},
			&cli.StringFlag{
				Name: "connect-timeout", Usage: "fail unless first connected within this `TIME`", DefaultText: "never",
			},
			&cli.BoolFlag{
				Name: "until-done", Usage: "end as soon as the coordinator ends with its work done",
				DisableDefaultText: true,
			},
			&cli.StringFlag{
				Name: "health-file", Usage: "touch `FILE` every second while connected, for a health check",
			},
		}, command.NATSFlags()...),
		CustomAppHelpTemplate: command.Examples(cli.AppHelpTemplate,
			"worker --join ifsweep.join --idle-timeout 5m --until-done",
			"worker --nats nats://localhost:4222 --cores 4"),
		Action: work,
	}))
}

func work(c *cli.Context) error {
	config, err := readConfig(c)
	if err != nil {
		return err
	}
	limit, err := command.Parse(c, "time-limit", 0, command.Duration)
	if err != nil {
		return err
	}
	ctx := c.Context
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, errors.New("the time limit is reached"))
		defer cancel()
	}
	if err = worker.Run(ctx, config); err == nil {
		err = context.Cause(ctx)
	} else if !errors.Is(err, jobs.ErrIdle) && !errors.Is(err, jobs.ErrDone) {
		return err
	}
	config.Log.Info("stopped", "cause", err)
	return nil
}

func readConfig(c *cli.Context) (config worker.Config, err error) {
	if c.Args().Present() {
		return config, input.Errorf("unexpected argument %q (see: worker --help)", c.Args().First())
	}
	config.JoinFile = c.String("join")
	config.Domain = c.String("js-domain")
	config.HealthFile = c.String("health-file")
	config.UntilDone = c.Bool("until-done")
	config.Log = terminal.NewDisplay(c.App.ErrWriter).Logger()
	if config.Cores, err = command.Cores(c, 1); err != nil {
		return config, err
	}
	if config.IdleTimeout, err = command.Parse(c, "idle-timeout", 0, command.Duration); err != nil {
		return config, err
	}
	if config.ConnectTimeout, err = command.Parse(c, "connect-timeout", 0, command.Duration); err != nil {
		return config, err
	}
	if config.Server, err = command.Server(c, "join"); err != nil || config.Server != nil {
		return config, err
	}
	if config.JoinFile == "" {
		return config, input.Errorf(
			"say where the coordinator is, with --join FILE or --nats URL (see: worker --help)")
	}
	config.Credentials, err = command.Credentials(c)
	return config, err
}
