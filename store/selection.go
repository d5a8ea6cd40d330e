package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file finds the stored rows that are to be computed again. Its conditions are SQL on a row r, and are
// never NULL.

// selectRows returns a part over just those of a method's rows that meet a condition, or false if none does.
//
// The part's box is the smallest that holds them, and its other points are marked as done. The old rows of a refined
// grid, which alternate with new ones, so become consecutive points, which make jobs of a useful size.
func (s *storedSweep) selectRows(tx *transaction, method, condition string) (part storedPart, found bool) {
	if condition == never {
		return part, false
	}
	query := s.pointsSQL(method, condition)
	cursor := s.Cursor(0)
	eachRow := func(visit func(positions []int)) {
		var point int64
		tx.each(query, nil, []any{&point}, func() {
			cursor.MoveTo(point)
			visit(cursor.Positions)
		})
	}

	used := make([][]bool, len(s.Grid))
	for i, axis := range s.Grid {
		used[i] = make([]bool, axis.Len())
	}
	eachRow(func(positions []int) {
		found = true
		for axis, position := range positions {
			used[axis][position] = true
		}
	})
	if !found {
		return part, false
	}

	part = storedPart{method: method, box: make(sweep.Box, len(s.Grid))}
	// rank[axis][position] is the position within the box, and lengths holds the box's sides.
	rank, lengths := make([][]int64, len(s.Grid)), make([]int64, len(s.Grid))
	for axis := range used {
		var runs sweep.Spans
		for position, isUsed := range used[axis] {
			rank[axis] = append(rank[axis], lengths[axis])
			if isUsed {
				runs.Add(sweep.Span{First: int64(position), End: int64(position) + 1})
				lengths[axis]++
			}
		}
		part.box[axis] = runs
	}
	var selected sweep.Spans
	eachRow(func(positions []int) {
		var index int64
		for axis, position := range positions {
			index = index*lengths[axis] + rank[axis][position]
		}
		selected.Add(sweep.Span{First: index, End: index + 1})
	})
	part.done = selected.Missing(sweep.Span{End: part.box.Size()})
	return part, true
}

// absentRows returns a part over the points at which a method has no row, or one that meets a condition.
func (s *storedSweep) absentRows(tx *transaction, method, condition string) (part storedPart, found bool) {
	part = storedPart{method: method, box: s.Grid.Whole()}
	var point int64
	tx.each(s.pointsSQL(method, "NOT ("+condition+")"), nil, []any{&point}, func() {
		part.done.Add(sweep.Span{First: point, End: point + 1})
	})
	return part, part.remaining() > 0
}

// pointsSQL selects, in order, the points of a method's rows that meet a condition.
func (s *storedSweep) pointsSQL(method, condition string) string {
	first := int64(slices.Index(s.Methods, method)) * s.Grid.Size()
	return fmt.Sprintf("SELECT r.id - %d FROM %s AS r WHERE r.id >= %[1]d AND r.id < %[3]d AND (%[4]s) ORDER BY r.id",
		first, rowsTable(s.id), first+s.Grid.Size(), condition)
}

// always and never are the conditions that every row meets, and none. The functions below keep the latter recognisable,
// so that no table is searched in vain.
const always, never = "1", "0"

// when returns the condition if a fact holds, and otherwise never.
func when(fact bool, condition string) string {
	if !fact {
		return never
	}
	return condition
}

func anyOf(conditions ...string) string {
	conditions = slices.DeleteFunc(slices.Clone(conditions), func(c string) bool { return c == never })
	return when(len(conditions) > 0, "("+strings.Join(conditions, " OR ")+")")
}

func allOf(conditions ...string) string {
	return when(!slices.Contains(conditions, never), "("+strings.Join(conditions, " AND ")+")")
}

func not(condition string) string { return "(NOT " + condition + ")" }

// isFailed holds for a row whose kernel crashed.
func (s *storedSweep) isFailed() string { return s.hasStatus(kernels.Failed) }

func (s *storedSweep) hasStatus(statuses ...kernels.Status) string {
	var names []string
	for _, status := range statuses {
		names = append(names, quoteText(status.String()))
	}
	return s.hasOutcome("status IN (" + strings.Join(names, ", ") + ")")
}

// isPartlyFailed holds for a row that has values, although a later computation of it crashed.
func (s *storedSweep) isPartlyFailed() string {
	return anyOf(s.hasReason(partlyFailed), s.hasReason(effortFailed))
}

func (s *storedSweep) hasReason(beginning string) string {
	return s.hasOutcome(fmt.Sprintf("instr(reason, %s) = 1", quoteText(beginning)))
}

func (s *storedSweep) hasOutcome(condition string) string {
	return fmt.Sprintf("r.outcome IN (SELECT id FROM __outcomes WHERE sweep = %d AND %s)", s.id, condition)
}

// lacks holds for a row that has no value of the output, although its neuron exists and its kernel did not crash.
func (s *storedSweep) lacks(output string) string {
	possible := not(s.hasStatus(kernels.Infeasible, kernels.Failed))
	for _, curve := range s.description.Curves {
		if curve.Output == output {
			hasValue := fmt.Sprintf("EXISTS (SELECT 1 FROM %s AS c WHERE c.id = r.id AND c.%s IS NOT NULL)",
				curveTable(s.id, output), quoteName(curve.Results[0].Name))
			return allOf(possible, not(hasValue))
		}
	}
	i := slices.IndexFunc(s.description.Results, func(c Column) bool { return c.Output == output })
	return allOf(possible, "r."+quoteName(s.description.Results[i].Name)+" IS NULL")
}

// lacksAbscissae holds for a row that has a curve at only some of its abscissae. It is never for any other output.
func (s *storedSweep) lacksAbscissae(output string) string {
	for _, curve := range s.description.Curves {
		if curve.Output == output {
			return fmt.Sprintf("(SELECT count(*) FROM %s AS c WHERE c.id = r.id) BETWEEN 1 AND %d",
				curveTable(s.id, output), len(s.At[curve.Abscissa.Name])-1)
		}
	}
	return never
}

// hasOrigin holds for a row of the method whose origin passes a test. It is never if there is no such row.
func (s *storedSweep) hasOrigin(tx *transaction, method string, test func(Origin) bool) string {
	var numbers []string
	for _, origin := range s.origins {
		if origin.Method == method && origin.Rows > 0 && test(origin.Origin) {
			numbers = append(numbers, fmt.Sprint(origin.number))
		}
	}
	switch {
	case numbers == nil:
		return never
	case tx.format == 1:
		return always // all rows of a method have one origin
	}
	return fmt.Sprintf("r.__origin IN (%s)", strings.Join(numbers, ", "))
}

// hasSettings holds for a row of the method that was computed with these settings.
func (s *storedSweep) hasSettings(tx *transaction, method string, settings kernels.Simulation) string {
	return s.hasOrigin(tx, method, func(o Origin) bool { return o.Simulation == settings })
}

// settingsOfRows lists each of the settings with which rows of a method were computed.
func (s *storedSweep) settingsOfRows(method string) (distinct []kernels.Simulation) {
	for _, origin := range s.origins {
		if origin.Method == method && origin.Rows > 0 && !slices.Contains(distinct, origin.Simulation) {
			distinct = append(distinct, origin.Simulation)
		}
	}
	return distinct
}
