package fit

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
)

// Population is one of the two in a node of The Virtual Brain.
type Population string

// The populations.
const (
	Excitatory Population = "excitatory"
	Inhibitory Population = "inhibitory"
)

func choosePopulation(typed string, cell *zerlaut.Cell) (Population, error) {
	switch strings.ToLower(typed) {
	case "":
		if cell.Adapts() {
			return Excitatory, nil
		}
		return Inhibitory, nil
	case "e":
		return Excitatory, nil
	case "i":
		return Inhibitory, nil
	}
	name, err := input.Choose("population", typed, []string{string(Excitatory), string(Inhibitory)})
	return Population(name), input.Blame(err)
}

// suffix ends the names of the population's own parameters.
func (p Population) suffix() string { return "_" + string(p[:1]) }

func (p Population) coefficientsName() string { return "P" + p.suffix() }

func (p Population) shipped() *zerlaut.Coefficients {
	if p == Excitatory {
		return &zerlaut.ShippedExcitatory
	}
	return &zerlaut.ShippedInhibitory
}

// Attribute is a parameter of The Virtual Brain's classes ZerlautAdaptationFirstOrder and ZerlautAdaptationSecondOrder.
// Its unit there is ours.
type Attribute struct {
	Name   string
	Values []float64
}

// Attributes returns what describes the cell: the parameters of its own population, and those that both share.
//
// The Virtual Brain has no constant current. To raise E_L by current / (g_l + a) has exactly the same effect on mu_V,
// and so on the rate, at all times. Its W is then lower than the cell's by a times that shift.
func (r *Report) Attributes() (own, shared []Attribute) {
	c, suffix := &r.Cell, r.Population.suffix()
	one := func(name string, value float64) Attribute { return Attribute{name, []float64{value}} }
	rest := c.Rest
	if c.Current != 0 {
		rest += c.Current / (c.Leak + c.A)
	}
	own = []Attribute{
		{r.Population.coefficientsName(), r.ToRates[:]},
		one("E_L"+suffix, rest), one("a"+suffix, c.A), one("b"+suffix, c.B), one("tau_w"+suffix, c.TauW),
	}
	shared = []Attribute{
		one("C_m", c.Capacitance), one("g_L", c.Leak),
		one("Q_e", c.Excitatory.Size), one("tau_e", c.Excitatory.Decay), one("E_e", c.Excitatory.Reversal),
		one("Q_i", c.Inhibitory.Size), one("tau_i", c.Inhibitory.Decay), one("E_i", c.Inhibitory.Reversal),
	}
	return own, shared
}

// Code returns lines of Python that set the Attributes of an object named model. Numbers keep every digit, since
// the ten terms cancel each other.
func (r *Report) Code() string {
	var code strings.Builder
	assign := func(attributes []Attribute) {
		for _, a := range attributes {
			fmt.Fprintf(&code, "model.%s = numpy.array([%s])\n", a.Name, pythonList(a.Values))
		}
	}
	own, shared := r.Attributes()
	fmt.Fprintf(&code, "# The %s cell, from table %s.\n", r.Population, r.Sweep)
	if r.Cell.Current != 0 {
		fmt.Fprintf(&code, "# E_L%s includes the current of %g pA, as current / (g_l + a).\n",
			r.Population.suffix(), r.Cell.Current)
	}
	assign(own)
	code.WriteString("# Both populations share these, so the other cell's table must have the same.\n")
	assign(shared)
	return code.String()
}

// pythonList writes each number as a float, and a long list on several lines.
func pythonList(values []float64) string {
	const perLine = 4
	var list strings.Builder
	for i, value := range values {
		if i > 0 {
			list.WriteString(",")
		}
		if len(values) > perLine && i%perLine == 0 {
			list.WriteString("\n    ")
		} else if i > 0 {
			list.WriteString(" ")
		}
		text := strconv.FormatFloat(value, 'g', -1, 64)
		list.WriteString(text)
		if !strings.ContainsAny(text, ".e") {
			list.WriteString(".0")
		}
	}
	return list.String()
}
