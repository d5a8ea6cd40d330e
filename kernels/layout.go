package kernels

import (
	"fmt"
	"slices"
)

// Layout says where each result of a point stands in a flat row of numbers: first the Columns, and then each
// curve, with its columns at one abscissa after another.
type Layout struct {
	Columns []Column
	Curves  []Curve
}

// Column is one number of an output: its value, a part of a complex value, or a measure of uncertainty.
type Column struct {
	Name string
	Unit Unit
	// Output names the output that the column belongs to, and Role says which of its numbers the column holds.
	Output string
	Role   Role
	Kind   Kind

	output int
	part   part
}

// Curve is an output that has values at several abscissae.
type Curve struct {
	Output   string
	Abscissa Parameter
	At       []float64
	Columns  []Column
	// Offset is where the curve begins in a row.
	Offset int
}

// Width returns the length of a row.
func (l *Layout) Width() int {
	width := len(l.Columns)
	for _, curve := range l.Curves {
		width += len(curve.At) * len(curve.Columns)
	}
	return width
}

// RateOutput is the output that every model of the catalogue has, and on whose precision simulations stop.
const RateOutput = "rate"

// Layout returns the layout of a table with these methods and outputs. At holds the abscissae of curves, by name.
//
// A complex output x has the columns x_re and x_im. If a method simulates it, each column has its standard error in
// another that ends in _se, and the rate also has rate_upper.
func (m *Model) Layout(methods, outputs []string, at map[string][]float64) (*Layout, error) {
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
	l := new(Layout)
	for _, name := range outputs {
		i, err := m.OutputIndex(name)
		if err != nil {
			return nil, err
		}
		isSimulated := slices.ContainsFunc(simulated, func(method *Method) bool { return method.Gives(name) })
		columns := m.Outputs[i].columns(i, isSimulated)
		abscissa := m.Outputs[i].Abscissa
		if abscissa == nil {
			l.Columns = append(l.Columns, columns...)
			continue
		}
		if len(at[abscissa.Name]) == 0 {
			return nil, fmt.Errorf("%s is a curve, and needs values of %s", name, abscissa.Name)
		}
		for _, value := range at[abscissa.Name] {
			if err := abscissa.Check(value); err != nil {
				return nil, fmt.Errorf("%s: %w", abscissa.Name, err)
			}
		}
		l.Curves = append(l.Curves, Curve{Output: name, Abscissa: *abscissa, At: at[abscissa.Name], Columns: columns})
	}
	offset := len(l.Columns)
	for i, curve := range l.Curves {
		l.Curves[i].Offset = offset
		offset += len(curve.At) * len(curve.Columns)
	}
	return l, nil
}

// columns returns the columns of the output that stands at this index in its model.
func (o *Output) columns(index int, simulated bool) (columns []Column) {
	add := func(role Role, p part) {
		if simulated || !role.IsUncertainty() {
			column := Column{
				Name: role.ColumnName(o.Name), Unit: o.Unit, Output: o.Name, Role: role, Kind: o.Kind,
				output: index, part: p,
			}
			columns = append(columns, column)
		}
	}
	if o.Complex {
		add(RoleRealPart, realPart)
		add(RoleImaginaryPart, imaginaryPart)
		add(RoleRealPartError, realError)
		add(RoleImaginaryPartError, imaginaryError)
		return columns
	}
	add(RoleValue, realPart)
	add(RoleStandardError, realError)
	if o.Name == RateOutput {
		add(RoleUpperBound, upperBound)
	}
	return columns
}

// ColumnNames returns the name of every column that the model's outputs can have.
func (m *Model) ColumnNames() (all []string) {
	for i := range m.Outputs {
		all = append(all, names(m.Outputs[i].columns(i, true), func(c Column) string { return c.Name })...)
	}
	return all
}
