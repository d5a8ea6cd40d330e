package meanfield

import (
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// This file keeps the methods of a swept network's populations the same in every release.

// A storedPopulation says how a population was computed when its sweep was created.
type storedPopulation struct {
	Name  string `json:"name"`
	Model string `json:"model"`
	// Method is the one that the network file names, or else the default at the file's own values of the variables.
	Method string `json:"method"`
	// Defaults is empty if the file names the method. Otherwise the population has at each point the first of these
	// that covers it.
	Defaults []string `json:"defaults,omitempty"`
}

func storedPopulations(n *Network) (stored []storedPopulation) {
	for i, p := range n.populations {
		s := storedPopulation{Name: p.name, Model: p.model.Name, Method: n.prepared.neurons[i].method}
		if p.method == "" {
			s.Defaults = possibleDefaults(p.model)
		}
		stored = append(stored, s)
	}
	return stored
}

// possibleDefaults lists the analytic methods that a model's DefaultMethod can return, in order of preference.
func possibleDefaults(model *kernels.Model) (names []string) {
	for _, method := range model.Methods {
		if method.Simulated {
			continue
		}
		names = append(names, method.Name)
		if method.Covers == nil {
			break
		}
	}
	return names
}

// restoreDefaults gives each population of the network that has no method a model with the defaults of the definition.
func (d *definition) restoreDefaults(n *Network) {
	for i, stored := range d.Populations {
		if stored.Defaults == nil {
			continue
		}
		p, own := &n.populations[i], &n.prepared.neurons[i]
		lowest, highest := own.bounds(own)
		// A method that was passed over at the file's own values, and covers them today, has been widened since.
		passedOver := stored.Defaults[:max(0, slices.Index(stored.Defaults, stored.Method))]
		defaults := slices.DeleteFunc(slices.Clone(stored.Defaults), func(name string) bool {
			method, err := p.model.Method(name)
			return err != nil ||
				slices.Contains(passedOver, name) && (method.Covers == nil || method.Covers(lowest, highest))
		})
		p.model = withDefaultMethods(p.model, defaults)
	}
}

// withDefaultMethods returns a copy of the model whose DefaultMethod chooses among the named ones, in their order.
func withDefaultMethods(model *kernels.Model, names []string) *kernels.Model {
	changed := *model
	changed.Methods = nil
	for _, name := range names {
		method, _ := model.Method(name) // the caller has found it
		changed.Methods = append(changed.Methods, *method)
	}
	for _, method := range model.Methods {
		if !slices.Contains(names, method.Name) {
			method.Covers = func(_, _ kernels.Point) bool { return false }
			changed.Methods = append(changed.Methods, method)
		}
	}
	return &changed
}

// dependencies returns this package, and every method that a population may use.
func (d *definition) dependencies() ([]defined.Dependency, error) {
	dependencies := []defined.Dependency{defined.Solver()}
	for _, p := range d.Populations {
		for _, name := range append([]string{p.Method}, p.Defaults...) {
			same := func(known defined.Dependency) bool { return known.Model.Name == p.Model && known.Method == name }
			if slices.ContainsFunc(dependencies, same) {
				continue
			}
			model, err := catalogue.Find(p.Model)
			if err != nil {
				return nil, err
			}
			if _, err := model.Method(name); err != nil {
				return nil, err
			}
			dependencies = append(dependencies, defined.Dependency{Model: model, Method: name})
		}
	}
	return dependencies, nil
}

// version is the sum of those of the dependencies, and so rises with any of them. The database records which they
// were, and learns from that of their corrections.
func (d *definition) version() (sum int, err error) {
	dependencies, err := d.dependencies()
	for _, dependency := range dependencies {
		sum += dependency.Version()
	}
	return sum, err
}
