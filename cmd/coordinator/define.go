package main

import (
	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file holds what run and submit share.

// defineFlags are the flags of run and submit that say what to do with a stored sweep of the same name.
func defineFlags() []cli.Flag {
	return []cli.Flag{
		switchFlag("replace", "discard a stored sweep of this name and start anew"),
		switchFlag("update", "compute the rows from before a correction of their method again"),
		switchFlag("retry-failed", "compute the points that failed again"),
		jsonFlag(),
	}
}

func defineOptions(c *cli.Context) store.DefineOptions {
	return store.DefineOptions{
		Replace:     c.Bool("replace"),
		RetryFailed: c.Bool("retry-failed"),
		Update:      c.Bool("update"),
	}
}

// loadSweep reads the sweep file and prints its warnings, so that they are seen before any work is done.
func loadSweep(c *cli.Context) (*sweep.Sweep, error) {
	s, err := sweep.Load(c.Args().First())
	if err != nil {
		return nil, err
	}
	printWarnings(c, s.Warnings)
	return s, nil
}
