package store

import (
	"crypto/rand"
	"encoding/json"
	"slices"

	"github.com/ifsweep/ifsweep/sweep"
)

// storedPart is a row of __parts.
type storedPart struct {
	id, method string
	outputs    []string
	box        sweep.Box
	merges     bool
}

// given keeps the outputs that the method computes.
func given(s *sweep.Sweep, method string, outputs []string) []string {
	m, err := s.Model.Method(method)
	return slices.DeleteFunc(slices.Clone(outputs), func(output string) bool { return err != nil || !m.Gives(output) })
}

func addPart(tx *transaction, sweepID int64, s *sweep.Sweep, part storedPart) (id string) {
	id = rand.Text()
	tx.exec("INSERT INTO __parts VALUES (?, ?, ?, ?, ?, ?, ?)",
		id, sweepID, part.method, asJSON(tx, given(s, part.method, part.outputs)), asJSON(tx, part.box), part.box.Size(), part.merges)
	return id
}

func asJSON(tx *transaction, value any) string {
	data, err := json.Marshal(value)
	tx.fail(err)
	return string(data)
}

func storedParts(tx *transaction, sweepID int64, grid sweep.Grid) []storedPart {
	var (
		parts        []storedPart
		row          storedPart
		outputs, box []byte
	)
	tx.each("SELECT id, method, outputs, box, merges FROM __parts WHERE sweep = ? ORDER BY rowid", []any{sweepID},
		[]any{&row.id, &row.method, &outputs, &box, &row.merges}, func() {
			part := row
			tx.fail(json.Unmarshal(outputs, &part.outputs))
			tx.fail(json.Unmarshal(box, &part.box))
			part.box = append(part.box, grid.Whole()[len(part.box):]...) // parameters that the model has gained
			parts = append(parts, part)
		})
	return parts
}

func (p storedPart) read(tx *transaction, whole *sweep.Sweep) *sweep.Part {
	part := &sweep.Part{ID: p.id, Sweep: &sweep.Sweep{
		Name: whole.Name, Model: whole.Model, Methods: []string{p.method}, Outputs: p.outputs,
		Grid: whole.Grid.Within(p.box), At: whole.At, Simulation: whole.Simulation,
	}}
	var span sweep.Span
	tx.each("SELECT start, stop FROM __done WHERE part = ? ORDER BY start", []any{p.id}, []any{&span.First, &span.End}, func() {
		part.Done.Add(span)
	})
	return part
}

func readParts(tx *transaction, sweepID int64, s *sweep.Sweep) (parts []*sweep.Part) {
	for _, part := range storedParts(tx, sweepID, s.Grid) {
		parts = append(parts, part.read(tx, s))
	}
	return parts
}

func partIDs(tx *transaction, sweepID int64) []string {
	return tx.texts("SELECT id FROM __parts WHERE sweep = ?", sweepID)
}
