package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// Written is a parameter as the user wrote it. Its Text is empty if it is not a single value.
type Written struct {
	Name, Text string
}

// CheckVocabulary looks at all the parameters of a neuron together, for those that are in the terms of another
// program. If some need converting, the error works the conversions out, and at is the position of the first.
// Otherwise a warning, if it is not empty, concerns the one at that position.
func CheckVocabulary(model *kernels.Model, written []Written) (at int, warning string, err error) {
	c := converter{model: model, written: written}
	if !c.has("tau_m") && !c.has("c_m") { // the model is dimensionless
		return 0, "", nil
	}
	var conversions []string
	for i, w := range written {
		conversion := c.convert(w)
		if conversion == "" || slices.Contains(conversions, conversion) {
			continue
		}
		if conversions == nil {
			at = i
		}
		conversions = append(conversions, conversion)
	}
	if conversions != nil {
		return at, "", errors.New(strings.Join(conversions, "; ") + " " + seeComingFrom)
	}
	at, warning = c.checkThreshold()
	return at, warning, nil
}

// CheckEntries is CheckVocabulary for the parameters in a YAML file.
func CheckEntries(model *kernels.Model, entries []Entry) error {
	written := make([]Written, len(entries))
	for i, entry := range entries {
		text, _ := entry.Value.Text() // a list or a range has none
		written[i] = Written{entry.Key, text}
	}
	at, warning, err := CheckVocabulary(model, written)
	if err != nil {
		return entries[at].Value.WrapKey(err)
	}
	if warning != "" {
		entries[at].Value.Warnf("%s", warning)
	}
	return nil
}

// A converter words conversions. A number that it does not know is NaN, and then it gives only the formula.
type converter struct {
	model   *kernels.Model
	written []Written
}

func (c *converter) has(name string) bool { return slices.Contains(c.model.ParameterNames(), name) }

// find returns the position of what was written for one of our parameters, or -1.
func (c *converter) find(ours string) int {
	return slices.IndexFunc(c.written, func(w Written) bool {
		name, _ := ownName(c.model, w.Name)
		return name == ours
	})
}

// convert returns what to write instead, or "" if nothing needs converting.
func (c *converter) convert(w Written) string {
	name, known := ownName(c.model, w.Name)
	switch {
	case c.has("v_t") && isAmong(w.Name, "V_th"):
		return c.thresholdBesidePeak(w)
	case c.has("c_m"):
		return c.fromPyNN(w)
	case !known && isAmong(w.Name, restNames...):
		return c.fromRest(w)
	case !known:
		return c.convertQuantity(w)
	case name == "mu" && hasUnitOf(current, w.Text):
		return c.currentToMu(w)
	}
	return ""
}

func (c *converter) convertQuantity(w Written) string {
	const theirSigma = ", and NNMT's sigma is sqrt(2) times ours"
	switch quantityNamed(w.Name) {
	case capacitance, leakConductance:
		return c.membrane()
	case current:
		return c.currentToMu(w)
	case inhibitoryTime:
		return c.inhibitoryTime(w)
	case relativeThreshold:
		return w.Name + " is v_th with v_rest at 0" + instead("v_th", nnmtVoltage(w.Text)) + theirSigma
	case relativeReset:
		return w.Name + " is v_reset with v_rest at 0" + instead("v_reset", nnmtVoltage(w.Text))
	case absoluteThreshold:
		return w.Name + " is v_th" + instead("v_th", nnmtVoltage(w.Text)) + theirSigma
	case absoluteReset:
		return w.Name + " is both v_reset and v_rest" + instead("v_reset", nnmtVoltage(w.Text))
	case brunelSigma:
		return "sigma is " + w.Name + " / sqrt(2), if the noise is " + w.Name + " sqrt(tau) xi" +
			instead("sigma", numberIn(w.Text, kernels.Millivolt)/math.Sqrt2)
	case neurolibMu:
		return "mu is " + w.Name + " tau_m" + c.insteadAtTauM("mu", leadingValue(w.Text)*c.tauM())
	case neurolibSigma:
		return "sigma is " + w.Name + " sqrt(tau_m / 2)" +
			c.insteadAtTauM("sigma", leadingValue(w.Text)*math.Sqrt(c.tauM()/2))
	}
	return ""
}

