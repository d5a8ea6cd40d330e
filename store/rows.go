package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
)

// Row is one method at one point. Its slices follow the Summary's columns, and are reused for the next row.
type Row struct {
	Method     string
	Parameters []float64
	kernels.Outcome
	// Results holds NaN for a missing value.
	Results []float64
}

// RowVisitor receives a sweep's table. An error from either method ends the visit and is returned as it is.
type RowVisitor interface {
	Begin(*Summary) error
	Row(*Row) error
}

// Visit streams the recorded rows of a sweep in grid order: by method, and then with the last axis fastest.
func (r *Reader) Visit(ctx context.Context, name string, visitor RowVisitor) error {
	var visitorErr error
	err := r.read(ctx, func(tx *transaction) error {
		id, err := findSweep(tx, r.path, name)
		summary, grid, outcomes := readSummary(tx, id), readGrid(tx, id), readOutcomes(tx, id)
		if err != nil || tx.err != nil {
			return err
		}
		if visitorErr = visitor.Begin(summary); visitorErr != nil {
			return nil
		}

		var parameters, columns []string
		for _, parameter := range summary.Parameters {
			parameters = append(parameters, parameter.Name)
		}
		var number, outcome, previous int64
		results := make([]sql.NullFloat64, len(summary.Results))
		destinations := []any{&number, &outcome}
		for i, column := range summary.Results {
			columns, destinations = append(columns, quoteName(column.Name)), append(destinations, &results[i])
		}
		cursor := grid.Cursor(parameters, 0)
		row := &Row{Parameters: cursor.Point, Results: make([]float64, len(results))}
		tx.each(fmt.Sprintf("SELECT id, outcome%s FROM %s ORDER BY id", columnList(columns, ""), rowsTable(id)), nil, destinations, func() {
			if number == previous+1 {
				cursor.Next()
			} else {
				cursor.MoveTo(number % summary.Points)
			}
			previous, row.Method, row.Outcome = number, summary.Methods[number/summary.Points], outcomes[outcome].Outcome
			for i, result := range results {
				if row.Results[i] = result.Float64; !result.Valid {
					row.Results[i] = math.NaN()
				}
			}
			if visitorErr = ctx.Err(); visitorErr == nil {
				visitorErr = visitor.Row(row)
			}
			tx.fail(visitorErr)
		})
		return nil
	})
	if visitorErr != nil {
		return visitorErr
	}
	return err
}
