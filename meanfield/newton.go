package meanfield

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

const (
	// solved is the mismatch at which iteration stops.
	solved = 1e-12
	// acceptable is the mismatch that is enough where rounding or a kernel's own error prevents less.
	acceptable = 1e-9
)

// solveLinear returns x with a x = b and the sign of a's determinant, or nil if a is singular. It overwrites a.
func solveLinear(a *mat.Dense, b []float64) (x []float64, sign float64) {
	pivots := make([]int, len(b))
	if !lapack64.Getrf(a.RawMatrix(), pivots) {
		return nil, 0
	}
	x, sign = slices.Clone(b), 1
	lapack64.Getrs(blas.NoTrans, a.RawMatrix(), blas64.General{Rows: len(x), Cols: 1, Stride: 1, Data: x}, pivots)
	for i, pivot := range pivots {
		if (a.At(i, i) < 0) != (pivot != i) {
			sign = -sign
		}
	}
	return x, sign
}

// moved takes a share of a step in the levels along a line in the rates, since excitation and inhibition balance along
// such lines. A fall of more than half goes on along the tangent, which keeps the level finite.
func moved(levels, step []float64, share float64) []float64 {
	result := make([]float64, len(levels))
	for i, x := range levels {
		change := share * step[i]
		result[i] = x + math.Log1p(max(change, -0.5)) + 2*min(change+0.5, 0)
	}
	return result
}

// newton halves each step until it lowers the mismatch. It finds unstable fixed points as readily as stable ones,
// and returns nil if it stalls.
func (s *system) newton(ctx context.Context, t *trial) *trial {
	const iterations, leastShare = 50, 1e-3
	for i := 0; t != nil && t.norm > solved && i < iterations; i++ {
		jacobian := s.jacobian(ctx, t, false)
		if jacobian == nil {
			return nil
		}
		step, _ := solveLinear(jacobian, t.mismatch)
		before := t
		for share := 1.0; step != nil && t == before && share > leastShare; share /= 2 {
			if next := s.try(ctx, moved(t.levels, step, share)); next != nil && next.norm < (1-share/10)*t.norm {
				t = next
			}
		}
		if t == before {
			break
		}
	}
	if t == nil || t.norm > acceptable {
		return nil
	}
	return t
}

// relax lets the levels drift towards their outputs, by implicit steps that grow while the linearisation holds. That
// leads out of the false minima of the mismatch in which newton stalls, and ends as Newton's method.
func (s *system) relax(ctx context.Context, t *trial) *trial {
	const attempts, nearlySolved = 300, 1e-6
	var jacobian *mat.Dense
	duration := 0.1
	for i := 0; t != nil && i < attempts; i++ {
		if t.norm < nearlySolved {
			return s.newton(ctx, t)
		}
		if jacobian == nil {
			if jacobian = s.jacobian(ctx, t, false); jacobian == nil {
				return nil
			}
		}
		implicit := mat.DenseCopyOf(jacobian)
		for k := range t.levels {
			implicit.Set(k, k, implicit.At(k, k)+1/duration)
		}
		// With a negative determinant the step would run against the drift.
		if step, sign := solveLinear(implicit, t.mismatch); sign > 0 {
			next := s.try(ctx, moved(t.levels, step, 1))
			if floats.Scale(1/duration, step); next != nil && floats.Distance(next.mismatch, step, 2) < t.norm/2 {
				t, jacobian, duration = next, nil, 2*duration
				continue
			}
		}
		duration /= 3
	}
	return nil
}

// converge returns a fixed point, or nil if neither method reaches one from these levels.
func (s *system) converge(ctx context.Context, levels []float64) *trial {
	start := s.try(ctx, levels)
	if t := s.newton(ctx, start); t != nil {
		return t
	}
	return s.relax(ctx, start)
}
