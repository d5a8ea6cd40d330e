package store

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ifsweep/ifsweep/internal/testkit/madeup"
	"github.com/ifsweep/ifsweep/internal/testkit/seeded"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A cellKey names one stored number.
type cellKey struct {
	method, output, column   string
	drift, spread, frequency float64
}

// A lifetime is one table through a series of releases, with a model of what it must hold.
type lifetime struct {
	folder string
	writer *Writer
	// changes are all that will come, of which the present release has the first few.
	changes  []madeup.Change
	released int

	// These make up the sweep file.
	methods, outputs []string
	drifts, spreads  []float64

	// parts is the work that is out, and late holds results that are still on their way.
	parts []*sweep.Part
	late  []*sweep.Batch

	// cells holds the values at the last check, and updatable those that --update has asked for since they were made.
	cells     map[cellKey]float64
	updatable map[cellKey]bool
}

func (l *lifetime) model() *kernels.Model { return madeup.Model(l.changes[:l.released]...) }

func (l *lifetime) findModel(string) (*kernels.Model, error) { return l.model(), nil }

func (l *lifetime) open() {
	l.writer = must(OpenWriter(ctx, filepath.Join(l.folder, "x.db")))
	l.writer.FindModel = l.findModel
	l.parts = nil
}

// file returns what reading the sweep file gives in the present release.
func (l *lifetime) file() *sweep.Sweep {
	model := l.model()
	s := &sweep.Sweep{
		Name: "s", Model: model, Methods: l.methods, Outputs: l.outputs,
		At:         map[string][]float64{"frequency": {0, 40}},
		Simulation: kernels.Simulation{Seed: kernels.DefaultSeed}.WithDefaults(model),
		Omitted:    []string{"precision", "max_duration", "seed"},
		Grid: sweep.Grid{
			{Parameters: []string{"drift"}, Values: [][]float64{l.drifts}},
			{Parameters: []string{"spread"}, Values: [][]float64{l.spreads}},
		},
	}
	for _, parameter := range model.Parameters[len(s.Grid):] {
		s.Grid = append(s.Grid, defaultAxis(parameter))
		s.Omitted = append(s.Omitted, parameter.Name)
	}
	if l.methods == nil {
		s.Methods, s.DefaultMethod = []string{model.Methods[0].Name}, true
	}
	return s
}

func (l *lifetime) define(options DefineOptions) Change {
	if options.Update {
		for key := range l.cells {
			l.updatable[key] = true
		}
	}
	d := must(l.writer.Define(ctx, l.file(), options))
	l.parts = d.Parts
	return d.Change
}

func (l *lifetime) run(t *rapid.T) {
	l.define(DefineOptions{RetryFailed: rapid.Bool().Draw(t, "retry")})
}

func (l *lifetime) update(*rapid.T) { l.define(DefineOptions{Update: true}) }

// work computes some points of a part. The result arrives at once, or late, or as a crash.
func (l *lifetime) work(t *rapid.T) {
	if len(l.parts) == 0 {
		t.Skip("there is no work")
	}
	part := l.parts[rapid.IntRange(0, len(l.parts)-1).Draw(t, "part")]
	size := part.Sweep.Grid.Size()
	first := rapid.Int64Range(0, size-1).Draw(t, "first")
	batch := compute(part, sweep.Span{First: first, End: rapid.Int64Range(first+1, size).Draw(t, "end")})
	switch rapid.SampledFrom([]string{"now", "now", "late", "crash"}).Draw(t, "arrival") {
	case "now":
		check(l.writer.Record(ctx, append(l.late, batch)))
		l.late = nil
	case "late":
		l.late = append(l.late, batch)
	default:
		check(l.writer.Record(ctx, failure(part, first)))
	}
}

func (l *lifetime) finish(*rapid.T) { finish(l.writer, l.parts) }

// kill goes on with the files as they are at this moment, which the writer has had no chance to tidy.
func (l *lifetime) kill(*rapid.T) {
	next := must(os.MkdirTemp(filepath.Dir(l.folder), ""))
	for _, name := range []string{"x.db", "x.db-wal"} {
		if fileSize(filepath.Join(l.folder, name)) > 0 {
			check(copyFile(filepath.Join(l.folder, name), filepath.Join(next, name)))
		}
	}
	check(l.writer.Close())
	check(os.RemoveAll(l.folder))
	l.folder = next
	l.open()
}

