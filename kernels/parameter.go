package kernels

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Unit is the unit in which a number is held, stored and printed.
type Unit string

// The units of parameters and outputs.
const (
	Dimensionless     Unit = ""
	Millisecond       Unit = "ms"
	Millivolt         Unit = "mV"
	Hertz             Unit = "Hz"
	HertzPerMillivolt Unit = "Hz/mV"
	PerMillivolt      Unit = "1/mV"
	Picoampere        Unit = "pA"
	Picofarad         Unit = "pF"
	Nanosiemens       Unit = "nS"
)

// Kind marks a parameter or an output that code outside its model treats in a special way. Most have none.
type Kind string

// KindSynapticTimeConstant marks the time constant of a synaptic filter. Near 0 a rate is smooth in the square root
// of such a parameter, not in the parameter itself, so tables interpolate in the square root.
const KindSynapticTimeConstant Kind = "synaptic time constant"

// KindCount marks an output that takes only whole numbers. Between its cells, a table gives the nearest one's value.
const KindCount Kind = "count"

// Parameter is one input of a model.
type Parameter struct {
	Name    string
	Unit    Unit
	Meaning string
	Kind    Kind
	// Symbol is what the paper calls it, where that is not Name in another spelling. Its case matters.
	Symbol string
	// Required parameters have no Default.
	Required bool
	Default  float64
	// Needs names a parameter whose default makes no sense once this one is given.
	Needs string
	// Min and Max are the ends of the allowed range, both included.
	Min, Max float64
	// Advice is added to the error for a value out of range.
	Advice string
	// Whole parameters take only integers.
	Whole bool
	// Choices are the words that stand for the values 0, 1, ... of a parameter that is no number.
	Choices []string
}

// Point holds a value for each parameter of a model, in the order of Model.Parameters.
type Point []float64

// Check returns an error if the parameter cannot have the value.
func (p *Parameter) Check(value float64) error {
	var fault string
	inRange := value >= p.Min && value <= p.Max
	switch {
	case inRange && (!p.discrete() || value == math.Trunc(value)):
		return nil
	case p.Choices != nil:
		fault = "must be " + strings.Join(p.Choices, " or ")
	case inRange:
		fault = "must be a whole number"
	case value < 0 && p.Min == 0:
		fault = "must not be negative"
	case value <= 0 && p.Min > 0:
		fault = "must be positive"
	case value >= 0 && p.Max < 0:
		fault = "must be negative"
	default:
		fault = strings.TrimSpace(fmt.Sprintf("must be between %g and %g %s", p.Min, p.Max, p.Unit))
	}
	message := fmt.Sprintf("%s, but is %g", fault, value)
	if p.Advice != "" {
		message += "; " + p.Advice
	}
	return errors.New(message)
}

func (p *Parameter) discrete() bool { return p.Whole || p.Choices != nil }

// Show returns a value as people write it: the number, or its word among Choices.
func (p *Parameter) Show(value float64) any {
	if p.Choices != nil {
		return p.Choices[int(value)]
	}
	return value
}

// CheckGiven returns an error if the parameter is required and not given, or is given without what it needs.
// The error's text follows a model's name.
func (p *Parameter) CheckGiven(given func(name string) bool) error {
	switch {
	case p.Required && !given(p.Name):
		return fmt.Errorf("needs a value for %s (%s)", p.Name, p.Meaning)
	case p.Needs != "" && given(p.Name) && !given(p.Needs):
		return fmt.Errorf("needs a value for %s to go with %s", p.Needs, p.Name)
	}
	return nil
}

// Point returns the point with the given values and the defaults for all other parameters.
func (m *Model) Point(values map[string]float64) (Point, error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, err := m.ParameterIndex(name); err != nil {
			return nil, err
		}
	}
	given := func(name string) bool {
		_, found := values[name]
		return found
	}
	point := make(Point, len(m.Parameters))
	for i, parameter := range m.Parameters {
		if err := parameter.CheckGiven(given); err != nil {
			return nil, fmt.Errorf("model %s %w", m.Name, err)
		}
		value, found := values[parameter.Name]
		if !found {
			value = parameter.Default
		}
		point[i] = value
	}
	if err := m.check(point); err != nil {
		return nil, err
	}
	return point, nil
}

// check returns an error unless the point has a value in range for each parameter.
func (m *Model) check(point Point) error {
	if len(point) != len(m.Parameters) {
		return fmt.Errorf("model %s has %d parameters, but the point has %d", m.Name, len(m.Parameters), len(point))
	}
	for i, value := range point {
		if err := m.Parameters[i].Check(value); err != nil {
			return fmt.Errorf("%s: %w", m.Parameters[i].Name, err)
		}
	}
	return nil
}
