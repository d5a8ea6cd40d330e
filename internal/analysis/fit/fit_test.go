package fit

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/internal/testkit/sweeptest"
	"github.com/ifsweep/ifsweep/table"
)

var truth = zerlaut.Coefficients{-0.046, 0.002, -0.006, 0.004, 0.0005, 0.004, -0.01, -0.002, 0.003, -0.012}

func formula(value func(string) float64) (rate, meanW float64) {
	cell, in := zerlaut.NewCell(value), zerlaut.Input{value("rate_e"), value("rate_i")}
	rate = cell.StationaryRate(&truth, in)
	return rate, cell.Adaptation(in, rate)
}

const square = "rate_e: {from: 0, to: 11000, points: 12}, rate_i: {from: 0, to: 2750, points: 12}"

// fitted stores at most so many points of a sweep, and fits it.
func fitted(t *testing.T, keys string, made sweeptest.Truth, most int64, request Request) (*Report, error) {
	database := filepath.Join(t.TempDir(), "test.db")
	sweeptest.Record(database, sweeptest.Synthetic("{model: adex, "+keys+"}", 1e-6, made), most)
	s := sweeptest.Must(table.Open(t.Context(), database, "s"))
	defer s.Close()
	return Run(t.Context(), s, request)
}

func TestAFitFollowsAnyTableThatTheFormulaMade(t *testing.T) {
	const withW = "outputs: [rate, mean_w], "
	for _, c := range []struct {
		name, keys string
		most       int64
		pins       map[string]float64
		warning    string
	}{
		{name: "plain", keys: withW + "parameters: {" + square + "}"},
		{name: "another cell", keys: withW + "parameters: {" + square + ", c_m: 150, g_l: 14, v_rest: -62, q_e: 2, " +
			"tau_e: 3, tau_i: 8, e_e: -5, e_i: -75, a: 2, b: 20, tau_w: 200, current: 80}"},
		{name: "pinned", keys: withW + "parameters: {b: [0, 30], " + square + "}", pins: map[string]float64{"b": 30}},
		{name: "no mean_w", keys: "parameters: {" + square + "}", warning: "no output mean_w"},
		{name: "no mean_w is needed", keys: "parameters: {a: 0, " + square + "}"},
		{name: "unfinished", keys: withW + "parameters: {" + square + "}", most: 100, warning: "leaves out 44 points"},
	} {
		if c.most == 0 {
			c.most = math.MaxInt64
		}
		r, err := fitted(t, c.keys, formula, c.most, Request{Pins: c.pins})
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		distances := r.Distances()
		if !(distances[0].HighRelative < 0.002 && distances[1].HighRelative < 0.002 && distances[3].RMS > 1) {
			t.Errorf("%s: %+v", c.name, distances)
		}
		all := strings.Join(r.Warnings, "\n")
		if (all == "") != (c.warning == "") || !strings.Contains(all, c.warning) {
			t.Errorf("%s: warnings %q, want %q", c.name, all, c.warning)
		}
		if _, err := json.Marshal(r.Object()); err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

func TestTheTablesOwnAdaptationCurrentIsUsed(t *testing.T) {
	made := func(value func(string) float64) (float64, float64) {
		cell, w := zerlaut.NewCell(value), value("rate_e")/50
		return truth.Rate(cell.Moments(zerlaut.Input{value("rate_e"), value("rate_i")}, w)), w
	}
	r := sweeptest.Must(fitted(t, "outputs: [rate, mean_w], parameters: {"+square+"}", made, math.MaxInt64, Request{}))
	if d := r.Distances(); !(d[0].HighRelative < 0.002 && d[1].MedianRelative > 0.1) {
		t.Errorf("%+v", d)
	}
}

func TestTheReportFindsWhereTheFormulaIsOff(t *testing.T) {
	made := func(value func(string) float64) (float64, float64) {
		rate, w := formula(value)
		if value("rate_e") == 11000 && value("rate_i") == 0 {
			rate = 400
		}
		return rate, w
	}
	const keys = "outputs: [rate, mean_w], parameters: {" + square + "}"
	r := sweeptest.Must(fitted(t, keys, made, math.MaxInt64, Request{}))
	if worst, _ := r.Worst(); worst.Input != (zerlaut.Input{11000, 0}) || r.count(isAboveCeiling) != 1 {
		t.Errorf("the worst is %+v, and %d are above the ceiling", worst, r.count(isAboveCeiling))
	}
	r = sweeptest.Must(fitted(t, keys, made, math.MaxInt64, Request{MaxRate: 300}))
	bands := r.Bands()
	if last := bands[len(bands)-1]; r.Distances()[0].Largest > 0.01 || last.From != 300 || last.Largest < 200 {
		t.Errorf("%+v, %+v", r.Distances()[0], last)
	}
}

// The Virtual Brain has no current, so its attributes must give the same rates without one.
func TestTheAttributesDescribeTheSameCell(t *testing.T) {
	const keys = "outputs: [rate, mean_w], parameters: {" + square +
		", c_m: 150, g_l: 14, q_e: 2, q_i: 6, tau_e: 3, tau_i: 8, e_e: -5, e_i: -75, b: 20, tau_w: 200, current: 80}"
	r := sweeptest.Must(fitted(t, keys, formula, math.MaxInt64, Request{Population: "I"}))
	v := map[string]float64{}
	for _, a := range slices.Concat(r.Attributes()) {
		v[a.Name] = a.Values[0]
	}
	theirs := zerlaut.Cell{
		Capacitance: v["C_m"], Leak: v["g_L"], Rest: v["E_L_i"], A: v["a_i"], B: v["b_i"], TauW: v["tau_w_i"],
		Excitatory: zerlaut.Synapse{Size: v["Q_e"], Decay: v["tau_e"], Reversal: v["E_e"]},
		Inhibitory: zerlaut.Synapse{Size: v["Q_i"], Decay: v["tau_i"], Reversal: v["E_i"]},
	}
	for _, p := range r.Points {
		if got := theirs.StationaryRate(&r.ToRates, p.Input); math.Abs(got-p.Stationary) > 1e-9*(1+got) {
			t.Fatalf("at %v: %v Hz, want %v", p.Input, got, p.Stationary)
		}
	}
}

func TestTablesThatCannotBeFitted(t *testing.T) {
	for parameters, want := range map[string]string{
		"rate_e: [10, 20, 30, 40], rate_i: [500, 600, 700, 800]":            "at 16 the cell is silent",
		"rate_e: [5000, 6000, 7000], rate_i: [500, 600, 700]":               "9 of 9 points can be used",
		"rate_e: {from: 4000, to: 9000, points: 40}, rate_i: [500, 600]":    "only 2 values of rate_i",
		"rate_e: 4000, rate_i: 500":                                         "1 of 1 point",
		"b: [0, 30], q_i: [4, 5], rate_e: [4000, 5000], rate_i: [500, 600]": "pin each at a stored value",
	} {
		_, err := fitted(t, "parameters: {"+parameters+"}", formula, math.MaxInt64, Request{})
		if !input.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", parameters, err, want)
		}
	}
}
