package gaussian

import (
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/elementary"
)

// Each approximation is the white-noise problem between moved bounds.
type approximation int

const (
	white approximation = iota
	firstOrder
	shift
	stationaryCurrent
	secondOrder
	pooled
)

// moves are how far an approximation raises the bounds, in units of the total sigma.
type moves struct {
	threshold, reset float64
}

const (
	// alpha is -zeta(1/2), the Milne extrapolation length of Eq. 26.
	alpha = 1.4603545088095868
	// pooledAlpha is what Section IV puts in its place for several inputs.
	pooledAlpha = 1.4
)

func (d *drift) approximations() []kernels.Method {
	method := func(name string, a approximation, meaning string) kernels.Method {
		gives := []int{rateOutput, cvOutput, meanVOutput, gainMuOutput, gainSigmaOutput, densityOutput, responseMuOutput, responseSigmaOutput}
		if a == white {
			gives = append(gives, tauMuOutput, tauSigmaOutput)
		} else {
			gives = append(gives, resetCurrentOutput)
		}
		return kernels.Method{
			Name: name, Meaning: meaning, Validity: "the rate is expected to be within 5%", Outputs: outputNames(gives...),
			Compute: func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
				if d.answersQuickly(request, result) {
					return nil
				}
				var n neuron
				n.read(d, request.Point)
				return n.approximate(ctx, a, request, result)
			},
		}
	}
	methods := []kernels.Method{
		method("first-order", firstOrder, "threshold raised by sigma alpha eps, reset by that times exp(-tau_r/tau_s)"),
		method("shift", shift, "threshold and reset both raised by sigma alpha eps, as in NNMT and NEST"),
		method("stationary-current", stationaryCurrent, "only the threshold raised by sigma alpha eps"),
		method("pooled", pooled, "as published for several inputs: first-order with the first input's tau_s and 1.4 for alpha"),
		method("white", white, "white noise, whatever tau_s is"),
	}
	if d == leaky {
		methods = append(methods, method("second-order", secondOrder, "first-order with a fitted term in eps^2 at the threshold"))
	}
	if d.bend != nil {
		// At a cut-off the moves mean nothing, so the default is the method that says so.
		methods[0].Covers = func(_, _ kernels.Point) bool { return false }
		methods[0], methods[4] = methods[4], methods[0]
	}
	return methods
}

// A synapse is the one filter that stands for all inputs.
type synapse struct {
	sigma float64
	// eps is sqrt(tau_s/tau_m), and remaining the share of the current at a spike that is left at the reset.
	eps, remaining float64
	// mismatch is 0 for inputs of one time constant, and nears 1 as they part.
	mismatch float64
}

// effective weighs each input's eps by its share of the variance, and takes off half the mismatch, since a fast
// input thins the layer of a slow one. Simulation favours that over other means. Each current decays at its own pace.
func (n *neuron) effective() synapse {
	if n.singleInput() {
		return n.filteredBy(synapse{sigma: n.inputs[0].sigma}, n.inputs[0].tauS)
	}
	s, meanEps, meanSquare, remaining := synapse{sigma: n.sigma()}, 0.0, 0.0, 0.0
	for _, in := range n.inputs {
		own := n.filteredBy(s, in.tauS)
		weighted := float64((in.sigma / s.sigma) * (in.sigma / s.sigma) * own.eps)
		meanEps, meanSquare, remaining = meanEps+weighted, meanSquare+weighted*own.eps, remaining+weighted*own.remaining
	}
	if meanSquare > 0 {
		s.mismatch = max(0, 1-meanEps*meanEps/meanSquare)
		s.eps, s.remaining = meanEps*(1-s.mismatch/2), remaining/meanEps
	}
	return s
}

func (n *neuron) filteredBy(s synapse, tauS float64) synapse {
	if s.eps, s.remaining = 0, 0; tauS > 0 {
		s.eps, s.remaining = math.Sqrt(tauS/n.tauM), elementary.Exp(-n.tauR/tauS)
	}
	return s
}

func (n *neuron) moves(a approximation, s synapse) moves {
	length := alpha * s.eps
	switch a {
	case white:
		return moves{}
	case shift:
		return moves{length, length}
	case stationaryCurrent:
		return moves{length, 0}
	case pooled:
		s = n.filteredBy(s, n.inputs[0].tauS)
		length = pooledAlpha * s.eps
	case secondOrder: // Eq. 31, which prints the reset where it means the threshold
		return moves{length + s.eps*s.eps*(0.1375/s.sigma-0.225*math.Sqrt2), length * s.remaining}
	}
	return moves{length, length * s.remaining} // Eq. 30
}

// A sensitivity holds the derivatives, by the first input's sigma, of the total sigma and of the two bounds.
type sensitivity struct {
	sigma, threshold, reset float64
}

func (n *neuron) sensitivity(a approximation, s synapse) sensitivity {
	if n.singleInput() {
		s.sigma = math.Inf(1) // a move by a fixed voltage does not grow with sigma
		m := n.moves(a, s)
		return sensitivity{1, m.threshold, m.reset}
	}
	// The effective synapse changes too.
	const step = 1e-5
	slopes := sensitivity{sigma: n.inputs[0].sigma / s.sigma}
	for _, side := range []float64{-1, 1} {
		nudged := *n
		nudged.inputs[0].sigma += side * step * s.sigma
		near := nudged.effective()
		m, weight := nudged.moves(a, near), side*near.sigma/(2*step*s.sigma)
		slopes.threshold, slopes.reset = slopes.threshold+weight*m.threshold, slopes.reset+weight*m.reset
	}
	return slopes
}

func (n *neuron) approximate(ctx context.Context, a approximation, request *kernels.Request, result *kernels.Result) error {
	s := n.effective()
	var m moves
	if s.sigma == 0 {
		a = white // there is nothing to filter
	} else if s.eps > 0 || a == pooled {
		m = n.moves(a, s)
	}
	if n.gap+s.sigma*(m.threshold-m.reset) <= 0 {
		result.Lower(kernels.NotApplicable, "the formula moves the threshold below the reset")
		return nil
	}
	if a == pooled && !n.timeConstantsAreClose() {
		result.Lower(kernels.BeyondValidity, "pooled holds only for inputs whose time constants are close")
	}
	if s.eps > 0 && request.Wants(resetCurrentOutput) && a != white && n.singleInput() {
		result.Set(resetCurrentOutput, m.reset/s.eps) // Eq. 29
	}
	if n.drift == leaky {
		n.bySiegert(a, s, m, request, result)
		if !result.Status.HasValues() || !request.Wants(meanVOutput, tauMuOutput, tauSigmaOutput, densityOutput, responseMuOutput, responseSigmaOutput) {
			return nil
		}
	}
	return n.byIntegration(ctx, a, s, m, request, result)
}
