// Command coordinator runs parameter sweeps of noisy integrate-and-fire neurons, and reads their tables.
//
// Each verb has a file of its name, which parses the arguments, calls a package and prints the result (remove is in
// cancel.go). The other files are shared:
//
//   - flags.go: constructors of flags
//   - start.go: the flags and the start-up of run, serve and submit
//   - slurm_allocation.go, slurm_flags.go, slurm_status.go: their workers from a scheduler, and sbatch's options
//   - dryrun.go: run --dry-run
//   - summary.go: the text that describes a sweep's state
//   - record.go: a result as ordered JSON or as lines of text
//   - answer.go: the order and the digits of an answer of eval or query
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/store"
)

func main() {
	app := newApp()
	os.Args = sbatchOptionsLast(app, os.Args)
	os.Exit(command.Main(app))
}

func newApp() *cli.App {
	return &cli.App{
		Name: "coordinator", HelpName: "coordinator",
		Usage: "transfer-function tables of noisy integrate-and-fire neurons",
		Description: "Times are in ms, voltages in mV and rates in Hz. sigma is the standard deviation of the free\n" +
			"membrane potential with white noise; the sigma of Brunel, NNMT and NEST is sqrt(2) times ours.",
		Before: func(c *cli.Context) error {
			showNotices(c, c.App.ErrWriter)
			return nil
		},
		Commands: []*cli.Command{
			newCommand(), runCommand(), evalCommand(), modelsCommand(), statusCommand(),
			queryCommand(), compareCommand(), plotCommand(), exportCommand(), meanfieldCommand(), fitCommand(),
			serveCommand(), submitCommand(), cancelCommand(), removeCommand(), slurmCommand(), completionCommand(),
			bridgeCommand(),
		},
		CustomAppHelpTemplate: command.Examples(cli.AppHelpTemplate,
			"coordinator new lif > first.yaml",
			"coordinator run first.yaml",
			"coordinator export first -o first.csv",
			"coordinator eval lif mu=15 sigma=4"),
	}
}

// showNotices makes the store write to out whenever it has to wait, for example for a lock.
func showNotices(c *cli.Context, out io.Writer) {
	c.Context = store.WithNotices(c.Context, func(notice string) { fmt.Fprintln(out, notice) })
}

func printWarnings(c *cli.Context, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintf(c.App.ErrWriter, "Warning: %s.\n", warning)
	}
}

// withWarnings adds the key "warnings" to a record for JSON, if there are any.
func withWarnings(r record, warnings []string) record {
	if len(warnings) == 0 {
		return r
	}
	return append(r, field{name: "warnings", value: warnings})
}

func examples(lines ...string) string { return command.Examples(cli.CommandHelpTemplate, lines...) }

// needArguments checks the number of a command's arguments.
func needArguments(c *cli.Context, least, most int) error {
	switch {
	case c.NArg() < least:
		return input.Errorf("an argument is missing; usage: %s %s", c.Command.HelpName, c.Command.ArgsUsage)
	case c.NArg() > most:
		extra := c.Args().Get(most)
		return input.Errorf("unexpected argument %q; usage: %s %s", extra, c.Command.HelpName, c.Command.ArgsUsage)
	}
	return nil
}

func printJSON(c *cli.Context, value any) error {
	encoder := json.NewEncoder(c.App.Writer)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
