package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/command"
	"github.com/ifsweep/ifsweep/internal/input"
	"github.com/ifsweep/ifsweep/kernels"
)

func evalCommand() *cli.Command {
	const simulation = "Simulation:"
	return &cli.Command{
		Name: "eval", Usage: "compute one point, without a database", ArgsUsage: "MODEL name=value ...",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "method", Usage: "the `METHOD`", DefaultText: "the most accurate analytic one"},
			&cli.StringFlag{Name: "outputs", Value: "rate", Usage: "the outputs, as `A,B`"},
			jsonFlag(),
			&cli.StringFlag{Name: "precision", Category: simulation, Usage: "wanted relative standard error `P` of the rate", DefaultText: "1%"},
			&cli.StringFlag{Name: "max-duration", Category: simulation, Usage: "simulated `TIME` at which to give up", DefaultText: "the model's"},
			&cli.StringFlag{Name: "duration", Category: simulation, Usage: "a fixed simulated `TIME`, in place of a precision"},
			&cli.StringFlag{Name: "seed", Category: simulation, Usage: "the seed `N`", DefaultText: "1"},
		},
		CustomHelpTemplate: examples(
			"coordinator eval lif mu=15 sigma=4 --outputs rate,cv",
			"coordinator eval lif mu=15 sigma=4 tau_s=2ms --method monte-carlo --precision 0.1% --json"),
		Action: eval,
	}
}

func eval(c *cli.Context) error {
	if err := needArguments(c, 1, math.MaxInt); err != nil {
		return err
	}
	model, err := findModel(c.Args().First())
	if err != nil {
		return err
	}
	point, err := readPoint(model, c.Args().Tail())
	if err != nil {
		return input.Blame(err)
	}
	method, err := command.Parse(c, "method", model.DefaultMethod(point, point).Name, func(text string) (string, error) { return input.Method(model, text) })
	if err != nil {
		return err
	}
	outputs, err := command.Parse(c, "outputs", nil, func(text string) ([]string, error) { return input.Names(model, nil, text, input.Output) })
	if err != nil {
		return err
	}
	settings, err := readSimulation(c, model)
	if err != nil {
		return err
	}
	columns, err := model.Columns([]string{method}, outputs)
	if err != nil {
		return err
	}
	evaluator, err := model.Evaluator(method, columns, settings)
	if err != nil {
		return input.Blame(err)
	}
	row := make([]float64, len(columns))
	outcome, err := evaluator.Evaluate(c.Context, point, row)
	if err != nil {
		return err
	}

	if chosen, _ := model.Method(method); slices.ContainsFunc(outputs, func(output string) bool { return !chosen.Gives(output) }) {
		fmt.Fprintf(c.App.ErrWriter, "Method %s gives only %s.\n", method, strings.Join(chosen.Outputs, ", "))
	}
	answer := record{{name: "method", value: method}, {name: "status", value: outcome.Status.String()}}
	if outcome.Reason != "" {
		answer = append(answer, field{name: "reason", value: outcome.Reason})
	}
	for i, parameter := range model.Parameters {
		answer = append(answer, numberField(parameter.Name, point[i], parameter.Unit))
	}
	for i, column := range columns {
		answer = append(answer, numberField(column.Name, row[i], column.Unit))
	}
	return answer.print(c)
}

func readPoint(model *kernels.Model, arguments []string) (kernels.Point, error) {
	values := map[string]float64{}
	for _, argument := range arguments {
		name, text, found := strings.Cut(input.Plain(argument), "=")
		if !found {
			return nil, fmt.Errorf("%s is not of the form name=value, such as mu=15 or tau_s=2ms", input.Quote(argument))
		}
		i, err := input.Parameter(model, name)
		if err != nil {
			return nil, err
		}
		parameter := &model.Parameters[i]
		if _, repeated := values[parameter.Name]; repeated {
			return nil, fmt.Errorf("parameter %q is repeated", parameter.Name)
		}
		if values[parameter.Name], err = input.Value(text, parameter); err != nil {
			return nil, fmt.Errorf("%s: %w", parameter.Name, err)
		}
	}
	return model.Point(values)
}

func readSimulation(c *cli.Context, model *kernels.Model) (s kernels.Simulation, err error) {
	if s.Precision, err = command.Parse(c, "precision", 0, input.Share); err != nil {
		return s, err
	}
	if s.MaxDuration, err = command.Parse(c, "max-duration", 0, input.Positive(model.TimeUnit)); err != nil {
		return s, err
	}
	if s.Duration, err = command.Parse(c, "duration", 0, input.Positive(model.TimeUnit)); err != nil {
		return s, err
	}
	s.Seed, err = command.Parse(c, "seed", kernels.DefaultSeed, input.Count)
	return s, err
}
