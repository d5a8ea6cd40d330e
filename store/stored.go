package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file reads what a stored sweep says of itself.

// readDescription returns the part of a Summary that gives the table's methods, columns and size.
func readDescription(tx *transaction, id int64) *Summary {
	s, sweep := new(Summary), []any{id}
	tx.get("SELECT name, model, points, cancelled, seed, kernel_version FROM __sweeps WHERE id = ?", sweep,
		&s.Name, &s.Model, &s.Points, &s.Cancelled, &s.Seed, &s.KernelVersion)
	tx.get(`SELECT coalesce(sum(size - (SELECT coalesce(sum(stop - start), 0) FROM __done WHERE part = p.id)), 0)
		FROM __parts AS p WHERE sweep = ?`, sweep, &s.Remaining)
	s.Methods = tx.texts("SELECT name FROM __methods WHERE sweep = ? ORDER BY position", id)
	s.MethodKinds = readMethodKinds(tx, id, s.Methods)
	readColumns(tx, id, s)
	if s.Points <= 0 || len(s.Methods) == 0 {
		tx.fail(damageError(fmt.Sprintf("sweep %s has no points or no methods", s.Name)))
	}
	return s
}

func readMethodKinds(tx *transaction, id int64, methods []string) map[string]MethodKind {
	if tx.format == 1 {
		return format1MethodKinds(methods)
	}
	var (
		method string
		kind   MethodKind
	)
	kinds := map[string]MethodKind{}
	const query = "SELECT method, kind FROM __method_kinds WHERE sweep = ?"
	tx.each(query, []any{id}, []any{&method, &kind}, func() { kinds[method] = kind })
	return kinds
}

func readColumns(tx *transaction, id int64, s *Summary) {
	query := `SELECT name, unit, choices, axis IS NOT NULL, curve,
		coalesce(output, ''), coalesce(role, ''), coalesce(kind, '')
		FROM __columns LEFT JOIN __roles USING (sweep, position) WHERE sweep = ? ORDER BY position`
	if tx.format == 1 {
		query = `SELECT name, unit, choices, axis IS NOT NULL, curve, '', '', ''
			FROM __columns WHERE sweep = ? ORDER BY position`
	}
	var (
		scanned        Column
		isParameter    bool
		curve, choices string
	)
	destinations := []any{
		&scanned.Name, &scanned.Unit, &choices, &isParameter, &curve, &scanned.Output, &scanned.Role, &scanned.Kind,
	}
	tx.each(query, []any{id}, destinations, func() {
		column := scanned
		if choices != "" {
			column.Choices = strings.Split(choices, ",")
		}
		last := len(s.Curves) - 1
		isAbscissa := curve != "" && (last < 0 || s.Curves[last].Output != curve)
		if tx.format == 1 && isParameter {
			column.Kind = format1Kind(column.Name)
		} else if tx.format == 1 && !isAbscissa {
			column = withFormat1Role(column)
		}
		switch {
		case isParameter:
			s.Parameters = append(s.Parameters, column)
		case isAbscissa:
			s.Curves = append(s.Curves, Curve{Output: curve, Abscissa: column})
		case curve == "":
			s.Results = append(s.Results, column)
		default:
			s.Curves[last].Results = append(s.Curves[last].Results, column)
		}
	})
}

// allResults returns the columns of the single numbers, and then those of each curve.
func (s *Summary) allResults() []Column {
	columns := slices.Clone(s.Results)
	for _, curve := range s.Curves {
		columns = append(columns, curve.Results...)
	}
	return columns
}

func readGrid(tx *transaction, id int64, description *Summary) sweep.Grid {
	var (
		grid sweep.Grid
		name string
		axis int
	)
	const query = "SELECT name, axis FROM __columns WHERE sweep = ? AND axis IS NOT NULL ORDER BY axis, position"
	tx.each(query, []any{id}, []any{&name, &axis}, func() {
		if axis >= len(grid) || len(grid) == 0 {
			grid = append(grid, sweep.Axis{})
		}
		last := &grid[len(grid)-1]
		last.Parameters = append(last.Parameters, name)
	})
	ragged := false
	for i, axis := range grid {
		for _, parameter := range axis.Parameters {
			values := readAxisValues(tx, id, parameter)
			grid[i].Values = append(grid[i].Values, values)
			ragged = ragged || len(values) != grid[i].Len()
		}
	}
	if ragged || grid.Size() != description.Points {
		tx.fail(damageError(fmt.Sprintf("the axes of %s do not make its %d points",
			description.Name, description.Points)))
	}
	return grid
}