func (c *converter) membrane() string {
	const rule = "C_m and g_L enter only as tau_m = C_m / g_L (pF / nS = ms)"
	tauM := c.electrical(capacitance) / c.electrical(leakConductance)
	if math.IsNaN(tauM) {
		return rule + " and through currents, so give tau_m and leave them out"
	}
	return rule + instead("tau_m", tauM)
}

func (c *converter) currentToMu(w Written) string {
	const rule = "a current adds I_e / g_L = I_e tau_m / C_m to mu (pA / nS = mV)"
	amount := electricalValue(current, w)
	if leak := c.electrical(leakConductance); !math.IsNaN(amount / leak) {
		return rule + instead("mu", amount/leak+c.otherMu())
	}
	if mu := amount * c.tauM() / c.electrical(capacitance); !math.IsNaN(mu) {
		return rule + c.insteadAtTauM("mu", mu+c.otherMu())
	}
	if math.IsNaN(amount) {
		amount = 300
	}
	const exampleTauM, exampleCapacitance = 10, 250
	return fmt.Sprintf("%s: with tau_m=%d and C_m=%d pF, for example, %s pA is %s mV",
		rule, exampleTauM, exampleCapacitance, short(amount), short(amount*exampleTauM/exampleCapacitance))
}

// otherMu is the mean input that was written as a voltage, beside a current.
func (c *converter) otherMu() float64 {
	i := c.find("mu")
	if i < 0 || hasUnitOf(current, c.written[i].Text) {
		return 0
	}
	return numberIn(c.written[i].Text, kernels.Millivolt)
}

func (c *converter) inhibitoryTime(w Written) string {
	switch {
	case c.has("tau_s_2"):
		return w.Name + " is tau_s if all synapses share it; if not, make inhibition a second input, " +
			"with its own sigma_2 and with tau_s_2"
	case c.has("tau_s"):
		return w.Name + " is tau_s, which all synapses of this model share"
	}
	return ""
}

// fromRest converts absolute voltages for a model whose rest is 0.
func (c *converter) fromRest(rest Written) string {
	rule := fmt.Sprintf("model %s measures voltages from rest, so leave %s out and subtract it from each",
		c.model.Name, rest.Name)
	var converted []string
	shunts := false
	for _, name := range []string{"v_th", "v_reset", "e_e", "e_i"} {
		i := c.find(name)
		if i < 0 {
			continue
		}
		relative := numberIn(c.written[i].Text, kernels.Millivolt) - numberIn(rest.Text, kernels.Millivolt)
		if math.IsNaN(relative) {
			return rule
		}
		converted = append(converted, name+"="+short(relative))
		shunts = shunts || (name == "e_i" && relative >= 0)
	}
	if converted != nil {
		rule += ": write " + strings.Join(converted, " ")
	}
	if shunts && c.has("a_i") {
		rule += ", and for this shunting inhibition give b_i in place of a_i"
	}
	return rule
}

const nestThreshold = "NEST's V_th is v_t here, and its V_peak is v_th"

// thresholdBesidePeak is for the V_th of an exponential neuron, if the cut-off is given under another name too.
func (c *converter) thresholdBesidePeak(threshold Written) string {
	for _, w := range c.written {
		name, _ := ownName(c.model, w.Name)
		if name != "v_th" || isAmong(w.Name, "V_th") {
			continue
		}
		if c.hasHardThreshold() {
			return "with delta_t = 0 the threshold is v_th: write NEST's V_th as v_th, and leave " + w.Name + " out"
		}
		if threshold.Text == "" || w.Text == "" {
			return nestThreshold
		}
		return fmt.Sprintf("%s: write v_t=%s v_th=%s", nestThreshold, threshold.Text, w.Text)
	}
	return ""
}

