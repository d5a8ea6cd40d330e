package figure

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/internal/analysis/figure/chart"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/table"
)

// letters holds the symbols for the first word of a name, whose other words become the subscript.
var letters = map[string]string{
	"mu": "μ", "sigma": "σ", "tau": "τ", "delta": "Δ", "omega": "ω", "eta": "η", "nu": "ν",
	"v": "V", "e": "E", "k": "K", "a": "a", "b": "b", "q": "Q", "t": "t", "x": "x",
}

// symbol returns a name as papers print it. This is typography alone: a name that it does not know is spelt out.
func symbol(name string) chart.Label {
	first, rest, _ := strings.Cut(name, "_")
	switch {
	case name == "cv":
		return chart.Text("CV")
	case name == "mean_v":
		return chart.Join(chart.Text("mean "), symbol("v"))
	case name == "g_l":
		return chart.Symbol("g", "L")
	case name == "c_m":
		return chart.Symbol("C", "m")
	case name == "rate_e" || name == "rate_i":
		return chart.Symbol("R", rest)
	case first == "response" || first == "gain":
		if letters[rest] == "" || rest == "e" {
			rest = "rate_" + rest
		}
		return chart.Join(chart.Text(first+" to "), symbol(rest))
	case letters[first] != "":
		return chart.Symbol(letters[first], strings.NewReplacer("_", ",", "mu", "μ", "sigma", "σ").Replace(rest))
	}
	return chart.Text(strings.ReplaceAll(name, "_", " "))
}

func withUnit(label chart.Label, unit kernels.Unit) chart.Label {
	if unit == kernels.Dimensionless {
		return label
	}
	return chart.Join(label, chart.Text(" ("+string(unit)+")"))
}

func axisLabel(column table.Column) chart.Label { return withUnit(symbol(column.Name), column.Unit) }

func settingLabel(s table.Setting) chart.Label {
	if s.Choices != nil {
		return chart.Text(s.String())
	}
	unit := strings.TrimRight(" "+string(s.Unit), " ")
	return chart.Join(symbol(s.Name), chart.Text(" = "), chart.Number(rounded(s.Value)), chart.Text(unit))
}

// rounded keeps six digits.
func rounded(x float64) float64 { return roundedTo(x, 6) }

func roundedTo(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// declaration returns a parameter as a model declares it, or as the first one does if no model is named.
func declaration(model, name string) (kernels.Parameter, bool) {
	for _, m := range catalogue.Models() {
		for _, form := range m.AllForms() {
			if i := slices.Index(form.ParameterNames(), name); i >= 0 && (model == "" || model == m.Name) {
				return form.Parameters[i], true
			}
		}
	}
	return kernels.Parameter{}, false
}
