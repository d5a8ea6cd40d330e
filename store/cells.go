package store

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strconv"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/sweep"
)

// Shape is a Summary with the values along each axis, which is all that is needed to ask for cells.
type Shape struct {
	*Summary
	Grid sweep.Grid
	// At holds the abscissae of the curves, by name.
	At map[string][]float64

	version shapeVersion
}

// shapeVersion changes whenever rows are numbered anew.
type shapeVersion struct {
	id, points int64
	definition string
}

func readShapeVersion(tx *transaction, id int64) (v shapeVersion) {
	const query = "SELECT id, points, json_remove(definition, '$.monte_carlo', '$.past') FROM __sweeps WHERE id = ?"
	tx.get(query, []any{id}, &v.id, &v.points, &v.definition)
	return v
}

// Shape describes the sweep of that name. It reads none of its rows.
func (r *Reader) Shape(ctx context.Context, name string) (shape *Shape, err error) {
	err = r.read(ctx, func(tx *transaction) error {
		id, err := findSweep(tx, r.path, name)
		if err != nil {
			return err
		}
		shape = &Shape{
			Summary: readSummary(tx, id, catalogue.Find),
			At:      map[string][]float64{},
			version: readShapeVersion(tx, id),
		}
		shape.Grid = readGrid(tx, id, shape.Summary)
		for _, curve := range shape.Curves {
			shape.At[curve.Abscissa.Name] = readAxisValues(tx, id, curve.Abscissa.Name)
		}
		return nil
	})
	return shape, err
}

// IncludeGainedParameters adds each of GainedParameters to Parameters and Grid, as a constant with its default.
func (s *Shape) IncludeGainedParameters() {
	for _, parameter := range s.GainedParameters {
		s.Parameters = append(s.Parameters, parameterColumn(parameter))
		s.Grid = append(s.Grid, defaultAxis(parameter))
	}
	s.GainedParameters = nil
}

// Block selects cells: every combination of its positions. Each list of positions ascends and is not empty.
type Block struct {
	// Methods holds positions in Summary.Methods, and Positions those on each axis of the grid.
	Methods   []int
	Positions [][]int
	// Curve is empty, or names the curve to read at the positions in Abscissae.
	Curve     string
	Abscissae []int
	// Columns names the results to read.
	Columns []string
}

// Cell is a recorded cell of a Block. It is reused for the next one.
type Cell struct {
	// Block is a position among the blocks that were asked for.
	Block int
	// Index counts that block's cells by method, then by axis, and with the abscissa fastest.
	Index  int64
	Status kernels.Status
	// Values follows Block.Columns, with NaN for a missing value.
	Values []float64
}

// Cells visits, in order, the recorded cells of some blocks, and reads no others. All come from one state of the
// database. It fails if the sweep has been extended, replaced or removed since its shape was read.
func (r *Reader) Cells(ctx context.Context, shape *Shape, blocks []Block, visit func(*Cell) error) error {
	var visitErr error
	err := r.stream(ctx, func(tx *transaction) error {
		if readShapeVersion(tx, shape.version.id) != shape.version {
			return fmt.Errorf("sweep %s has just been extended, replaced or removed; try again", shape.Name)
		}
		outcomes := readOutcomes(tx, shape.version.id)
		for i, block := range blocks {
			cell := &Cell{Block: i, Values: make([]float64, len(block.Columns))}
			block.scan(tx, shape, cell, func(outcome int64) {
				cell.Status = outcomes[outcome].Status
				if visitErr == nil {
					visitErr = cmp.Or(ctx.Err(), visit(cell))
				}
				tx.fail(visitErr)
			})
		}
		return nil
	})
	return cmp.Or(visitErr, err)
}

// runsSQL makes a table of the runs' first rows from ?3, a blob with each as decimal text of a fixed width.
// It does what json_each would, whose name a sweep's view can hide.
const (
	runStartWidth = 19
	runsSQL       = `WITH RECURSIVE runs(run, start) AS (
		SELECT 0, CAST(substr(?3, 1, 19) AS INTEGER)
		UNION ALL
		SELECT run + 1, CAST(substr(?3, 19 * run + 20, 19) AS INTEGER) FROM runs WHERE 19 * run + 19 < length(?3))`
)

