package store

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/testkit/madeup"
	"github.com/ifsweep/ifsweep/internal/testkit/seeded"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// tellingModel has a simulation whose values show the settings that made them. Its drift is the time that a
// precision of 1 takes, and a drift of 0 is a silent neuron.
func tellingModel() *kernels.Model {
	const rate, cv, slope, response = 0, 1, 2, 3
	model := madeup.Model(madeup.SimulatedOutputs)
	simulation := must(model.Method("monte-carlo"))
	simulation.Compute = func(_ context.Context, request *kernels.Request, result *kernels.Result) error {
		s, cost := request.Simulation, request.Point[0]
		mark := s.Precision + s.Floor/7 + s.MaxDuration/1e9
		standardError := max(0.9*min(max(s.Precision, s.Floor), cost/100), math.Sqrt(cost/s.MaxDuration))
		if cost == 0 || standardError > max(s.Precision, s.Floor) {
			result.Lower(kernels.Unconverged, "")
		}
		result.SetMeasured(rate, 1, standardError)
		if cost == 0 {
			result.Set(rate, 0)
			result.SetRateUpper(3 / s.MaxDuration)
		}
		result.SetMeasured(cv, mark, standardError)
		result.SetMeasured(slope, mark, s.Precision)
		for i, frequency := range request.At(response) {
			result.SetMeasuredAt(response, i, complex(mark, frequency), complex(s.Precision, s.Precision))
		}
		return nil
	}
	return model
}

// A project is a sweep whose file is edited and run again, at any stage of its work.
type project struct {
	writer *Writer
	file   sweep.Sweep
	parts  []*sweep.Part
	late   []*sweep.Batch
	// rows is the number that the table had at the last check.
	rows int
}

func (p *project) edit(t *rapid.T) {
	s := p.file
	some := func(label string, values ...float64) []float64 {
		return rapid.SliceOfNDistinct(rapid.SampledFrom(values), 1, 3, rapid.ID).Draw(t, label)
	}
	if rapid.Bool().Draw(t, "other effort") {
		s.Simulation.Precision = rapid.SampledFrom([]float64{0.1, 0.03, 0.01}).Draw(t, "precision")
		s.Simulation.Floor = rapid.SampledFrom([]float64{0, 0, 0.05}).Draw(t, "floor")
		s.Simulation.MaxDuration = rapid.SampledFrom([]float64{1e3, 1e4, 1e6}).Draw(t, "max_duration")
	}
	switch rapid.SampledFrom([]string{"", "drift", "frequency", "output", "method"}).Draw(t, "other") {
	case "drift":
		s.Grid = slices.Clone(s.Grid)
		s.Grid[0].Values = [][]float64{some("drift", 0, 0.5, 2, 5, 20, 500)}
	case "frequency":
		s.At = map[string][]float64{"frequency": some("frequency", 1, 2, 3, 4)}
	case "output":
		added := rapid.SampledFrom(s.Model.OutputNames()).Draw(t, "output")
		s.Outputs = slices.Compact(slices.Sorted(slices.Values(append(slices.Clone(s.Outputs), added))))
	case "method":
		s.Methods = []string{"formula", "monte-carlo"}
	}
	options := DefineOptions{
		Merge: true, Update: rapid.IntRange(0, 5).Draw(t, "update") == 5, RetryFailed: rapid.Bool().Draw(t, "retry"),
	}
	d, err := p.writer.Define(ctx, &s, options)
	if err != nil && !strings.Contains(err.Error(), "with a shorter max_duration") {
		t.Fatal(err)
	}
	if err == nil {
		p.file, p.parts = s, d.Parts
	}
	if options.RetryFailed {
		p.rows = 0
	}
}

// work computes some points of a part. The result arrives at once, or late, or as a crash.
func (p *project) work(t *rapid.T) {
	if len(p.parts) == 0 {
		t.Skip("there is no work")
	}
	part := rapid.SampledFrom(p.parts).Draw(t, "part")
	first := rapid.Int64Range(0, part.Sweep.Grid.Size()-1).Draw(t, "first")
	end := rapid.Int64Range(first+1, part.Sweep.Grid.Size()).Draw(t, "end")
	batch := compute(part, sweep.Span{First: first, End: end})
	switch rapid.SampledFrom([]string{"now", "now", "late", "crash"}).Draw(t, "arrival") {
	case "now":
		check(p.writer.Record(ctx, append(p.late, batch)))
		p.late = nil
	case "late":
		p.late = append(p.late, batch)
	default:
		check(p.writer.Record(ctx, failure(part, first)))
	}
}

