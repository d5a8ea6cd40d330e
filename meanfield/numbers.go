package meanfield

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/arithmetic"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// The numbers of a network that are no parameters of a model.
var (
	inDegreeParameter  = kernels.Parameter{Name: "in_degree", Max: 1e12}
	weightParameter    = kernels.Parameter{Name: "weight", Unit: kernels.Millivolt, Min: -1e6, Max: 1e6}
	rateParameter      = kernels.Parameter{Name: "rate", Unit: kernels.Hertz, Max: 1e12}
	synapticParameter  = kernels.Parameter{Name: "tau_s", Unit: kernels.Millisecond, Max: 1e6}
	delayParameter     = kernels.Parameter{Name: "delay", Unit: kernels.Millisecond, Max: 1e6}
	frequencyParameter = kernels.Parameter{Name: "frequency", Unit: kernels.Hertz, Max: 1e6}

	maxFrequencyParameter = kernels.Parameter{Name: "max_frequency", Unit: kernels.Hertz, Min: 1, Max: 1e5}

	neuronsParameter     = kernels.Parameter{Name: "neurons", Min: 1, Max: 1e12}
	capacitanceParameter = kernels.Parameter{Name: "c_m", Unit: input.Picofarad, Min: 1e-6, Max: 1e9}
	currentParameter     = kernels.Parameter{Name: "current", Unit: input.Picoampere, Min: -1e9, Max: 1e9}
)

// otherWeightUnits are those that a weight may have beside mV.
var otherWeightUnits = []kernels.Unit{input.Picoampere, input.Nanosiemens}

// outsideRateKey names, after a population, the rate of the one external input that it receives.
const outsideRateKey = "outside_rate"

// A number is a value as the file gives it: a factor, perhaps times a formula.
type number struct {
	factor float64
	// formula is nil for a constant.
	formula *formula
	// inPicoamperes marks a weight that is the peak of a synaptic current.
	inPicoamperes bool
	// unit is the one that a weight is written in or comes to. It is empty for a bare number.
	unit kernels.Unit
}

// A formula is arithmetic for a key that has some unit. Keys with the same text and unit share one.
type formula struct {
	*arithmetic.Formula
	unit kernels.Unit
	// isBare is whether its own arithmetic gives no unit.
	isBare bool
	// node is where it first stands, and position its place in Network.formulas.
	node     input.Node
	position int
}

func (f *formula) value(variables []arithmetic.Quantity) (float64, error) {
	q, err := f.Evaluate(variables)
	if err != nil {
		return 0, err
	}
	return q.In(f.unit)
}

// value takes the values of the network's formulas.
func (x number) value(formulas []float64) float64 {
	if x.formula == nil {
		return x.factor
	}
	return x.factor*formulas[x.formula.position] + 0 // -0 becomes 0
}

// literal matches what is meant as a single number, with its unit as the group.
var literal = regexp.MustCompile(`^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\s*((?:[^\s*/^()+×·-][^*^()+×·-]*)?)$`)

// A handle says which number of a network is meant: a variable, or a key of a population or of an entry.
type handle struct {
	// owner is empty for a variable, and otherwise a population's name or an entry's label.
	owner, key string
}

func variableHandle(name string) handle { return handle{key: name} }

// overrides are values that stand in the place of the file's.
type overrides map[handle]float64

// Number describes a number of the network that With can set, Scan can vary and Invert can find. Its name is
//   - a variable's, as in "g";
//   - a population's and a parameter's, as in "E.v_th" or "E.current";
//   - "E.outside_rate", for the rate of a population's one external input; or
//   - a key of an entry in a list, counted from 1, as in "connections.2.weight" and "external.1.rate".
func (n *Network) Number(name string) (kernels.Parameter, error) {
	parameter, _, err := n.findNumber(name)
	return parameter, input.Blame(err)
}

