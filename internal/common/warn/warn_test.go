package warn

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/ifsweep/ifsweep/internal/testkit/seeded"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// request reads a model's name and its axes, as in "lif mu=10,15 sigma=4".
func request(text string) Request {
	words := strings.Fields(text)
	r := Request{Methods: []string{"exact"}}
	var names []string
	for _, word := range words[1:] {
		name, list, _ := strings.Cut(word, "=")
		var values []float64
		for number := range strings.SplitSeq(list, ",") {
			value, _ := strconv.ParseFloat(number, 64)
			values = append(values, value)
		}
		names = append(names, name)
		r.Grid = append(r.Grid, Axis{[]string{name}, [][]float64{values}})
	}
	model, _ := catalogue.Find(words[0])
	r.Model, _ = model.Form(names)
	return r
}

func TestSuspiciousParametersBringOneWarning(t *testing.T) {
	for text, want := range map[string]string{
		"lif v_th=-50 v_reset=-65":                     "v_rest lies above v_th",
		"lif v_rest=0,25,30":                           "at 2 of 3 points",
		"eif v_t=-50 v_th=-30 v_reset=-65":             "v_rest lies above v_t",
		"lif v_rest=-65 v_reset=-65":                   "v_th looks as if",
		"eif v_rest=-65 v_t=-50":                       "v_reset looks as if",
		"lif v_reset=-65":                              "v_reset looks like an absolute",
		"qif v_th=-50 v_reset=-65":                     "beyond its cut-off",
		"pif v_rest=5":                                 "v_rest has no effect",
		"qif tau_s_3=0,2":                              "tau_s_3 has no effect while sigma_3 is 0 (at 1 of 2",
		"lif tau_m=0.02":                               "tau_m looks like seconds",
		"lif tau_s=0.002,0.005":                        "tau_s looks like seconds",
		"lif v_th=0.02 v_reset=0.01":                   "look like volts",
		"lif mu=0.015 sigma=0.004":                     "look like volts",
		"shot tau_r=0.002":                             "tau_r looks like seconds",
		"shot rate_e=100 a_e_2=3":                      "a_e_2 has no effect",
		"shot-conductance e_i=-75":                     "e_i looks like an absolute",
		"shot-conductance b_i=0.1 e_i=0 v_reset=-60":   "v_reset looks like an absolute",
		"lif-network k=10 neurons=500":                 "neurons has no effect",
		"inhibitory-network k=10 delta=0.1 kicks=3":    "kicks has no effect",
		"driven-cubic tau_r_cv=0.5":                    "tau_r_cv has no effect",
		"driven-cubic amplitude=0 phase=1 noise=0.003": "phase has no effect",
		"adex rate_e=2400 q_e=1.5e-9":                  "q_e looks like siemens",
		"adex rate_i=100,3000 q_i=0.005":               "q_i looks like siemens or uS",
		"adex g_l=1e-8":                                "g_l looks like siemens",
		"adex a=0,4e-9":                                "a looks like siemens",
		"adex c_m=0.281":                               "c_m looks like farads or nF",
		"adex current=1":                               "current looks like amperes or nA",
		"adex b=0.0805":                                "b looks like amperes or nA",
		"adex tau_w=0.5":                               "tau_w looks like seconds",
		"adex v_reset=-0.065":                          "v_reset looks like volts",
		"adex v_th=-50.4":                              "beyond its cut-off",
		"adex delta_t=0 v_t=-55":                       "v_t has no effect",
		"adex v_rest=0":                                "measured from rest",
	} {
		if got := request(text).Parameters(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%s: got %q, want one with %q", text, got, want)
		}
	}
}

