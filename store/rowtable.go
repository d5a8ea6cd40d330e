package store

import (
	"fmt"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// A rowTable is a sweep's tables of rows and curves, as one part writes to them. SQLite stores NaN as NULL.
type rowTable struct {
	sweepID    int64
	own, whole *kernels.Layout // the part's and the sweep's
	complete   bool            // whether the part has every output that its method gives the sweep
}

// A putter writes count consecutive rows that share an outcome.
type putter func(firstRow, count, outcome int64, values []float64)

// A runWriter inserts rows in which one key counts up from first and another is the same. Each row's values
// begin stride after those of the row before.
type runWriter func(first, count, same int64, values []float64, stride int)

// newRunWriter binds both keys once for many rows, since binding a value costs about as much as storing it.
func newRunWriter(tx *transaction, insert, counting, same string, columns []kernels.Column) runWriter {
	sizes := []int{128, 8, 1}
	statements := make([]func(...any), len(sizes))
	prepare := func(rows int) func(...any) {
		tuples := make([]string, rows)
		for i := range tuples {
			tuples[i] = fmt.Sprintf("(?1 + %d, ?2%s)", i, strings.Repeat(", ?", len(columns)))
		}
		return tx.prepare(fmt.Sprintf("%s (%s, %s%s) VALUES %s", insert, counting, same, columnList(columnNames(columns), ""), strings.Join(tuples, ", ")))
	}
	var arguments []any
	return func(first, count, same int64, values []float64, stride int) {
		done := 0
		for i, rows := range sizes {
			for ; int(count)-done >= rows; done += rows {
				if statements[i] == nil {
					statements[i] = prepare(rows)
				}
				arguments = append(arguments[:0], first+int64(done), same)
				for row := done; row < done+rows; row++ {
					arguments = appendValues(arguments, values[row*stride:][:len(columns)])
				}
				statements[i](arguments...)
			}
		}
	}
}

// curveWriter returns a function that writes the curves of one row.
func (t rowTable) curveWriter(tx *transaction) func(row int64, values []float64) {
	writers := make([]runWriter, len(t.own.Curves))
	for i, curve := range t.own.Curves {
		writers[i] = newRunWriter(tx, "INSERT OR REPLACE INTO "+curveTable(t.sweepID, curve.Output), "position", "id", curve.Columns)
	}
	return func(row int64, values []float64) {
		for i, curve := range t.own.Curves {
			writers[i](0, int64(len(curve.At)), row, values[curve.Offset:], len(curve.Columns))
		}
	}
}

func (t rowTable) inserter(tx *transaction, outcomes *outcomeBook) putter {
	// OR FAIL spares SQLite a journal for each statement; the transaction is rolled back anyway.
	writeRows := newRunWriter(tx, "INSERT OR FAIL INTO "+rowsTable(t.sweepID), "id", "outcome", t.own.Columns)
	writeCurves, width := t.curveWriter(tx), t.own.Width()
	return func(first, count, outcome int64, values []float64) {
		outcomes.added[outcome] += count
		writeRows(first, count, outcome, values, width)
		if len(t.own.Curves) > 0 && outcomes.known[outcome].Status.HasValues() {
			for i := range int(count) {
				writeCurves(first+int64(i), values[i*width:])
			}
		}
	}
}

// partlyFailed begins the reason of a row that has values, but lacks outputs whose computation crashed.
const partlyFailed = "some outputs failed, and --retry-failed tries them again: "

// merger fills the part's columns in rows that may exist. The worse of the two statuses stands, and one without
// values empties the row; but a crash costs no values that another part gave.
func (t rowTable) merger(tx *transaction, outcomes *outcomeBook) putter {
	insert, writeCurves, name := t.inserter(tx, outcomes), t.curveWriter(tx), rowsTable(t.sweepID)
	fill := tx.prepare(fmt.Sprintf("UPDATE %s SET outcome = ?2%s WHERE id = ?1", name, columnList(columnNames(t.own.Columns), " = ?")))
	empty := tx.prepare(fmt.Sprintf("UPDATE %s SET outcome = ?2%s WHERE id = ?1", name, columnList(columnNames(t.whole.Columns), " = NULL")))
	width := int64(t.own.Width())
	return func(first, count, outcome int64, values []float64) {
		stored := map[int64]int64{}
		var row, earlier int64
		tx.each("SELECT id, outcome FROM "+name+" WHERE id >= ? AND id < ?", []any{first, first + count}, []any{&row, &earlier}, func() {
			stored[row] = earlier
		})
		for i := range count {
			row, own := first+i, values[i*width:(i+1)*width]
			standing, exists := stored[row]
			if !exists {
				insert(row, 1, outcome, own)
				continue
			}
			old, arrived, merged := outcomes.known[standing], outcomes.known[outcome], outcome
			switch {
			case arrived.Status == kernels.Failed && old.Status.HasValues():
				merged = outcomes.id(tx, kernels.Outcome{Status: kernels.Unconverged, Reason: partlyFailed + arrived.Reason})
			case t.complete && strings.HasPrefix(old.Reason, partlyFailed):
			case arrived.Status <= old.Status:
				merged = standing
			}
			outcomes.added[standing]--
			outcomes.added[merged]++
			if standing = merged; arrived.Status == kernels.Failed && old.Status.HasValues() {
				tx.exec("UPDATE "+name+" SET outcome = ? WHERE id = ?", standing, row)
				continue
			}
			if outcomes.known[standing].Status.HasValues() {
				fill(appendValues([]any{row, standing}, own[:len(t.own.Columns)])...)
				writeCurves(row, own)
				continue
			}
			empty(row, standing)
			for _, curve := range t.whole.Curves {
				tx.exec("DELETE FROM "+curveTable(t.sweepID, curve.Output)+" WHERE id = ?", row)
			}
		}
	}
}

func appendValues(arguments []any, values []float64) []any {
	for _, value := range values {
		arguments = append(arguments, value)
	}
	return arguments
}
