package meanfield

import (
	"fmt"
)

// externalSource is the source of an external input.
const externalSource = -1

// A connection is what an entry says of one source and one target, at the present values of the network's numbers.
type connection struct {
	*entry
	// from and to are positions among the populations. There is one target.
	from int
	to   []int
	// weight is in mV, or in nS for pulses of conductance, and rate is that of an externalSource.
	inDegree, weight, rate float64
	delay                  delay
	// tauS is the connection's own, or else the one that its target has.
	tauS float64
}

// resolveNumbers works out the variables, the populations' numbers and the connections from the file and the overrides.
func (s *system) resolveNumbers() (err error) {
	n := s.network
	if s.variables, err = n.variables.evaluate(s.overrides); err != nil {
		return err
	}
	s.formulas = make([]float64, len(n.formulas))
	for i, f := range n.formulas {
		if s.formulas[i], err = f.value(s.variables); err != nil {
			return f.node.Wrap(err)
		}
	}
	if n.maxFrequency != nil {
		if s.maxFrequency, err = s.read(n.maxFrequency, 0); err != nil {
			return err
		}
	}
	byOwner := map[string][]handle{}
	for h := range s.overrides {
		byOwner[h.owner] = append(byOwner[h.owner], h)
	}
	for i := range s.neurons {
		if err := s.resolvePopulation(&s.neurons[i].population, byOwner[s.neurons[i].name]); err != nil {
			return err
		}
	}
	s.connections = s.connections[:0]
	for _, e := range n.entries {
		if err := s.resolveEntry(e, byOwner[e.label] != nil); err != nil {
			return err
		}
	}
	return nil
}

func (s *system) resolvePopulation(p *population, overridden []handle) error {
	for _, m := range p.written {
		if m.cells[0].formula == nil {
			continue
		}
		value, err := s.read(m, 0)
		if err != nil {
			return err
		}
		p.set(m.parameter.Name, value)
	}
	for _, h := range overridden {
		if h.key != outsideRateKey {
			p.set(h.key, s.overrides[h])
		}
	}
	return nil
}

// read returns the value of a cell, and checks its range.
func (s *system) read(m *matrix, cell int) (float64, error) {
	value := m.cells[cell].value(s.formulas)
	if !(value >= m.parameter.Min && value <= m.parameter.Max) || m.parameter.Whole {
		if err := m.parameter.Check(value); err != nil {
			return 0, m.wrap(cell, err)
		}
	}
	return value, nil
}

// resolveEntry appends an entry's connections. It leaves out those to which a matrix gives no synapses, whose other
// numbers do not matter.
func (s *system) resolveEntry(e *entry, hasOverrides bool) error {
	for row, target := range e.targets {
		to := &s.neurons[target]
		ownTauS := to.ownSynapticTime()
		for column, source := range e.sources {
			if k := e.inDegrees; !e.isExternal() && len(k.cells) > 1 && k.cells[k.cell(row, column)].factor == 0 {
				continue
			}
			c := connection{entry: e, from: source, to: e.targets[row : row+1], tauS: ownTauS}
			pair := pairReader{system: s, entry: e, row: row, column: column, hasOverrides: hasOverrides}
			if pair.readConnection(&c, to); pair.err != nil {
				return pair.err
			}
			s.connections = append(s.connections, c)
		}
	}
	return nil
}

// A pairReader reads an entry's numbers for one target and one source. It keeps the first error.
type pairReader struct {
	*system
	entry        *entry
	row, column  int
	hasOverrides bool
	err          error
}

func (p *pairReader) value(m *matrix) (value float64) {
	if p.hasOverrides {
		if value, overridden := p.overrides[handle{p.entry.label, m.parameter.Name}]; overridden {
			return value
		}
	}
	if p.err == nil {
		value, p.err = p.read(m, m.cell(p.row, p.column))
	}
	return value
}

// refuse notes an error at a matrix's cell.
func (p *pairReader) refuse(m *matrix, format string, arguments ...any) {
	if p.err == nil {
		p.err = m.wrap(m.cell(p.row, p.column), fmt.Errorf(format, arguments...))
	}
}

func (p *pairReader) readConnection(c *connection, target *neuron) {
	c.inDegree = p.value(c.inDegrees)
	c.weight = p.value(c.weights)
	p.checkWeightUnit(c, target)
	if c.isExternal() {
		c.rate = p.value(c.rates)
		if rate, overridden := p.overrides[handle{target.name, outsideRateKey}]; overridden {
			c.rate = rate
		}
	}
	if c.synapticTimes != nil {
		c.tauS = p.value(c.synapticTimes)
		if c.tauS > 0 && target.takesPulses() && !target.takesConductances() {
			p.refuse(c.synapticTimes, "%s is a shot-noise population, whose pulses are instantaneous", target.name)
		}
	}
	if c.weights.cells[c.weights.cell(p.row, p.column)].inPicoamperes {
		c.weight = p.toMillivolts(c, target)
	}
	c.delay = p.readDelay()
}

// toMillivolts converts the peak of an exponential current to the voltage that its charge makes.
func (p *pairReader) toMillivolts(c *connection, target *neuron) float64 {
	const rule = "the peak I of a synaptic current becomes the weight I tau_s / C_m"
	switch {
	case target.takesPulses():
		p.refuse(c.weights, "%s is a shot-noise population, whose weights are in mV", target.name)
	case target.capacitance == 0:
		p.refuse(c.weights, "%s, so %s needs a capacitance, as in c_m: 250 pF", rule, target.name)
	case c.tauS == 0:
		p.refuse(c.weights, "%s, so this entry or %s needs a tau_s above 0", rule, target.name)
	}
	return c.weight * c.tauS / target.capacitance
}

func (p *pairReader) readDelay() delay {
	e := p.entry
	d := delay{shape: e.delayShape}
	switch e.delayShape {
	case "":
	case DelayFixed:
		d.center = p.value(e.delays[0])
	case DelayUniform:
		from, to := p.value(e.delays[0]), p.value(e.delays[1])
		if to < from {
			p.refuse(e.delays[1], "must not be below from, but is %g", to)
		}
		d = uniformDelay(from, to)
	default:
		d.center, d.sd = p.value(e.delays[0]), p.value(e.delays[1])
		if d.center == 0 && d.sd > 0 && d.shape != DelayTruncatedGaussian {
			p.refuse(e.delays[0], "must be positive for %s delays that vary, but is 0", d.shape)
		}
	}
	return d
}
