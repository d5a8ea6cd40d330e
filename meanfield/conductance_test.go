package meanfield

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ifsweep/ifsweep/internal/base/bisection"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/internal/testkit/sweeptest"
)

// sigmoid is a made-up rate that falls below any resolution under weak excitation.
func sigmoid(rateE, rateI float64) float64 { return 20 * math.Erfc((3000+rateI-rateE)/1500) }

func sigmoidTable(t *testing.T, seed int, parameters string, noise float64, most int64) string {
	file := fmt.Sprintf("{model: adex, outputs: [rate, mean_w], monte_carlo: {seed: %d}, parameters: {%s}}",
		seed, parameters)
	database := filepath.Join(t.TempDir(), "test.db")
	sweeptest.Record(database, sweeptest.Synthetic(file, noise, func(value func(string) float64) (float64, float64) {
		return sigmoid(value("rate_e"), value("rate_i")), value("rate_e") / 10
	}), most)
	return database
}

// selfExciting is bistable for a drive from about 1,300 to 2,500 Hz.
const selfExciting = `variables: {drive: 2000}
populations: {E: {table: s}}
connections: [{from: E, to: E, in_degree: 120, weight: 1.5 nS}]
external:
  - {to: E, in_degree: 1, weight: 1.5, rate: drive}
  - {to: E, in_degree: 100, weight: -5 nS, rate: 13}`

// trueRates returns the fixed points of selfExciting.
func trueRates(drive float64) (rates []float64) {
	rises := func(rate float64) bool { return sigmoid(drive+120*rate, 1300) > rate }
	for low := 0.0; low < 41; low += 0.25 {
		if first := rises(low); first != rises(low+0.25) {
			rate, _ := bisection.Narrow(low, low+0.25, 0, 60, func(rate float64) bool { return rises(rate) == first })
			rates = append(rates, rate)
		}
	}
	return rates
}

func ratesOfFirst(solution *Solution) (rates []float64) {
	for _, p := range solution.FixedPoints {
		rates = append(rates, p.Populations[0].Rate)
	}
	return rates
}

// Between neighbours on this grid the noise is larger than the change of the rate, so the interpolant has many more
// fixed points than three.
const fineGrid = "rate_e: {from: 0, to: 9000, step: 30}, rate_i: [1200, 1300, 1400]"

func TestNoiseMakesNoFixedPoints(t *testing.T) {
	var squares, gainSquares, count, merged float64
	for seed := range 12 {
		solution := must(parse(selfExciting, sigmoidTable(t, seed, fineGrid, 0.03, math.MaxInt64)).Solve(ctx, 0))
		want := trueRates(2000)
		if len(solution.FixedPoints) != 3 || len(want) != 3 {
			t.Fatalf("seed %d: %v, want %v", seed, ratesOfFirst(solution), want)
		}
		for _, warning := range solution.Warnings {
			if strings.Contains(warning, "within the noise") {
				merged++
			} else if !strings.Contains(warning, "the noise of the cells can explain that") {
				t.Errorf("seed %d: %s", seed, warning)
			}
		}
		for i, p := range solution.FixedPoints {
			state := p.Populations[0]
			slope := 120 * (sigmoid(2001+120*want[i], 1300) - sigmoid(1999+120*want[i], 1300)) / 2
			gain := real(p.Eigenvalues[0])*20 + 1
			if p.Stable != (i != 1) {
				t.Errorf("seed %d: at %v Hz the gain is %v, want %v", seed, state.Rate, gain, slope)
			}
			gainError := (gain - slope) / (1 + slope)
			gainSquares += gainError * gainError
			if c := state.Conductance; !near(c.RateE, 2000+120*state.Rate, 1e-9) || !near(c.MeanW, c.RateE/10, 1e-6) {
				t.Errorf("seed %d: %+v at %v Hz", seed, c, state.Rate)
			}
			score := (state.Rate - want[i]) / state.StandardError
			squares += score * score
			count++
		}
	}
	spread := math.Sqrt(squares / count)
	t.Logf("errors are %.2f standard errors, as a root mean square; %v groups were merged", spread, merged)
	if !(spread > 0.6 && spread < 1.4) || merged == 0 {
		t.Error("want 1, and some groups")
	}
	// The interpolant's own slopes are off by several times 1.
	if off := math.Sqrt(gainSquares / count); !(off < 0.1) {
		t.Errorf("the gains are off by %.2g of 1 + gain, as a root mean square", off)
	}
}

