package meanfield

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ifsweep/ifsweep/internal/common/arithmetic"
)

// Rates span many decades, so the unknowns are log rates, log(rate + rateOffset). The offset, in Hz, keeps that of a
// silent population finite. A lower rate hardly moves any input.
const rateOffset = 0.1

// highestRate, in Hz, is where rates count as growing without bound.
const highestRate = 1e6

func logRate(rate float64) float64 { return math.Log(rate + rateOffset) }

func mapped(values []float64, f func(float64) float64) []float64 {
	result := make([]float64, len(values))
	for i, value := range values {
		result[i] = f(value)
	}
	return result
}

func ratesFromLogs(logRates []float64) []float64 {
	return mapped(logRates, func(x float64) float64 { return math.Exp(x) - rateOffset })
}

// A system is one goroutine's copy of a network, whose numbers a scan may change.
type system struct {
	network *Network
	// From the overrides, computeCouplings works out the values of the variables and the formulas, and all the rest.
	overrides   overrides
	variables   []arithmetic.Quantity
	formulas    []float64
	neurons     []neuron
	connections []connection
	// frequencies are those at which spectra are wanted, in Hz.
	frequencies []float64
	// maxFrequency bounds the search for modes, in Hz. It is 0 for the default.
	maxFrequency float64
	// The drive of population i is external[i], plus the sum over j of coupling[i][j] times rate j.
	external []drive
	coupling [][]drive
	// failure is the last reason why a kernel had no rate.
	failure error
}

// newSystem returns a system on which computeCouplings and prepare have yet to be called.
func (n *Network) newSystem() *system {
	size := len(n.populations)
	s := &system{network: n, overrides: overrides{}, frequencies: n.frequencies, external: make([]drive, size)}
	maps.Copy(s.overrides, n.overrides)
	shared := evaluators{}
	for _, p := range n.populations {
		p.given = maps.Clone(p.given)
		s.neurons = append(s.neurons, neuron{population: p, evaluators: shared})
		s.coupling = append(s.coupling, make([]drive, size))
	}
	return s
}

// hasDelays reports whether any connection has a delay, even one of 0.
func (s *system) hasDelays() bool {
	return slices.ContainsFunc(s.connections, func(c connection) bool { return c.delay.given() })
}

// prepare chooses methods and loads tables for all parameters between the system's and another's.
func (s *system) prepare(ctx context.Context, other *system) error {
	for i := range s.neurons {
		if err := s.neurons[i].chooseKernel(ctx, &other.neurons[i]); err != nil {
			return err
		}
	}
	return s.loadTables(ctx, other, false)
}

// clone returns a prepared system for another goroutine. It shares the couplings, so it must not compute them again.
func (s *system) clone() *system {
	clone := *s
	clone.neurons = slices.Clone(s.neurons)
	shared := evaluators{}
	for i := range clone.neurons {
		n := &clone.neurons[i]
		n.point = slices.Clone(n.point)
		n.evaluators = shared
		n.kernel = nil
	}
	return &clone
}

// computeCouplings sets the neurons' parameters, external and coupling from the file and the overrides.
func (s *system) computeCouplings() error {
	if err := s.resolveNumbers(); err != nil {
		return err
	}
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
			if c.from == externalSource {
				s.external[i].add(c.rate, n.drivePerHertz(c))
			} else {
				s.coupling[i][c.from].add(1, n.drivePerHertz(c))
			}
		}
	}
	return nil
}

// An iterate is a set of rates, with the drives that they cause and the rates that the populations answer with.
type iterate struct {
	rates, logRates []float64
	drives          []drive
	outputRates     []float64
	// residual is the log rates of the outputs minus logRates, and norm its Euclidean length.
	residual []float64
	norm     float64
	// merged counts the other fixed points that this one stands for, and endsPair marks the second of two that may
	// both be due to noise. See mergeWithinNoise.
	merged   int
	endsPair bool
}

// evaluate returns nil where the rates run away or a kernel has no answer.
func (s *system) evaluate(ctx context.Context, logRates []float64) *iterate {
	return s.evaluateRates(ctx, ratesFromLogs(logRates), logRates)
}

func (s *system) evaluateRates(ctx context.Context, rates, logRates []float64) *iterate {
	if floats.HasNaN(rates) || slices.Max(rates) > highestRate || ctx.Err() != nil {
		return nil
	}
	t := &iterate{
		rates:       rates,
		logRates:    logRates,
		drives:      slices.Clone(s.external),
		outputRates: make([]float64, len(rates)),
	}
	for i := range s.neurons {
		d := sumDrives(t.drives[i], s.coupling[i], rates)
		output, err := s.neurons[i].rate(ctx, d)
		if err != nil {
			s.failure = err
			return nil
		}
		t.drives[i] = d
		t.outputRates[i] = output
	}
	t.residual = mapped(t.outputRates, logRate)
	floats.Sub(t.residual, logRates)
	t.norm = floats.Norm(t.residual, 2)
	return t
}

// sumDrives adds each coupling times its rate. It keeps the sums in registers, as drive.add cannot.
func sumDrives(external drive, couplings []drive, rates []float64) drive {
	first, second, third := external[0], external[1], external[2]
	for j, rate := range rates[:len(couplings)] {
		c := &couplings[j]
		first += rate * c[0]
		second += rate * c[1]
		third += rate * c[2]
	}
	return drive{first, second, third}
}

// gains returns the derivative of each output rate by each rate, or nil if a kernel has no answer.
func (s *system) gains(ctx context.Context, t *iterate, precise bool) *mat.Dense {
	return s.gainsFrom(func(i int) (drive, error) {
		return s.neurons[i].slopes(ctx, t.drives[i], t.outputRates[i], precise)
	})
}

// gainsFrom takes the slopes of each population's rate by the parts of its drive.
func (s *system) gainsFrom(slopesOf func(population int) (drive, error)) *mat.Dense {
	gains := mat.NewDense(len(s.neurons), len(s.neurons), nil)
	for i := range s.neurons {
		slopes, err := slopesOf(i)
		if err != nil {
			s.failure = err
			return nil
		}
		row := gains.RawRowView(i)
		for j := range row {
			c := &s.coupling[i][j]
			row[j] = slopes[0]*c[0] + slopes[1]*c[1] + slopes[2]*c[2]
		}
	}
	return gains
}

// jacobian returns the derivative of minus the residual by the log rates, or nil if a kernel has no answer:
//
//	J_ik = delta_ik - gain_ik (rate_k + rateOffset) / (outputRate_i + rateOffset)
func (s *system) jacobian(ctx context.Context, t *iterate, precise bool) *mat.Dense {
	gains := s.gains(ctx, t, precise)
	if gains == nil {
		return nil
	}
	return toJacobian(gains, t)
}

// toJacobian overwrites the gains with the Jacobian, and returns it.
func toJacobian(j *mat.Dense, t *iterate) *mat.Dense {
	for i, output := range t.outputRates {
		row := j.RawRowView(i)
		factor := -1 / (output + rateOffset)
		for k, rate := range t.rates {
			row[k] *= factor * (rate + rateOffset)
		}
		row[i]++
	}
	return j
}