func encodeRunStarts(starts []int64) []byte {
	blob := bytes.Repeat([]byte{' '}, runStartWidth*len(starts))
	for i, start := range starts {
		strconv.AppendInt(blob[runStartWidth*i:][:0], start, 10)
	}
	return blob
}

// query selects a cell's row within the block, its outcome, its results and, for a curve, the abscissa's position.
// Its arguments are the number of rows before the first run, the length of each run, and the runs' first rows.
func (b Block) query(sweepID int64) string {
	results, curveJoin := "", ""
	owner := "r."
	if b.Curve != "" {
		owner = "c."
		curveJoin = fmt.Sprintf("LEFT JOIN %s AS c ON c.id = r.id AND c.position BETWEEN %d AND %d",
			curveTable(sweepID, b.Curve), b.Abscissae[0], b.Abscissae[len(b.Abscissae)-1])
	}
	for _, name := range b.Columns {
		results += ", " + owner + quoteName(name)
	}
	if b.Curve != "" {
		results += ", c.position"
	}
	return fmt.Sprintf(`%s SELECT ?1 + runs.run * ?2 + r.id - runs.start, r.outcome%s
		FROM runs CROSS JOIN %s AS r ON r.id >= runs.start AND r.id < runs.start + ?2 %s`,
		runsSQL, results, rowsTable(sweepID), curveJoin)
}

// scan hands SQLite many runs of rows at a time, since a statement costs as much as ten rows.
func (b Block) scan(tx *transaction, shape *Shape, cell *Cell, visit func(outcome int64)) {
	var row, outcome int64
	var position sql.NullInt64
	results := make(nullableValues, len(b.Columns))
	destinations := results.after(&row, &outcome)
	if b.Curve != "" {
		destinations = append(destinations, &position)
	}
	query := b.query(shape.version.id)
	perRow := int64(max(1, len(b.Abscissae)))
	b.eachBatchOfRuns(shape, func(before, length int64, starts []int64) bool {
		tx.each(query, []any{before, length, encodeRunStarts(starts)}, destinations, func() {
			results.copyTo(cell.Values)
			if !position.Valid { // no curve is asked for, or the row has none
				for cell.Index = row * perRow; cell.Index < (row+1)*perRow; cell.Index++ {
					visit(outcome)
				}
			} else if i, wanted := slices.BinarySearch(b.Abscissae, int(position.Int64)); wanted {
				cell.Index = row*perRow + int64(i)
				visit(outcome)
			}
		})
		return tx.err == nil
	})
}

// eachBatchOfRuns cuts the block's rows into consecutive runs of one length. Before counts the rows of
// earlier batches.
func (b Block) eachBatchOfRuns(shape *Shape, visit func(before, length int64, starts []int64) (more bool)) {
	const batch = 4096
	positions := append([][]int{b.Methods}, b.Positions...)
	strides := append([]int64{shape.Points}, shape.Grid.Strides()...)
	var first int64
	length, runs := int64(1), int64(1)
	for last := len(positions) - 1; last >= 0; last-- {
		own := positions[last]
		if strides[last] != length || own[len(own)-1]-own[0] != len(own)-1 {
			break
		}
		first += int64(own[0]) * length
		length *= int64(len(own))
		positions = positions[:last]
	}
	for _, own := range positions {
		runs *= int64(len(own))
	}
	for done := int64(0); done < runs; done += batch {
		starts := make([]int64, min(batch, runs-done))
		for i := range starts {
			starts[i] = first
			rest := done + int64(i)
			for axis, own := range slices.Backward(positions) {
				starts[i] += int64(own[rest%int64(len(own))]) * strides[axis]
				rest /= int64(len(own))
			}
		}
		if !visit(done*length, length, starts) {
			return
		}
	}
}
