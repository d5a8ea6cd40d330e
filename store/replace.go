package store

import (
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file puts a part's results in the place of stored rows.

// effortFailed begins the reason of a row that has kept its old values, since the simulation with more effort crashed.
const effortFailed = "the simulation with more effort failed, and --retry-failed tries it again: "

// replacer puts new rows in the place of old ones.
func (t rowTable) replacer(tx *transaction, purpose replacement) putter {
	insert, keep := t.inserter(tx), t.keeper(tx, purpose)
	var deletions []func(...any)
	for _, table := range tablesOf(t.sweepID, t.description) {
		deletions = append(deletions, tx.prepare("DELETE FROM "+table+" WHERE id >= ? AND id < ?"))
	}
	census := "SELECT outcome, __origin, count(*) FROM " + rowsTable(t.sweepID) +
		" WHERE id >= ? AND id < ? GROUP BY 1, 2"
	width := int64(t.layout.Width())
	return func(rows sweep.Span, outcome kernels.Outcome, values []float64) {
		if outcome.Status == kernels.Failed {
			existing := t.readExisting(tx, rows)
			for id := rows.First; id < rows.End; id++ {
				if row := existing[id]; row != nil {
					keep(id, row.rowKeys, outcome.Reason)
				} else {
					insert(sweep.Span{First: id, End: id + 1}, outcome, values[(id-rows.First)*width:][:width])
				}
			}
			return
		}
		var keys rowKeys
		var count int64
		tx.each(census, []any{rows.First, rows.End}, []any{&keys.outcome, &keys.origin, &count}, func() {
			t.count(keys, -count)
		})
		for _, deleteRows := range deletions {
			deleteRows(rows.First, rows.End)
		}
		insert(rows, outcome, values)
	}
}

// keeper returns a function for an old row whose replacement has crashed. The row keeps its values, and so the warning
// of any correction. If it was to get more effort or more values it becomes unconverged, so as not to pass for a row
// that has them.
func (t rowTable) keeper(tx *transaction, purpose replacement) func(id int64, keys rowKeys, cause string) {
	setOutcome := tx.prepare("UPDATE " + rowsTable(t.sweepID) + " SET outcome = ? WHERE id = ?")
	return func(id int64, keys rowKeys, cause string) {
		marked := kernels.Outcome{Status: kernels.Unconverged}
		switch {
		case purpose == forEffort:
			marked.Reason = effortFailed + cause
		case t.outcomes.known[keys.outcome].Status.HasValues() && t.wasToGainValues(tx, id, keys.origin):
			marked.Reason = partlyFailed + cause
		default:
			return
		}
		t.count(keys, -1)
		keys.outcome = t.outcomes.id(tx, marked)
		t.count(keys, 1)
		setOutcome(keys.outcome, id)
	}
}

// wasToGainValues reports whether the part has an output or an abscissa at which a row was never computed.
func (t rowTable) wasToGainValues(tx *transaction, id, origin int64) bool {
	if len(t.origins.versions(tx, t.origin.Method, origin)) < len(t.origin.Versions) {
		return true
	}
	for _, curve := range t.layout.Curves {
		var abscissae int
		tx.get("SELECT count(*) FROM "+curveTable(t.sweepID, curve.Output)+" WHERE id = ?", []any{id}, &abscissae)
		if abscissae < len(curve.At) {
			return true
		}
	}
	return false
}
