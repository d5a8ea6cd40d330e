package adex

import (
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/suspect"
)

func warnings() []kernels.Warning {
	return slices.Concat(unitWarnings(), voltageWarnings(), []kernels.Warning{{
		Doubt: "tau_w has no effect while a and b are 0",
		Fix:   "set a or b, or leave tau_w out",
		Conditions: []kernels.Condition{
			suspect.Changed(parameters()[tauWIndex]),
			suspect.Everywhere("a", suspect.IsZero), suspect.Everywhere("b", suspect.IsZero),
		},
	}})
}

// tiny holds if a parameter is not 0, and is smaller than the limit on the whole grid. An axis that goes on to larger
// values only approaches 0.
func tiny(name string, limit float64) []kernels.Condition {
	return []kernels.Condition{
		suspect.Where(name, func(x float64) bool { return x != 0 }),
		suspect.Everywhere(name, func(x float64) bool { return math.Abs(x) < limit }),
	}
}

// unitWarnings concern SI units, which Brian2 works in, and PyNN's nF, uS and nA.
func unitWarnings() (list []kernels.Warning) {
	const (
		conductance = " looks like siemens or uS, but conductances are in nS"
		current     = " looks like amperes or nA, but currents are in pA"
		time        = " looks like seconds, but times are in ms"
	)
	for _, w := range []struct {
		name, doubt, example string
		limit                float64
	}{
		{"g_l", conductance, "10 or 1e-8S", 0.2},
		{"a", conductance, "4 or 4e-9S", 0.01},
		{"c_m", " looks like farads or nF, but capacitances are in pF", "200 or 0.2nF", 2},
		{"b", current, "60 or 0.06nA", 0.5},
		{"current", current, "500 or 0.5nA", 3},
		{"tau_e", time, "5 or 0.005s", 0.05},
		{"tau_i", time, "5 or 0.005s", 0.05},
		{"tau_r", time, "5 or 0.005s", 0.01},
		{"tau_w", time, "500 or 0.5s", 1},
	} {
		list = append(list, kernels.Warning{
			Doubt: w.name + w.doubt, Fix: "convert it or write its unit, as in " + w.example,
			Conditions: tiny(w.name, w.limit),
		})
	}
	// Tiny pulses at a high rate are the diffusion limit. Their mean conductance is not tiny.
	const smallestQuantum, smallestFlow = 0.1, 200 // nS, and nS Hz: 1 nS on average at a decay time of 5 ms
	for _, kind := range []string{"e", "i"} {
		weak := suspect.Pair("q_"+kind, "rate_"+kind, func(q, rate float64) bool { return q*rate < smallestFlow })
		weak.Everywhere = true
		list = append(list, kernels.Warning{
			Doubt: "q_" + kind + conductance, Fix: "convert it or write its unit, as in 1.5 or 1.5e-9S",
			Conditions: append(tiny("q_"+kind, smallestQuantum), weak),
		})
	}
	return list
}

func voltageWarnings() (list []kernels.Warning) {
	const largestInVolts = 0.1
	for _, name := range []string{"v_rest", "v_t", "v_th", "v_reset", "e_i"} {
		list = append(list, kernels.Warning{
			Doubt: name + " looks like volts, but voltages are in mV",
			Fix:   "convert it or write its unit, as in -65 or -0.065V", Conditions: tiny(name, largestInVolts),
		})
	}
	fromRest := func(v float64) bool { return v >= 0 }
	return append(list, kernels.Warning{
		Doubt: "the spike's upswing at v_t lies at or beyond its cut-off v_th",
		Fix:   "NEST's V_th is v_t here, and its V_peak is v_th; set both, as in v_t=-50 v_th=-30",
		Conditions: []kernels.Condition{
			suspect.Pair("v_t", "v_th", func(onset, cutOff float64) bool { return onset >= cutOff }),
			suspect.Where("delta_t", func(sharpness float64) bool { return sharpness > 0 }),
		},
	}, kernels.Warning{
		Doubt: "v_t has no effect while delta_t is 0, where the threshold is v_th",
		Fix:   "give the threshold as v_th, and leave v_t out",
		Conditions: []kernels.Condition{
			suspect.Changed(parameters()[onsetIndex]), suspect.Everywhere("delta_t", suspect.IsZero),
			suspect.Pair("v_t", "v_th", func(onset, cutOff float64) bool { return onset != cutOff }),
		},
	}, kernels.Warning{
		Doubt:      "v_rest looks as if voltages were measured from rest, but e_i is absolute",
		Fix:        "give all voltages as absolute ones, as in v_rest=-65, or shift e_e, e_i and v_t too",
		Conditions: []kernels.Condition{suspect.Where("v_rest", fromRest), suspect.Where("e_i", suspect.IsAbsolute)},
	}, kernels.Warning{
		Doubt: "v_reset looks as if it were measured from rest, but v_rest is absolute",
		Fix:   "give all voltages as absolute ones, as in v_reset=-65",
		Conditions: []kernels.Condition{
			suspect.Where("v_reset", fromRest), suspect.Where("v_rest", suspect.IsAbsolute),
		},
	})
}
