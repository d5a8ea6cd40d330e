package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A row stores only its number, outcome and results. The number is method*points + point, from which the view
// works out the method and the parameters. So rows are small and arrive in nearly the order of their key.

func rowsTable(id int64) string { return fmt.Sprint("__rows_", id) }

func columnNames(columns []kernels.Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = quoteName(column.Name)
	}
	return names
}

// columnList returns the names that follow "id, outcome" in a statement, each with a comma before it.
func columnList(names []string, suffix string) string {
	var list strings.Builder
	for _, name := range names {
		list.WriteString(", " + name + suffix)
	}
	return list.String()
}

// writeLayout creates everything that describes a sweep's table, and the empty table itself.
func writeLayout(tx *transaction, id int64, s *sweep.Sweep) {
	columns, err := s.Columns()
	tx.fail(err)
	bare := *s
	bare.Grid, bare.Source = nil, ""
	definition, err := bare.Encode()
	tx.fail(err)
	tx.exec("UPDATE __sweeps SET points = ?, definition = ?, seed = ? WHERE id = ?",
		s.Grid.Size(), string(definition), fmt.Sprint(s.Simulation.Seed), id)

	for _, table := range []string{"__methods", "__columns", "__axes"} {
		tx.exec("DELETE FROM "+table+" WHERE sweep = ?", id)
	}
	for position, method := range s.Methods {
		tx.exec("INSERT INTO __methods VALUES (?, ?, ?)", id, position, method)
	}
	addColumn, addValue := tx.prepare("INSERT INTO __columns VALUES (?, ?, ?, ?, ?)"), tx.prepare("INSERT INTO __axes VALUES (?, ?, ?, ?)")
	for position, parameter := range s.Model.Parameters {
		addColumn(id, position, parameter.Name, string(parameter.Unit), axisOf(s.Grid, parameter.Name))
		for i, value := range s.Grid.Values(parameter.Name) {
			addValue(id, parameter.Name, i, value)
		}
	}
	for i, column := range columns {
		addColumn(id, len(s.Model.Parameters)+i, column.Name, string(column.Unit), nil)
	}

	tx.exec(fmt.Sprintf("CREATE TABLE %s (id INTEGER PRIMARY KEY, outcome INTEGER NOT NULL%s)",
		rowsTable(id), columnList(columnNames(columns), " REAL")))
	tx.exec(viewSQL(id, s, columns))
}

func axisOf(grid sweep.Grid, parameter string) int {
	return slices.IndexFunc(grid, func(axis sweep.Axis) bool { return slices.Contains(axis.Parameters, parameter) })
}

// positionSQL is the position of row r on an axis. For a constant it is a constant,
// which SQLite looks up only once.
func positionSQL(grid sweep.Grid, axis int) string {
	if grid[axis].Len() == 1 {
		return "0"
	}
	return fmt.Sprintf("r.id / %d %% %d", grid.Strides()[axis], grid[axis].Len())
}

// viewSQL reads even the constants from a table, since SQLite's parser can miss the last bit of a decimal.
func viewSQL(id int64, s *sweep.Sweep, columns []kernels.Column) string {
	selected := []string{fmt.Sprintf("(SELECT name FROM __methods WHERE sweep = %d AND position = r.id / %d) AS method", id, s.Grid.Size())}
	for _, name := range s.Model.ParameterNames() {
		selected = append(selected, fmt.Sprintf("(SELECT value FROM __axes WHERE sweep = %d AND parameter = '%s' AND position = %s) AS %s",
			id, name, positionSQL(s.Grid, axisOf(s.Grid, name)), quoteName(name)))
	}
	selected = append(selected, fmt.Sprintf("(SELECT status FROM __outcomes WHERE sweep = %d AND id = r.outcome) AS status", id))
	selected = append(selected, columnNames(columns)...)
	return fmt.Sprintf("CREATE VIEW %s AS SELECT\n  %s\nFROM %s AS r", quoteName(s.Name), strings.Join(selected, ",\n  "), rowsTable(id))
}

func dropView(tx *transaction, id int64) {
	var name string
	tx.get("SELECT name FROM __sweeps WHERE id = ?", []any{id}, &name)
	tx.exec("DROP VIEW IF EXISTS " + quoteName(name))
}

// readGrid returns a stored grid.
func readGrid(tx *transaction, id int64) sweep.Grid {
	var (
		grid  sweep.Grid
		name  string
		axis  int
		value float64
	)
	tx.each("SELECT name, axis FROM __columns WHERE sweep = ? AND axis IS NOT NULL ORDER BY axis, position", []any{id}, []any{&name, &axis}, func() {
		if axis >= len(grid) {
			grid = append(grid, sweep.Axis{})
		}
		last := &grid[len(grid)-1]
		last.Parameters, last.Values = append(last.Parameters, name), append(last.Values, nil)
	})
	for _, axis := range grid {
		for i, parameter := range axis.Parameters {
			tx.each("SELECT value FROM __axes WHERE sweep = ? AND parameter = ? ORDER BY position", []any{id, parameter}, []any{&value}, func() {
				axis.Values[i] = append(axis.Values[i], value)
			})
		}
	}
	return grid
}

// readSweep returns a stored sweep. It fails with a *sweep.VersionError if this build could not continue it.
func readSweep(tx *transaction, id int64, findModel func(string) (*kernels.Model, error)) (*sweep.Sweep, error) {
	var definition []byte
	tx.get("SELECT definition FROM __sweeps WHERE id = ?", []any{id}, &definition)
	grid := readGrid(tx, id)
	if tx.err != nil {
		return nil, tx.err
	}
	s, err := sweep.Decode(definition, findModel)
	if err != nil {
		return nil, err
	}
	for _, parameter := range s.Model.Parameters {
		if grid.Values(parameter.Name) == nil { // the model has gained it since
			grid = append(grid, sweep.Axis{Parameters: []string{parameter.Name}, Values: [][]float64{{parameter.Default}}})
		}
	}
	s.Grid = grid
	return s, nil
}