func TestOrdinaryParametersBringNone(t *testing.T) {
	for _, text := range []string{
		"lif mu=-60,-55,-45 v_th=-50 v_reset=-65", // mu is the absolute mean voltage
		"lif v_rest=-49 v_th=-50 v_reset=-60",     // the CUBA benchmark
		"eif v_rest=-70.6 v_t=-50.4 v_th=20 v_reset=-48",
		"lif sigma_2=0,1,2 tau_s_2=5",
		"adex rate_e=0,12000 rate_i=0,3000 a=0 b=0 delta_t=0.5 v_th=-47.5",
		"adex rate_e=1300 q_e=6 q_i=67 a=0 b=0 delta_t=0 v_rest=-60 v_th=-50",
		"adex rate_e=2e6 q_e=0.002 v_th=0 tau_r=0 a=-2 b=0,0.1,60", // the diffusion limit
		"lif tau_s=0.001,0.1,10",
		"lif tau_m=1 tau_r=0.005 v_th=1 v_reset=0 mu=0.05 sigma=0.01",
		"qif v_reset=-1000 v_th=1000 v_t=0",
		"driven-cubic amplitude=0,0.01 omega=0.02",
	} {
		if got := request(text).Parameters(); got != nil {
			t.Errorf("%s: %q", text, got)
		}
	}
}

func TestAbsoluteVoltagesBringNone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		rest := draw("rest", -90, -55)
		onset := rest + draw("gap", 1, 25)
		text := fmt.Sprint(" sigma=3 mu=", draw("mu", -50, 50), " v_rest=", rest,
			" v_reset=", onset-draw("drop", 1, 30))
		for _, model := range []string{"lif", "pif", "qif", "eif"} {
			thresholds := fmt.Sprint(" v_th=", onset)
			if model == "qif" || model == "eif" {
				thresholds = fmt.Sprint(" v_t=", onset, " v_th=", onset+draw("upswing", 1, 80))
			}
			if got := request(model + text + thresholds).Parameters(); got != nil {
				t.Fatalf("%s: %q", model+text+thresholds, got)
			}
		}
	})
}

func TestWarningsReadParametersOfTheirModel(t *testing.T) {
	for _, model := range catalogue.Models() {
		for _, form := range model.AllForms() {
			if len(form.Warnings) == 0 {
				t.Errorf("%s declares no warning", form.Name)
			}
			for _, w := range form.Warnings {
				for _, name := range w.Parameters() {
					if !slices.Contains(form.ParameterNames(), name) {
						t.Errorf("%s: %q reads %s", form.Name, w.Doubt, name)
					}
				}
			}
		}
	}
}

func below(first, second string) kernels.Condition {
	return kernels.Condition{Parameters: []string{first, second}, Holds: func(v []float64) bool { return v[0] < v[1] }}
}

func TestCountIsThatOfAWalk(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := []string{"a", "b", "c", "d"}
		var g grid
		for _, name := range names {
			values := rapid.SliceOfN(rapid.Float64Range(0, 1), 1, 4).Draw(t, name)
			g = append(g, Axis{[]string{name}, [][]float64{values}})
		}
		pairs := rapid.SliceOfN(rapid.Permutation([]int{0, 1, 2, 3}), 1, 3).Draw(t, "pairs")
		var conditions []kernels.Condition
		for _, pair := range pairs {
			conditions = append(conditions, below(names[pair[0]], names[pair[1]]))
		}
		var want int64
		for index := range int(g.size()) {
			var point []float64
			for _, axis := range g {
				point = append(point, axis.Values[0][index%axis.length()])
				index /= axis.length()
			}
			if !slices.ContainsFunc(pairs, func(pair []int) bool { return point[pair[0]] >= point[pair[1]] }) {
				want++
			}
		}
		if got, exact := g.count(conditions); got != want || !exact {
			t.Fatalf("counted %d (exact: %v), want %d", got, exact, want)
		}
	})
}

func TestLargeCountsAreEstimated(t *testing.T) {
	const length = 10_000
	axis := func(name string, first float64) Axis {
		values := make([]float64, length)
		for i := range values {
			values[i] = first + float64(i)
		}
		return Axis{[]string{name}, [][]float64{values}}
	}
	conditions := []kernels.Condition{below("a", "b")}
	half, exact := grid{axis("a", 0), axis("b", 0)}.count(conditions)
	if exact || half < 0.48*length*length || half > 0.52*length*length {
		t.Errorf("half of 1e8 points is estimated as %d (exact: %v)", half, exact)
	}
	if one, _ := (grid{axis("a", length-2), axis("b", 0)}).count(conditions); one != 1 {
		t.Errorf("a single corner is counted as %d", one)
	}
}
