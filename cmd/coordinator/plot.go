package main

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/analysis/figure"
	"github.com/ifsweep/ifsweep/internal/base/filename"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

func plotCommand() *cli.Command {
	return &cli.Command{
		Name:      "plot",
		Usage:     "draw a sweep, a network or a mean-field scan, as SVG, PDF or PNG",
		ArgsUsage: "NAME [name=value ...] | NETWORK.yaml [variable=value ...] | SCAN.csv",
		Description: "name=value pins an axis at one of its values. " +
			"An axis that is neither drawn nor pinned is pinned at its\n" +
			"middle value. Error bars are one standard error.",
		Flags: []cli.Flag{
			databaseFlag(),
			outputFlag("write to `FILE`, ending in .svg, .pdf or .png", "NAME.svg"),
			textFlag("outputs", "draw these outputs, as `A,B`, in a panel each; "+
				"of a network, modes, spectra or sensitivity",
				"the first curve, or else the first output"),
			textFlag("curve", "draw this curve `OUTPUT`", ""),
			textFlag("x", "the horizontal `AXIS`", "a curve's abscissa, or else the longest"),
			textFlag("y", "draw a heat map, with this `AXIS` upright", ""),
			textFlag("series", "draw a line for each value on this `AXIS`, or for some, as in tau_s=1,2,5; "+
				"for a network or a scan, the populations, as in E,I", ""),
			textFlag("methods", "the methods, as `A,B`", "all; for a heat map the first"),
			textFlag("error", "draw the relative error of `METHOD[,REFERENCE]`; "+
				"the reference is by default the most accurate other method", ""),
			textFlag("fixed-point", "draw the network's fixed point with this `NUMBER`", ""),
			textFlag("mode", "draw the sensitivity of the mode with this `NUMBER`", "1"),
			textFlag("log", "make these `SCALES` logarithmic: any of x,y,colour", ""),
			textFlag("linear", "make these `SCALES` linear", ""),
			textFlag("range", "show the values over `LOW:HIGH`; put commas between the ranges of several panels", ""),
			textFlag("xrange", "show the horizontal axis over `LOW:HIGH`", ""),
			textFlag("yrange", "show the vertical axis over `LOW:HIGH`; for lines, the same as --range", ""),
			textFlag("size", "the `SIZE`: column (85 mm wide), page (175 mm), or as in 3.4in or 85x60mm", ""),
			textFlag("title", "the `TEXT` above the figure; '' for none", "the sweep's name and model"),
			textFlag("subtitle", "the `TEXT` under the title; '' for none", "the pinned values and the constants"),
			textFlag("xlabel", "the `TEXT` on the horizontal axis; _{...} is a subscript, ^{...} a superscript", ""),
			textFlag("ylabel", "the `TEXT` on the vertical axis; put semicolons between those of several panels", ""),
			&cli.StringFlag{
				Name: "colourlabel", Aliases: []string{"colorlabel"}, Usage: "the `TEXT` on a heat map's colour bar",
			},
			switchFlag("json", "say as JSON what was written"),
		},
		CustomHelpTemplate: examples(
			"coordinator plot refractory",
			"coordinator plot transfer --x mu --series sigma --outputs rate,cv -o transfer.pdf",
			"coordinator plot shot-disparity mu=5 --x a_e --y a_i --error diffusion -o error.png",
			"coordinator plot response --curve response_mu",
			"coordinator plot transfer --series sigma --size column --xrange 10:25 --title '' -o figure1.pdf",
			"coordinator plot examples/networks/microcircuit-delays.yaml --outputs spectra",
			"coordinator plot branches.csv"),
		Action: plotFigure,
	}
}

