package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/internal/testkit/seeded"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// growing draws ever longer prefixes of the choices, each time in a new order.
func growing(t *rapid.T, label string, choices ...string) func() string {
	choices, n := rapid.Permutation(choices).Draw(t, label), 1
	return func() string {
		n = rapid.IntRange(n, len(choices)).Draw(t, label)
		return "[" + strings.Join(rapid.Permutation(choices[:n]).Draw(t, label), ", ") + "]"
	}
}

func rowsByStatus(summary *Summary) map[kernels.Status]int64 {
	rows := map[kernels.Status]int64{}
	for _, count := range summary.Counts {
		rows[count.Status] += count.Rows
	}
	return rows
}

// Extensions come while work is unfinished, and results arrive late and out of order.
func TestExtendedSweepEqualsAFreshOne(t *testing.T) {
	seeded.Cases(t, 40)
	w := newWriter(t)
	rapid.Check(t, func(t *rapid.T) {
		// A simulated density costs as much as all the rest of a case, many times over.
		third := rapid.SampledFrom([]string{"shift", "first-order", "pooled", "monte-carlo"}).Draw(t, "third method")
		methods := growing(t, "methods", "white", "second-order", third)
		// With a fast synapse, the status of an approximate density takes a costly exact one.
		fourth, synapse := "density", "200"
		if rapid.Bool().Draw(t, "fast synapse") {
			fourth, synapse = "fano", "1"
		}
		outputs := growing(t, "outputs", "rate", "cv", "gain_mu", fourth)
		mu, sigma := growing(t, "mu", "21", "25", "30"), growing(t, "sigma", "0", "1", "2")
		tauS := growing(t, "tau_s", "0", synapse, "400")
		var s *sweep.Sweep
		var late []*sweep.Batch
		for round := range 3 {
			s = parse(fmt.Sprintf("methods: %s\noutputs: %s\n"+
				"parameters: {mu: %s, sigma: %s, tau_s: %s, tau_m: 400, v_reset: [19, 20]}\n"+
				"at: {v: [19.5, 18]}\nmonte_carlo: {duration: 10 s}",
				methods(), outputs(), mu(), sigma(), tauS()))
			parts := must(w.Define(ctx, s, DefineOptions{Replace: round == 0})).Parts
			check(w.Record(ctx, late))
			for _, part := range rapid.Permutation(parts).Draw(t, "parts") {
				first := rapid.Int64Range(0, part.Sweep.Grid.Size()-1).Draw(t, "first")
				end := rapid.Int64Range(first+1, part.Sweep.Grid.Size()).Draw(t, "end")
				batch := compute(part, sweep.Span{First: first, End: end})
				if rapid.Bool().Draw(t, "late") {
					late = append(late, batch)
				} else {
					check(w.Record(ctx, []*sweep.Batch{batch}))
				}
			}
		}
		finish(w, must(w.Unfinished(ctx, "s")))
		got, summary := visit(w.path, "s")
		view := plainSQL(w.path, "SELECT * FROM s")[1:]
		if len(summary.Curves) > 0 {
			curve, _ := visitCurve(w.path, "s", "density")
			got, view = append(got, curve...), append(view, plainSQL(w.path, "SELECT * FROM s__density")[1:]...)
		}

		finish(w, must(w.Define(ctx, s, DefineOptions{Replace: true})).Parts)
		want, fresh := visit(w.path, "s")
		if len(fresh.Curves) > 0 {
			curve, _ := visitCurve(w.path, "s", "density")
			want = append(want, curve...)
		}
		// If several outputs are beyond validity, the reason names the one that was computed first.
		sameCounts := maps.Equal(rowsByStatus(summary), rowsByStatus(fresh))
		if !slices.Equal(got, want) || !slices.Equal(view, want) || !sameCounts || summary.Remaining != 0 {
			t.Fatalf("extended:\n%s\n%+v\nfresh:\n%s\n%+v",
				strings.Join(got, "\n"), summary, strings.Join(want, "\n"), fresh)
		}
	})
}

