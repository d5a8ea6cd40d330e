package main

import (
	"fmt"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/analysis/figure"
	"github.com/ifsweep/ifsweep/internal/analysis/fit"
	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

func fitCommand() *cli.Command {
	return &cli.Command{
		Name:      "fit",
		Usage:     "fit The Virtual Brain's ten coefficients to a sweep of adex",
		ArgsUsage: "NAME [name=value ...]",
		Description: "The sweep runs over rate_e and rate_i; name=value pins any other axis at one of its values.\n" +
			"The report says how far the formula is from the table, and ends with the lines for The Virtual Brain.",
		Flags: []cli.Flag{
			databaseFlag(),
			&cli.StringFlag{
				Name: "output", Aliases: []string{"o", "figure"},
				Usage: "draw the formula beside the table in `FILE`, ending in .svg, .pdf or .png",
			},
			textFlag("population", "write the lines for this `POPULATION`: excitatory or inhibitory",
				"excitatory if the cell adapts"),
			textFlag("max-rate", "fit only the points at which the cell fires at up to this `RATE`", ""),
			switchFlag("code", "print only the lines for The Virtual Brain"),
			jsonFlag(),
		},
		CustomHelpTemplate: examples(
			"coordinator fit di-volo-rs -o di-volo-rs-fit.svg",
			"coordinator fit di-volo-fs --population inhibitory --max-rate 60 --code",
			"coordinator fit adaptation b=20 --json"),
		Action: fitFormula,
	}
}

func fitFormula(c *cli.Context) error {
	if err := needArguments(c, 1, math.MaxInt); err != nil {
		return err
	}
	if c.Bool("code") && c.Bool("json") {
		return input.Errorf("--code cannot go with --json, which has those lines under the key \"code\"")
	}
	maxRate, err := command.Parse(c, "max-rate", 0, input.Positive(kernels.Hertz))
	if err != nil {
		return err
	}
	var file figure.File
	if c.IsSet("output") {
		if file, err = figure.NewFile(c.String("output"), c.String("db"), ""); err != nil {
			return err
		}
	}
	s, pins, err := openSlice(c)
	if err != nil {
		return err
	}
	defer s.Close()
	report, err := fit.Run(c.Context, s, fit.Request{Pins: pins, Population: c.String("population"), MaxRate: maxRate})
	if err != nil {
		return err
	}
	defer printWarnings(c, report.Warnings)
	object := report.Object()
	if c.IsSet("output") {
		if err := file.Write(figure.OfFit(report)); err != nil {
			return err
		}
		object.Add("figure", c.String("output"))
		defer fmt.Fprintf(c.App.ErrWriter, "Wrote %s.\n", c.String("output"))
	}
	switch {
	case c.Bool("json"):
		object.Add("warnings", append(append([]string{}, tableWarnings(&s.Summary)...), report.Warnings...))
		return printJSON(c, object)
	case c.Bool("code"):
		_, err = fmt.Fprint(c.App.Writer, report.Code())
		return err
	}
	return report.WriteText(c.App.Writer)
}
