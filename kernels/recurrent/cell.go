package recurrent

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
)

// Time is in units of tau_m. Products are converted before they are added, so that every CPU gives the same bits.

// A cell is a neuron's state as it was at the time seen.
type cell struct {
	voltage, current, seen float64
	// fired is -Inf before the first spike, and alarm +Inf if the neuron cannot fire without a further pulse.
	fired, alarm float64
}

// A membrane is what all cells share.
type membrane struct {
	threshold, reset, refractory float64
	// synapse is tau_s, and 0 if pulses move the voltage at once. perSynapse is its reciprocal.
	synapse, perSynapse float64
}

// follow brings a cell that has a synapse up to now.
func (m *membrane) follow(c *cell, now float64) {
	if release := min(c.fired+m.refractory, now); c.seen < release {
		c.current *= elementary.Exp((c.seen - release) * m.perSynapse)
		c.seen = release
	}
	elapsed := now - c.seen
	leaked, decayed := elementary.Exp(-elapsed), elementary.Exp(-elapsed*m.perSynapse)
	var drive float64
	if mismatch := m.perSynapse - 1; math.Abs(mismatch) > 1e-6 {
		drive = (leaked - decayed) / mismatch
	} else {
		drive = elapsed * (leaked + decayed) / 2
	}
	c.voltage, c.current, c.seen = float64(c.voltage*leaked)+float64(c.current*drive), c.current*decayed, now
}

// earliestCrossing returns a time before which the cell cannot reach the threshold without a further pulse.
// A rising voltage is concave, so its tangent arrives first. Looking again at that time is a step of Newton's method,
// which closes in from below and so misses no crossing.
func (m *membrane) earliestCrossing(c *cell) float64 {
	gap, speed := m.threshold-c.voltage, c.current-c.voltage
	switch release := c.fired + m.refractory; {
	case max(c.voltage, 0)+float64(m.synapse*c.current) < m.threshold: // all the charge that is left is too little
		return math.Inf(1)
	case c.current <= m.threshold:
		return math.Inf(1)
	case c.seen < release:
		return release
	case speed*speed*m.synapse < 2*m.threshold*gap: // the speed falls by at least threshold/synapse
		return math.Inf(1)
	}
	return max(c.seen+gap/speed, math.Nextafter(c.seen, math.Inf(1)))
}

// hasArrived ends Newton's method.
func (m *membrane) hasArrived(c *cell) bool {
	return m.threshold-c.voltage <= 1e-9*(m.threshold-m.reset)
}
