package gaussian

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/siegert"
)

// farthest bounds the passage's levels, so that their squares and cubes stay within float64.
const farthest = 1e100

// passageOf measures the moved bounds from the mean voltage, in units of sqrt(2) sigma.
func passageOf(push, gap float64, m moves, perSigma float64) siegert.Passage {
	const toLevel = 1 / math.Sqrt2
	return siegert.Passage{
		Lower: toLevel * (m.reset - float64((push+gap)*perSigma)),
		Upper: toLevel * (m.threshold - float64(push*perSigma)),
		Width: toLevel * (float64(gap*perSigma) + (m.threshold - m.reset)),
	}
}

func isFinite(p siegert.Passage) bool {
	return p.Upper < farthest && p.Upper > -farthest && p.Width < math.MaxFloat64
}

// answersQuickly is a short cut to the commonest question, the leaky neuron's rate alone under white noise. Setting
// up a neuron would take longer than the integral. It gives the same bits as bySiegert.
func (d *drift) answersQuickly(request *kernels.Request, result *kernels.Result) bool {
	p := request.Point[:tauS3Index+1]
	if d != leaky || p[tauSIndex]+p[sigma2Index]+p[sigma3Index] > 0 || request.Wants(beyondRate...) {
		return false
	}
	passage := passageOf(p[muIndex]-(p[thresholdIndex]-p[restIndex]), p[thresholdIndex]-p[resetIndex], moves{}, 1/p[sigmaIndex])
	if !isFinite(passage) {
		return false
	}
	mean, scale := passage.Mean()
	result.Set(rateOutput, msPerSecond*scale/(float64(p[tauMIndex]*mean)+float64(p[tauRIndex]*scale)))
	return true
}

// bySiegert gives the leaky neuron's rate, CV and gains in closed form.
func (n *neuron) bySiegert(a approximation, s synapse, m moves, request *kernels.Request, result *kernels.Result) {
	perSigma := 1 / s.sigma
	passage := passageOf(n.push, n.gap, m, perSigma)
	if !isFinite(passage) {
		if math.Abs(n.push) < s.sigma*1e20 || (a == secondOrder && s.eps > 0) {
			result.Lower(kernels.NotApplicable, "sigma is too small for this formula")
		} else {
			n.withoutNoise(result)
		}
		return
	}

	mean, scale := passage.Mean()
	interval := float64(n.tauM*mean) + float64(n.tauR*scale)
	rate := msPerSecond * scale / interval
	result.Set(rateOutput, rate)
	if s.eps > 0 && !n.leakyIsValid(a, s, perSigma, interval, scale) {
		result.Lower(kernels.BeyondValidity, "")
	}
	if request.Wants(cvOutput) {
		result.Set(cvOutput, n.tauM*math.Sqrt(passage.Variance())/interval)
	}
	if request.Wants(gainMuOutput, gainSigmaOutput) {
		slopes, by := passage.Slopes(), n.sensitivity(a, s)
		raised := (by.threshold*slopes.Shift + (by.threshold-by.reset)*slopes.AtLower) / math.Sqrt2
		relative := n.tauM / interval * perSigma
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
