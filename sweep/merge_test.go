package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/internal/common/axis"
)

func withTauS(values string) *Sweep {
	s, err := Parse("s.yaml", "{model: lif, methods: [shift], parameters: {mu: 19, sigma: 2, tau_s: "+values+"}}")
	if err != nil {
		panic(err)
	}
	return s
}

func TestMergedAxes(t *testing.T) {
	for _, c := range []struct{ old, later, want, warning string }{
		{"[1, 3, 5]", "[2, 4]", "[1 2 3 4 5]", ""},
		{"[1, 3, 5]", "[4, 2]", "[5 4 3 2 1]", ""},
		{"[5, 3, 1]", "2", "[5 3 2 1]", ""},
		{"[3, 1, 5]", "[2, 4]", "[3 1 5 2 4]", ""},
		{"[1, 3, 5]", "3", "[1 3 5]", ""},
		{"[1, 3]", "[3, 2, 1]", "[3 2 1]", ""},
		{"1", "2", "[1 2]", "tau_s was 1 in every row of s"},
		{"[0.1, 0.3]", "[0.2, 0.30000000000000004]", "[0.1 0.2 0.3]", "the first is tau_s = 0.30000000000000004"},
		{"[1, 2, 4, 8]", "[4.2]", "[1 2 4 4.2 8]", "too uneven to be interpolated in its logarithm"},
		{"[0.1, 0.3]", "[0.2, 0.3000001]", "[0.1 0.2 0.3 0.3000001]", "such as 0.3 and 0.3000001"},
	} {
		e, err := Merge(withTauS(c.old), withTauS(c.later))
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		got, warnings := fmt.Sprint(e.New.Grid.Values("tau_s")), strings.Join(e.Warnings, "\n")
		if got != c.want || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%+v: %s, with the warnings %q", c, got, warnings)
		}
	}
}

func TestTwoLogarithmicAxesMergeIntoOne(t *testing.T) {
	const logarithmic = "{from: 1, to: 10, points: %d, scale: log}"
	e, err := Merge(withTauS(fmt.Sprintf(logarithmic, 12)), withTauS(fmt.Sprintf(logarithmic, 50)))
	if err != nil {
		t.Fatal(err)
	}
	if values := e.New.Grid.Values("tau_s"); len(values) != 60 || !axis.SpacedByRatio(values) || e.Warnings != nil {
		t.Errorf("%v, with the warnings %q", values, e.Warnings)
	}
}

func TestEveryFileOfAMergedSweepCanBeRunAgain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var files []*Sweep
		var stored *Sweep
		var all []float64
		for range 4 {
			values := rapid.SliceOfNDistinct(rapid.IntRange(0, 9), 1, 5, rapid.ID).Draw(t, "values")
			file := withTauS(strings.ReplaceAll(fmt.Sprint(values), " ", ", "))
			files, all = append(files, file), append(all, file.Grid.Values("tau_s")...)
			if stored == nil {
				stored = file
			}
			e, err := Merge(stored, file)
			if err != nil {
				t.Fatal(err)
			}
			stored = e.New
		}
		slices.Sort(all)
		if got := slices.Sorted(slices.Values(stored.Grid.Values("tau_s"))); !slices.Equal(got, slices.Compact(all)) {
			t.Fatalf("the axis has %v", got)
		}
		if len(stored.Past.Merged) == 0 { // each file has extended the one before
			files = files[len(files)-1:]
		}
		for _, file := range files {
			if e, err := Extend(stored, file); err != nil || e.New.Grid.Size() != stored.Grid.Size() {
				t.Fatalf("%v after %v: %v", file.Grid.Values("tau_s"), stored.Grid.Values("tau_s"), err)
			}
		}
	})
}

func TestAMergedAxisStillRefusesAFileThatLosesValues(t *testing.T) {
	e, err := Merge(withTauS("[1, 3]"), withTauS("[2, 4]"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Extend(e.New, withTauS("[2, 4, 6]")); err != nil {
		t.Errorf("more values: %v", err)
	}
	if _, err := Extend(e.New, withTauS("[2, 6]")); err == nil || !strings.Contains(err.Error(), "tau_s = 4") {
		t.Errorf("other values: %v", err)
	}
}

func TestMergedListsOfPoints(t *testing.T) {
	folder := t.TempDir()
	listed := func(points string) *Sweep {
		if err := os.WriteFile(filepath.Join(folder, "p.csv"), []byte("mu,sigma\n"+points), 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := Parse(filepath.Join(folder, "s.yaml"), "{model: lif, points: p.csv}")
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	e, err := Merge(listed("20,0.3\n10,2\n5,1\n"), listed("10,1\n20,0.30000000000000004\n10,2\n"))
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(e.New.Grid[0].Values); got != "[[20 10 5 10] [0.3 2 1 1]]" {
		t.Error(got)
	}
}
