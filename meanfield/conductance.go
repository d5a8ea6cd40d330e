package meanfield

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/kernels"
)

// This file has what a network may say of a population that takes pulses of conductance. Such a population is always
// a simulated table, which conductance_table.go reads.

// ConductanceState is what a State adds for a population that takes pulses of conductance.
type ConductanceState struct {
	// RateE and RateI are the total rates of the pulses that a neuron receives, in Hz: the point in its table.
	RateE, RateI float64
	// MeanW is the mean adaptation current in pA. It is NaN if the table has none.
	MeanW float64
}

func (p *population) takesConductances() bool { return p.model.Drive.Kind == kernels.DriveConductances }

// firstWithConductances returns nil if no population takes pulses of conductance.
func (n *Network) firstWithConductances() *population {
	for i := range n.populations {
		if n.populations[i].takesConductances() {
			return &n.populations[i]
		}
	}
	return nil
}

// errOnlySimulated is why such a population cannot name a model.
var errOnlySimulated = errors.New("this model is only simulated, which is too noisy to solve with; " +
	"run a sweep over rate_e and rate_i, and name that as the population's table")

// refuseResponses returns an error if the file asks for what takes the linear responses of every population.
func (r *reader) refuseResponses() error {
	p := r.firstWithConductances()
	if p == nil {
		return nil
	}
	reason := fmt.Sprintf("the linear response of each population, and table %s of %s has none", p.sweep, p.model.Name)
	for _, e := range r.entries {
		if e.delayShape != "" {
			return e.node.Errorf("stability with a delay needs %s; leave out the delays, which do not change the rates",
				reason)
		}
	}
	if r.frequencyNode.Exists() {
		return r.frequencyNode.Errorf("spectra need %s", reason)
	}
	return nil
}

// weightRule tells what to write for a weight.
const weightRule = "a weight is the table's q_e in nS, or minus its q_i for an inhibitory source"

// missingKeyAdvice continues the error for a key that an entry lacks. The table seems to make a weight needless, but
// its sign chooses the synapse.
func (n *Network) missingKeyAdvice(key string) string {
	p := n.firstWithConductances()
	if key != weightParameter.Name || p == nil {
		return ""
	}
	return fmt.Sprintf("; for %s, %s", p.name, weightRule)
}

// checkWeightUnit refuses a weight that is written in a unit of the other kind of synapse. A bare one is in the
// target's unit.
func (p *pairReader) checkWeightUnit(c *connection, target *neuron) {
	weight := c.weights.cells[c.weights.cell(p.row, p.column)]
	switch {
	case c.weight == 0:
	case target.takesConductances() && weight.unit != kernels.Dimensionless && weight.unit != input.Nanosiemens:
		p.refuse(c.weights, "%s takes pulses of conductance, so a weight is in nS and not in %s: "+
			"its table's q_e, or minus its q_i", target.name, weight.unit)
	case !target.takesConductances() && weight.unit == input.Nanosiemens:
		p.refuse(c.weights, "a weight in nS is for a table of adex, but %s is of %s, whose weights are in mV",
			target.name, target.model.Name)
	}
}

// setConductances adds to the values the sizes of the pulses that the connections bring. Those that the table or the
// population has fixed must agree with them.
func (p *population) setConductances(values map[string]float64, incoming []*connection) error {
	sizes := p.model.Drive.Amplitudes
	decays := [2]string{excitatory: "tau_e", inhibitory: "tau_i"}
	for _, c := range incoming {
		if c.weight == 0 {
			continue
		}
		kind := pulseType(c.weight)
		size, known := values[sizes[kind]]
		switch {
		case !known:
			values[sizes[kind]] = math.Abs(c.weight)
		case kind == excitatory && !nearlyEqual(size, c.weight) && nearlyEqual(values[sizes[inhibitory]], c.weight):
			return c.node.Errorf("the weight is %g nS, but %s has %s = %g nS; for its %s write -%[1]g nS, "+
				"since an inhibitory weight is negative", c.weight, p.name, sizes[kind], size, sizes[inhibitory])
		case !nearlyEqual(size, math.Abs(c.weight)):
			return c.node.Errorf("the weight is %g nS, but %s has %s = %g nS; %s, so change it, "+
				"or add that %[3]s to table %[6]s", c.weight, p.name, sizes[kind], size, weightRule, p.sweep)
		}
		if decay := values[decays[kind]]; c.synapticTimes != nil && !nearlyEqual(decay, c.tauS) {
			return c.node.Errorf("tau_s is %g ms, but %s has %s = %g ms", c.tauS, p.name, decays[kind], decay)
		}
	}
	for _, name := range sizes {
		if _, known := values[name]; !known {
			return p.node.Errorf("table %s needs a value for its axis %s, since no weight gives one", p.sweep, name)
		}
	}
	return nil
}

// ambiguousSignWarnings names each population that gets no inhibition, although its weights have the size of q_i too.
// Other programs write every conductance as positive, and only where q_e equals q_i is that not refused.
func (s *system) ambiguousSignWarnings() (warnings []string) {
	for i := range s.neurons {
		n := &s.neurons[i]
		if !n.takesConductances() || !nearlyEqual(n.parameter("q_e"), n.parameter("q_i")) || n.given["rate_i"] > 0 {
			continue
		}
		var inputs [2]int
		for _, c := range s.connections {
			if c.to[0] == i && c.weight != 0 {
				inputs[pulseType(c.weight)]++
			}
		}
		if inputs[excitatory] > 1 && inputs[inhibitory] == 0 {
			warnings = append(warnings, n.node.Errorf("every weight is positive, and so excites; "+
				"for an inhibitory source write -%g nS", n.parameter("q_i")).Error())
		}
	}
	return warnings
}

// parameter returns a value at the neuron's point.
func (n *neuron) parameter(name string) float64 {
	return n.point[slices.Index(n.model.ParameterNames(), name)]
}

// setMembraneTime sets the time scale of the rate dynamics, and for pulses of conductance the cell.
func (n *neuron) setMembraneTime() error {
	if n.takesConductances() {
		n.cell = zerlaut.NewCell(n.parameter)
		n.refractoryTime = n.parameter("tau_r")
		n.tauM = n.cell.Capacitance / n.cell.Leak
		return nil
	}
	at, err := n.model.ParameterIndex(n.model.Drive.TimeConstant)
	if err != nil {
		return n.node.Wrap(err)
	}
	n.tauM = n.point[at]
	return nil
}
