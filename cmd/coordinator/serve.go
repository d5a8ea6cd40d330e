package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
)

func serveCommand() *cli.Command {
	return &cli.Command{
		Name: "serve", Usage: "keep running, and compute the sweeps that are submitted",
		Description: "It resumes the database's unfinished sweeps, but for cancelled ones. " +
			"Sweeps share the workers equally.",
		Flags: coordinatorFlags(),
		CustomHelpTemplate: examples(
			"coordinator serve --http localhost:8080",
			"coordinator serve --slurm --workers 50 --core-hours 2000 --account neuro",
			"coordinator serve --cores 0 --listen :0 --join ifsweep.join",
			"coordinator serve --nats tls://nats.example.org --creds me.creds"),
		Action: serve,
	}
}

func serve(c *cli.Context) error {
	if err := needArgumentsBeforeOptions(c, 0); err != nil {
		return err
	}
	display := terminal.NewDisplay(c.App.ErrWriter)
	config, err := coordinatorConfig(c, display.Logger())
	if err != nil {
		return err
	}
	config.Serving = true
	config.WaitForRoom = true
	running, stop, err := startCoordinator(c, config, display)
	if err != nil {
		return err
	}
	if err = running.ResumeAll(c.Context); err == nil {
		running.Allocate()
		config.Log.Info("serving; add sweeps with: coordinator submit SWEEP.yaml", "db", config.Database)
		err = running.Wait(c.Context, "")
	}
	if c.Err() != nil {
		err = nil // a signal is how a server is meant to end
	}
	return errors.Join(err, stop())
}
