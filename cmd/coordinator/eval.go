package main

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/ifsweep/ifsweep/internal/cli/command"
	"github.com/ifsweep/ifsweep/internal/common/arguments"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/warn"
	"github.com/ifsweep/ifsweep/kernels"
)

var simulationFlags = []string{"precision", "floor", "max-duration", "duration", "seed", "bin-width", "modulation"}

func evalCommand() *cli.Command {
	simulationFlag := flagsInCategory("Simulation:")
	return &cli.Command{
		Name: "eval", Usage: "compute one point, without a database", ArgsUsage: "MODEL name=value ...",
		Flags: []cli.Flag{
			textFlag("method", "the `METHOD`", "the most accurate analytic one"),
			&cli.StringFlag{Name: "outputs", Value: "rate", Usage: "the outputs, as `A,B`"},
			jsonFlag(),
			simulationFlag("precision", "wanted relative standard error `P` of the rate", "1%"),
			simulationFlag("floor", "a standard error of the `RATE` that is good enough at any precision", "none"),
			simulationFlag("max-duration", "simulated `TIME` at which to give up", "the model's"),
			simulationFlag("duration", "a fixed simulated `TIME`, in place of a precision", ""),
			simulationFlag("seed", "the seed `N`", "1"),
			simulationFlag("bin-width", "the `WIDTH` of a density's bins", "the model's"),
			simulationFlag("modulation", "the `AMPLITUDE` that probes a response", "the model's"),
		},
		CustomHelpTemplate: examples(
			"coordinator eval lif mu=15 sigma=4 --outputs rate,cv",
			"coordinator eval eif mu=12 sigma=4 frequency=10 --outputs response_mu",
			"coordinator eval lif mu=15 sigma=4 tau_s=2ms --method monte-carlo --precision 0.1% --json"),
		Action: eval,
	}
}

func eval(c *cli.Context) error {
	if err := needArguments(c, 1, math.MaxInt); err != nil {
		return err
	}
	model, err := arguments.Model(c.Args().First())
	if err != nil {
		return err
	}
	if model, err = arguments.Form(model, c.Args().Tail()); err != nil {
		return err
	}
	warnings, err := arguments.CheckVocabulary(model, c.Args().Tail())
	if err != nil {
		return input.Blame(err)
	}
	values, abscissae, err := arguments.Read(model, c.Args().Tail())
	if err != nil {
		return input.Blame(err)
	}
	point, err := model.Point(values)
	if err != nil {
		return input.Blame(err)
	}
	if err := arguments.RefuseImpossible(model, point); err != nil {
		return err
	}
	parseMethod := func(text string) (string, error) { return input.Method(model, text) }
	method, err := command.Parse(c, "method", model.DefaultMethod(point, point).Name, parseMethod)
	if err != nil {
		return err
	}
	parseOutputs := func(text string) ([]string, error) { return input.Names(model, nil, text, input.Output) }
	outputs, err := command.Parse(c, "outputs", nil, parseOutputs)
	if err != nil {
		return err
	}
	settings, err := readSimulation(c, model)
	if err != nil {
		return err
	}
	request := warn.Request{Model: model, Methods: []string{method}, Outputs: outputs, Grid: warn.Point(values)}
	warnings = slices.Concat(warnings, request.Parameters(), simulationWarnings(c, model, method))
	printWarnings(c, warnings) // before a simulation, which may be long
	maps.Copy(values, abscissae)
	result, err := model.Eval(c.Context, method, values, settings, outputs...)
	if err != nil {
		return cmp.Or(c.Err(), input.Blame(err))
	}

	if len(result.Values) < len(result.Columns) {
		request.At = map[string][]float64{}
		for name, value := range abscissae {
			request.At[name] = []float64{value}
		}
		missing := request.MissingOutputs(c.Context)
		printWarnings(c, missing)
		warnings = append(warnings, missing...)
	}

	answer, outputNames := evalRecord(model, method, point, abscissae, result)
	if c.Bool("json") {
		answer = withWarnings(answer, warnings)
	}
	return answer.printAnswer(c, outputNames)
}

// simulationWarnings concerns the flags of a simulation.
func simulationWarnings(c *cli.Context, model *kernels.Model, method string) (warnings []string) {
	chosen, _ := model.Method(method)
	if !chosen.Simulated && slices.ContainsFunc(simulationFlags, c.IsSet) {
		warnings = append(warnings,
			"method "+method+" is no simulation, so its flags are unused; add --method monte-carlo")
	}
	if warning := input.ShareWarning(c.String("precision")); warning != "" {
		warnings = append(warnings, "--precision "+warning)
	}
	return warnings
}

// evalRecord returns the fields of an answer, and the names of those that are outputs.
func evalRecord(
	model *kernels.Model, method string, point kernels.Point, abscissae map[string]float64, result kernels.Answer,
) (answer record, outputs []string) {
	answer = record{{name: "method", value: method}, {name: "status", value: result.Status.String()}}
	if result.Reason != "" {
		answer = append(answer, field{name: "reason", value: result.Reason})
	}
	for i, parameter := range model.Parameters {
		answer = append(answer, field{parameter.Name, parameter.Show(point[i]), parameter.Unit})
	}
	for _, abscissa := range model.Abscissae() {
		if value, given := abscissae[abscissa.Name]; given {
			answer = append(answer, field{abscissa.Name, value, abscissa.Unit})
		}
	}
	for _, column := range result.Columns {
		outputs = append(outputs, column.Name)
		if value, given := result.Values[column.Name]; given {
			answer = append(answer, field{column.Name, value, column.Unit})
		} else {
			answer = append(answer, field{name: column.Name})
		}
	}
	return answer, outputs
}

func readSimulation(c *cli.Context, model *kernels.Model) (kernels.Simulation, error) {
	return arguments.Simulation(model, func(key string) (text, label string) {
		flag := strings.ReplaceAll(key, "_", "-")
		if !c.IsSet(flag) {
			return "", ""
		}
		return c.String(flag), "--" + flag
	})
}
