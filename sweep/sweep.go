package sweep

import (
	"encoding/json"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// InputError is a fault in a sweep file or a list of points. It names the file and the line.
type InputError = input.Error

// Sweep is a grid of points of one model, each to be computed by every method.
type Sweep struct {
	Name string `json:"name"`
	// Model is not serialised; Decode finds it again by name.
	Model *kernels.Model `json:"-"`
	// ModelDefinition is nil for a model of the catalogue. For a network it holds the files from which the Model is
	// made. To read, resume or compute such a sweep, a program must import package meanfield.
	ModelDefinition json.RawMessage `json:"model_definition,omitempty"`
	Methods         []string        `json:"methods"`
	// DefaultMethod is whether the file left the method to the model.
	DefaultMethod bool     `json:"default_method,omitempty"`
	Outputs       []string `json:"outputs"`
	Grid          Grid     `json:"grid,omitempty"`
	// At holds the abscissae of curve outputs: frequency, v and t.
	At         map[string][]float64 `json:"at,omitempty"`
	Simulation kernels.Simulation   `json:"monte_carlo"`
	// Tolerance is nil unless the values of some axes are to be chosen.
	Tolerance *Tolerance `json:"tolerance,omitempty"`
	// Omitted names the parameters and simulation settings that the file left to their defaults.
	Omitted []string `json:"omitted,omitempty"`
	// Defaults are those that a stored sweep remembers. They are nil for a sweep that is read from a file.
	Defaults *Defaults `json:"defaults,omitempty"`
	// Past is empty for a sweep that is read from a file.
	Past Past `json:"past,omitzero"`
	// Source is the text of the sweep file.
	Source string `json:"source,omitempty"`
	// Warnings tell of what the file says but probably does not mean. They are neither stored nor sent to workers.
	Warnings []string `json:"-"`
}

// Past is what a stored sweep remembers of the files that it was run with, so that each of them can be run again.
type Past struct {
	// Simulations are the settings that the sweep had before its present ones.
	Simulations []kernels.Simulation `json:"monte_carlo,omitempty"`
	// Merged has an entry for each axis and abscissa that has been merged, under the name of its first parameter.
	// It holds the positions of the values that a file has left out.
	Merged map[string]Spans `json:"merged,omitempty"`
}

// Rows returns the number of rows in the finished table: one for each method and point.
func (s *Sweep) Rows() int64 {
	return int64(len(s.Methods)) * s.Grid.Size()
}

// Layout returns the position of each result in a row of values.
func (s *Sweep) Layout() (*kernels.Layout, error) {
	return s.Model.Layout(s.Methods, s.Outputs, s.At)
}

// Simulated reports whether any method is a simulation.
func (s *Sweep) Simulated() bool {
	return slices.ContainsFunc(s.Model.Methods, func(m kernels.Method) bool {
		return m.Simulated && slices.Contains(s.Methods, m.Name)
	})
}

// Cursor returns a cursor over the model's points, placed at the given index.
func (s *Sweep) Cursor(index int64) *Cursor {
	return s.Grid.Cursor(s.Model.ParameterNames(), index)
}
