package gaussian

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/siegert"
)

// farthest bounds the passage's levels, so that their squares and cubes stay within float64.
const farthest = 1e100

// passage measures the moved bounds from the mean voltage, in units of sqrt(2) sigma.
func (n *neuron) passage(m moves, perSigma float64) siegert.Passage {
	const toLevel = 1 / math.Sqrt2
	return siegert.Passage{
		Lower: toLevel * (m.reset - (n.push+n.gap)*perSigma),
		Upper: toLevel * (m.threshold - n.push*perSigma),
		Width: toLevel * (n.gap*perSigma + (m.threshold - m.reset)),
	}
}

// bySiegert gives the leaky neuron's rate, CV and gains in closed form.
func (n *neuron) bySiegert(a approximation, s synapse, m moves, request *kernels.Request, result *kernels.Result) {
	perSigma := 1 / s.sigma
	passage := n.passage(m, perSigma)
	if !(math.Abs(passage.Upper) < farthest && passage.Width < math.MaxFloat64) {
		if math.Abs(n.push) < s.sigma*1e20 || (a == secondOrder && s.eps > 0) {
			result.Lower(kernels.NotApplicable, "sigma is too small for this formula")
		} else {
			n.withoutNoise(result)
		}
		return
	}

	mean, scale := passage.Mean()
	interval := n.tauM*mean + n.tauR*scale
	perInterval := 1 / interval
	rate := msPerSecond * scale * perInterval
	result.Set(rateOutput, rate)
	if s.eps > 0 && !n.leakyIsValid(a, s, perSigma, interval, scale) {
		result.Lower(kernels.BeyondValidity, "")
	}
	if request.Wants(cvOutput) {
		result.Set(cvOutput, n.tauM*math.Sqrt(passage.Variance())*perInterval)
	}
	if request.Wants(gainMuOutput, gainSigmaOutput) {
		slopes, by := passage.Slopes(), n.sensitivity(a, s)
		raised := (by.threshold*slopes.Shift + (by.threshold-by.reset)*slopes.AtLower) / math.Sqrt2
		relative := n.tauM * perInterval * perSigma
		result.Set(gainMuOutput, rate*(slopes.Shift/math.Sqrt2*relative))
		result.Set(gainSigmaOutput, rate*((by.sigma*slopes.Stretch-raised)*relative))
	}
}

func (n *neuron) withoutNoise(result *kernels.Result) {
	if n.push <= 0 {
		result.Set(rateOutput, 0)
		if n.push < 0 { // at the onset of firing the gains are infinite
			result.Set(gainMuOutput, 0)
			result.Set(gainSigmaOutput, 0)
		}
		return
	}
	interval := n.tauR + n.tauM*math.Log1p(n.gap/n.push)
	rate := msPerSecond / interval
	result.Set(rateOutput, rate)
	result.Set(cvOutput, 0)
	result.Set(gainMuOutput, rate*n.tauM/interval*(n.gap/(n.push+n.gap))/n.push)
	result.Set(gainSigmaOutput, 0)
}
