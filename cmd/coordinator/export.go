package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/atomicfile"
	"github.com/ifsweep/ifsweep/internal/command"
	"github.com/ifsweep/ifsweep/internal/export"
	"github.com/ifsweep/ifsweep/internal/input"
	"github.com/ifsweep/ifsweep/internal/terminal"
	"github.com/ifsweep/ifsweep/store"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name: "export", Usage: "write a sweep's table, in grid order and with every bit", ArgsUsage: "NAME",
		Flags: []cli.Flag{
			databaseFlag(),
			&cli.StringFlag{Name: "format", Usage: "`FORMAT`: " + strings.Join(export.Formats, " or "), DefaultText: "by the file's ending, else csv"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`", DefaultText: "standard output"},
			&cli.StringFlag{Name: "curve", Usage: "write the table of this curve `OUTPUT`, with a row for each abscissa"},
			switchFlag("json", "the same as --format jsonl"),
		},
		CustomHelpTemplate: examples("coordinator export refractory -o refractory.csv", "coordinator export response --curve response_mu --format jsonl"),
		Action:             exportSweep,
	}
}

func exportSweep(c *cli.Context) error {
	if err := needArguments(c, 1, 1); err != nil {
		return err
	}
	path := c.String("output")
	implied, known := input.Match(strings.TrimPrefix(filepath.Ext(path), "."), export.Formats)
	if c.Bool("json") {
		implied = "jsonl"
	} else if !known {
		implied = "csv"
	}
	format, err := command.Parse(c, "format", implied, func(text string) (string, error) { return input.Choose("format", text, export.Formats) })
	if err != nil {
		return err
	}
	if path != "" && store.Canonical(path) == store.Canonical(c.String("db")) {
		return input.Errorf("%s is the database itself; export to another file", path)
	}
	reader, err := store.OpenReader(c.Context, c.String("db"))
	if err != nil {
		return err
	}
	defer reader.Close()

	write := func(out io.Writer) error {
		writer := export.New(out, format)
		if err := reader.Visit(c.Context, c.Args().First(), c.String("curve"), writer); err != nil {
			return err
		}
		if s := writer.Summary; s.Remaining > 0 {
			fmt.Fprintf(c.App.ErrWriter, "Warning: %s is not complete; %s left to compute.\n", s.Name, terminal.Count(s.Remaining, "row"))
		}
		return writer.Flush()
	}
	if path == "" || path == "-" {
		return write(c.App.Writer)
	}
	return atomicfile.Write(path, 0o666, write)
}
