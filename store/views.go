package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/sweep"
)

// The views are what users query. In their SQL, r is a row of the sweep's table.

func curveView(name, output string) string { return name + "__" + output }

func versionsView(name string) string { return "__versions_" + name }

func settingsView(name string) string { return "__settings_" + name }

func createViews(tx *transaction, id int64, description *Summary, grid sweep.Grid) {
	point := pointSQL(id, description, grid)
	status := fmt.Sprintf("(SELECT status FROM __outcomes WHERE sweep = %d AND id = r.outcome) AS status", id)
	tx.exec(fmt.Sprintf("CREATE VIEW %s AS SELECT\n  %s,\n  %s%s\nFROM %s AS r",
		quoteName(description.Name), point, status, columnList(description.Results), rowsTable(id)))
	for _, curve := range description.Curves {
		tx.exec(fmt.Sprintf("CREATE VIEW %s AS SELECT\n  %s,\n  a.value AS %s,\n  %s%s\nFROM %s",
			quoteName(curveView(description.Name, curve.Output)), point, quoteName(curve.Abscissa.Name),
			status, columnList(curve.Results), curveSource(id, curve)))
	}
	createOriginViews(tx, id, description, grid)
}

// createOriginViews lists the version that computed each output of each row, and the settings of each simulated row.
func createOriginViews(tx *transaction, id int64, description *Summary, grid sweep.Grid) {
	tx.exec(fmt.Sprintf("CREATE VIEW %s AS SELECT\n  %s,\n  v.output AS output,\n  v.version AS version\n"+
		"FROM %s AS r\nCROSS JOIN __versions AS v ON v.sweep = %d AND v.method = %s AND v.origin = r.__origin",
		quoteName(versionsView(description.Name)), pointSQL(id, description, grid),
		rowsTable(id), id, methodSQL(id, grid)))
	if !slices.Contains(slices.Collect(maps.Values(description.MethodKinds)), Simulation) {
		return
	}
	tx.exec(fmt.Sprintf("CREATE VIEW %s AS SELECT\n  %s,\n  o.monte_carlo AS monte_carlo\n"+
		"FROM %s AS r\nCROSS JOIN __origins AS o ON o.sweep = %d AND o.method = %s AND o.origin = r.__origin\n"+
		"WHERE o.monte_carlo IS NOT NULL",
		quoteName(settingsView(description.Name)), pointSQL(id, description, grid),
		rowsTable(id), id, methodSQL(id, grid)))
}

func dropViews(tx *transaction, description *Summary) {
	views := []string{description.Name, versionsView(description.Name), settingsView(description.Name)}
	for _, curve := range description.Curves {
		views = append(views, curveView(description.Name, curve.Output))
	}
	for _, view := range views {
		tx.exec("DROP VIEW IF EXISTS " + quoteName(view))
	}
}

// curveSource gives every row r each abscissa a, with or without values c. CROSS keeps SQLite to that order.
func curveSource(id int64, curve Curve) string {
	return fmt.Sprintf("%s AS r\nCROSS JOIN __axes AS a ON a.sweep = %d AND a.parameter = %s\n"+
		"LEFT JOIN %s AS c ON c.id = r.id AND c.position = a.position",
		rowsTable(id), id, quoteText(curve.Abscissa.Name), curveTable(id, curve.Output))
}

func methodSQL(id int64, grid sweep.Grid) string {
	return fmt.Sprintf("(SELECT name FROM __methods WHERE sweep = %d AND position = r.id / %d)", id, grid.Size())
}

// positionSQL is the position of row r on an axis. For a constant it is a constant, which SQLite looks up only once.
func positionSQL(grid sweep.Grid, axis int) string {
	if grid[axis].Len() == 1 {
		return "0"
	}
	return fmt.Sprintf("r.id / %d %% %d", grid.Strides()[axis], grid[axis].Len())
}

// pointSQL selects the method and the parameters of row r. It reads even the constants from a table, since SQLite's
// parser can miss the last bit of a decimal.
func pointSQL(id int64, description *Summary, grid sweep.Grid) string {
	selected := []string{methodSQL(id, grid) + " AS method"}
	for _, p := range description.Parameters {
		value := "value"
		if p.Choices != nil {
			value = "CASE value"
			for i, word := range p.Choices {
				value += fmt.Sprintf(" WHEN %d THEN %s", i, quoteText(word))
			}
			value += " END"
		}
		selected = append(selected, fmt.Sprintf(
			"(SELECT %s FROM __axes WHERE sweep = %d AND parameter = %s AND position = %s) AS %s",
			value, id, quoteText(p.Name), positionSQL(grid, axisOf(grid, p.Name)), quoteName(p.Name)))
	}
	return strings.Join(selected, ",\n  ")
}