func (p *project) keepsItsRows(t *rapid.T) {
	var rows int
	check(p.writer.db.QueryRow("SELECT count(*) FROM s").Scan(&rows))
	if rows < p.rows {
		t.Fatalf("the table had %d rows, and has %d", p.rows, rows)
	}
	p.rows = rows
}

// wholeTable returns a sweep's rows and then those of its curve, each with its settings if it is simulated.
func wholeTable(w *Writer, name string, hasCurve bool, condition string) (rows []string) {
	views := []string{name}
	if hasCurve {
		views = append(views, curveView(name, "response"))
	}
	for _, view := range views {
		const query = "SELECT * FROM %s LEFT JOIN %s USING (method, drift, spread, memory) WHERE %s"
		rows = append(rows, querySQL(w.db, fmt.Sprintf(query, view, settingsView(name), condition))[1:]...)
	}
	return rows
}

func TestEveryRowIsThatOfAFreshRunWithItsSettings(t *testing.T) {
	seeded.Cases(t, 60)
	w, model := newWriter(t), tellingModel()
	check(w.SetLive(ctx, nil)) // which creates the tables
	must(w.db.Exec("PRAGMA synchronous = OFF"))
	r := must(OpenReader(ctx, w.path))
	defer r.Close()
	w.FindModel = func(string) (*kernels.Model, error) { return model, nil }
	rapid.Check(t, func(t *rapid.T) {
		p := &project{writer: w, file: sweep.Sweep{
			Name: "s", Model: model, Methods: []string{"monte-carlo"}, Outputs: []string{"rate"},
			At:         map[string][]float64{"frequency": {2}},
			Simulation: kernels.Simulation{Precision: 0.1, MaxDuration: 1e3},
			Grid: sweep.Grid{
				{Parameters: []string{"drift"}, Values: [][]float64{{0, 0.5, 5, 20}}},
				{Parameters: []string{"spread"}, Values: [][]float64{{1, 2}}},
				{Parameters: []string{"memory"}, Values: [][]float64{{20}}},
			},
		}}
		p.parts = must(w.Define(ctx, &p.file, DefineOptions{Replace: true})).Parts
		for range rapid.IntRange(1, 5).Draw(t, "edits") {
			if rapid.Bool().Draw(t, "finish") {
				finish(w, p.parts)
			}
			for i := rapid.IntRange(0, 2).Draw(t, "jobs"); i > 0 && len(p.parts) > 0; i-- {
				p.work(t)
			}
			p.keepsItsRows(t)
			p.edit(t)
			p.keepsItsRows(t)
		}
		finish(w, p.parts)
		finish(w, must(w.Define(ctx, &p.file, DefineOptions{Merge: true, RetryFailed: true})).Parts)
		if again := must(w.Define(ctx, &p.file, DefineOptions{Merge: true})); again.Change != Unchanged {
			t.Fatalf("the same file is %s", again.Change)
		}

		stored, _, err := w.Refinement(ctx, "s")
		check(err)
		summary := must(r.Summary(ctx, "s"))
		var counted int64
		compared := map[kernels.Simulation]bool{}
		for _, origin := range summary.Origins {
			counted += origin.Rows
			if compared[origin.Simulation] {
				continue
			}
			compared[origin.Simulation] = true
			fresh, condition := *stored, "monte_carlo IS NULL"
			fresh.Name = "fresh"
			if origin.Method == "monte-carlo" {
				fresh.Simulation = origin.Simulation
				condition = "monte_carlo = " + quoteText(string(must(json.Marshal(origin.Simulation))))
			}
			finish(w, must(w.Define(ctx, &fresh, DefineOptions{Replace: true})).Parts)
			want := wholeTable(w, "fresh", len(summary.Curves) > 0, condition)
			for _, row := range wholeTable(w, "s", len(summary.Curves) > 0, condition) {
				if !slices.Contains(want, row) {
					t.Fatalf("%s\nis not among\n%s", row, strings.Join(want, "\n"))
				}
			}
		}
		if counted != summary.Rows() || summary.Count(kernels.OK)+summary.Count(kernels.Unconverged) != counted {
			t.Fatalf("%+v", summary)
		}
		// A rate that misses the precision is unconverged, and has had at least the time that the file allows.
		s := p.file.Simulation
		const fallsShort = "rate_se > %v AND (status = 'ok' OR monte_carlo ->> 'max_duration' < %v)"
		short := wholeTable(w, "s", false, fmt.Sprintf(fallsShort, max(s.Precision, s.Floor), s.MaxDuration))
		if len(short) > 0 {
			t.Fatalf("these fall short of %+v:\n%s", s, strings.Join(short, "\n"))
		}
	})
}

