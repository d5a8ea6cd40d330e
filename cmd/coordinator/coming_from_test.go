package main

import (
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

func comingFromPage(t *testing.T) string {
	return readTextFile(t, filepath.Join(manualFolder, "coming-from.md"))
}

// The page's commands print what it shows, and so no warning.
func TestComingFromShowsWhatIsPrinted(t *testing.T) {
	var printed string
	var rates []float64
	for _, element := range tutorialElement.FindAllStringSubmatch(comingFromPage(t), -1) {
		language, text := element[1], element[2]
		if language == "sh" {
			printed = runTutorialCommands(t, t.TempDir(), text)
			continue
		}
		if !outputMatches(text, printed) {
			t.Fatalf("printed\n%s\nbut the page shows\n%s", printed, text)
		}
		rate, _ := strconv.ParseFloat(strings.Fields(printed)[1], 64)
		rates = append(rates, rate)
	}
	if len(rates) != 5 {
		t.Fatalf("the page has %d worked neurons, want 5", len(rates))
	}
	// Each neuron again, in the other program's own terms and with none of the page's conversions.
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"PyNN", rates[1], rates[0]},
		{"Brian2", rates[2], brunelRate(0.025, 0.001)},
		{"NNMT", rates[3], brunelRate(0.015, 0.005)},
		{"neurolib", rates[4], alnRate(1, 1.5)},
	} {
		if math.Abs(c.got/c.want-1) > 1e-4 {
			t.Errorf("%s: the rate is %v, want %v", c.name, c.got, c.want)
		}
	}
}

// brunelRate is the Siegert formula in Brunel's convention and SI units, for the neuron that the page uses twice.
func brunelRate(mu, sigma float64) float64 {
	const threshold, reset, tauM, tauR = 0.02, 0.01, 0.02, 0.002
	integrand := func(u float64) float64 { return math.Exp(u*u) * math.Erfc(-u) }
	integral := quad.Fixed(integrand, (reset-mu)/sigma, (threshold-mu)/sigma, 100, nil, 0)
	return 1 / (tauR + tauM*math.SqrtPi*integral)
}

// alnRate solves flux = drift density - sigma^2 / 2 density' for neurolib's default neuron, from the cut-off down.
// Mu is in mV/ms and sigma in mV/sqrt(ms).
func alnRate(mu, sigma float64) float64 {
	const c, gL, eL, deltaT, vT, vr, vs, tRef = 200.0, 10.0, -65.0, 1.5, -50.0, -70.0, -40.0, 1.5
	const step, lowest = 1e-4, -120
	diffusion := sigma * sigma / 2
	density, interval := 0.0, tRef
	for v := vs - step/2; v > lowest; v -= step {
		drift := gL*(eL-v+deltaT*math.Exp((v-vT)/deltaT))/c + mu
		density *= math.Exp(-drift * step / diffusion)
		if v > vr {
			density -= math.Expm1(-drift*step/diffusion) / drift
		}
		interval += density * step
	}
	return 1000 / interval
}

func TestComingFromListsNamesThatAdexTakes(t *testing.T) {
	_, section, _ := strings.Cut(comingFromPage(t), "## The adaptive neuron")
	_, table, _ := strings.Cut(section, "|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	model, _ := catalogue.Find("adex")
	for row := range strings.SplitSeq(table, "\n") {
		names := regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(row, -1)
		for _, name := range names {
			if i, err := input.Parameter(model, name[1]); err != nil || model.Parameters[i].Name != names[0][1] {
				t.Errorf("%s is not taken as %s: %v", name[1], names[0][1], err)
			}
		}
	}
}

// Every name in the page's table is taken for the parameter of its row, or else refused with a conversion.
func TestComingFromListsNamesThatAreKnown(t *testing.T) {
	_, table, _ := strings.Cut(comingFromPage(t), "|---|---|---|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	taken, converted, _ := strings.Cut(table, "| **To convert**")
	code := regexp.MustCompile("`([^`]+)`")
	for row := range strings.Lines(taken) {
		ours, theirs, _ := strings.Cut(row[1:], "|")
		words := append(code.FindAllStringSubmatch(ours, -1), []string{"", "lif"})
		model, _ := catalogue.Find(words[1][1])
		for _, name := range code.FindAllStringSubmatch(theirs, -1) {
			i, err := input.Parameter(model, name[1])
			if err != nil || model.Parameters[i].Name != words[0][1] {
				t.Errorf("%s is not taken as %s: %v", name[1], words[0][1], err)
			}
		}
	}
	eif, _ := catalogue.Find("eif")
	for _, name := range code.FindAllStringSubmatch(converted, -1) {
		_, _, err := input.CheckVocabulary(eif, []input.Written{{Name: name[1]}, {Name: "V_peak"}})
		if err == nil {
			t.Errorf("%s has no conversion", name[1])
		}
	}
}
