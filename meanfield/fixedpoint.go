package meanfield

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ifsweep/ifsweep/kernels"
)

// State is one population at a fixed point.
type State struct {
	Name, Method string
	Rate         float64
	// Mu and Sigma describe the input, and are NaN for pulses of conductance. CV is NaN if the method gives none.
	Mu, Sigma, CV float64
	// Error and StandardError are what the interpolation and the noise of all tables may do to Rate, to first order
	// and if they add up in the worst way. They are 0 in a network of kernels.
	Error, StandardError float64
	// Status is that of the kernel or of the cells at this input.
	Status kernels.Status
	// Conductance is nil unless the population is a table of adex.
	Conductance *ConductanceState

	refinement refinement
}

// FixedPoint is a set of rates that reproduces itself.
type FixedPoint struct {
	// Populations are in the file's order.
	Populations []State
	// Residual is the largest difference, in Hz, between a rate and the one that its input gives.
	Residual float64
	// Eigenvalues, in 1/ms and by falling real part, are those of tau_m d rate/dt = -rate + transfer(input).
	Eigenvalues []complex128
	// Stable is whether no mode grows, by the theory that Stability names.
	Stable bool
	Dynamics

	// onRipple is whether the noise of a table has turned the sign of the Jacobian's determinant.
	onRipple bool
}

// Status returns the worst among the populations, since each rate rests on the others, and that of the modes.
func (p *FixedPoint) Status() (worst kernels.Status) {
	worst = p.ModeOutcome.Status
	for _, state := range p.Populations {
		worst = max(worst, state.Status)
	}
	return worst
}

// refineLowRates replaces the rates far below rateOffset by their outputs, twice. A log rate holds few of their digits.
func (s *system) refineLowRates(ctx context.Context, t *iterate) *iterate {
	const low = 1e-4 * rateOffset
	for i := 0; i < 2 && t != nil && slices.Min(t.rates) < low; i++ {
		rates := slices.Clone(t.rates)
		for j, rate := range rates {
			if rate < low {
				rates[j] = t.outputRates[j]
			}
		}
		t = s.evaluateRates(ctx, rates, mapped(rates, logRate))
	}
	return t
}

// describe fails with an *uncoveredError if the fixed point is not within its tables.
func (s *system) describe(ctx context.Context, t *iterate) (p FixedPoint, err error) {
	if t = s.refineLowRates(ctx, t); t == nil {
		return p, cmp.Or(ctx.Err(), s.failure)
	}
	p.Residual = floats.Distance(t.rates, t.outputRates, math.Inf(1))
	p.Populations = make([]State, len(s.neurons))
	for i := range s.neurons {
		if p.Populations[i], err = s.neurons[i].state(ctx, t.drives[i]); err != nil {
			return p, err
		}
		p.Populations[i].Rate = t.rates[i]
	}
	// The linearised rate dynamics have the matrix (gains - 1) / tau_m.
	dynamics := s.smoothedGains(ctx, t)
	if dynamics == nil {
		return p, s.failure
	}
	p.onRipple = s.isNoisy() && s.index(ctx, t) != s.smoothedIndex(ctx, t)
	for i := range s.neurons {
		dynamics.Set(i, i, dynamics.At(i, i)-1)
	}
	s.propagateErrors(p.Populations, t.drives, dynamics)
	for i := range s.neurons {
		floats.Scale(1/s.neurons[i].tauM, dynamics.RawRowView(i))
	}
	var eigen mat.Eigen
	if !eigen.Factorize(dynamics, mat.EigenNone) {
		return p, errors.New("the eigenvalues of a fixed point did not converge")
	}
	p.Eigenvalues = eigen.Values(nil)
	slices.SortFunc(p.Eigenvalues, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
	err = s.judgeStability(ctx, t, &p)
	p.Stable = real(p.Eigenvalues[0]) < 0
	if p.Stability == StabilityResponse {
		p.Stable = !p.grows()
	}
	return p, err
}

// propagateErrors replaces the errors of each population's own table by those that the feedback makes of all. To
// first order, errors e of the transfer functions move the rates by (1 - gains)^-1 e.
func (s *system) propagateErrors(states []State, drives []drive, gainsLessOne *mat.Dense) {
	if !slices.ContainsFunc(states, func(s State) bool { return s.Error > 0 || s.StandardError > 0 }) {
		return
	}
	// Populations that read the same place in one table share one error, whose effects may cancel.
	source := make([]int, len(states))
	own := slices.Clone(states)
	for i := range source {
		for j := i; j >= 0; j-- {
			if s.neurons[j].lookup == s.neurons[i].lookup && floats.EqualApprox(drives[j][:], drives[i][:], 1e-9) {
				source[i] = j
			}
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(gainsLessOne) != nil { // singular, as at a fold
		inverse.Scale(math.NaN(), gainsLessOne)
	}
	for i := range states {
		effects := make([]float64, len(states))
		for j, effect := range inverse.RawRowView(i) {
			effects[source[j]] += effect
		}
		states[i].Error, states[i].StandardError = 0, 0
		for j, effect := range effects {
			states[i].Error += math.Abs(effect) * own[j].Error
			states[i].StandardError += math.Abs(effect) * own[j].StandardError
		}
	}
}
