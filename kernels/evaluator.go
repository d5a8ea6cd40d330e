package kernels

import (
	"context"
	"fmt"
	"math"
)

// Evaluator computes one method at many points, without allocating for analytic ones.
// It is not safe for concurrent use; make one for each goroutine.
type Evaluator struct {
	method   *Method
	slots    []int
	rateSlot int
	request  Request
	result   Result
}

// Evaluator returns an evaluator that fills rows with the given columns, which come from Model.Columns.
// Analytic methods ignore the simulation settings.
func (m *Model) Evaluator(method string, columns []Column, simulation Simulation) (*Evaluator, error) {
	chosen, err := m.Method(method)
	if err != nil {
		return nil, err
	}
	if err := simulation.check(); err != nil {
		return nil, err
	}
	rate, err := m.OutputIndex(rateOutput)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{
		method:   chosen,
		rateSlot: valueSlot(rate),
		request:  Request{Simulation: simulation.WithDefaults(m), model: m},
		result:   Result{numbers: make([]float64, valueSlot(len(m.Outputs)))},
	}
	for _, column := range columns {
		output, err := m.OutputIndex(column.Output)
		if err != nil {
			return nil, err
		}
		e.request.wanted |= 1 << output
		e.slots = append(e.slots, column.slot)
	}
	return e, nil
}

// Evaluate computes a point into row, which has an element for each column. NaN marks a missing value.
// An error means that the point is out of range or that ctx ended.
func (e *Evaluator) Evaluate(ctx context.Context, point Point, row []float64) (Outcome, error) {
	model, result := e.request.model, &e.result
	if err := model.check(point); err != nil {
		return Outcome{}, err
	}
	if len(row) != len(e.slots) {
		return Outcome{}, fmt.Errorf("the row has %d elements for %d columns", len(row), len(e.slots))
	}
	for _, slot := range e.slots {
		result.numbers[slot] = math.NaN()
	}
	result.numbers[e.rateSlot] = math.NaN()

	if constraint := model.Violated(point); constraint != nil {
		result.Outcome = Outcome{Infeasible, constraint.Rule}
	} else {
		result.Outcome, e.request.Point = Outcome{}, point
		if err := e.method.Compute(ctx, &e.request, result); err != nil {
			return Outcome{}, err
		}
	}
	if result.numbers[e.rateSlot] < 0 {
		result.Outcome = Outcome{Failed, "the kernel produced a negative rate"}
	}
	for i, slot := range e.slots {
		if result.Status.HasValues() {
			row[i] = result.numbers[slot]
		} else {
			row[i] = math.NaN()
		}
	}
	return result.Outcome, nil
}

// Answer is the result at a single point.
type Answer struct {
	Outcome
	// Values maps column names (rate, rate_se, ...) to numbers. A missing value has no entry.
	Values map[string]float64
}

// Eval computes every output of a method at one point. For many points, an Evaluator is faster.
func (m *Model) Eval(ctx context.Context, method string, parameters map[string]float64, simulation Simulation) (Answer, error) {
	chosen, err := m.Method(method)
	if err != nil {
		return Answer{}, err
	}
	point, err := m.Point(parameters)
	if err != nil {
		return Answer{}, err
	}
	columns, err := m.Columns([]string{method}, chosen.Outputs)
	if err != nil {
		return Answer{}, err
	}
	evaluator, err := m.Evaluator(method, columns, simulation)
	if err != nil {
		return Answer{}, err
	}
	row := make([]float64, len(columns))
	outcome, err := evaluator.Evaluate(ctx, point, row)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Outcome: outcome, Values: map[string]float64{}}
	for i, column := range columns {
		if !math.IsNaN(row[i]) {
			answer.Values[column.Name] = row[i]
		}
	}
	return answer, nil
}