func readAxisValues(tx *transaction, id int64, name string) (values []float64) {
	var value float64
	const query = "SELECT value FROM __axes WHERE sweep = ? AND parameter = ? ORDER BY position"
	tx.each(query, []any{id, name}, []any{&value}, func() { values = append(values, value) })
	return values
}

// readDefinition returns a sweep's methods, outputs, abscissae, settings and defaults, with no model and no grid.
func readDefinition(tx *transaction, id int64, description *Summary) *sweep.Sweep {
	var definition []byte
	s := new(sweep.Sweep)
	if tx.get("SELECT definition FROM __sweeps WHERE id = ?", []any{id}, &definition) {
		fromJSON(tx, "the definition of "+description.Name, definition, s)
	}
	if s.Defaults == nil {
		s.Defaults = format1Defaults(description.Model, s)
	}
	return s
}

// A modelFinder resolves a model by its name.
type modelFinder = func(name string) (*kernels.Model, error)

// findForm returns this build's model of a stored sweep, in the form that has the sweep's parameters.
func findForm(find modelFinder, description *Summary) (*kernels.Model, error) {
	model, err := find(description.Model)
	if err != nil {
		return nil, err
	}
	return model.Form(namesOf(description.Parameters))
}

// gainedParameters lists what the model has and the table lacks. The model may be nil.
func gainedParameters(description *Summary, model *kernels.Model) (gained []kernels.Parameter) {
	if model == nil {
		return nil
	}
	stored := namesOf(description.Parameters)
	for _, parameter := range model.Parameters {
		if !slices.Contains(stored, parameter.Name) {
			gained = append(gained, parameter)
		}
	}
	return gained
}

func defaultAxis(parameter kernels.Parameter) sweep.Axis {
	return sweep.Axis{Parameters: []string{parameter.Name}, Values: [][]float64{{parameter.Default}}}
}

// A storedSweep is a sweep of the database that this build can continue. Its Model is this build's, and its Grid
// ends with the parameters which that model has gained.
type storedSweep struct {
	*sweep.Sweep
	id          int64
	description *Summary
	// planned holds, for each method, the outputs and versions for which its work was last planned.
	planned map[string]Versions
	origins []numberedOrigin
	// refinement is nil unless the sweep has a tolerance.
	refinement *Refinement
	find       modelFinder
}

// readSweep fails if this build cannot continue the sweep.
func readSweep(tx *transaction, id int64, find modelFinder) (*storedSweep, error) {
	description := readDescription(tx, id)
	s := &storedSweep{
		Sweep:       readDefinition(tx, id, description),
		id:          id,
		find:        find,
		description: description,
		planned:     readMethodOutputs(tx, id, description),
		origins:     readOrigins(tx, id, description),
	}
	s.Grid = readGrid(tx, id, description)
	s.refinement = readRefinement(tx, id, s.Tolerance)
	if tx.err != nil {
		return nil, tx.err
	}
	var err error
	s.Model, err = findForm(defined.Finder(s.ModelDefinition, find), description)
	if err != nil {
		return nil, err
	}
	for _, parameter := range gainedParameters(description, s.Model) {
		s.Grid = append(s.Grid, defaultAxis(parameter))
	}
	if err := s.checkBuild(); err != nil {
		return nil, fmt.Errorf("this ifsweep is older than one that has worked on %s: %w; upgrade it", s.Name, err)
	}
	return s, nil
}

// checkBuild fails if this build lacks a parameter, method, output or version that the sweep has.
func (s *storedSweep) checkBuild() error {
	for _, parameter := range s.description.Parameters {
		if !slices.Contains(s.Model.ParameterNames(), parameter.Name) {
			return fmt.Errorf("it has no parameter %s", parameter.Name)
		}
	}
	for _, name := range s.Methods {
		method, err := s.Model.Method(name)
		if err != nil {
			return fmt.Errorf("it has no method %s", name)
		}
		highest := s.planned[name].highest()
		for _, origin := range s.origins {
			if origin.Method == name {
				highest = max(highest, origin.Versions.highest())
			}
		}
		if own := s.Model.MethodVersion(method); own < highest {
			return &sweep.VersionError{Model: s.Model.Name, Method: name, Sweep: highest, Own: own}
		}
		for _, output := range s.planned[name].outputs() {
			if !method.Gives(output) {
				return fmt.Errorf("its method %s does not give %s", name, output)
			}
		}
	}
	present, err := describe(s.Sweep)
	if err != nil {
		return err
	}
	for _, column := range s.description.allResults() {
		same := func(c Column) bool { return c.Name == column.Name && c.Unit == column.Unit }
		if !slices.ContainsFunc(present.allResults(), same) {
			return fmt.Errorf("it does not compute the column %s", column.Name)
		}
	}
	return nil
}