func TestAScanThroughSilenceAndNoiseHasOnlyTheRealFolds(t *testing.T) {
	for seed, grid := range []string{
		"rate_e: {from: 0, to: 9000, step: 100}, rate_i: [1200, 1300, 1400]",
		"rate_e: {from: 0, to: 9000, step: 500}, rate_i: {from: 0, to: 3000, step: 500}",
	} {
		network := parse(selfExciting, sigmoidTable(t, seed, grid, 0.03, math.MaxInt64))
		diagram := must(network.Scan(ctx, "drive", 0, 3500, 8))
		var folds []float64
		for _, p := range slices.Concat(diagram.Branches...) {
			if p.Fold {
				folds = append(folds, p.Value)
			}
		}
		if len(diagram.Branches) != 1 || len(folds) != 2 {
			t.Fatalf("%s: %d branches, with folds at %v", grid, len(diagram.Branches), folds)
		}
		for _, fold := range folds {
			if len(trueRates(fold-250)) == len(trueRates(fold+250)) {
				t.Errorf("%s: there is no fold near %v", grid, fold)
			}
		}
		if rate := diagram.Branches[0][0].Populations[0].Rate; rate < 0 || rate > 0.002 {
			t.Errorf("%s: without drive the rate is %v Hz", grid, rate)
		}
	}
}

func TestAWorkingPointOutsideAConductanceTable(t *testing.T) {
	const grid = "rate_e: {from: 1000, to: 5000, step: 250}, rate_i: {from: 1000, to: 2000, step: 250}"
	whole := sigmoidTable(t, 1, grid, 0.01, math.MaxInt64)
	for _, c := range []struct{ database, old, new, want string }{
		{whole, "drive: 2000", "drive: 6000", "E leaves table s: extend rate_e from 5000 up"},
		{whole, "drive: 2000", "drive: 0", "E leaves table s: extend rate_e from 1000 down"},
		{whole, "rate: 13", "rate: 40", "E leaves table s: extend rate_i from 2000 up past about 4000 Hz"},
		{sigmoidTable(t, 1, grid, 0.01, 10), "", "", "is not computed yet"},
	} {
		_, err := parse(strings.Replace(selfExciting, c.old, c.new, 1), c.database).Solve(ctx, 0)
		if !input.IsError(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %q", c.new, err, c.want)
		}
	}
}

func TestWhatANetworkMaySayOfConductances(t *testing.T) {
	const grid = "rate_e: {from: 0, to: 9000, step: 1000}, rate_i: [1200, 1300, 1400]"
	database := sigmoidTable(t, 1, grid, 0.01, math.MaxInt64)
	for _, c := range []struct{ old, new, want string }{
		{"1.5 nS", "3 * 0.5 nS, tau_s: 5", ""},
		{"{table: s}", "{table: s, q_e: 1.5, c_m: 200, current: 0, neurons: 100}", ""},
		{"1.5 nS", "1 nS", "n.yaml:3: connections: the weight is 1 nS, but E has q_e = 1.5 nS"},
		{"-5 nS", "-4", "the weight is -4 nS, but E has q_i = 5 nS"},
		{"-5 nS", "5 nS", "write -5 nS"},
		{"-5 nS", "-1", "or minus its q_i for an inhibitory source, so change it, or add that q_i to table s"},
		{"weight: -5 nS, ", "", "for E, a weight is the table's q_e in nS, or minus its q_i"},
		{"1.5 nS", "1.5 mV", "in nS and not in mV"},
		{"1.5 nS", "3 * 0.5 mV", "in nS and not in mV"},
		{"1.5 nS", "1.5 pA", "in nS and not in pA"},
		{"1.5 nS", "1.5 nS, tau_s: 2", "tau_s is 2 ms, but E has tau_e = 5 ms"},
		{"1.5 nS", "1.5 nS, delay: 1", "leave out the delays"},
		{"{table: s}}", "{table: s, neurons: 100}}\nat: {frequency: [1, 2]}", "spectra need the linear response"},
		{"{table: s}", "{table: s, b: 10}", "b = 10 pA is outside the table"},
		{"{table: s}", "{model: adex}", "run a sweep over rate_e and rate_i"},
		{"{table: s}", "{model: lif}", "a weight in nS is for a table of adex"},
	} {
		_, err := Parse(ctx, "n.yaml", strings.Replace(selfExciting, c.old, c.new, 1), database)
		isAsWanted := input.IsError(err) && strings.Contains(err.Error(), c.want)
		if c.want == "" {
			isAsWanted = err == nil
		}
		if !isAsWanted {
			t.Errorf("%s: %v, want %q", c.new, err, c.want)
		}
	}
}

