package zerlaut

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/ifsweep/ifsweep/internal/testkit/seeded"
)

var regularSpiking = Cell{
	Capacitance: 200, Leak: 10, Rest: -65, A: 4, B: 60, TauW: 500,
	Excitatory: Synapse{1.5, 5, 0}, Inhibitory: Synapse{5, 5, -80},
}

func TestTheFormulaIsThatOfTheVirtualBrain(t *testing.T) {
	text, err := os.ReadFile("testdata/virtual-brain.csv")
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatal(len(rows), err)
	}
	worst := 0.0
	for _, row := range rows[1:] {
		v := map[string]float64{}
		for i, name := range rows[0] {
			v[name], _ = strconv.ParseFloat(row[i], 64)
		}
		cell := Cell{
			Capacitance: v["C_m"], Leak: v["g_L"], Rest: v["E_L"],
			Excitatory: Synapse{v["Q_e"], v["tau_e"], v["E_e"]}, Inhibitory: Synapse{v["Q_i"], v["tau_i"], v["E_i"]},
		}
		// It has 400 excitatory, 400 external and 100 inhibitory inputs, and adds 0.001 Hz to each recurrent one.
		in := Input{400 * (1000*(v["fe"]+v["fe_ext"]) + 0.001), 100 * (1000*v["fi"] + 0.001)}
		p := map[string]*Coefficients{"e": &ShippedExcitatory, "i": &ShippedInhibitory}[row[0]]
		got := p.Rate(cell.Moments(in, v["W"]))
		worst = max(worst, math.Abs(got/(1000*v["TF"])-1))
	}
	if t.Logf("the largest relative difference in %d rows is %.2g", len(rows)-1, worst); !(worst < 1e-11) {
		t.Error("want under 1e-11")
	}
}

// The reference integrates the equation for W from rest, with the rate always at the formula's value.
func TestTheStationaryRateIsWhereAdaptationSettles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := regularSpiking
		c.A, c.B = rapid.Float64Range(0, 10).Draw(t, "a"), rapid.Float64Range(0, 150).Draw(t, "b")
		c.Current = rapid.Float64Range(-100, 100).Draw(t, "current")
		in := Input{rapid.Float64Range(500, 12000).Draw(t, "rate_e"), rapid.Float64Range(300, 3000).Draw(t, "rate_i")}
		p := FixedThreshold(-48)
		var w, rate float64
		for range 10_000 {
			m := c.Moments(in, w)
			rate = p.Rate(m)
			w += (c.B*c.TauW*rate/1000 + c.A*(m.Mean-c.Rest) - w) / 200
		}
		if got := c.StationaryRate(&p, in); math.Abs(got-rate) > 1e-9*(1+rate) {
			t.Fatalf("%v Hz, want %v", got, rate)
		}
	})
}

func TestNoInputGivesARateAndNoNaN(t *testing.T) {
	if rate := regularSpiking.StationaryRate(&ShippedExcitatory, Input{}); rate != 0 {
		t.Errorf("%v Hz, want 0", rate)
	}
}

// grid returns samples of the formula itself, with relative noise.
func grid(c *Cell, p *Coefficients, size int, noise float64) (samples []Sample) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range size * size {
		in := Input{12000 * float64(1+i/size) / float64(size), 3000 * float64(1+i%size) / float64(size)}
		rate := c.StationaryRate(p, in)
		s := Sample{Input: in, W: c.Adaptation(in, rate), Error: max(noise*rate, 0.003)}
		if s.Moments = c.Moments(in, s.W); rate > 0.003 {
			s.Rate = rate * (1 + noise*random.NormFloat64())
		}
		samples = append(samples, s)
	}
	return samples
}

// unlikeShipped is no start of the search.
var unlikeShipped = Coefficients{-0.046, 0.002, -0.006, 0.004, 0.0005, 0.004, -0.01, -0.002, 0.003, -0.012}

func TestAFitFindsTheCoefficientsThatMadeItsSamples(t *testing.T) {
	f, err := NewFit(grid(&regularSpiking, &unlikeShipped, 12, 0))
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range unlikeShipped {
		if got := f.ToThresholds[k]; math.Abs(got-want) > 1e-8 {
			t.Errorf("the thresholds give P%d = %v, want %v", k, got, want)
		}
	}
	for _, s := range grid(&regularSpiking, &unlikeShipped, 17, 0) {
		if got := f.ToRates.Rate(s.Moments); s.Rate > 0.1 && math.Abs(got/s.Rate-1) > 0.003 {
			t.Errorf("at %v the fit gives %v Hz, want %v", s.Input, got, s.Rate)
		}
	}
}

func TestRatesThatAreMostlyNoiseAreTooFew(t *testing.T) {
	if _, err := NewFit(grid(&regularSpiking, &unlikeShipped, 12, 10)); err == nil {
		t.Error("a table of noise was fitted")
	}
}

func TestAFitWeighsSamplesByTheirErrorsAndEndsAtAMinimum(t *testing.T) {
	samples := grid(&regularSpiking, &unlikeShipped, 20, 0.02)
	for i := 0; i < len(samples); i += 7 { // far off, but known to be so
		samples[i].Rate *= 1.5
		samples[i].Error *= 1000
	}
	f, err := NewFit(samples)
	if err != nil {
		t.Fatal(err)
	}
	least := f.ToRates.Misfit(samples)
	if truth := unlikeShipped.Misfit(samples); !(least < truth && least > truth-30) {
		t.Errorf("the misfit is %v; want about 10 under the %v of the true coefficients", least, truth)
	}
	for k := range f.ToRates {
		for _, step := range []float64{-1e-6, 1e-6} {
			moved := f.ToRates
			if moved[k] += step; moved.Misfit(samples) < least {
				t.Errorf("the misfit falls if P%d moves by %v", k, step)
			}
		}
	}
}
