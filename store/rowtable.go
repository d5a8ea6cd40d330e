package store

import (
	"fmt"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A rowTable is a sweep's tables of rows and curves, as one part writes to them. SQLite stores NaN as NULL.
type rowTable struct {
	sweepID     int64
	description *Summary
	outcomes    *outcomeIndex
	origins     *originIndex

	// These describe the part's results.
	origin Origin
	layout *kernels.Layout
	// complete is whether the part has every output that is planned for its method.
	complete bool
}

func newRowTable(
	tx *transaction, s *storedSweep, part *sweep.Part, outcomes *outcomeIndex, origins *originIndex,
) rowTable {
	layout, err := part.Sweep.Layout()
	tx.fail(err)
	method := part.Sweep.Methods[0]
	return rowTable{
		sweepID:     s.id,
		description: s.description,
		outcomes:    outcomes,
		origins:     origins,
		origin: Origin{
			Method:     method,
			Versions:   presentVersions(s.Model, method, part.Sweep.Outputs),
			Simulation: settingsOf(part.Sweep, method),
		},
		layout:   layout,
		complete: len(part.Sweep.Outputs) == len(s.planned[method].outputs()),
	}
}

// A putter writes consecutive rows that share an outcome. The values are in the part's layout.
type putter func(rows sweep.Span, outcome kernels.Outcome, values []float64)

// A bulkInsert is an INSERT of many rows in which one key counts up and another is the same.
type bulkInsert struct {
	// head is the statement up to its list of columns.
	head                 string
	countingKey, sameKey string
	results              []kernels.Column
	// lastColumn, if not empty, has the same lastValue in every row of every call.
	lastColumn string
	lastValue  int64
}

// A runWriter inserts count rows. Each row's values begin stride after those of the row before.
type runWriter func(firstKey, count, sameKey int64, values []float64, stride int)

func (b bulkInsert) statement(rows int) string {
	columns := b.countingKey + ", " + b.sameKey + columnList(resultColumns(b.results))
	values := strings.Repeat(", ?", len(b.results))
	if b.lastColumn != "" {
		columns += ", " + b.lastColumn
		values += fmt.Sprint(", ", b.lastValue)
	}
	tuples := make([]string, rows)
	for i := range tuples {
		tuples[i] = fmt.Sprintf("(?1 + %d, ?2%s)", i, values)
	}
	return fmt.Sprintf("%s (%s) VALUES %s", b.head, columns, strings.Join(tuples, ", "))
}

// writer binds both keys once for many rows, since binding a value costs about as much as storing it.
func (b bulkInsert) writer(tx *transaction) runWriter {
	const mostVariables = 32766 // in one statement of SQLite
	sizes := []int{min(128, (mostVariables-2)/max(1, len(b.results))), 8, 1}
	statements := make([]func(...any), len(sizes))
	var arguments []any
	return func(firstKey, count, sameKey int64, values []float64, stride int) {
		done := 0
		for i, rows := range sizes {
			for ; int(count)-done >= rows; done += rows {
				if statements[i] == nil {
					statements[i] = tx.prepare(b.statement(rows))
				}
				arguments = append(arguments[:0], firstKey+int64(done), sameKey)
				for row := done; row < done+rows; row++ {
					arguments = appendValues(arguments, values[row*stride:][:len(b.results)])
				}
				statements[i](arguments...)
			}
		}
	}
}

// curveWriters returns for each of the part's curves a function that writes it, given all values of one row.
// Where the row has an abscissa already, onConflict decides: it is REPLACE or IGNORE.
func (t rowTable) curveWriters(tx *transaction, onConflict string) (writers []func(row int64, values []float64)) {
	for _, curve := range t.layout.Curves {
		write := bulkInsert{
			head:        "INSERT OR " + onConflict + " INTO " + curveTable(t.sweepID, curve.Output),
			countingKey: "position",
			sameKey:     "id",
			results:     curve.Columns,
		}.writer(tx)
		writers = append(writers, func(row int64, values []float64) {
			write(0, int64(len(curve.At)), row, values[curve.Offset:], len(curve.Columns))
		})
	}
	return writers
}

// inserter writes rows that do not exist yet.
func (t rowTable) inserter(tx *transaction) putter {
	origin := t.origins.number(tx, t.origin)
	writeRows := bulkInsert{
		// OR FAIL spares SQLite a journal for each statement; the transaction is rolled back anyway.
		head:        "INSERT OR FAIL INTO " + rowsTable(t.sweepID),
		countingKey: "id",
		sameKey:     "outcome",
		results:     t.layout.Columns,
		lastColumn:  "__origin",
		lastValue:   origin,
	}.writer(tx)
	curveWriters, width := t.curveWriters(tx, "REPLACE"), t.layout.Width()
	return func(rows sweep.Span, outcome kernels.Outcome, values []float64) {
		keys := rowKeys{outcome: t.outcomes.id(tx, outcome), origin: origin}
		t.count(keys, rows.Len())
		writeRows(rows.First, rows.Len(), keys.outcome, values, width)
		if !outcome.Status.HasValues() {
			return
		}
		for _, writeCurve := range curveWriters {
			for i := range int(rows.Len()) {
				writeCurve(rows.First+int64(i), values[i*width:])
			}
		}
	}
}

// rowKeys are the numbers of a row's outcome and origin.
type rowKeys struct{ outcome, origin int64 }

// count notes that rows with these keys were added or, if their number is negative, taken away.
func (t rowTable) count(keys rowKeys, rows int64) {
	t.outcomes.added[keys.outcome] += rows
	t.origins.added[originKey{t.origin.Method, keys.origin}] += rows
}

func appendValues(arguments []any, values []float64) []any {
	for _, value := range values {
		arguments = append(arguments, value)
	}
	return arguments
}
