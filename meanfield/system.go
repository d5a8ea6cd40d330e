package meanfield

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Rates span many decades, so the unknowns are their levels, log(rate + floor). Below the floor, in Hz, a rate
// hardly moves any input.
const floor = 0.1

// highestRate, in Hz, is where rates count as growing without bound.
const highestRate = 1e6

func level(rate float64) float64 { return math.Log(rate + floor) }

func mapped(values []float64, f func(float64) float64) []float64 {
	result := make([]float64, len(values))
	for i, value := range values {
		result[i] = f(value)
	}
	return result
}

func ratesAt(levels []float64) []float64 {
	return mapped(levels, func(x float64) float64 { return math.Exp(x) - floor })
}

// A system is one goroutine's copy of a network, whose numbers a scan may change.
type system struct {
	database    string
	neurons     []neuron
	connections []connection
	// The drive of population i is external[i], plus the sum over j of coupling[i][j] times rate j.
	external []drive
	coupling [][]drive
	// failure is the last reason why a kernel had no rate.
	failure error
}

// newSystem returns a system that has yet to be wired and prepared.
func (n *Network) newSystem() *system {
	s := &system{database: n.database, connections: slices.Clone(n.connections), external: make([]drive, len(n.populations))}
	shared := evaluators{}
	for _, p := range n.populations {
		p.given = maps.Clone(p.given)
		s.neurons, s.coupling = append(s.neurons, neuron{population: p, evaluators: shared}), append(s.coupling, make([]drive, len(n.populations)))
	}
	return s
}

// prepare chooses methods and loads tables for all parameters between the system's and another's.
func (s *system) prepare(ctx context.Context, other *system) error {
	for i := range s.neurons {
		if err := s.neurons[i].chooseKernel(ctx, other.neurons[i].point); err != nil {
			return err
		}
	}
	return s.loadTables(ctx, other)
}

// clone returns a prepared system for another goroutine. It shares the couplings, and so must not be wired again.
func (s *system) clone() *system {
	clone, shared := *s, evaluators{}
	clone.neurons = slices.Clone(s.neurons)
	for i := range clone.neurons {
		n := &clone.neurons[i]
		n.point, n.evaluators, n.kernel = slices.Clone(n.point), shared, nil
	}
	return &clone
}

// wire works out the couplings from the system's numbers.
func (s *system) wire() error {
	incoming := make([][]*connection, len(s.neurons))
	for i := range s.connections {
		for _, to := range s.connections[i].to {
			incoming[to] = append(incoming[to], &s.connections[i])
		}
	}
	for i := range s.neurons {
		n := &s.neurons[i]
		if err := n.setParameters(incoming[i]); err != nil {
			return err
		}
		s.external[i] = n.background
		clear(s.coupling[i])
		for _, c := range incoming[i] {
			if c.from == outside {
				s.external[i].add(c.rate, n.perHertz(c))
			} else {
				s.coupling[i][c.from].add(1, n.perHertz(c))
			}
		}
	}
	return nil
}

func (d *drive) add(factor float64, other drive) {
	d[0] += factor * other[0]
	d[1] += factor * other[1]
}

// A trial is a set of rates with what the populations make of it.
type trial struct {
	rates, outputs []float64
	drives         []drive
	// levels are those of the rates, and mismatch is by how much the levels of the outputs exceed them.
	levels, mismatch []float64
	norm             float64
}

// try returns nil where the rates run away or a kernel has no answer.
func (s *system) try(ctx context.Context, levels []float64) *trial {
	return s.tryRates(ctx, ratesAt(levels), levels)
}

func (s *system) tryRates(ctx context.Context, rates, levels []float64) *trial {
	if floats.HasNaN(rates) || slices.Max(rates) > highestRate || ctx.Err() != nil {
		return nil
	}
	t := &trial{rates: rates, levels: levels, drives: slices.Clone(s.external), outputs: make([]float64, len(rates))}
	for i := range s.neurons {
		d := t.drives[i]
		for j, c := range s.coupling[i] {
			d.add(rates[j], c)
		}
		output, err := s.neurons[i].rate(ctx, d)
		if err != nil {
			s.failure = err
			return nil
		}
		t.drives[i], t.outputs[i] = d, output
	}
	t.mismatch = mapped(t.outputs, level)
	floats.Sub(t.mismatch, levels)
	t.norm = floats.Norm(t.mismatch, 2)
	return t
}

// gains returns the derivative of each output by each rate, or nil if a kernel has no answer.
func (s *system) gains(ctx context.Context, t *trial, precise bool) *mat.Dense {
	gains := mat.NewDense(len(s.neurons), len(s.neurons), nil)
	for i := range s.neurons {
		slopes, err := s.neurons[i].slopes(ctx, t.drives[i], t.outputs[i], precise)
		if err != nil {
			s.failure = err
			return nil
		}
		row := gains.RawRowView(i)
		for j, c := range s.coupling[i] {
			row[j] = slopes[0]*c[0] + slopes[1]*c[1]
		}
	}
	return gains
}

// jacobian returns the derivative of minus the mismatch by the levels, or nil.
func (s *system) jacobian(ctx context.Context, t *trial, precise bool) *mat.Dense {
	j := s.gains(ctx, t, precise)
	if j == nil {
		return nil
	}
	for i, output := range t.outputs {
		row, factor := j.RawRowView(i), -1/(output+floor)
		for k, rate := range t.rates {
			row[k] *= factor * (rate + floor)
		}
		row[i]++
	}
	return j
}
