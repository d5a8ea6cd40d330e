package kernels

import "slices"

// Column is one number in a row of results: an output, or a measure of its uncertainty.
type Column struct {
	Name string
	Unit Unit
	// Output names the output that the column belongs to.
	Output string

	slot int // position in Result's numbers
}

// rateOutput is the output that every model has, and on whose precision simulations stop.
const rateOutput = "rate"

// Columns returns the columns that hold the outputs of these methods. If any method is simulated, each output
// x is followed by its standard error x_se, and the rate also by rate_upper.
func (m *Model) Columns(methods, outputs []string) ([]Column, error) {
	var simulated []*Method
	for _, name := range methods {
		method, err := m.Method(name)
		if err != nil {
			return nil, err
		}
		if method.Simulated {
			simulated = append(simulated, method)
		}
	}
	var columns []Column
	for _, name := range outputs {
		i, err := m.OutputIndex(name)
		if err != nil {
			return nil, err
		}
		add := func(suffix string, slot int) {
			columns = append(columns, Column{Name: name + suffix, Unit: m.Outputs[i].Unit, Output: name, slot: slot})
		}
		add("", valueSlot(i))
		if slices.ContainsFunc(simulated, func(method *Method) bool { return method.Gives(name) }) {
			add("_se", errorSlot(i))
			if name == rateOutput {
				add("_upper", rateUpperSlot)
			}
		}
	}
	return columns, nil
}
