package meanfield

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/testkit/sweeptest"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// sweepOf returns a sweep of the network with these parameters.
func sweepOf(tb testing.TB, network, parameters string) *sweep.Sweep {
	folder := tb.TempDir()
	must(0, os.WriteFile(filepath.Join(folder, "n.yaml"), []byte(network), 0o600))
	return must(sweep.Parse(filepath.Join(folder, "s.yaml"), "{network: n.yaml, parameters: "+parameters+"}"))
}

func TestASweepGivesWhatSolveDoes(t *testing.T) {
	s := must(sweep.Decode(must(sweepOf(t, example("brunel-delay"), "{g: [3, 4.5, 6], eta: [0.8, 4]}").Encode()), nil))
	evaluator := must(s.Model.Evaluator(defined.NetworkMethod, must(s.Layout()), s.Simulation))
	network := parse(example("brunel-delay"), "")
	row := make([]float64, len(s.Outputs))
	for i := s.Grid.Size() - 1; i >= 0; i-- {
		point := s.Cursor(i).Point
		outcome := must(evaluator.Evaluate(ctx, point, row))
		at := must(network.With(ctx, map[string]float64{"g": point[0], "eta": point[1]}))
		points := must(at.Solve(ctx, 0)).FixedPoints
		p := points[0]
		stable := map[bool]float64{true: 1}[p.Stable]
		want := []float64{
			float64(len(points)), stable, p.Modes[0].Growth, p.Modes[0].Frequency,
			p.Populations[0].Rate, p.Populations[1].Rate,
		}
		if !allNear(row, want, 0) || outcome.Status != p.Status() {
			t.Errorf("at %v: %v, %v, want %v", point, row, outcome, want)
		}
	}
}

// SQLite takes only so many values in one statement.
func TestASweepOfHundredsOfPopulationsIsStored(t *testing.T) {
	populations := map[string]any{}
	for i := range 300 {
		populations["P"+string(rune('a'+i/26))+string(rune('a'+i%26))] = map[string]any{"model": "lif", "mu": "x"}
	}
	s := sweepOf(t, string(must(json.Marshal(map[string]any{
		"variables": map[string]any{"x": 1}, "populations": populations,
	}))), "{x: {from: 1, to: 200, step: 1}}")
	s.Model.Methods[0].Compute = func(_ context.Context, _ *kernels.Request, result *kernels.Result) error {
		result.Set(firstRateOutput+299, 7)
		return nil
	}
	path := filepath.Join(t.TempDir(), "test.db")
	sweeptest.Record(path, s, math.MaxInt64)
	reader := must(store.OpenReader(ctx, path))
	defer reader.Close()
	if summary := must(reader.Summary(ctx, "s")); summary.Count(kernels.OK) != 200 || len(summary.Results) != 304 {
		t.Errorf("%+v", summary.Counts)
	}
}

func TestASweepFollowsTheVersionsOfItsParts(t *testing.T) {
	s := sweepOf(t, example("brunel-delay"), "{g: [5, 6]}")
	encoded := must(s.Encode())
	path := filepath.Join(t.TempDir(), "test.db")
	sweeptest.Record(path, s, math.MaxInt64)
	reader := must(store.OpenReader(ctx, path))
	defer reader.Close()

	released := defined.SolverRevisions
	t.Cleanup(func() { defined.SolverRevisions = released })
	release := func(corrected bool) (warnings []string) {
		next := kernels.Revision{Version: len(defined.SolverRevisions) + 2, Corrected: corrected, Note: "later"}
		defined.SolverRevisions = append(slices.Clone(defined.SolverRevisions), next)
		if _, err := sweep.Decode(encoded, nil); err == nil {
			t.Error("a worker of another version takes the sweep")
		}
		return must(reader.Summary(ctx, "s")).Warnings()
	}
	if warnings := release(false); len(warnings) != 0 {
		t.Errorf("after an equivalent revision, the warnings are %q", warnings)
	}
	if warnings := release(true); len(warnings) != 1 {
		t.Errorf("after a correction, the warnings are %q", warnings)
	}
	if rows := update(path, sweepOf(t, example("brunel-delay"), "{g: [5, 6]}")); rows != 2 {
		t.Errorf("the update has %d rows", rows)
	}
	if warnings := release(false); len(warnings) != 0 {
		t.Errorf("after an update and an equivalent revision, the warnings are %q", warnings)
	}
}

// update records made-up values in the rows that an update asks for, and counts them.
func update(path string, s *sweep.Sweep) (rows int64) {
	writer := must(store.OpenWriter(ctx, path))
	defer writer.Close()
	for _, part := range must(writer.Define(ctx, s, store.DefineOptions{Update: true})).Parts {
		points := part.Sweep.Grid.Size()
		must(0, writer.Record(ctx, []*sweep.Batch{{
			Part: part.ID, Outcomes: []sweep.Run{{Points: points}}, Values: make([]float64, int(points)*len(s.Outputs)),
		}}))
		rows += points
	}
	return rows
}

func TestASweepWarnsOfACorrectionOfAPopulationsMethod(t *testing.T) {
	path := filepath.Join(t.TempDir(), "test.db")
	const network = "{variables: {x: 1}, populations: {E: {model: lif, method: white, mu: x}}}"
	sweeptest.Record(path, sweepOf(t, network, "{x: [5, 6]}"), math.MaxInt64)
	later := must(sql.Open("sqlite3", path))
	defer later.Close()
	must(later.Exec(`INSERT INTO __revisions VALUES
		('lif', 'white', 99, 1, 'rate', 'it was high'), ('lif', 'exact', 99, 1, '', 'it is not used')`))
	reader := must(store.OpenReader(ctx, path))
	defer reader.Close()
	const want = "s has 2 rows by mean-field from before version 99 of the method white of lif, which corrected rate"
	if got := must(reader.Summary(ctx, "s")).Warnings(); len(got) != 1 || !strings.HasPrefix(got[0], want) {
		t.Errorf("the warnings are %q", got)
	}
}

// An earlier release stands for itself here by what it would have stored.
func TestASweepKeepsTheDefaultMethodsOfItsRelease(t *testing.T) {
	const network = "{variables: {x: 2 ms}, populations: {E: {model: lif, mu: 19, sigma: 3, tau_s: x, method: %s}}}"
	rate := func(method string, change func(*storedPopulation)) float64 {
		s := sweepOf(t, fmt.Sprintf(network, method), "{x: 3}")
		d := must(decodeDefinition(s.ModelDefinition))
		change(&d.Populations[0])
		evaluator := must(must(d.model()).Evaluator(defined.NetworkMethod, must(s.Layout()), s.Simulation))
		row := make([]float64, len(s.Outputs))
		must(evaluator.Evaluate(ctx, s.Cursor(0).Point, row))
		return row[firstRateOutput]
	}
	unchanged := func(*storedPopulation) {}
	want := rate("shift", unchanged)
	if rate("null", unchanged) == want {
		t.Fatal("shift is today's default")
	}
	for name, defaults := range map[string][]string{
		"a method that is new":      {"shift"},
		"a method that covers more": {"exact", "shift"},
	} {
		if got := rate("null", func(p *storedPopulation) { p.Method, p.Defaults = "shift", defaults }); got != want {
			t.Errorf("after %s the rate is %v, and not %v", name, got, want)
		}
	}
}