func (n *Network) findNumber(name string) (parameter kernels.Parameter, h handle, err error) {
	if i := slices.Index(n.variables.names, name); i >= 0 {
		return n.variables.parameter(i), variableHandle(name), nil
	}
	dot := strings.LastIndex(name, ".")
	if dot < 0 {
		return parameter, h, fmt.Errorf("%w (any other number is named as in %s.tau_r)",
			arithmetic.Unknown(name, n.variables.names), n.populations[0].name)
	}
	owner, key := name[:dot], name[dot+1:]
	if i := slices.IndexFunc(n.entries, func(e *entry) bool { return strings.EqualFold(e.label, owner) }); i >= 0 {
		owner = n.entries[i].label
		parameter, err = n.findEntryNumber(n.entries[i], key)
	} else if i, unknown := findPopulation(strings.TrimPrefix(owner, "populations."), n.Populations()); unknown == nil {
		owner = n.populations[i].name
		parameter, err = n.findPopulationNumber(i, key)
	} else {
		owners := n.Populations()
		for _, e := range n.entries {
			owners = append(owners, e.label)
		}
		err = fmt.Errorf("%s names no number; write one of %s, then a dot and a key, as in %s.tau_r",
			input.Quote(name), listNames(owners), owners[0])
	}
	h = handle{owner, parameter.Name}
	parameter.Name = owner + "." + parameter.Name
	return parameter, h, err
}

func (n *Network) findEntryNumber(e *entry, typed string) (parameter kernels.Parameter, err error) {
	var keys []string
	matrices := e.matrices()
	for _, m := range matrices {
		keys = append(keys, m.parameter.Name)
	}
	key, err := input.Choose("number", typed, keys)
	if err != nil {
		return parameter, err
	}
	m := matrices[slices.Index(keys, key)]
	if len(m.cells) > 1 {
		return parameter, fmt.Errorf("%s.%s has several values; multiply them by a variable, as in "+
			"{matrix: ..., times: x}, and name that", e.label, key)
	}
	parameter = m.parameter
	if m.cells[0].inPicoamperes {
		parameter.Unit = input.Picoampere
	} else if key == weightParameter.Name && n.populations[e.targets[0]].takesConductances() {
		parameter.Unit = input.Nanosiemens
	}
	return parameter, nil
}

func (n *Network) findPopulationNumber(i int, typed string) (parameter kernels.Parameter, err error) {
	p := &n.populations[i]
	if _, is := input.Match(typed, []string{outsideRateKey}); !is {
		return p.findParameter(typed)
	}
	inputs := 0
	for _, e := range n.entries {
		if e.isExternal() && slices.Contains(e.targets, i) {
			inputs++
		}
	}
	if inputs != 1 {
		return parameter, fmt.Errorf("%s.%s needs exactly one external input to %[1]s, but there are %[3]d",
			p.name, outsideRateKey, inputs)
	}
	parameter = rateParameter
	parameter.Name = outsideRateKey
	return parameter, nil
}

// valueOf returns the value that a number has in the system.
func (s *system) valueOf(h handle) float64 {
	if value, overridden := s.overrides[h]; overridden {
		return value
	}
	if h.owner == "" {
		return s.variables[slices.Index(s.network.variables.names, h.key)].Value
	}
	if i := slices.Index(s.network.Populations(), h.owner); i >= 0 {
		return s.populationValue(i, h.key)
	}
	e := s.network.entries[slices.IndexFunc(s.network.entries, func(e *entry) bool { return e.label == h.owner })]
	matrices := e.matrices()
	m := matrices[slices.IndexFunc(matrices, func(m *matrix) bool { return m.parameter.Name == h.key })]
	return m.cells[0].value(s.formulas)
}

func (s *system) populationValue(i int, key string) float64 {
	n := &s.neurons[i]
	if key == outsideRateKey {
		k := slices.IndexFunc(s.connections, func(c connection) bool { return c.isExternal() && c.to[0] == i })
		return s.connections[k].rate
	}
	if field := n.ownNumber(key); field != nil {
		return *field
	}
	if value, given := n.given[key]; given || n.isInput(key) {
		return value
	}
	return n.point[slices.Index(n.model.ParameterNames(), key)]
}

// listNames joins names for a message, and leaves out the middle of a long list.
func listNames(names []string) string {
	const half = 10
	if len(names) > 2*half+1 {
		names = slices.Concat(names[:half], []string{"..."}, names[len(names)-half:])
	}
	return strings.Join(names, ", ")
}

// nearlyEqual overlooks the rounding of arithmetic, in which 3 * 0.1 is not 0.3.
func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(b) }
