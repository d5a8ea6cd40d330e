package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ifsweep/ifsweep/sweep"
)

// Record stores results, and that their points are done, in one transaction. Points that are done already stay
// as they are, and so do the results of a part that is finished or removed: a second copy changes nothing.
func (w *Writer) Record(ctx context.Context, batches []*sweep.Batch) error {
	batches = slices.SortedFunc(slices.Values(batches), func(a, b *sweep.Batch) int {
		return cmp.Or(cmp.Compare(a.Part, b.Part), cmp.Compare(a.First, b.First))
	})
	return w.write(ctx, "writing results to", func(tx *transaction) error {
		for rest := batches; len(rest) > 0 && tx.err == nil; {
			n := 1
			for n < len(rest) && rest[n].Part == rest[0].Part {
				n++
			}
			if r := w.recorder(tx, rest[0].Part); r != nil && tx.err == nil {
				r.record(tx, rest[:n])
				if r.part.Done.Len() == r.part.Sweep.Grid.Size() {
					tx.exec("DELETE FROM __parts WHERE id = ?", r.part.ID)
					delete(w.recorders, r.part.ID)
				}
			}
			rest = rest[n:]
		}
		return nil
	})
}

// A recorder places one part's results in its sweep's table.
type recorder struct {
	part   *sweep.Part
	stored storedPart
	table  rowTable
	// A point's row is firstRow, plus what its position on each moving axis adds.
	firstRow int64
	moving   [][]int64 // fastest axis first
}

// recorder returns nil for a part that is not in the database.
func (w *Writer) recorder(tx *transaction, partID string) *recorder {
	if r := w.recorders[partID]; r != nil {
		return r
	}
	var sweepID int64
	if !tx.get("SELECT sweep FROM __parts WHERE id = ?", []any{partID}, &sweepID) {
		return nil
	}
	stored, err := readSweep(tx, sweepID, w.FindModel)
	if err != nil {
		tx.fail(err)
		return nil
	}
	noteVersions(tx, sweepID, stored.Sweep)
	// The parts of a sweep share these, so that they agree on the numbers of outcomes and origins.
	outcomes := readOutcomeIndex(tx, sweepID)
	origins := readOriginIndex(tx, sweepID, stored.description)
	for _, part := range storedParts(tx, sweepID, stored.Grid) {
		r := newRecorder(stored.Sweep, part)
		r.table = newRowTable(tx, stored, r.part, outcomes, origins)
		w.recorders[part.id] = r
	}
	return w.recorders[partID]
}

func newRecorder(s *sweep.Sweep, stored storedPart) *recorder {
	r := &recorder{part: stored.within(s), stored: stored}
	r.firstRow = int64(slices.Index(s.Methods, stored.method)) * s.Grid.Size()
	for axis, stride := range slices.Backward(s.Grid.Strides()) {
		var adds []int64
		for _, run := range stored.box[axis] {
			for position := run.First; position < run.End; position++ {
				adds = append(adds, position*stride)
			}
		}
		if len(adds) == 1 {
			r.firstRow += adds[0]
		} else {
			r.moving = append(r.moving, adds)
		}
	}
	return r
}

func (r *recorder) row(point int64) int64 {
	row := r.firstRow
	for _, adds := range r.moving {
		row += adds[point%int64(len(adds))]
		point /= int64(len(adds))
	}
	return row
}

func (r *recorder) record(tx *transaction, batches []*sweep.Batch) {
	put := r.table.inserter(tx)
	switch {
	case r.stored.replaces != noReplacement:
		put = r.table.replacer(tx, r.stored.replaces)
	case r.stored.merges:
		put = r.table.merger(tx)
	}
	forget := tx.prepare("DELETE FROM __done WHERE part = ? AND start >= ? AND start < ?")
	markDone := tx.prepare("INSERT INTO __done VALUES (?, ?, ?)")
	width := int64(r.table.layout.Width())
	for _, batch := range batches {
		span := batch.Span()
		inside := span.First >= 0 && span.Len() > 0 && span.End <= r.part.Sweep.Grid.Size()
		if !inside || int64(len(batch.Values)) != span.Len()*width {
			tx.fail(fmt.Errorf("a batch of points %d to %d with %d values does not fit its part",
				span.First, span.End, len(batch.Values)))
			return
		}
		first := span.First
		for _, run := range batch.Outcomes {
			for _, fresh := range r.part.Done.Missing(sweep.Span{First: first, End: first + run.Points}) {
				r.eachStretch(fresh, func(row int64, points sweep.Span) {
					values := batch.Values[(points.First-span.First)*width : (points.End-span.First)*width]
					put(sweep.Span{First: row, End: row + points.Len()}, run.Outcome, values)
				})
			}
			first += run.Points
		}
		joined := r.part.Done.Add(span)
		forget(r.part.ID, joined.First, joined.End)
		markDone(r.part.ID, joined.First, joined.End)
	}
	r.table.outcomes.save(tx)
	r.table.origins.save(tx)
}

// eachStretch splits points into stretches whose rows are consecutive.
func (r *recorder) eachStretch(points sweep.Span, visit func(firstRow int64, stretch sweep.Span)) {
	for first := points.First; first < points.End; {
		row, end := r.row(first), first+1
		for end < points.End && r.row(end) == row+end-first {
			end++
		}
		visit(row, sweep.Span{First: first, End: end})
		first = end
	}
}
