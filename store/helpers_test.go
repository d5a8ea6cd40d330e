package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	_ "github.com/ifsweep/ifsweep/internal/testkit/seeded"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

var ctx = context.Background()

// must turns an error into a panic, which fails the test and which rapid can shrink.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func parse(text string) *sweep.Sweep { return must(sweep.Parse("s.yaml", "model: lif\n"+text)) }

func newWriter(t *testing.T) *Writer {
	w := must(OpenWriter(ctx, filepath.Join(t.TempDir(), "odd %name?#.db")))
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func compute(part *sweep.Part, span sweep.Span) *sweep.Batch {
	s := part.Sweep
	layout := must(s.Layout())
	evaluator := must(s.Model.Evaluator(s.Methods[0], layout, s.Simulation))
	batch, row := &sweep.Batch{Part: part.ID, First: span.First}, make([]float64, layout.Width())
	for i := span.First; i < span.End; i++ {
		batch.Append(must(evaluator.Evaluate(ctx, s.Cursor(i).Point, row)))
		batch.Values = append(batch.Values, row...)
	}
	return batch
}

// finish records all that the parts lack, and returns the number of points that took.
func finish(w *Writer, parts []*sweep.Part) (points int64) {
	for _, part := range parts {
		for _, span := range part.Done.Missing(sweep.Span{End: part.Sweep.Grid.Size()}) {
			check(w.Record(ctx, []*sweep.Batch{compute(part, span)}))
			points += span.Len()
		}
	}
	return points
}

func failure(part *sweep.Part, point int64) []*sweep.Batch {
	missing := slices.Repeat([]float64{math.NaN()}, must(part.Sweep.Layout()).Width())
	batch := &sweep.Batch{Part: part.ID, First: point, Values: missing}
	batch.Append(kernels.Outcome{Status: kernels.Failed, Reason: "boom"})
	return []*sweep.Batch{batch}
}

// plainSQL reads as any SQLite client would. It returns the header and then each row, as text with every bit.
func plainSQL(path, query string) []string {
	db := must(connect(path, "mode=rw"))
	defer db.Close()
	return querySQL(db, query)
}

// querySQL returns the names of a query's columns, and then its rows.
func querySQL(db *sql.DB, query string) []string {
	rows := must(db.Query(query))
	defer rows.Close()
	names := must(rows.Columns())
	lines, values := []string{fmt.Sprint(names)}, make([]any, len(names))
	for rows.Next() {
		destinations := make([]any, len(values))
		for i := range values {
			destinations[i] = &values[i]
		}
		check(rows.Scan(destinations...))
		lines = append(lines, fmt.Sprint(values))
	}
	check(rows.Err())
	return lines
}

func execSQL(path, statements string) {
	db := must(sql.Open("sqlite3", path))
	must(db.Exec(statements))
	check(db.Close())
}

// collector prints a visit as plainSQL prints a view, without the header.
type collector []string

func (c *collector) Begin(*Summary) error { return nil }

func (c *collector) Row(row *Row) error {
	values := []any{row.Method}
	for _, value := range row.Parameters {
		values = append(values, value)
	}
	values = append(values, row.Status.String())
	for _, value := range row.Results {
		if values = append(values, value); math.IsNaN(value) {
			values[len(values)-1] = nil
		}
	}
	*c = append(*c, fmt.Sprint(values))
	return nil
}

func visit(path, name string) (rows []string, summary *Summary) { return visitCurve(path, name, "") }

func visitCurve(path, name, curve string) (rows []string, summary *Summary) {
	r := must(OpenReader(ctx, path))
	defer r.Close()
	check(r.Visit(ctx, name, curve, (*collector)(&rows)))
	return rows, must(r.Summary(ctx, name))
}
