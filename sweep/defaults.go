package sweep

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
)

// The simulation settings that have defaults, as a sweep file and Sweep.Omitted name them.
const (
	precisionKey   = "precision"
	maxDurationKey = "max_duration"
	seedKey        = "seed"
)

// Defaults are what a sweep file's omissions mean. A stored sweep remembers them, so that its file means the same
// in every later release.
type Defaults struct {
	// Method is empty if it is not known, and then the present default applies.
	Method     string             `json:"method,omitempty"`
	Parameters map[string]float64 `json:"parameters"`
	Simulation kernels.Simulation `json:"monte_carlo"`
}

// PresentDefaults returns the defaults that this build has for the sweep's model and grid.
func (s *Sweep) PresentDefaults() *Defaults {
	defaults := &Defaults{
		Method:     s.presentDefaultMethod(),
		Parameters: map[string]float64{},
		Simulation: kernels.Simulation{Seed: kernels.DefaultSeed}.WithDefaults(s.Model),
	}
	for _, parameter := range s.Model.Parameters {
		if !parameter.Required {
			defaults.Parameters[parameter.Name] = parameter.Default
		}
	}
	return defaults
}

func (s *Sweep) presentDefaultMethod() string {
	return s.Model.DefaultMethod(s.Grid.bounds(s.Model.ParameterNames())).Name
}

// withDefaultsOf returns a copy in which the stored sweep's defaults stand wherever the file left a parameter or a
// setting out. A value that a program has changed since the file was read is not a default, and stays.
func (s *Sweep) withDefaultsOf(stored *Sweep, present *Defaults) *Sweep {
	remembered := rememberedDefaults(stored, present)
	resolved := *s
	resolved.Defaults = remembered

	resolved.Grid = slices.Clone(s.Grid)
	for i, axis := range s.Grid {
		name := axis.Parameters[0]
		if s.omits(name) && slices.Equal(axis.Values[0], []float64{present.Parameters[name]}) {
			resolved.Grid[i].Values = [][]float64{{remembered.Parameters[name]}}
		}
	}

	settings := &resolved.Simulation
	if s.omits(precisionKey) && settings.Precision == present.Simulation.Precision {
		settings.Precision = remembered.Simulation.Precision
	}
	if s.omits(maxDurationKey) && settings.MaxDuration == present.Simulation.MaxDuration {
		settings.MaxDuration = remembered.Simulation.MaxDuration
	}
	if s.omits(seedKey) && settings.Seed == present.Simulation.Seed {
		settings.Seed = remembered.Simulation.Seed
	}
	return &resolved
}

func (s *Sweep) omits(name string) bool { return slices.Contains(s.Omitted, name) }

// rememberedDefaults returns a copy of the stored sweep's defaults, with the present ones for parameters that the model
// has gained.
func rememberedDefaults(stored *Sweep, present *Defaults) *Defaults {
	remembered := *cmp.Or(stored.Defaults, present)
	parameters := maps.Clone(present.Parameters)
	maps.Copy(parameters, remembered.Parameters)
	remembered.Parameters = parameters
	return &remembered
}

// resolveDefaultMethod completes a result of withDefaultsOf, once it has its final grid. The stored sweep's default
// method takes the place of the one that the file was given, unless the grid has grown beyond what it covers.
func (s *Sweep) resolveDefaultMethod(stored *Sweep, given string) {
	method, err := s.Model.Method(s.Defaults.Method)
	grown := s.Grid.Size() > stored.Grid.Size()
	if err != nil || grown && method.Covers != nil && !method.Covers(s.Grid.bounds(s.Model.ParameterNames())) {
		s.Defaults.Method = s.presentDefaultMethod()
	}
	if !s.DefaultMethod {
		return
	}
	wanted := s.Methods
	if slices.Equal(wanted, []string{given}) {
		wanted = []string{s.Defaults.Method}
	}
	s.Methods = slices.Concat(stored.Methods, without(wanted, stored.Methods))
}