// upgrade drops the late results, as the coordinator does with those of another version.
func (l *lifetime) upgrade(t *rapid.T) {
	if l.released == len(l.changes) {
		t.Skip("there is no later release")
	}
	l.kill(t)
	l.released = rapid.IntRange(l.released+1, min(l.released+3, len(l.changes))).Draw(t, "release")
	l.late = nil
	if rapid.Bool().Draw(t, "serve") {
		l.parts = must(l.writer.Unfinished(ctx, "s"))
	}
}

// grow inserts, anywhere, one of the choices that the list lacks.
func grow[T comparable](t *rapid.T, list []T, choices ...T) []T {
	choice := rapid.SampledFrom(choices).Draw(t, "choice")
	if slices.Contains(list, choice) {
		return list
	}
	return slices.Insert(slices.Clone(list), rapid.IntRange(0, len(list)).Draw(t, "position"), choice)
}

func (l *lifetime) extend(t *rapid.T) {
	switch rapid.SampledFrom([]string{"drift", "spread", "output", "method"}).Draw(t, "what") {
	case "drift":
		l.drifts = grow(t, l.drifts, -2, -1, 1, 3)
	case "spread":
		l.spreads = grow(t, l.spreads, 1, 2, 4)
	case "output":
		l.outputs = grow(t, l.outputs, "rate", "cv", "slope", "response")
	default:
		if l.methods == nil {
			l.methods = []string{"formula"}
		}
		l.methods = grow(t, l.methods, "formula", "monte-carlo")
	}
	l.define(DefineOptions{})
}

// cellCollector gathers the values of a table or a curve.
type cellCollector struct {
	summary *Summary
	cells   map[cellKey]float64
}

func (c *cellCollector) Begin(summary *Summary) error {
	c.summary = summary
	return nil
}

func (c *cellCollector) Row(row *Row) error {
	key := cellKey{method: row.Method, drift: row.Parameters[0], spread: row.Parameters[1]}
	if last := len(row.Parameters) - 1; c.summary.Parameters[last].Name == "frequency" {
		key.frequency = row.Parameters[last]
	}
	for i, column := range c.summary.Results {
		key.output, key.column = column.Output, column.Name
		if !math.IsNaN(row.Results[i]) {
			c.cells[key] = row.Results[i]
		}
	}
	return nil
}

func (l *lifetime) read() (map[cellKey]float64, *Summary) {
	reader := must(OpenReader(ctx, l.writer.path))
	defer reader.Close()
	collector := &cellCollector{cells: map[cellKey]float64{}}
	var summary *Summary
	check(reader.read(ctx, func(tx *transaction) error {
		summary = readSummary(tx, sweepIDs(tx)[0], l.findModel)
		return nil
	}))
	check(reader.Visit(ctx, "s", "", collector))
	for _, curve := range summary.Curves {
		check(reader.Visit(ctx, "s", curve.Output, collector))
	}
	return collector.cells, summary
}

// recordedVersions reads the view that users have, with keys that lack a column and a frequency.
func (l *lifetime) recordedVersions() map[cellKey]int {
	versions := map[cellKey]int{}
	const query = "SELECT method, output, drift, spread, version FROM __versions_s"
	for _, line := range plainSQL(l.writer.path, query)[1:] {
		var key cellKey
		var version int
		must(fmt.Sscan(strings.Trim(line, "[]"), &key.method, &key.output, &key.drift, &key.spread, &version))
		versions[key] = version
	}
	return versions
}

// valueBy computes a cell with a release's model, and with the first release's default of max_duration.
func valueBy(model *kernels.Model, key cellKey) (value float64, given bool) {
	parameters := map[string]float64{"drift": key.drift, "spread": key.spread, "frequency": key.frequency}
	settings := kernels.Simulation{Seed: kernels.DefaultSeed}.WithDefaults(madeup.Model())
	value, given = must(model.Eval(ctx, key.method, parameters, settings, key.output)).Values[key.column]
	return value, given
}

// releaseOf returns the first release in which a method has that version.
func (l *lifetime) releaseOf(method string, version int) (model *kernels.Model, corrected bool) {
	for released := range l.released + 1 {
		if model := madeup.Model(l.changes[:released]...); model.HighestVersion(method) == version {
			return model, slices.Contains(l.changes[:released], madeup.Correction)
		}
	}
	panic(fmt.Sprintf("%s has never had version %d", method, version))
}

