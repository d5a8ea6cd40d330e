package gaussian

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
)

// Each analytic method is the white-noise formula between moved bounds.
type moves struct {
	// threshold and reset are in units of sqrt(2) sigma.
	threshold, reset float64
	// millivolts moves the threshold by a voltage that does not scale with sigma.
	millivolts float64
	// valid is whether the neuron is in the range that the method is meant for.
	valid bool
}

const (
	// alpha is -zeta(1/2), the Milne extrapolation length of Eq. 26.
	alpha = 1.4603545088095868
	// The largest tau_s/tau_m of Eq. 30 and of Eq. 31, with room for the rounding of that ratio.
	firstOrderRange  = 0.1 * (1 + 1e-12)
	secondOrderRange = 1 * (1 + 1e-12)
	// forgottenAfter is the tau_r/tau_s at which 5% of the current at a spike is left at the reset.
	forgottenAfter = 3
)

func analyticMethods() []kernels.Method {
	method := func(name string, move func(tauS, tauR, tauM float64) moves, meaning, validity string) kernels.Method {
		return kernels.Method{
			Name: name, Meaning: meaning, Validity: validity,
			Outputs: []string{"rate", "cv", "gain_mu", "gain_sigma"},
			Compute: betweenMovedBounds(move),
		}
	}
	methods := []kernels.Method{
		method("white", white,
			"Siegert's formula, exact for white noise", "tau_s = 0"),
		method("second-order", secondOrder,
			"first-order with a fitted term in eps^2 at the threshold", "tau_s <= tau_m"),
		method("first-order", firstOrder,
			"threshold raised by sigma alpha eps, reset by that times exp(-tau_r/tau_s)", "tau_s <= 0.1 tau_m"),
		method("shift", shift,
			"threshold and reset both raised by sigma alpha eps, as in NNMT and NEST", "tau_s <= 0.1 tau_m"),
		method("stationary-current", stationaryCurrent,
			"only the threshold raised by sigma alpha eps", "tau_s <= 0.1 tau_m and tau_r >= 3 tau_s"),
	}
	methods[0].Covers = func(_, highest kernels.Point) bool { return highest[tauSIndex] == 0 }
	return methods
}

func white(tauS, _, _ float64) moves {
	return moves{valid: tauS == 0}
}

func shift(tauS, _, tauM float64) moves {
	ratio := tauS / tauM
	move := alpha / math.Sqrt2 * math.Sqrt(ratio)
	return moves{threshold: move, reset: move, valid: ratio <= firstOrderRange}
}

// firstOrder is Eq. 30: the current that caused a spike decays during the refractory period.
func firstOrder(tauS, tauR, tauM float64) moves {
	m := shift(tauS, tauR, tauM)
	if tauS > 0 {
		m.reset *= remainingShare(tauR / tauS)
	}
	return m
}

func stationaryCurrent(tauS, tauR, tauM float64) moves {
	m := shift(tauS, tauR, tauM)
	m.reset, m.valid = 0, m.valid && tauR*(1+1e-12) >= forgottenAfter*tauS
	return m
}

// secondOrder is Eq. 31, which prints the reset where it means the threshold.
func secondOrder(tauS, tauR, tauM float64) moves {
	m, ratio := firstOrder(tauS, tauR, tauM), tauS/tauM
	m.threshold -= 0.225 * ratio
	m.millivolts = 0.1375 * ratio
	m.valid = ratio <= secondOrderRange
	return m
}
