package zerlaut

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
)

// leastFiring is the number of samples that must fire.
const leastFiring = 15

// leastValues is how many values of each input those must have, since a parabola needs three.
const leastValues = 3

// Fit holds the coefficients after each stage.
type Fit struct {
	// ToThresholds fit the effective thresholds of the samples that fire. ToRates fit the rates of all.
	ToThresholds, ToRates Coefficients
}

// NewFit fits the effective threshold, in which the coefficients are linear, and from there the rates. It minimises
//
//	SUM ((formula - rate) / Scale)^2
//
// That sum has local minima, so the shipped coefficients are further starts. The result is never worse than they are.
func NewFit(samples []Sample) (*Fit, error) {
	firing := slices.DeleteFunc(slices.Clone(samples), func(s Sample) bool { return !s.Fires() })
	if err := checkEnough(firing, samples); err != nil {
		return nil, err
	}
	f := &Fit{ToThresholds: fitThresholds(firing)}
	least := math.Inf(1)
	for _, start := range []Coefficients{f.ToThresholds, ShippedExcitatory, ShippedInhibitory} {
		if p := fitRates(samples, start); p.Misfit(samples) < least {
			f.ToRates, least = p, p.Misfit(samples)
		}
	}
	if math.IsInf(least, 1) {
		return nil, errors.New("the formula has no finite value for this cell")
	}
	return f, nil
}

func checkEnough(firing, all []Sample) error {
	if len(firing) < leastFiring {
		silent := 0
		for _, s := range all {
			if s.Rate == 0 || s.hasThreshold() && !s.Fires() {
				silent++
			}
		}
		detail := fmt.Sprintf("%d of %s can be used, and ten coefficients need at least %d",
			len(firing), terminal.Count(len(all), "point"), leastFiring)
		advice := "add values of rate_e and rate_i"
		switch beyond := len(all) - len(firing) - silent; {
		case beyond > silent:
			advice = fmt.Sprintf("at %d the cell fires faster than the formula's ceiling 1 / tau_V, or without "+
				"noise, so add points with weaker excitation", beyond)
		case silent > 0:
			advice = fmt.Sprintf("at %d the cell is silent or has too few spikes, so add higher values of rate_e or "+
				"lower ones of rate_i", silent)
		}
		return fmt.Errorf("too few firing points to fit: %s; %s", detail, advice)
	}
	for i, name := range []string{"rate_e", "rate_i"} {
		values := map[float64]bool{}
		for _, s := range firing {
			values[s.Input[i]] = true
		}
		if len(values) < leastValues {
			return fmt.Errorf("too few firing points to fit: they have only %s of %s, and a fit needs at least %d",
				terminal.Count(len(values), "value"), name, leastValues)
		}
	}
	return nil
}

// Misfit is the sum that a fit minimises.
func (p *Coefficients) Misfit(samples []Sample) (sum float64) {
	for i := range samples {
		s := &samples[i]
		residual := (p.Rate(s.Moments) - s.Rate) / s.Scale()
		sum += residual * residual
	}
	return sum
}

// fitThresholds weights each threshold by the error that the rate's error gives it.
func fitThresholds(firing []Sample) Coefficients {
	problem := newLinearProblem(len(firing))
	for i, s := range firing {
		threshold := s.Moments.Threshold(s.Rate)
		weight := -s.Moments.slope(threshold) / s.Scale()
		problem.setRow(i, s.Moments, weight, weight*threshold)
	}
	return problem.factorise()(0)
}

// fitRates is the method of Levenberg and Marquardt.
func fitRates(samples []Sample, p Coefficients) Coefficients {
	const (
		maxIterations = 200
		leastGain     = 1e-10
		// The damping is relative to the largest singular value.
		firstDamping, lastDamping = 1e-4, 1e3
	)
	problem := newLinearProblem(len(samples))
	misfit := p.Misfit(samples)
	damping := firstDamping
	for range maxIterations {
		for i, s := range samples {
			threshold := p.threshold(s.Moments)
			problem.setRow(i, s.Moments, s.Moments.slope(threshold)/s.Scale(),
				(s.Rate-s.Moments.Rate(threshold))/s.Scale())
		}
		solve := problem.factorise()
		before := misfit
		for ; misfit == before && damping < lastDamping; damping *= 3 {
			next := solve(damping)
			for k := range next {
				next[k] += p[k]
			}
			if after := next.Misfit(samples); after < misfit {
				p, misfit = next, after
				damping /= 9
			}
		}
		if !(misfit < (1-leastGain)*before) {
			break
		}
	}
	return p
}

// A linearProblem is that of the least squares of matrix p - target.
type linearProblem struct {
	matrix *mat.Dense
	target *mat.VecDense
}

func newLinearProblem(rows int) linearProblem {
	return linearProblem{mat.NewDense(rows, len(Coefficients{}), nil), mat.NewVecDense(rows, nil)}
}

// setRow asks that the factor times the threshold at these moments be the target.
func (l linearProblem) setRow(i int, m Moments, factor, target float64) {
	for k, term := range m.terms() {
		l.matrix.Set(i, k, factor*mVPerVolt*term)
	}
	l.target.SetVec(i, target)
}

// factorise returns the solution as a function of Tikhonov's damping. The ten terms are nearly dependent on a table, so
// it takes the singular values, and leaves out the directions that only rounding determines.
func (l linearProblem) factorise() func(damping float64) Coefficients {
	const negligible = 1e-10
	var svd mat.SVD
	if sum := mat.Sum(l.matrix); math.IsNaN(sum) || math.IsInf(sum, 0) || !svd.Factorize(l.matrix, mat.SVDThin) {
		return func(float64) Coefficients { return Coefficients{} }
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	var projected mat.VecDense
	projected.MulVec(u.T(), l.target)
	return func(damping float64) (p Coefficients) {
		damping *= values[0]
		for j, value := range values {
			if value <= negligible*values[0] {
				break
			}
			amount := projected.AtVec(j) * value / (value*value + damping*damping)
			for k := range p {
				p[k] += amount * v.At(k, j)
			}
		}
		return p
	}
}
