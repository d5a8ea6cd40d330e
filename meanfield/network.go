// Package meanfield finds the stationary rates of networks of neuron populations.
//
// A population turns its input into a rate by a kernel or by a stored table: its transfer function. The rates of
// all populations make up those inputs, in the way that each model's kernels.Drive declares. A fixed point solves
//
//	rate_i = transfer_i(input_i(rates))        for every population i
//
// Times are in ms, voltages in mV and rates in Hz; docs/mean-field.md describes the network file.
//
// # Method
//
// The unknowns are the logarithms of the rates. From each of many starts, a damped Newton iteration looks for a
// fixed point; where it stalls, pseudo-transient continuation takes over. The Poincaré-Hopf index theorem gives a
// sign that a fixed point is still missing. A scan follows each fixed point through its folds by pseudo-arclength
// continuation. docs/network-dynamics.md has the theory of the modes and spectra.
//
// # Files
//
//	network.go       a checked network
//	description.go   Build: a network from Go values
//	file*.go         the reader of network files: populations, connections and matrices
//	variables.go     variables, and With
//	numbers.go       constants and formulas, and the names of a network's numbers
//	connection.go    the connections at some values of those numbers
//	synapse.go       inputs with different synaptic time constants
//	delay.go         the distributions of delays, and their Laplace transforms
//	special.go       the special functions in those
//	warnings.go      the warnings of the populations' models
//	drive.go         how weights and rates become a population's input
//	transfer.go      a population's rate and its slopes, from a kernel
//	stored.go        the same from a stored table
//	conductance*.go  populations that take pulses of conductance: their weights, and their tables
//	noise.go         slopes, fixed points and folds in spite of the noise of those tables
//	system.go        the equations: residual and Jacobian
//	newton.go        the solvers from one start
//	linear.go        their linear algebra
//	search.go        Solve: the search from many starts
//	surrogate.go     a shortcut of that search for costly kernels
//	fixedpoint.go    a fixed point's stability and errors
//	stability.go     its modes, from the packages under internal
//	branchcut.go     the roots that are no modes
//	responses.go     a population's linear responses, from a kernel; stored_responses.go has them from a table
//	spectra.go       the spectra at a fixed point
//	sensitivity.go   the derivatives of a mode
//	onset.go         where along a branch an oscillation sets in
//	scan.go          Scan: the fixed points as one number varies
//	inverse.go       Invert: the numbers that give wanted rates
//	sweep*.go        a network as the model of a sweep
//	continuation.go  the following of one branch of them
package meanfield

import (
	"context"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// Network is a network that has been checked, with its tables in memory. It is safe for concurrent use.
type Network struct {
	database    string
	variables   *variables
	populations []population
	// entries holds the file's connections, and then its external inputs.
	entries []*entry
	// formulas are those in the populations and the entries.
	formulas []*formula
	// frequencies are those under "at", in Hz. If there are any, every population has its neurons.
	frequencies       []float64
	frequencyNode     input.Node
	frequencyFormulas []*formula
	// maxFrequency bounds the search for modes. It is nil for the default.
	maxFrequency *matrix
	// overrides are what With has set.
	overrides overrides
	// prepared has the network's numbers. It is only ever cloned.
	prepared *system
	// fileWarnings are those of the warnings that hold at any values of the numbers.
	fileWarnings, warnings []string
}

type population struct {
	name string
	node input.Node
	// model is in the form whose inputs the network sets. Its Drive is not nil.
	model *kernels.Model
	// method is empty for the model's default.
	method string
	// written holds the numbers in the file.
	written []*matrix
	// given holds the values of the model's parameters among those, and the constants of a table.
	given map[string]float64
	// sweep is the name of a stored table, and empty for a kernel.
	sweep string
	// fitted is whether the table serves only to fit a formula. See fitMethod.
	fitted bool
	// neurons is the size of the population, capacitance is in pF and current in pA. Each is 0 unless it is given.
	neurons, capacitance, current float64
}

// ownNumber returns the field for a key that is no parameter of the model, and otherwise nil.
func (p *population) ownNumber(key string) (field *float64) {
	switch key {
	case neuronsParameter.Name:
		field = &p.neurons
	case capacitanceParameter.Name:
		field = &p.capacitance
	case currentParameter.Name:
		field = &p.current
	}
	if field == nil || slices.Contains(p.model.ParameterNames(), key) {
		return nil
	}
	return field
}

func (p *population) set(key string, value float64) {
	if field := p.ownNumber(key); field != nil {
		*field = value
	} else {
		p.given[key] = value
	}
}

// Load reads a network file, and the CSV files that it names. The database is opened
// only if a population names a table.
func Load(ctx context.Context, path, database string) (*Network, error) {
	text, err := input.ReadText(path, input.MaxYAMLBytes)
	if err != nil {
		return nil, err
	}
	return Parse(ctx, path, text, database)
}

// Warnings tells of what the file says but probably does not mean, and of the tables that have rows from before a
// correction of their method.
func (n *Network) Warnings() []string { return slices.Clone(n.warnings) }

// Populations returns the names of the populations, in the file's order.
func (n *Network) Populations() []string {
	names := make([]string, len(n.populations))
	for i, p := range n.populations {
		names[i] = p.name
	}
	return names
}
