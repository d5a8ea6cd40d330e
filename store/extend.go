package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// extend moves the rows to their places in the larger table, and adds parts for what is new. Unfinished parts
// keep their points and their progress, so results that are on their way stay valid.
func extend(tx *transaction, id int64, e *sweep.Extension) {
	tables := dropViews(tx, id)
	for _, table := range tables {
		// The legacy rule leaves users' own views alone, which name ours and so are broken for this moment.
		tx.exec(fmt.Sprintf("PRAGMA legacy_alter_table = ON; ALTER TABLE %s RENAME TO __old%[1]s", table))
	}
	unfinished := storedParts(tx, id, e.Old.Grid)
	writeLayout(tx, id, e.New)
	moveRows(tx, id, e)
	for _, table := range tables {
		tx.exec("DROP TABLE __old" + table)
	}

	for _, part := range unfinished {
		merges := part.merges || len(given(e.New, part.method, e.NewOutputs())) > 0
		tx.exec("UPDATE __parts SET box = ?, merges = ? WHERE id = ?", asJSON(tx, e.Move(part.box)), merges, part.id)
	}
	for _, part := range newParts(e) {
		addPart(tx, id, e.New, part)
	}
}

func newParts(e *sweep.Extension) (parts []storedPart) {
	s, newPoints := e.New, e.NewPoints()
	for _, method := range s.Methods {
		if !slices.Contains(e.Old.Methods, method) {
			parts = append(parts, storedPart{method: method, outputs: s.Outputs, box: s.Grid.Whole()})
			continue
		}
		for _, box := range newPoints {
			parts = append(parts, storedPart{method: method, outputs: s.Outputs, box: box})
		}
		if len(given(s, method, e.NewOutputs())) > 0 {
			parts = append(parts, storedPart{method: method, outputs: e.NewOutputs(), box: e.Move(e.Old.Grid.Whole()), merges: true})
		}
	}
	return parts
}

// moveRows numbers each old row anew: the sum, over its method and its axes, of what each adds to a row number.
func moveRows(tx *transaction, id int64, e *sweep.Extension) {
	tx.exec("CREATE TABLE __moves (axis INTEGER, position INTEGER, adds INTEGER, PRIMARY KEY (axis, position)) WITHOUT ROWID")
	addMove := tx.prepare("INSERT INTO __moves VALUES (?, ?, ?)")
	term := func(axis int, position string) string {
		return fmt.Sprintf("(SELECT adds FROM __moves WHERE axis = %d AND position = %s)", axis, position)
	}
	const methodAxis = -1
	terms := []string{term(methodAxis, fmt.Sprint("r.id / ", e.Old.Grid.Size()))}
	for position, method := range e.Old.Methods {
		addMove(methodAxis, position, int64(slices.Index(e.New.Methods, method))*e.New.Grid.Size())
	}
	strides := e.New.Grid.Strides()
	for axis, positions := range e.Positions {
		terms = append(terms, term(axis, positionSQL(e.Old.Grid, axis)))
		for old, position := range positions {
			addMove(axis, old, position*strides[e.Axes[axis]])
		}
	}
	move := func(table, second string, columns []kernels.Column) {
		list := second + columnList(columnNames(columns), "")
		tx.exec(fmt.Sprintf("INSERT INTO %s (id, %s) SELECT %s, %[2]s FROM __old%[1]s AS r", table, list, strings.Join(terms, " + ")))
	}
	layout, _ := e.Old.Layout() // Extend has checked it
	move(rowsTable(id), "outcome", layout.Columns)
	for _, curve := range layout.Curves {
		move(curveTable(id, curve.Output), "position", curve.Columns)
	}
	tx.exec("DROP TABLE __moves")
}

// retryFailed deletes the failed rows, and adds for each method a part in which only those and the partly failed
// ones are not done.
func retryFailed(tx *transaction, id int64, s *sweep.Sweep) {
	isFailed := fmt.Sprintf("outcome IN (SELECT id FROM __outcomes WHERE sweep = %d AND status = '%s')", id, kernels.Failed)
	lacksOutputs := fmt.Sprintf("outcome IN (SELECT id FROM __outcomes WHERE sweep = %d AND instr(reason, '%s') = 1)", id, partlyFailed)
	points, failed := s.Grid.Size(), make([]sweep.Spans, len(s.Methods))
	var row int64
	tx.each(fmt.Sprintf("SELECT id FROM %s WHERE %s OR %s ORDER BY id", rowsTable(id), isFailed, lacksOutputs), nil, []any{&row}, func() {
		failed[row/points].Add(sweep.Span{First: row % points, End: row%points + 1})
	})
	markDone := tx.prepare("INSERT INTO __done VALUES (?, ?, ?)")
	for i, method := range s.Methods {
		if len(failed[i]) == 0 {
			continue
		}
		part := addPart(tx, id, s, storedPart{method: method, outputs: s.Outputs, box: s.Grid.Whole(), merges: true})
		for _, span := range failed[i].Missing(sweep.Span{End: points}) {
			markDone(part, span.First, span.End)
		}
	}
	tx.exec(fmt.Sprintf("DELETE FROM %s WHERE %s", rowsTable(id), isFailed))
	tx.exec("DELETE FROM __outcomes WHERE sweep = ? AND status = ?", id, kernels.Failed.String())
}
