package meanfield

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ifsweep/ifsweep/internal/common/input"
)

// DefaultStarts is the number of starts that a search makes unless told otherwise.
const DefaultStarts = 64

// Solution is what a search found. No search can prove that there are no other fixed points.
type Solution struct {
	// FixedPoints are in order of rising total rate.
	FixedPoints []FixedPoint
	// Warnings are the network's, and those of fixed points that lie outside a table, or that must exist and were
	// not found.
	Warnings []string
}

// Solve looks for every fixed point, unstable ones included, from that many starts, or DefaultStarts for 0.
// The starts are the same in every run. Finding none is an error.
func (n *Network) Solve(ctx context.Context, starts int) (*Solution, error) {
	s := n.prepared.clone()
	found, complete := s.search(ctx, starts)
	if len(found) == 0 || ctx.Err() != nil {
		return nil, s.noConvergence(ctx)
	}
	return s.solution(ctx, found, complete)
}

// solution describes the fixed points that a search has found.
func (s *system) solution(ctx context.Context, found []*iterate, complete bool) (*Solution, error) {
	solution := &Solution{Warnings: s.network.Warnings()}
	var missed, remote []error
	remoteIndices := 0.0
	for _, t := range found {
		point, err := s.describe(ctx, t)
		if uncovered, is := errors.AsType[*uncoveredError](err); is {
			meanRate := max(0, floats.Sum(t.outputRates)) / float64(len(t.rates))
			err = uncovered.node.WrapKey(
				fmt.Errorf("at a fixed point with a mean rate of about %.3g Hz, %w", meanRate, err))
			if uncovered.isRemote {
				remote, remoteIndices = append(remote, err), remoteIndices+s.smoothedIndex(ctx, t)
			} else {
				missed = append(missed, err)
			}
			continue
		}
		if err != nil {
			return nil, err
		}
		solution.FixedPoints = append(solution.FixedPoints, point)
		solution.Warnings = append(solution.Warnings, noiseWarnings(len(solution.FixedPoints), t)...)
	}
	// Remote fixed points whose indices cancel could all be an artefact.
	if remoteIndices != 0 || remote != nil && len(remote) == len(found) {
		missed = append(missed, remote[0])
	}
	if len(solution.FixedPoints) == 0 {
		return nil, errors.Join(missed...)
	}
	for _, err := range missed {
		solution.Warnings = append(solution.Warnings, err.Error())
	}
	solution.Warnings = append(solution.Warnings, coarseTableWarnings(solution.FixedPoints)...)
	solution.Warnings = append(solution.Warnings, modeWarnings(solution.FixedPoints)...)
	if !complete {
		solution.Warnings = append(solution.Warnings, "the fixed points' stabilities do not add up: "+
			"either one was missed, which more starts may find, or the rates can grow without bound")
	}
	return solution, nil
}

// SolveFrom returns the fixed point that is reached from one rate for each population. It need not be the nearest.
func (n *Network) SolveFrom(ctx context.Context, rates []float64) (FixedPoint, error) {
	if len(rates) != len(n.populations) || floats.HasNaN(rates) || slices.Min(rates) < 0 {
		return FixedPoint{}, input.Errorf("a start needs %d rates, none of them negative", len(n.populations))
	}
	s := n.prepared.clone()
	t := s.converge(ctx, mapped(rates, logRate))
	if t == nil {
		return FixedPoint{}, s.noConvergence(ctx)
	}
	point, err := s.describe(ctx, t)
	if err != nil {
		return FixedPoint{}, err
	}
	return point, nil
}

func (s *system) noConvergence(ctx context.Context) error {
	err := errors.New("no start converged to a fixed point; " +
		"the rates may grow without bound, as they can with tau_r = 0")
	if advice := s.gapAdvice(); advice != "" {
		err = input.Errorf("no start converged to a fixed point, and %s", advice)
	}
	if s.failure != nil {
		err = fmt.Errorf("%w. On the way, %w", err, s.failure)
	}
	return cmp.Or(ctx.Err(), err)
}

