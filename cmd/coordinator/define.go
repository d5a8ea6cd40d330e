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
		switchFlag("merge", "keep the stored rows beside the new ones, where the file lacks their values or asks for "+
			"less effort"),
		switchFlag("update", "compute again the rows from before a correction of their method, or with less effort"),
		switchFlag("retry-failed", "compute the points that failed again"),
		jsonFlag(),
	}
}

func defineOptions(c *cli.Context) store.DefineOptions {
	return store.DefineOptions{
		Replace:     c.Bool("replace"),
		Merge:       c.Bool("merge"),
		RetryFailed: c.Bool("retry-failed"),
		Update:      c.Bool("update"),
	}
}

// loadSweep reads the sweep file and prints its warnings, so that they are seen before any work is done. They include
// those of how it differs from a stored sweep of its name.
func loadSweep(c *cli.Context) (*sweep.Sweep, error) {
	s, err := sweep.Load(c.Args().First())
	if err != nil {
		return nil, err
	}
	if expected, err := forecast(c, s); err == nil { // the command meets any error again, and reports it then
		s.Warnings = append(s.Warnings, expected.FileWarnings...)
	}
	printWarnings(c, s.Warnings)
	return s, nil
}
