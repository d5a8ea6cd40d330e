// Package renewal gives the stationary rate of a leaky integrate-and-fire neuron under filtered Gaussian noise,
// with no expansion in the synaptic time constant. With x in sigma from the mean and time in tau_m,
//
//	dx = (y - x) dt        K dy = -y dt + sqrt(2) dW.
//
// The neuron's density is that of the free process, plus a source at the reset and less a sink at the
// threshold for each earlier spike. So the flux f across the threshold at speed u = y - x > 0 obeys
//
//	f(u) = u [ P_free(u) + INT du' f(u') INT dt (G_source - G_sink)(u, t | u') ]
//
// and, since no neuron lies above the threshold,
//
//	INT du' f(u') INT dt (Pr_sink - Pr_source)(x > threshold, t | u') = Pr_free(x > threshold).
//
// Every density here is Gaussian. Both integrals are refined together until two resolutions agree and the finer
// one conserves the flux.
package renewal

import (
	"context"
	"math"
)

// Neuron is a neuron in reduced units.
type Neuron struct {
	// Threshold is (v_th - v_rest - mu)/sigma, and Gap is (v_th - v_reset)/sigma > 0.
	Threshold, Gap float64
	// K is tau_s/tau_m > 0, and Refractory is tau_r/tau_m.
	K, Refractory float64
}

// Solution is a neuron's stationary state. Its numbers are always finite.
type Solution struct {
	// Rate is per tau_m. Far below threshold it loses digits under 1e-308, and then underflows to 0.
	Rate float64
	// ResetCurrent is Andrieux and Monnai's c_1: the mean of sqrt(K) y at the end of the refractory period.
	ResetCurrent float64
	// Error is the estimated relative error of Rate. It is 1 if no digit is known.
	Error float64
	// Converged is whether Rate is good to 1e-6. If not, it is the best value found.
	Converged bool
	// CurrentConverged is whether ResetCurrent is good to 1e-6 of |ResetCurrent| + exp(-Refractory/K).
	// It differs from Converged only where Rate underflows.
	CurrentConverged bool

	neuron Neuron
	// rung is the finer of the two that agreed.
	rung int
}

// tolerance is for the difference of two rungs, of which the finer is returned.
const tolerance = 3e-7

// Solve returns the neuron's stationary state. It gives up within about a second, and at once on a neuron
// that is not valid. The error is that of ctx.
func Solve(ctx context.Context, n Neuron) (Solution, error) {
	e := newEffort(ctx, mostWork)
	var s Solution
	switch {
	case !n.valid():
		s.Error = 1
	case n.hasWeakNoise():
		s = n.solution(n.weakNoise(), n.weakNoiseError())
	case n.underflows():
		e.left /= 10 // only the current is at stake
		s = n.refine(e)
		s.Rate, s.Error, s.Converged = 0, 0, true
	default:
		s = n.refine(e)
	}
	if e.err != nil {
		return Solution{}, e.err
	}
	return s, nil
}

func (n Neuron) valid() bool {
	return n.Gap > 0 && n.K > 0 && n.Refractory >= 0 &&
		finite(n.Threshold) && finite(n.Gap) && finite(n.K) && finite(n.Refractory)
}

// refine climbs the rungs until one converges, or else returns the one with the smallest error.
func (n Neuron) refine(e *effort) Solution {
	best := n.solution(n.guess(), 1)
	var coarse estimate
	var haveCoarse bool
	lastChange := math.Inf(1)
	for rung := 0; e.remains() && !best.Converged; rung++ {
		r := resolutionAt(rung)
		fine, ok := n.estimateAt(r, e)
		change := math.Inf(1)
		if ok && haveCoarse {
			change = max(fine.errorBeside(coarse), r.neglected())
		}
		relativeError := change
		if fine.cancels { // the error then falls unevenly, and two rungs may agree by chance
			relativeError = max(change, lastChange)
		}
		if s := n.solution(fine, relativeError); s.Error < best.Error {
			best, best.rung = s, rung
		}
		coarse, haveCoarse, lastChange = fine, ok, change
	}
	return best
}

// errorBeside is the worst of three signs of error, which are unlikely all to vanish by chance.
func (fine estimate) errorBeside(coarse estimate) float64 {
	return max(
		math.Abs(fine.logPassage-coarse.logPassage),
		math.Abs(fine.current-coarse.current)/(1+math.Abs(fine.current)),
		fine.imbalance,
	)
}

func (n Neuron) solution(e estimate, relativeError float64) Solution {
	s := Solution{ResetCurrent: e.current * math.Exp(-n.Refractory/n.K), Error: min(1, relativeError), neuron: n}
	if e.logPassage > 0 { // the passage time may overflow where the rate is still a number
		flux := math.Exp(-e.logPassage)
		s.Rate = flux / (1 + n.Refractory*flux)
	} else {
		s.Rate = 1 / (math.Exp(e.logPassage) + n.Refractory)
	}
	if !finite(s.Rate) || !finite(s.ResetCurrent) {
		return Solution{Error: 1, neuron: n}
	}
	s.Converged = s.Error <= tolerance
	s.CurrentConverged = s.Converged
	return s
}
