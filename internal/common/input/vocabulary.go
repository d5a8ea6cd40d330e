package input

import (
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// This file holds the names that NEST, Brian2's examples, PyNN, NNMT and neurolib have for parameters. The page
// docs/coming-from.md lists them with their sources.

const seeComingFrom = "(see: docs/coming-from.md)"

// synonyms lists the names that mean the same as one of ours, in the same unit. The first entry whose parameter a
// model has applies: the threshold of PyNN is v_t in an exponential neuron, and otherwise v_th.
var synonyms = []struct {
	ours   string
	theirs []string
	// needs names a parameter without which the model has no such quantity, and unless one with which the name
	// is ambiguous.
	needs, unless string
}{
	{ours: "v_rest", theirs: restNames},
	{ours: "v_reset", theirs: []string{"Vr"}},
	{ours: "v_t", theirs: []string{"v_thresh"}},
	{ours: "v_th", theirs: []string{"V_peak", "v_spike", "Vcut", "Vs"}, needs: "v_t"},
	{ours: "v_th", theirs: []string{"v_thresh", "Vt", "VT", "theta"}, unless: "v_t"},
	{ours: "tau_r", theirs: []string{"t_ref", "tau_refrac", "taurefr", "refractory"}},
	{ours: "tau_s", theirs: []string{"tau_syn_ex", "tau_syn_E", "taue", "tau_se"}},
	{ours: "tau_e", theirs: []string{"tau_syn_ex", "tau_syn_E"}},
	{ours: "tau_i", theirs: []string{"tau_syn_in", "tau_syn_I"}},
	{ours: "c_m", theirs: []string{"C"}},
	{ours: "g_l", theirs: []string{"g_leak"}},
	{ours: "current", theirs: []string{"I_e", "I"}},
	{ours: "mu", theirs: []string{"muext"}},
	{ours: "e_e", theirs: []string{"E_ex", "e_rev_E"}},
	{ours: "e_i", theirs: []string{"E_in", "e_rev_I"}},
}

var restNames = []string{"E_L", "v_rest"}

// ownName returns the name of the model's parameter that was meant, in our spelling or that of another program.
func ownName(model *kernels.Model, typed string) (name string, known bool) {
	names := model.ParameterNames()
	if name, known := Match(typed, names); known {
		return name, true
	}
	has := func(name string) bool { return slices.Contains(names, name) }
	for _, synonym := range synonyms {
		applies := has(synonym.ours) && (synonym.needs == "" || has(synonym.needs)) && !has(synonym.unless)
		if applies && isAmong(typed, synonym.theirs...) {
			return synonym.ours, true
		}
	}
	return typed, false
}

// isAmong matches as Match does, but a name of one or two letters only as it is spelt: v_r might be the rest.
func isAmong(typed string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return name == strings.TrimSpace(typed) || (len(name) > 2 && fold(name) == fold(typed))
	})
}

// A quantity is something that other programs take as a parameter, and that has to be converted to one of ours.
type quantity int

const (
	noQuantity quantity = iota
	capacitance
	leakConductance
	current
	inhibitoryTime
	relativeThreshold
	relativeReset
	absoluteThreshold
	absoluteReset
	brunelSigma
	neurolibMu
	neurolibSigma
)

var quantityNames = map[quantity][]string{
	capacitance:       {"C_m", "C"},
	leakConductance:   {"g_L", "g_leak"},
	current:           {"I_e", "i_offset", "I"},
	inhibitoryTime:    {"tau_syn_in", "tau_syn_I", "taui", "tau_si"},
	relativeThreshold: {"V_th_rel"},
	relativeReset:     {"V_0_rel"},
	absoluteThreshold: {"V_th_abs"},
	absoluteReset:     {"V_0_abs"},
	brunelSigma:       {"sigmaext"},
	neurolibMu:        {"mue_ext_mean", "mui_ext_mean", "ext_exc_current", "ext_inh_current"},
	neurolibSigma:     {"sigmae_ext", "sigmai_ext"},
}

func quantityNamed(typed string) quantity {
	for q, names := range quantityNames {
		if isAmong(typed, names...) {
			return q
		}
	}
	return noQuantity
}

// electricalUnits gives each unit in pF, nS or pA. With those, C / g is in ms and I / g in mV.
var electricalUnits = map[quantity]map[string]float64{
	capacitance:     {"pf": 1, "nf": 1e3, "uf": 1e6, "f": 1e12},
	leakConductance: {"ns": 1, "us": 1e3},
	current:         {"pa": 1, "na": 1e3, "ua": 1e6, "a": 1e12},
}

// bareFactor converts a number without a unit to pF, nS or pA. Only PyNN has other units: nF and nA.
func bareFactor(name string) float64 {
	if name == "cm" || isAmong(name, "i_offset") {
		return 1e3
	}
	return 1
}

// foreignUnitAdvice says how to convert a value in a unit of other programs into a voltage. It is empty for any other.
func foreignUnitAdvice(unit string) string {
	unit = strings.ToLower(micro.Replace(unit))
	switch {
	case electricalUnits[current][unit] != 0:
		return "; a current I becomes I / g_L = I tau_m / C_m, so 300 pA with 10 ms and 250 pF is 12 mV. " +
			"The peak I of a synaptic current becomes the weight I tau_s / C_m " + seeComingFrom
	case unit == "mv/ms":
		return "; multiply an input in mV/ms by tau_m " + seeComingFrom
	case unit == "mv/sqrt(ms)":
		return "; multiply a noise in mV/sqrt(ms) by sqrt(tau_m / 2) " + seeComingFrom
	}
	return ""
}
