package meanfield

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/table"
)

// This file gives the rate of a population that takes pulses of conductance, inside its table and beyond.

// fitMethod is the method of a population whose rate is that of The Virtual Brain's formula, fitted to its table.
const fitMethod = "fit"

// remoteFactor is how far beyond the end of an axis conductanceRate is still believed. Further out it gives di Volo's
// network a saturated state that the cells do not have. A fixed point there is reported only if one must exist.
const remoteFactor = 2

// A conductanceLookup is what a lookup adds for such a population.
type conductanceLookup struct {
	// shifted interpolates the rate plus the offset. A table interpolates the logarithm of a rate, but the rate itself
	// beside a cell without a spike, and the step between the two can hide a fixed point or end a branch. So if there
	// are such cells, the offset is the least rate that the table resolves, and otherwise it is 0.
	shifted *table.Interpolator
	offset  float64
	meanW   *table.Interpolator // nil if the sweep has none
	// fit is nil unless the population has the fitMethod.
	fit     *zerlaut.Coefficients
	hasGaps bool
}

// loadConductances takes the table that the selection gave.
func (n *neuron) loadConductances(
	ctx context.Context, s *table.Sweep, selection table.Selection, t *table.Table,
) (l conductanceLookup, err error) {
	l.meanW, _ = t.Interpolator(zerlaut.AdaptationOutput)
	if n.fitted {
		if l.fit, err = n.fitFormula(t); err != nil {
			return l, err
		}
	}
	own, err := s.Load(ctx, selection) // a copy, whose rates may be changed
	if err != nil {
		return l, err
	}
	rates, err := own.Values(kernels.RateOutput)
	if err != nil {
		return l, err
	}
	l.hasGaps = slices.ContainsFunc(rates, math.IsNaN)
	if slices.Contains(rates, 0) {
		const highestOffset = 0.01 // Hz
		l.offset = highestOffset
		for _, rate := range rates {
			if rate > 0 {
				l.offset = min(l.offset, rate)
			}
		}
		for i := range rates {
			rates[i] += l.offset
		}
	}
	l.shifted, err = own.Interpolator(kernels.RateOutput)
	return l, err
}

// fitFormula fits the coefficients as "coordinator fit" does by default.
func (n *neuron) fitFormula(t *table.Table) (*zerlaut.Coefficients, error) {
	for _, axis := range t.Axes {
		if !n.isInput(axis.Name) {
			return nil, input.Errorf("a fit is of one cell, so method %s needs one stored value of %s in table %s",
				fitMethod, axis.Name, n.sweep)
		}
	}
	fit, err := zerlaut.NewFit(n.cell.Samples(t.Len(), t.ByCell))
	if err != nil {
		return nil, input.Errorf("table %s: %w", n.sweep, err)
	}
	return &fit.ToRates, nil
}

// tableEstimate interpolates the rate.
func (n *neuron) tableEstimate(inputs inputValues) (table.Estimate, error) {
	estimate, err := n.interpolate(n.lookup.shifted, inputs)
	estimate.Value = n.lookup.unshift(estimate.Value)
	return estimate, err
}

// unshift takes the offset from a value. What rounding leaves of it in a silent region becomes 0.
func (l *conductanceLookup) unshift(value float64) float64 {
	if value < (1+1e-12)*l.offset {
		return 0
	}
	return value - l.offset
}

// coveredRate is for inputs within the table's axes. It fails beside a cell without a value.
func (n *neuron) coveredRate(inputs inputValues) (float64, error) {
	if fit := n.lookup.fit; fit != nil {
		return n.cell.StationaryRate(fit, zerlaut.Input(inputs[:2])), nil
	}
	value, err := n.lookup.shifted.Value(n.appendCoordinates(make([]float64, 0, 8), inputs)...)
	return n.lookup.unshift(value), err
}

// conductanceRate is the extrapolatedRate of such a population. No analytic method can stand in for the table, so
// beyond its edges the rate is that of The Virtual Brain's formula, with the effective threshold of the nearest point
// inside. Across gaps the threshold is v_t. Both are rough.
func (n *neuron) conductanceRate(inputs inputValues) float64 {
	nearest := n.lookup.nearest(inputs)
	stored, gap := n.coveredRate(nearest)
	if gap == nil && nearest == inputs {
		return stored
	}
	formula := func(threshold float64) float64 {
		return n.cell.StationaryRate(new(zerlaut.FixedThreshold(threshold)), zerlaut.Input(inputs[:2]))
	}
	if gap != nil {
		return formula(min(n.parameter("v_t"), n.parameter("v_th")))
	}
	edge := zerlaut.Input(nearest[:2])
	moments := n.cell.Moments(edge, n.cell.Adaptation(edge, stored))
	// Only a rate between 0 and the formula's ceiling has a threshold. The rest is added back.
	const leastRate, highestShare = 1e-6, 0.99
	matched := min(max(stored, leastRate), highestShare*moments.Ceiling())
	rate := max(0, formula(moments.Threshold(matched))+stored-matched)
	return min(rate, max(stored, msPerSecond/n.refractoryTime))
}

// completeConductances corrects a state that has the table's own errors, and adds its ConductanceState.
func (n *neuron) completeConductances(inputs inputValues, state *State) error {
	estimate, err := n.tableEstimate(inputs)
	if err != nil {
		return err
	}
	state.Error, state.StandardError = estimate.Error, estimate.StandardError
	if estimate.Value > 0 {
		state.refinement.relativeError, state.refinement.noisy = estimate.Error/estimate.Value, estimate.Noisy()
	}
	state.Conductance = &ConductanceState{RateE: inputs[excitatory], RateI: inputs[inhibitory], MeanW: math.NaN()}
	if n.fitted {
		rate := n.conductanceRate(inputs)
		state.Method, state.CV, state.refinement = fitMethod, math.NaN(), refinement{}
		state.Error += math.Abs(rate - estimate.Value)
		state.Conductance.MeanW = n.cell.Adaptation(zerlaut.Input(inputs[:2]), rate)
	} else if n.lookup.meanW != nil {
		if meanW, err := n.interpolate(n.lookup.meanW, inputs); err == nil {
			state.Conductance.MeanW = meanW.Value
		}
	}
	return nil
}

// leavesConductanceTable reports whether such a population is beyond the edges of its table, or beside a gap.
func (s *system) leavesConductanceTable(t *iterate) bool {
	for i := range s.neurons {
		if n := &s.neurons[i]; n.takesConductances() {
			if _, err := n.tableEstimate(n.inputs(t.drives[i])); err != nil {
				return true
			}
		}
	}
	return false
}

// gapAdvice names a table whose gaps may have kept a search from converging, or is empty.
func (s *system) gapAdvice() string {
	for _, n := range s.neurons {
		if n.lookup != nil && n.lookup.hasGaps {
			return fmt.Sprintf("table %s has cells without a value; if its sweep is unfinished, run it again", n.sweep)
		}
	}
	return ""
}