// samePoint reports whether two sets of log rates are one fixed point.
func samePoint(a, b []float64) bool { return floats.Distance(a, b, math.Inf(1)) < 1e-5 }

// search returns the distinct fixed points by rising total rate, and whether they can be complete.
//
// The index of a fixed point is the sign of the Jacobian's determinant there. If the rates are bounded, the indices
// of all fixed points add up to 1 (the Poincaré-Hopf theorem). While they do not, the search goes on, for up to
// four times as many starts.
func (s *system) search(ctx context.Context, starts int) (found []*iterate, complete bool) {
	if starts <= 0 {
		starts = DefaultStarts
	}
	if starts <= DefaultStarts {
		if only := s.searchBySurrogates(ctx, starts); only != nil {
			return []*iterate{only}, true
		}
		if only := s.searchBriefly(ctx, starts); only != nil {
			return []*iterate{only}, true
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	uniformStarts := (starts + 3) / 4
	indexSum := 0.0
	for i := 0; ctx.Err() == nil && (i < starts || (indexSum != 1 && i < 4*starts)); i++ {
		start := make([]float64, len(s.neurons))
		switch {
		case i < uniformStarts: // all populations alike, from silence up
			floats.AddConst(startLogRate(float64(i)/float64(uniformStarts)), start)
		case i%2 == 0 && len(found) > 1: // a saddle tends to lie between two fixed points
			pair := random.Perm(len(found))
			fraction := random.Float64()
			floats.AddScaled(start, fraction, found[pair[0]].logRates)
			floats.AddScaled(start, 1-fraction, found[pair[1]].logRates)
		default:
			for j := range start {
				start[j] = startLogRate(random.Float64())
			}
		}
		t := s.converge(ctx, start)
		isKnown := func(known *iterate) bool { return samePoint(known.logRates, t.logRates) }
		if t == nil || slices.ContainsFunc(found, isKnown) {
			continue
		}
		found = append(found, t)
		indexSum += s.index(ctx, t)
	}
	slices.SortStableFunc(found, byTotalRate)
	if s.isNoisy() {
		found, indexSum = s.mergeWithinNoise(ctx, found)
	}
	return found, indexSum == 1
}

func byTotalRate(a, b *iterate) int {
	return cmp.Compare(floats.Sum(a.outputRates), floats.Sum(b.outputRates))
}

// searchBriefly returns the fixed point of a large network if a few starts of all kinds reach that one and no other.
// Otherwise it returns nil. With so many populations, further random starts are all much alike.
func (s *system) searchBriefly(ctx context.Context, starts int) (only *iterate) {
	const uniformStarts, randomStarts = 8, 4
	if len(s.neurons) < largeSize || starts <= uniformStarts+randomStarts {
		return nil
	}
	random := rand.New(rand.NewPCG(2, 2))
	for i := range uniformStarts + randomStarts {
		start := make([]float64, len(s.neurons))
		for j := range start {
			fraction := float64(i) / (uniformStarts - 1)
			if i >= uniformStarts {
				fraction = random.Float64()
			}
			start[j] = startLogRate(fraction)
		}
		t := s.converge(ctx, start)
		if t == nil || only != nil && !samePoint(only.logRates, t.logRates) {
			return nil
		}
		only = t
	}
	if s.index(ctx, only) != 1 {
		return nil
	}
	return only
}

// index returns the sign of the Jacobian's determinant, or 0 if it has none.
func (s *system) index(ctx context.Context, t *iterate) float64 {
	if ctx.Err() != nil {
		return 0
	}
	jacobian := s.jacobian(ctx, t, true)
	if jacobian == nil {
		return 0
	}
	_, sign := solveLinear(jacobian, t.residual)
	return sign
}

// startLogRate spreads fractions from 0 to 1 over rates from 0 to 1000 Hz.
func startLogRate(fraction float64) float64 { return logRate(0) + fraction*(logRate(1000)-logRate(0)) }