func TestExtendingComputesOnlyWhatIsNew(t *testing.T) {
	w := newWriter(t)
	const file = "methods: [%s]\noutputs: [%s]\n" +
		"parameters: {mu: {from: 10, to: %d, step: 0.1}, sigma: {from: 1, to: 100, points: %d, scale: log}}"
	for _, step := range []struct {
		methods, outputs string
		highest, sigmas  int
		want             int64
	}{
		{"white", "rate", 11, 4, 11 * 4},
		{"white", "rate", 12, 4, 10 * 4},
		{"white", "rate", 12, 7, 21 * 3},
		{"shift, white", "rate", 12, 7, 21 * 7},
		{"white, shift", "rate", 12, 7, 0},
		{"white, shift", "cv, rate", 12, 7, 2 * 21 * 7},
	} {
		s := parse(fmt.Sprintf(file, step.methods, step.outputs, step.highest, step.sigmas))
		reader := must(OpenReader(ctx, w.path))
		_, remaining, err := reader.Preview(ctx, s)
		check(err)
		check(reader.Close())
		got := finish(w, must(w.Define(ctx, s, DefineOptions{})).Parts)
		if got != step.want || remaining["white"]+remaining["shift"] != step.want {
			t.Errorf("%+v: computed %d points, and expected to compute %v", step, got, remaining)
		}
	}
}

func TestNewOutputLeavesOldValuesAlone(t *testing.T) {
	w := newWriter(t)
	part := must(w.Define(ctx, parse("parameters: {mu: 19, sigma: 0}"), DefineOptions{})).Parts[0]
	marked := compute(part, sweep.Span{End: 1})
	marked.Values[0] = 42
	check(w.Record(ctx, []*sweep.Batch{marked}))
	wider := parse("outputs: [gain_mu, rate]\nparameters: {mu: [18, 19], sigma: 0}")
	finish(w, must(w.Define(ctx, wider, DefineOptions{})).Parts)
	got := plainSQL(w.path, "SELECT mu, gain_mu, rate FROM s")[1:]
	if !slices.Equal(got, []string{"[18 0 0]", "[19 0 42]"}) {
		t.Errorf("%v", got)
	}
}

func TestAChangedDefaultMethodKeepsTheStoredOne(t *testing.T) {
	w := newWriter(t)
	for _, tauS := range []string{"0", "[0, 1]", "[0, 1]"} {
		s := must(sweep.Parse("s.yaml", "model: pif\nparameters: {mu: 19, sigma: 2, tau_s: "+tauS+"}"))
		finish(w, must(w.Define(ctx, s, DefineOptions{})).Parts)
	}
	if rows, summary := visit(w.path, "s"); len(rows) != 4 || summary.Methods[0] != "exact" {
		t.Errorf("%v", rows)
	}
}

func TestACrashOfANewOutputKeepsOldValues(t *testing.T) {
	w := newWriter(t)
	const grid = "parameters: {mu: 19, sigma: 0}"
	finish(w, must(w.Define(ctx, parse(grid), DefineOptions{})).Parts)
	wider := parse("outputs: [rate, gain_mu]\n" + grid)
	for _, retry := range []bool{false, true} {
		check(w.Record(ctx, failure(must(w.Define(ctx, wider, DefineOptions{RetryFailed: retry})).Parts[0], 0)))
		if got := plainSQL(w.path, "SELECT status, rate, gain_mu FROM s")[1]; got != "[unconverged 0 <nil>]" {
			t.Fatal(got)
		}
	}
	finish(w, must(w.Define(ctx, wider, DefineOptions{RetryFailed: true})).Parts)
	_, summary := visit(w.path, "s")
	got := plainSQL(w.path, "SELECT status, rate, gain_mu FROM s")[1]
	if got != "[ok 0 0]" || len(summary.Counts) != 1 {
		t.Errorf("%s, %+v", got, summary)
	}
}