// checkThreshold warns of NEST's spelling V_th in an exponential neuron that has no v_t. At or below the default of
// v_t, the model's own warning says the same.
func (c *converter) checkThreshold() (at int, warning string) {
	if c.hasHardThreshold() {
		return c.checkHardThreshold()
	}
	at = slices.IndexFunc(c.written, func(w Written) bool { return w.Name == "V_th" })
	if at < 0 || !c.has("v_t") || c.find("v_t") >= 0 {
		return 0, ""
	}
	if numberIn(c.written[at].Text, kernels.Millivolt) > c.defaultOf("v_t") {
		return at, "V_th is read as the cut-off v_th, but " + nestThreshold +
			"; write v_t or v_th to say which is meant"
	}
	return 0, ""
}

func (c *converter) defaultOf(name string) float64 {
	return c.model.Parameters[slices.Index(c.model.ParameterNames(), name)].Default
}

// tauM is the membrane time constant as written, or as it follows from C_m and g_L, or else the model's default.
func (c *converter) tauM() float64 {
	if i := c.find("tau_m"); i >= 0 {
		return numberIn(c.written[i].Text, kernels.Millisecond)
	}
	if tauM := c.electrical(capacitance) / c.electrical(leakConductance); !math.IsNaN(tauM) {
		return tauM
	}
	if byDefault := c.defaultOf("tau_m"); byDefault > 0 {
		return byDefault
	}
	return math.NaN()
}

// electrical returns the capacitance in pF or the leak conductance in nS.
func (c *converter) electrical(q quantity) float64 {
	for _, w := range c.written {
		if quantityNamed(w.Name) == q {
			return electricalValue(q, w)
		}
	}
	return math.NaN()
}

func electricalValue(q quantity, w Written) float64 {
	unit := unitOf(w.Text)
	if unit == "" {
		return leadingValue(w.Text) * bareFactor(w.Name)
	}
	if factor, known := electricalUnits[q][unit]; known {
		return leadingValue(w.Text) * factor
	}
	return math.NaN()
}

func hasUnitOf(q quantity, text string) bool { return electricalUnits[q][unitOf(text)] != 0 }

// unitOf returns what follows the number in a text, in lower case and without the * of Brian2.
func unitOf(text string) string {
	suffix := leadingNumber.ReplaceAllString(strings.TrimSpace(text), "")
	return strings.ToLower(micro.Replace(strings.Trim(suffix, " *")))
}

func leadingValue(text string) float64 {
	return numberIn(leadingNumber.FindString(strings.TrimSpace(text)), kernels.Dimensionless)
}

func numberIn(text string, unit kernels.Unit) float64 {
	value, err := Quantity(text, unit)
	if err != nil {
		return math.NaN()
	}
	return value
}

// nnmtVoltage reads a voltage that is in V in NNMT's functions, and usually in mV in its parameter files.
func nnmtVoltage(text string) float64 {
	value := numberIn(text, kernels.Millivolt)
	if unitOf(text) == "" && math.Abs(value) < 1 {
		return 1000 * value
	}
	return value
}

// instead words the result of a conversion, if there is one.
func instead(name string, value float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return ""
	}
	return ": write " + name + "=" + short(value)
}

func (c *converter) insteadAtTauM(name string, value float64) string {
	text := instead(name, value)
	if text == "" {
		return ""
	}
	return text + " for tau_m=" + short(c.tauM())
}

func short(x float64) string { return strconv.FormatFloat(x, 'g', 8, 64) }

// ShareWarning warns of a precision such as "0.5", which is 50% but probably lacks its sign. Otherwise it is empty.
func ShareWarning(text string) string {
	const coarsest = 0.1
	share := numberIn(text, kernels.Dimensionless)
	if share >= coarsest {
		return fmt.Sprintf("%s means %s%%; write %s%% if that is meant, or %s%% to confirm it",
			short(share), short(100*share), short(share), short(100*share))
	}
	return ""
}
