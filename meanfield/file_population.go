package meanfield

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// populationName is restricted because it becomes part of a column's name, and of the path to a number in a scan.
var populationName = regexp.MustCompile(`^[\pL\pN][\pL\pN_/+-]*$`)

func (r *reader) readPopulation(ctx context.Context, entry input.Entry) error {
	p := population{name: entry.Key, node: entry.Value, given: map[string]float64{}}
	if !populationName.MatchString(p.name) {
		return p.node.Errorf("the name of a population has only letters, digits and _ / + -")
	}
	if i, repeated := r.positions[p.name]; repeated {
		return p.node.Errorf("this population is repeated; it is also on line %d", r.populations[i].node.Line())
	}
	settings, parameters, err := splitSettings(p.node)
	switch {
	case err != nil:
	case settings["model"].Exists() == settings["table"].Exists():
		err = p.node.Errorf("a population has either a model or a table, as in {model: lif} or {table: ampa}")
	case settings["table"].Exists():
		err = r.readStored(ctx, &p, settings, parameters)
	default:
		err = r.readKernel(&p, settings, parameters)
	}
	r.positions[p.name] = len(r.populations)
	r.populations = append(r.populations, p)
	return err
}

// splitSettings parts the keys of a population that are words from those that are numbers.
func splitSettings(node input.Node) (settings map[string]input.Node, parameters []input.Entry, err error) {
	entries, err := node.Entries()
	if err != nil {
		return nil, nil, err
	}
	settings = map[string]input.Node{}
	for _, e := range input.WithoutUnset(entries) {
		key, isSetting := input.Match(e.Key, []string{"model", "table", "method"})
		switch {
		case !isSetting:
			parameters = append(parameters, e)
		case settings[key].Exists():
			return nil, nil, e.Value.Errorf("this key is repeated")
		default:
			settings[key] = e.Value
		}
	}
	return settings, parameters, nil
}

func (r *reader) readKernel(p *population, settings map[string]input.Node, parameters []input.Entry) (err error) {
	if p.model, err = input.Read(settings["model"], r.findModel); err != nil {
		return err
	}
	if p.takesConductances() {
		return settings["model"].Wrap(errOnlySimulated)
	}
	if settings["method"].Exists() {
		if p.method, err = input.Read(settings["method"], p.analyticMethod); err != nil {
			return err
		}
	}
	return r.readParameters(p, parameters)
}

// findModel returns a model in the form that a population uses.
func (r *reader) findModel(typed string) (*kernels.Model, error) {
	if model := r.models[typed]; model != nil {
		return model, nil
	}
	name, _ := input.Match(typed, catalogue.Names())
	model, err := catalogue.Find(name)
	if err != nil {
		return nil, err
	}
	model = networkForm(model)
	r.models[typed] = model
	return model, checkDrivable(model)
}

// analyticMethod returns the name of the method that was typed, unless that is a simulation.
func (p *population) analyticMethod(typed string) (string, error) {
	name, err := input.Method(p.model, typed)
	if err != nil {
		return "", err
	}
	if method, _ := p.model.Method(name); method.Simulated {
		return "", fmt.Errorf(
			"%s is too noisy to solve with; run a sweep with it, and name that as the population's table", name)
	}
	return name, nil
}

// findOwnParameter returns the number that a population has beside its model's parameters, if that was meant.
func (p *population) findOwnParameter(typed string) (parameter kernels.Parameter, isOwn bool) {
	if typed == "I_e" { // as in NEST
		typed = currentParameter.Name
	}
	for _, own := range []kernels.Parameter{neuronsParameter, capacitanceParameter, currentParameter} {
		if _, is := input.Match(typed, []string{own.Name}); is && p.ownNumber(own.Name) != nil {
			return own, true
		}
	}
	return parameter, false
}

// findParameter returns the number of a population that was meant.
func (p *population) findParameter(typed string) (parameter kernels.Parameter, err error) {
	if own, isOwn := p.findOwnParameter(typed); isOwn {
		if own.Name == currentParameter.Name && p.takesPulses() {
			err = errPulsesOnly
		}
		return own, err
	}
	if err := p.checkSettable(typed); err != nil {
		return parameter, err
	}
	i, err := input.Parameter(p.model, typed)
	if err != nil {
		return parameter, err
	}
	return p.model.Parameters[i], nil
}

func (r *reader) readParameters(p *population, entries []input.Entry) error {
	ofModel := slices.DeleteFunc(slices.Clone(entries), func(e input.Entry) bool {
		_, isOwn := p.findOwnParameter(e.Key)
		return isOwn
	})
	if err := input.CheckEntries(p.model, ofModel); err != nil {
		return err
	}
	for _, entry := range entries {
		parameter, err := p.findParameter(entry.Key)
		if errors.Is(err, errPulsesOnly) {
			return entry.Value.Wrap(err)
		}
		if err != nil {
			return entry.Value.WrapKey(err)
		}
		if slices.ContainsFunc(p.written, func(m *matrix) bool { return m.parameter.Name == parameter.Name }) {
			return entry.Value.Errorf("this parameter is repeated")
		}
		text, _ := entry.Value.Text()
		if _, err := input.Quantity(text, kernels.Dimensionless); entry.Key == "cm" && err == nil {
			return entry.Value.Errorf("PyNN has this in nF and ifsweep in pF; write the unit")
		}
		m, err := r.readSingle(entry.Value, parameter)
		if err != nil {
			return err
		}
		p.written = append(p.written, m)
		x := m.cells[0]
		if x.formula != nil {
			x.factor, _ = x.formula.value(r.variables.written) // parseFormula has tried it
		}
		if err := parameter.Check(x.factor); err != nil {
			return entry.Value.Wrap(err)
		}
		p.set(parameter.Name, x.factor)
	}
	return nil
}
