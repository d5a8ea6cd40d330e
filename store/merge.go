package store

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file adds a part's results to rows that may exist already.

// partlyFailed begins the reason of a row that has values, but lacks outputs whose computation crashed.
const partlyFailed = "some outputs failed, and --retry-failed tries them again: "

// An existingRow is a stored row, as far as it concerns a part.
type existingRow struct {
	rowKeys
	// values follows the columns of the part's layout, with NaN for NULL.
	values []float64
	// has names those of the part's outputs of which the row has a value.
	has []string
}

func (t rowTable) readExisting(tx *transaction, rows sweep.Span) map[int64]*existingRow {
	var (
		id   int64
		keys rowKeys
	)
	existing := map[int64]*existingRow{}
	bounds := []any{rows.First, rows.End}
	scanned := make(nullableValues, len(t.layout.Columns))
	query := fmt.Sprintf("SELECT id, outcome, __origin%s FROM %s WHERE id >= ? AND id < ?",
		columnList(resultColumns(t.layout.Columns)), rowsTable(t.sweepID))
	tx.each(query, bounds, scanned.after(&id, &keys.outcome, &keys.origin), func() {
		row := &existingRow{rowKeys: keys, values: make([]float64, len(scanned))}
		scanned.copyTo(row.values)
		for i, column := range t.layout.Columns {
			if !math.IsNaN(row.values[i]) {
				row.has = append(row.has, column.Output)
			}
		}
		existing[id] = row
	})
	for _, curve := range t.layout.Curves {
		query := fmt.Sprintf("SELECT DISTINCT id FROM %s WHERE id >= ? AND id < ? AND %s IS NOT NULL",
			curveTable(t.sweepID, curve.Output), quoteName(curve.Columns[0].Name))
		tx.each(query, bounds, []any{&id}, func() {
			if row := existing[id]; row != nil {
				row.has = append(row.has, curve.Output)
			}
		})
	}
	return existing
}

// merger fills in the outputs and abscissae that a row lacks. It never changes or removes a value.
func (t rowTable) merger(tx *transaction) putter {
	insert, replace := t.inserter(tx), t.replacer(tx, forUpdate)
	writeCurve, completeCurve := t.curveWriters(tx, "REPLACE"), t.curveWriters(tx, "IGNORE")
	update := tx.prepare(fmt.Sprintf("UPDATE %s SET outcome = ?2, __origin = ?3%s WHERE id = ?1",
		rowsTable(t.sweepID), columnListWith(resultColumns(t.layout.Columns), " = ?")))
	mergeOrigin := t.originMerger(tx)
	width := int64(t.layout.Width())
	return func(rows sweep.Span, arrived kernels.Outcome, values []float64) {
		existing := t.readExisting(tx, rows)
		for id := rows.First; id < rows.End; id++ {
			row, own := existing[id], values[(id-rows.First)*width:][:width]
			if row == nil {
				insert(sweep.Span{First: id, End: id + 1}, arrived, own)
				continue
			}
			old := t.outcomes.known[row.outcome]
			if !old.Status.HasValues() && t.complete { // nothing is lost, and the method may now cover the point
				replace(sweep.Span{First: id, End: id + 1}, arrived, own)
				continue
			}

			merged := rowKeys{outcome: t.outcomes.id(tx, t.mergeOutcomes(old, arrived)), origin: row.origin}
			if arrived.Status != kernels.Failed {
				merged.origin = mergeOrigin(row)
			}
			if old.Status.HasValues() && arrived.Status.HasValues() {
				for i, column := range t.layout.Columns {
					if !slices.Contains(row.has, column.Output) {
						row.values[i] = own[i]
					}
				}
				for i, curve := range t.layout.Curves {
					if slices.Contains(row.has, curve.Output) {
						completeCurve[i](id, own)
					} else {
						writeCurve[i](id, own)
					}
				}
			}
			update(appendValues([]any{id, merged.outcome, merged.origin}, row.values)...)
			t.count(row.rowKeys, -1)
			t.count(merged, 1)
		}
	}
}

// mergeOutcomes lets the worse status stand, but never one without values on a row that has some.
func (t rowTable) mergeOutcomes(old, arrived kernels.Outcome) kernels.Outcome {
	switch {
	case old.Status.HasValues() && arrived.Status == kernels.Failed:
		return kernels.Outcome{Status: kernels.Unconverged, Reason: partlyFailed + arrived.Reason}
	case old.Status.HasValues() && !arrived.Status.HasValues():
		// Only a later version can disagree with an earlier one on whether there is a result.
		reason := fmt.Sprintf("some outputs are missing, since the point is now %s: %s", arrived.Status, arrived.Reason)
		return kernels.Outcome{Status: kernels.Unconverged, Reason: reason}
	case t.complete && (strings.HasPrefix(old.Reason, partlyFailed) || strings.HasPrefix(old.Reason, effortFailed)):
		return arrived
	case arrived.Status > old.Status:
		return arrived
	}
	return old
}

// originMerger returns a function that gives a row's origin once the part has filled in what it lacks.
func (t rowTable) originMerger(tx *transaction) func(*existingRow) int64 {
	// Neighbouring rows mostly have the same answer.
	var previous *existingRow
	var answer int64
	return func(row *existingRow) int64 {
		if previous != nil && previous.origin == row.origin && slices.Equal(previous.has, row.has) {
			return answer
		}
		merged := t.origin
		merged.Versions = Versions{}
		maps.Copy(merged.Versions, t.origins.versions(tx, t.origin.Method, row.origin))
		for _, output := range t.origin.Versions.outputs() {
			if !slices.Contains(row.has, output) {
				merged.Versions[output] = t.origin.Versions[output]
			}
		}
		previous, answer = row, t.origins.number(tx, merged)
		return answer
	}
}
