package input

import (
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// This file converts for a model that has a capacitance, a leak conductance and a current of its own. The values of
// NEST and Brian2 need no conversion there. PyNN's are in nF and nA, and it has tau_m in place of the leak.

// fromPyNN returns what to write instead, or "" if nothing needs converting.
func (c *converter) fromPyNN(w Written) string {
	switch {
	case isInNanofarads(w):
		return "PyNN's cm is in nF, and c_m in pF" + instead("c_m", electricalValue(capacitance, w))
	case isAmong(w.Name, "V_m", "g_ex", "g_in", "w", "v_init"):
		return w.Name + " is an initial state, which the model chooses itself: leave it out"
	case isAmong(w.Name, "gsl_error_tol"):
		return w.Name + " is a setting of NEST's solver: leave it out"
	case isAmong(w.Name, "tau_m") && c.find("g_l") >= 0:
		return w.Name + " follows from c_m and g_l: leave it out"
	case isAmong(w.Name, "tau_m"):
		leak := c.ownCapacitance() / numberIn(w.Text, kernels.Millisecond)
		return "g_l is c_m / tau_m (pF / ms = nS)" + instead("g_l", leak)
	case isAmong(w.Name, "i_offset"):
		return "PyNN's i_offset is in nA, and current in pA" + instead("current", electricalValue(current, w))
	case w.Name == "b" && isBareNumber(w.Text) && leadingValue(w.Text) != 0 && c.isFromPyNN():
		return "PyNN's b is in nA" + instead("b", 1e3*leadingValue(w.Text))
	}
	return ""
}

// isInNanofarads tells PyNN's cm from the other spellings of c_m.
func isInNanofarads(w Written) bool { return strings.TrimSpace(w.Name) == "cm" && unitOf(w.Text) == "" }

// isFromPyNN reports whether some value is in PyNN's units.
func (c *converter) isFromPyNN() bool {
	return slices.ContainsFunc(c.written, func(w Written) bool {
		return isInNanofarads(w) || isAmong(w.Name, "i_offset")
	})
}

// ownCapacitance is c_m as written, or else its default.
func (c *converter) ownCapacitance() float64 {
	if i := c.find("c_m"); i >= 0 {
		return electricalValue(capacitance, c.written[i])
	}
	return c.defaultOf("c_m")
}

// hasHardThreshold reports whether delta_t is written as 0, in a model that allows that.
func (c *converter) hasHardThreshold() bool {
	i := c.find("delta_t")
	return c.has("c_m") && i >= 0 && numberIn(c.written[i].Text, kernels.Millivolt) == 0
}

// checkHardThreshold warns of a threshold that is written as v_t, where it has no effect. The model's own warning
// covers any value but the default.
func (c *converter) checkHardThreshold() (at int, warning string) {
	at = c.find("v_t")
	if at < 0 || c.written[at].Name == "v_t" || numberIn(c.written[at].Text, kernels.Millivolt) != c.defaultOf("v_t") {
		return 0, ""
	}
	const doubt = " is read as v_t, which has no effect while delta_t is 0; give the threshold as v_th"
	return at, c.written[at].Name + doubt
}
