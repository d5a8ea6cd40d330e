package store

import (
	"fmt"
	"strings"
)

// A rowTable is a sweep's table of rows, as one part writes to it. SQLite stores NaN as NULL.
type rowTable struct {
	name                string
	columns, allColumns []string // the part's and the sweep's, quoted
}

// A putter writes count consecutive rows that share an outcome.
type putter func(firstRow, count, outcome int64, values []float64)

// insertSQL inserts consecutive rows. Binding a value costs about as much as storing it, so the first row's number
// and the outcome are bound once for all.
func (t rowTable) insertSQL(rows int) string {
	tuples := make([]string, rows)
	for i := range tuples {
		tuples[i] = fmt.Sprintf("(?1 + %d, ?2%s)", i, strings.Repeat(", ?", len(t.columns)))
	}
	// OR FAIL spares SQLite a journal for each statement; the transaction is rolled back anyway.
	return fmt.Sprintf("INSERT OR FAIL INTO %s (id, outcome%s) VALUES %s", t.name, columnList(t.columns, ""), strings.Join(tuples, ", "))
}

func (t rowTable) inserter(tx *transaction, outcomes *outcomeBook) putter {
	sizes := []int{128, 8, 1}
	statements := make([]func(...any), len(sizes))
	var arguments []any
	return func(row, count, outcome int64, values []float64) {
		outcomes.added[outcome] += count
		for i, rows := range sizes {
			for ; count >= int64(rows); count, row = count-int64(rows), row+int64(rows) {
				if statements[i] == nil {
					statements[i] = tx.prepare(t.insertSQL(rows))
				}
				arguments = appendValues(append(arguments[:0], row, outcome), values[:rows*len(t.columns)])
				statements[i](arguments...)
				values = values[rows*len(t.columns):]
			}
		}
	}
}

// merger fills the part's columns in rows that may exist. The worse of the two statuses stands, and one without
// values empties the row.
func (t rowTable) merger(tx *transaction, outcomes *outcomeBook) putter {
	insert := t.inserter(tx, outcomes)
	fill := tx.prepare(fmt.Sprintf("UPDATE %s SET outcome = ?2%s WHERE id = ?1", t.name, columnList(t.columns, " = ?")))
	empty := tx.prepare(fmt.Sprintf("UPDATE %s SET outcome = ?2%s WHERE id = ?1", t.name, columnList(t.allColumns, " = NULL")))
	width := int64(len(t.columns))
	return func(first, count, outcome int64, values []float64) {
		stored := map[int64]int64{}
		var row, earlier int64
		tx.each("SELECT id, outcome FROM "+t.name+" WHERE id >= ? AND id < ?", []any{first, first + count}, []any{&row, &earlier}, func() {
			stored[row] = earlier
		})
		for i := range count {
			row, own := first+i, values[i*width:(i+1)*width]
			standing, exists := stored[row]
			if !exists {
				insert(row, 1, outcome, own)
				continue
			}
			if outcomes.statuses[outcome] > outcomes.statuses[standing] {
				outcomes.added[standing]--
				outcomes.added[outcome]++
				standing = outcome
			}
			if outcomes.statuses[standing].HasValues() {
				fill(appendValues([]any{row, standing}, own)...)
			} else {
				empty(row, standing)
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