// Each model has points that fall short of the second settings, and points that do not.
var moreEffort = []struct{ model, method, parameters, first, second string }{
	{"lif", "monte-carlo", "mu: [0, 14, 19, 40], sigma: 2, tau_s: [0, 2]",
		"precision: 4%, max_duration: 300 s", "precision: 1%, max_duration: 300 s"},
	{"lif", "monte-carlo", "mu: [0, 15, 19, 40], sigma: 2",
		"precision: 2%, max_duration: 300 s", "precision: 2%, max_duration: 3000 s"},
	{"lif", "monte-carlo", "mu: [0, 14, 40], sigma: 2", "floor: 0.1 Hz", "floor: 0.003 Hz"},
	{"eif", "monte-carlo", "mu: [12, 40], sigma: 3", "precision: 4%", "precision: 1%"},
	{"pif", "monte-carlo", "mu: [2, 40], sigma: 3", "precision: 4%", "precision: 1%"},
	{"qif", "monte-carlo", "mu: [0, 40], sigma: 1", "precision: 4%", "precision: 1%"},
	{"shot-conductance", "monte-carlo", "rate_e: [300, 20000], rate_i: 100, a_e: 1, a_i: -0.5, tau_r: 5",
		"precision: 4%", "precision: 1%"},
	{"shot", "monte-carlo", "mu: [5, 40], sigma: 3, a_e: 0.5, a_i: -0.5", "precision: 4%", "precision: 1%"},
	{"adex", "monte-carlo", "rate_e: [2000, 8000], rate_i: 800",
		"precision: 2%, floor: 0.3 Hz", "precision: 0.5%, floor: 0.02 Hz"},
	{"inhibitory-network", "monte-carlo", "k: [0, 50], delta: 0.02, neurons: 100",
		"precision: 1%", "precision: 0.02%"},
	{"lif-network", "monte-carlo", "mu: [4, 14], sigma: 4, a_e: 1, a_i: -1, k: 10, delta: 0.3, neurons: 50",
		"precision: 5%", "precision: 1%"},
	{"lif-network", "large-network", "mu: [-4, 8], sigma: 4, a_e: 1, a_i: -1, k: 20, delta: 0.3",
		"max_duration: 1000 s", "max_duration: 10000 s"},
}

func TestMoreEffortGivesTheBitsOfAFreshRun(t *testing.T) {
	w := newWriter(t)
	for _, c := range moreEffort {
		run := func(settings string, options DefineOptions) (rows []string, computed int64) {
			text := fmt.Sprintf("{model: %s, methods: %s, outputs: [rate, cv], parameters: {%s}, monte_carlo: {%s}}",
				c.model, c.method, c.parameters, settings)
			computed = finish(w, must(w.Define(ctx, must(sweep.Parse("s.yaml", text)), options)).Parts)
			rows, _ = visit(w.path, "s")
			return rows, computed
		}
		before, _ := run(c.first, DefineOptions{Replace: true})
		after, computed := run(c.second, DefineOptions{})
		if old, redone := run(c.first, DefineOptions{}); redone != 0 || !slices.Equal(old, after) {
			t.Errorf("%+v: the first file computes %d points again", c, redone)
		}
		fresh, all := run(c.second, DefineOptions{Replace: true})
		if computed == 0 || computed == all || slices.Equal(before, after) || !slices.Equal(after, fresh) {
			t.Errorf("%+v: after %d of %d points:\n%s\nfresh:\n%s",
				c, computed, all, strings.Join(after, "\n"), strings.Join(fresh, "\n"))
		}
	}
}