func (l *lifetime) check(t *rapid.T) {
	cells, summary := l.read()
	for key, before := range l.cells {
		if now, kept := cells[key]; !kept || (now != before && !l.updatable[key]) {
			t.Fatalf("%+v was %v, and is %v (kept: %v)", key, before, now, kept)
		}
	}
	versions := l.recordedVersions()
	for key, value := range cells {
		version := versions[cellKey{method: key.method, output: key.output, drift: key.drift, spread: key.spread}]
		model, corrected := l.releaseOf(key.method, version)
		if want, _ := valueBy(model, key); value != want {
			t.Fatalf("%+v is %v, but its recorded version %d gives %v", key, value, version, want)
		}
		if corrected || !slices.Contains(l.changes[:l.released], madeup.Correction) {
			delete(l.updatable, key) // no update may touch what is not from before a correction
		} else if len(summary.Warnings(key.method)) == 0 {
			t.Fatalf("%+v is from before the correction, and brings no warning", key)
		}
	}
	l.cells = cells

	var byOrigin, byOutcome int64
	for _, origin := range summary.Origins {
		byOrigin += origin.Rows
	}
	for _, count := range summary.Counts {
		byOutcome += count.Rows
	}
	if rows := int64(len(plainSQL(l.writer.path, "SELECT 1 FROM s")) - 1); byOrigin != rows || byOutcome != rows {
		t.Fatalf("there are %d rows, but %+v", rows, summary)
	}
}

// checkComplete requires every value that the present release gives, and no warning.
func (l *lifetime) checkComplete(t *rapid.T) {
	cells, summary := l.read()
	wantMethods := l.methods
	if wantMethods == nil {
		wantMethods = []string{"formula"}
	}
	rows := int64(len(wantMethods) * len(l.drifts) * len(l.spreads))
	if !slices.Equal(summary.Methods, wantMethods) || summary.Count(kernels.OK) != rows || summary.Warnings() != nil {
		t.Fatalf("%+v", summary)
	}
	for _, method := range wantMethods {
		for _, column := range summary.allResults() {
			for _, drift := range l.drifts {
				for _, spread := range l.spreads {
					key := cellKey{method, column.Output, column.Name, drift, spread, 0}
					want, given := valueBy(l.model(), key)
					if got, stored := cells[key]; stored != given || math.Abs(got-want) > 1e-9*math.Abs(want) {
						t.Fatalf("%+v is %v (stored: %v), want %v (given: %v)", key, got, stored, want, given)
					}
				}
			}
		}
	}
}

func TestNoValueIsLostOrChangedOverATablesLife(t *testing.T) {
	seeded.Cases(t, 40)
	parent := t.TempDir()
	methods := [][]string{nil, {"monte-carlo"}, {"formula", "monte-carlo"}}
	outputs := [][]string{{"rate"}, {"slope"}, {"response", "rate", "cv", "slope"}}
	rapid.Check(t, func(t *rapid.T) {
		l := &lifetime{
			folder:    must(os.MkdirTemp(parent, "")),
			changes:   rapid.Permutation(madeup.Changes()).Draw(t, "changes"),
			methods:   rapid.SampledFrom(methods).Draw(t, "methods"),
			outputs:   rapid.SampledFrom(outputs).Draw(t, "outputs"),
			drifts:    []float64{-1, 1},
			spreads:   []float64{2},
			updatable: map[cellKey]bool{},
		}
		l.open()
		defer func() { check(l.writer.Close()) }()
		l.define(DefineOptions{})
		t.Repeat(map[string]func(*rapid.T){
			"run": l.run, "work": l.work, "finish": l.finish, "kill": l.kill,
			"extend": l.extend, "upgrade": l.upgrade, "update": l.update, "": l.check,
		})

		// Without --update, the table becomes complete with its values kept.
		l.define(DefineOptions{RetryFailed: true})
		l.finish(t)
		l.check(t)
		if change := l.define(DefineOptions{}); change != Unchanged {
			t.Fatalf("the unchanged file of a complete sweep is %s", change)
		}
		l.define(DefineOptions{Update: true})
		l.finish(t)
		l.check(t)
		l.checkComplete(t)
		if change := l.define(DefineOptions{Update: true}); change != Unchanged {
			t.Fatalf("a second update is %s", change)
		}
	})
}