func TestAPositiveWeightThatCouldBeInhibitoryBringsAWarning(t *testing.T) {
	database := sigmoidTable(t, 1, "rate_e: [0, 9000], rate_i: [0, 2000], q_i: 1.5", 0.01, math.MaxInt64)
	for weight, want := range map[string]bool{"1.5 nS": true, "-1.5 nS": false} {
		warnings := parse(strings.Replace(selfExciting, "-5 nS", weight, 1), database).warnings
		if strings.Contains(strings.Join(warnings, "\n"), "for an inhibitory source write -1.5 nS") != want {
			t.Errorf("%s: %q", weight, warnings)
		}
	}
}

func TestAWeightChoosesAmongTheSizesOfATable(t *testing.T) {
	database := filepath.Join(t.TempDir(), "test.db")
	const file = "{model: adex, parameters: {rate_e: [1000, 2000, 3000], rate_i: [0, 2000], q_e: [1, 2], q_i: [4, 5]}}"
	sweeptest.Record(database, sweeptest.Synthetic(file, 0, func(value func(string) float64) (float64, float64) {
		return value("q_e") * value("q_i"), 0
	}), math.MaxInt64)
	network := parse(strings.NewReplacer("1.5", "2", "120", "1").Replace(selfExciting), database)
	if rate := must(network.Solve(ctx, 4)).FixedPoints[0].Populations[0].Rate; !near(rate, 10, 1e-9) {
		t.Errorf("%v Hz, want 10", rate)
	}
}

// The tables are made by the formula, with the coefficients that The Virtual Brain ships. The reference is where that
// program's own equations come to rest, at the commit that internal/common/zerlaut/testdata names. It adds 0.001 Hz to
// each recurrent input, and so does the network here.
func TestTheFixedPointOfTheVirtualBrain(t *testing.T) {
	want := []struct{ rate, meanW float64 }{{1.4114485, 74.111242}, {8.9987484, 0}}
	database := filepath.Join(t.TempDir(), "test.db")
	for name, p := range map[string]*zerlaut.Coefficients{
		"di-volo-rs": &zerlaut.ShippedExcitatory, "di-volo-fs": &zerlaut.ShippedInhibitory,
	} {
		file := "name: " + name + "\n" + example("../"+name)
		sweeptest.Record(database, sweeptest.Synthetic(file, 1e-9, func(value func(string) float64) (float64, float64) {
			cell, in := zerlaut.NewCell(value), zerlaut.Input{value("rate_e"), value("rate_i")}
			rate := cell.StationaryRate(p, in)
			return rate, cell.Adaptation(in, rate)
		}), math.MaxInt64)
	}
	for name, tolerance := range map[string]float64{"di-volo-tables": 0.01, "di-volo-table-fits": 2e-4} {
		text := example(name, "-fs}", "-fs, rate_e: 0.4, rate_i: 0.1}", "-rs}", "-rs, rate_e: 0.4, rate_i: 0.1}",
			"fit}", "fit, rate_e: 0.4, rate_i: 0.1}")
		solution := must(parse(text, database).Solve(ctx, 0))
		if slices.ContainsFunc(solution.Warnings, func(w string) bool { return strings.Contains(w, "leaves") }) {
			t.Errorf("%s: %q", name, solution.Warnings)
		}
		points := solution.FixedPoints
		for i, state := range points[0].Populations {
			if len(points) != 1 || !points[0].Stable || !near(state.Rate, want[i].rate, tolerance) ||
				math.Abs(state.Conductance.MeanW-want[i].meanW) > tolerance*want[0].meanW {
				t.Errorf("%s: %+v with %+v, want %+v", name, state, state.Conductance, want[i])
			}
		}
	}
}
