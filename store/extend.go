package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// rebuild makes the table of the extended sweep, and moves the stored rows to their places in it.
func rebuild(tx *transaction, stored *storedSweep, e *sweep.Extension) {
	dropViews(tx, stored.description)
	tables := tablesOf(stored.id, stored.description)
	for _, table := range tables {
		// The legacy rule leaves users' own views alone, which name ours and so are broken for this moment.
		tx.exec(fmt.Sprintf("PRAGMA legacy_alter_table = ON; ALTER TABLE %s RENAME TO __old%[1]s", table))
	}
	writeLayout(tx, stored.id, e.New)
	moveRows(tx, stored, e)
	for _, table := range tables {
		tx.exec("DROP TABLE __old" + table)
	}
}

// moveRows numbers each old row anew: the sum, over its method and its axes, of what each adds to a row number.
func moveRows(tx *transaction, stored *storedSweep, e *sweep.Extension) {
	tx.exec(`CREATE TABLE __moves (axis INTEGER, position INTEGER, adds INTEGER, PRIMARY KEY (axis, position))
		WITHOUT ROWID`)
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

	// The columns are those that the database has, which may be fewer than this build's model would give it.
	move := func(table, otherKeys, theirValues string, results []Column) {
		tx.exec(fmt.Sprintf("INSERT INTO %s (id, %s%s) SELECT %s, %s%[3]s FROM __old%[1]s AS r",
			table, otherKeys, columnList(results), strings.Join(terms, " + "), theirValues))
	}
	move(rowsTable(stored.id), "outcome, __origin", "outcome, __origin", stored.description.Results)
	for i, curve := range stored.description.Curves {
		position := "position"
		if positions, moved := e.Abscissae[curve.Abscissa.Name]; moved {
			curveAxis := methodAxis - 1 - i
			for old, moved := range positions {
				addMove(curveAxis, old, moved)
			}
			position = term(curveAxis, "r.position")
		}
		move(curveTable(stored.id, curve.Output), "position", position, curve.Results)
	}
	tx.exec("DROP TABLE __moves")
}

// deleteFailedRows makes room for their new results. Such rows have no values.
func deleteFailedRows(tx *transaction, s *storedSweep) {
	origins := readOriginIndex(tx, s.id, s.description)
	var key originKey
	var rows int64
	query := fmt.Sprintf("SELECT %s, r.__origin, count(*) FROM %s AS r WHERE %s GROUP BY 1, 2",
		methodSQL(s.id, s.Grid), rowsTable(s.id), s.isFailed())
	tx.each(query, nil, []any{&key.method, &key.number, &rows}, func() { origins.added[key] -= rows })
	origins.save(tx)
	tx.exec(fmt.Sprintf("DELETE FROM %s AS r WHERE %s", rowsTable(s.id), s.isFailed()))
	tx.exec("DELETE FROM __outcomes WHERE sweep = ? AND status = ?", s.id, kernels.Failed.String())
}