func TestWhichRowsAChangeOfSettingsComputes(t *testing.T) {
	const (
		refused = -1
		// The points are infeasible, silent, slow, and fast and regular.
		file = "methods: [white, monte-carlo]\noutputs: [%s]\nmonte_carlo: {%s}\n" +
			"parameters: {mu: [0, 15, 60], sigma: 2, v_reset: [10, 30]}"
		first = "precision: 4%, max_duration: 100 s"
	)
	w := newWriter(t)
	for _, c := range []struct {
		outputs, first, second string
		options                DefineOptions
		want                   int64
	}{
		{"rate", first, "precision: 4%, max_duration: 200 s", DefineOptions{}, 2},
		{"rate", first, "precision: 2%, max_duration: 100 s", DefineOptions{}, 1},
		{"rate, mean_v", first, "precision: 2%, max_duration: 100 s", DefineOptions{}, 3},
		{"cv", first, "precision: 2%, max_duration: 100 s", DefineOptions{}, 3},
		{"rate", first, "precision: 2%, max_duration: 100 s", DefineOptions{Update: true}, 6},
		{"rate", first, "precision: 8%, max_duration: 100 s", DefineOptions{}, refused},
		{"rate", first, "precision: 8%, max_duration: 100 s", DefineOptions{Merge: true, Update: true}, 0},
		{"rate", first, "precision: 4%, max_duration: 50 s", DefineOptions{}, refused},
		{"rate", first, "precision: 4%, max_duration: 50 s", DefineOptions{Merge: true}, 0},
		{"rate", first, "precision: 0.001%, max_duration: 50 s", DefineOptions{Merge: true}, refused},
		{"rate", first, first + ", floor: 1", DefineOptions{}, refused},
		{"rate", first, first + ", seed: 2", DefineOptions{Merge: true}, refused},
		{"rate", "duration: 20 s", "duration: 40 s", DefineOptions{}, 3},
		{"rate", "duration: 20 s", "duration: 10 s", DefineOptions{}, refused},
		{"rate", "duration: 20 s", "duration: 10 s", DefineOptions{Merge: true}, 0},
		{"rate", "duration: 20 s", first, DefineOptions{}, refused},
		{"rate", "duration: 20 s", first, DefineOptions{Merge: true}, 2},
	} {
		finish(w, must(w.Define(ctx, parse(fmt.Sprintf(file, c.outputs, c.first)), DefineOptions{Replace: true})).Parts)
		before, _ := visit(w.path, "s")
		d, err := w.Define(ctx, parse(fmt.Sprintf(file, c.outputs, c.second)), c.options)
		if meanwhile, _ := visit(w.path, "s"); !slices.Equal(meanwhile, before) {
			t.Errorf("%+v: the old rows are not readable", c)
		}
		if got := finish(w, d.Parts); input.IsError(err) != (c.want == refused) || got != max(0, c.want) {
			t.Errorf("%+v: computed %d points, with the error %v", c, got, err)
		}
	}
}

func TestAFloorHelpsARowThatGaveUpWithoutOne(t *testing.T) {
	w := newWriter(t)
	for _, settings := range []string{"", "floor: 0.01 Hz"} {
		text := "{model: adex, parameters: {rate_e: 100, rate_i: 800}, monte_carlo: {" + settings + "}}"
		finish(w, must(w.Define(ctx, must(sweep.Parse("s.yaml", text)), DefineOptions{Merge: true})).Parts)
		if status := plainSQL(w.path, "SELECT status FROM s")[1]; (status == "[ok]") != (settings != "") {
			t.Errorf("with {%s} the status is %s", settings, status)
		}
	}
}

func TestASweepOfRelease1GetsMoreEffort(t *testing.T) {
	w := must(OpenWriter(ctx, copyOfFormat1(t)))
	defer w.Close()
	const stay = "SELECT * FROM complete WHERE NOT (method = 'monte-carlo' AND mu = 18 AND sigma = 2 AND v_reset = 10)"
	before := querySQL(w.db, stay)
	tighter := parse("name: complete\nmethods: [first-order, monte-carlo]\noutputs: [rate, cv]\n" +
		"parameters: {mu: [0, 18], sigma: [0, 2], tau_s: 1, v_reset: [10, 30]}\nmonte_carlo: {precision: 0.7%}")
	if computed := finish(w, must(w.Define(ctx, tighter, DefineOptions{})).Parts); computed != 1 {
		t.Errorf("computed %d points, want 1", computed)
	}
	if after := querySQL(w.db, stay); !slices.Equal(after, before) {
		t.Errorf("%v, want %v", after, before)
	}
	if got := querySQL(w.db, "SELECT count(*) FROM complete WHERE rate_se / rate < 0.007")[1]; got != "[1]" {
		t.Errorf("%s rows are precise, want 1", got)
	}
}

func TestACrashLeavesARowThatFallsShortUnconverged(t *testing.T) {
	w := newWriter(t)
	const file = "methods: [monte-carlo]\nparameters: {mu: 16, sigma: 3}\nmonte_carlo: {precision: %d%%}"
	finish(w, must(w.Define(ctx, parse(fmt.Sprintf(file, 5)), DefineOptions{})).Parts)
	rate := plainSQL(w.path, "SELECT rate FROM s")
	tighter := parse(fmt.Sprintf(file, 1))
	check(w.Record(ctx, failure(must(w.Define(ctx, tighter, DefineOptions{})).Parts[0], 0)))
	if got := plainSQL(w.path, "SELECT rate FROM s WHERE status = 'unconverged'"); !slices.Equal(got, rate) {
		t.Errorf("%v, want %v", got, rate)
	}
	finish(w, must(w.Define(ctx, tighter, DefineOptions{RetryFailed: true})).Parts)
	if got := plainSQL(w.path, "SELECT status, rate_se / rate < 0.01 FROM s")[1]; got != "[ok 1]" {
		t.Error(got)
	}
}
