// Package arguments reads a model's name, name=value arguments and the settings of a simulation. The commands and the
// Python package both go through it, so they accept the same input and refuse it in the same words.
package arguments

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/common/effort"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// Model returns the model that was meant.
func Model(typed string) (*kernels.Model, error) {
	if typed == defined.Network {
		return nil, input.Errorf("a network is defined by its own file, whose variables are its parameters " +
			"(see: coordinator meanfield --help, and docs/network-sweeps.md)")
	}
	name, _ := input.Match(typed, catalogue.Names())
	model, err := catalogue.Find(name)
	return model, input.Blame(err)
}

// Form returns the form of the model that the names of the arguments call for.
func Form(model *kernels.Model, arguments []string) (*kernels.Model, error) {
	names := make([]string, len(arguments))
	for i, argument := range arguments {
		names[i], _, _ = strings.Cut(input.Plain(argument), "=")
	}
	form, err := input.Form(model, names)
	return form, input.Blame(err)
}

// CheckVocabulary refuses arguments that are in the terms of another program and need converting. An argument may be
// a name alone.
func CheckVocabulary(model *kernels.Model, arguments []string) (warnings []string, err error) {
	written := make([]input.Written, len(arguments))
	for i, argument := range arguments {
		written[i].Name, written[i].Text, _ = strings.Cut(input.Plain(argument), "=")
	}
	_, warning, err := input.CheckVocabulary(model, written)
	if warning != "" {
		warnings = append(warnings, warning)
	}
	return warnings, err
}

// Find returns the parameter, or the abscissa of a curve, that a name stands for.
func Find(model *kernels.Model, typed string) (parameter *kernels.Parameter, isAbscissa bool, err error) {
	// Treat the abscissae as further parameters, so that input.Parameter finds them too.
	widened := *model
	widened.Parameters = slices.Concat(model.Parameters, model.Abscissae())
	i, err := input.Parameter(&widened, typed)
	if err != nil {
		return nil, false, err
	}
	return &widened.Parameters[i], i >= len(model.Parameters), nil
}

// Read reads name=value arguments, which give parameters or the abscissae of curves.
func Read(model *kernels.Model, arguments []string) (parameters, abscissae map[string]float64, err error) {
	parameters, abscissae = map[string]float64{}, map[string]float64{}
	for _, argument := range arguments {
		name, text, found := strings.Cut(input.Plain(argument), "=")
		if !found {
			const example = "mu=15 or tau_s=2ms"
			return nil, nil, fmt.Errorf("%s is not of the form name=value, such as %s", input.Quote(argument), example)
		}
		parameter, isAbscissa, err := Find(model, name)
		if err != nil {
			return nil, nil, err
		}
		values := parameters
		if isAbscissa {
			values = abscissae
		}
		if _, repeated := values[parameter.Name]; repeated {
			return nil, nil, fmt.Errorf("parameter %q is repeated", parameter.Name)
		}
		if values[parameter.Name], err = input.Value(text, parameter); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", parameter.Name, err)
		}
	}
	return parameters, abscissae, nil
}

// RefuseImpossible returns an input error if the point violates a constraint. A constraint that is marked Reach is
// an exception: there the status "infeasible" is the answer that the user asked for.
func RefuseImpossible(model *kernels.Model, point kernels.Point) error {
	constraint := model.Violated(point)
	if constraint == nil || constraint.Reach {
		return nil
	}
	var given []string
	for i, parameter := range model.Parameters {
		if slices.Contains(constraint.Parameters, parameter.Name) {
			given = append(given, fmt.Sprintf("%s is %v", parameter.Name, parameter.Show(point[i])))
		}
	}
	return input.Errorf("the point is infeasible: %s (%s)", constraint.Rule, strings.Join(given, ", "))
}

// Simulation reads the settings of a simulation. The function given returns the text of a setting such as
// "max_duration", and the label that an error puts before it. The label is empty if the setting is not given.
func Simulation(model *kernels.Model, given func(key string) (text, label string)) (kernels.Simulation, error) {
	s := kernels.Simulation{Seed: kernels.DefaultSeed}
	var err error
	for _, setting := range []struct {
		key   string
		value *float64
		parse func(string) (float64, error)
	}{
		{"precision", &s.Precision, input.Share},
		{"floor", &s.Floor, input.Positive(effort.RateUnit(model))},
		{"max_duration", &s.MaxDuration, input.Positive(model.TimeUnit)},
		{"duration", &s.Duration, input.Positive(model.TimeUnit)},
		{"bin_width", &s.BinWidth, input.Positive(model.BinUnit)},
		{"modulation", &s.Modulation, input.Positive(model.ModulationUnit)},
	} {
		if text, label := given(setting.key); label != "" {
			if *setting.value, err = setting.parse(input.Plain(text)); err != nil {
				return s, input.Errorf("%s: %w", label, err)
			}
		}
	}
	if text, label := given("seed"); label != "" {
		if s.Seed, err = input.Count(input.Plain(text)); err != nil {
			return s, input.Errorf("%s: %w", label, err)
		}
	}
	return s, nil
}