func plotFigure(c *cli.Context) error {
	if err := needArguments(c, 1, math.MaxInt); err != nil {
		return err
	}
	name := c.Args().First()
	stem := filename.Stem(name)
	draw := plotSweep
	isScan, isNetwork := strings.EqualFold(filepath.Ext(name), ".csv"), isNetworkFile(name)
	if isScan || isNetwork {
		stem = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
		draw = plotScan
	}
	if isNetwork {
		draw = plotNetwork
	} else if c.IsSet("fixed-point") || c.IsSet("mode") {
		return input.Errorf("--fixed-point and --mode are for a network file")
	}
	path := cmp.Or(c.String("output"), stem+".svg")
	file, err := figure.NewFile(path, c.String("db"), " (--outputs chooses what to draw)")
	if err != nil {
		return err
	}
	f, warnings, err := draw(c, figure.Request{
		Outputs: listed(c, "outputs", "curve"), Methods: listed(c, "methods"), Error: listed(c, "error"),
		X: c.String("x"), Y: c.String("y"), Series: c.String("series"),
		Log: listed(c, "log"), Linear: listed(c, "linear"), Range: input.Plain(c.String("range")),
		XRange: input.Plain(c.String("xrange")), YRange: input.Plain(c.String("yrange")),
	})
	if err != nil {
		return err
	}
	if err := setAppearance(c, f); err != nil {
		return err
	}
	if err := file.Write(f); err != nil {
		return err
	}
	return printFigure(c, path, f, warnings)
}

// setAppearance gives the figure the texts and the size that were asked for.
func setAppearance(c *cli.Context, f *figure.Figure) error {
	given := func(flag string) *string {
		if !c.IsSet(flag) {
			return nil
		}
		return new(c.String(flag))
	}
	err := f.SetTexts(figure.Texts{
		Title: given("title"), Subtitle: given("subtitle"),
		XLabel: given("xlabel"), YLabel: given("ylabel"), ColourLabel: given("colourlabel"),
	})
	if err != nil || !c.IsSet("size") {
		return err
	}
	if f.Width, f.Height, err = figure.ParseSize(c.String("size")); err != nil {
		return err
	}
	if err := f.CheckSize(); err != nil {
		return input.Errorf("--size: %w", err)
	}
	return nil
}

func plotSweep(c *cli.Context, request figure.Request) (f *figure.Figure, warnings []string, err error) {
	s, pins, err := openSlice(c)
	if err != nil {
		return nil, nil, err
	}
	defer s.Close()
	request.Pins = pins
	f, err = figure.OfSweep(c.Context, s, request)
	return f, tableWarnings(&s.Summary), err
}

func plotScan(c *cli.Context, request figure.Request) (f *figure.Figure, warnings []string, err error) {
	if err := needArguments(c, 1, 1); err != nil {
		return nil, nil, err
	}
	if err := refuseSweepFlags(c, "scan"); err != nil {
		return nil, nil, err
	}
	f, err = figure.OfScan(c.Args().First(), request)
	return f, nil, err
}

// refuseSweepFlags is for a figure of something else, such as a "scan".
func refuseSweepFlags(c *cli.Context, subject string) error {
	for _, flag := range []string{"curve", "x", "y", "methods", "error"} {
		if c.IsSet(flag) {
			return input.Errorf("--%s is for sweeps; --outputs and --series choose what is drawn of a %s",
				flag, subject)
		}
	}
	return nil
}

func printFigure(c *cli.Context, path string, f *figure.Figure, warnings []string) error {
	var pinned record
	var texts []string
	for _, setting := range f.Pinned {
		var value any = setting.Value
		if setting.Choices != nil {
			value = setting.Choices[int(setting.Value)]
		}
		pinned = append(pinned, field{name: setting.Name, value: value})
		texts = append(texts, setting.String())
	}
	if c.Bool("json") {
		return printJSON(c, withWarnings(record{
			{name: "file", value: path},
			{name: "shows", value: f.Shows},
			{name: "pinned", value: pinned},
			{name: "notes", value: append([]string{}, f.Notes...)},
		}, warnings))
	}
	fmt.Fprintf(c.App.Writer, "Wrote %s: %s.\n", path, f.Shows)
	if len(texts) > 0 {
		fmt.Fprintf(c.App.Writer, "Pinned %s; choose other values with name=value.\n", strings.Join(texts, ", "))
	}
	for _, note := range f.Notes {
		fmt.Fprintf(c.App.ErrWriter, "Note: %s.\n", note)
	}
	return nil
}
