package store

import (
	"cmp"
	"crypto/rand"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// storedPart is a row of __parts, with its rows of __done.
type storedPart struct {
	id, method string
	outputs    []string
	box        sweep.Box
	done       sweep.Spans
	// merges is whether the part's rows may exist already, in which case it only fills in what they lack.
	merges bool
	// replaces says whether its results take the place of those rows instead, and why.
	replaces replacement
	// settings are those of the simulated rows that the part adds to. If they are zero, it has the sweep's.
	settings kernels.Simulation
}

// A replacement is the purpose for which stored rows are computed again. Databases store its number.
type replacement int

const (
	noReplacement replacement = iota
	forUpdate
	forEffort
)

func (p storedPart) remaining() int64 { return p.box.Size() - p.done.Len() }

// addPart stores a part under a new ID.
func addPart(tx *transaction, sweepID int64, part storedPart) {
	id := rand.Text()
	tx.exec("INSERT INTO __parts VALUES (?, ?, ?, ?, ?, ?, ?, ?)", id, sweepID, part.method,
		asJSON(tx, part.outputs), asJSON(tx, part.box), part.box.Size(), part.merges, int(part.replaces))
	if settings := encodeSettings(tx, part.settings); settings != nil {
		tx.exec("INSERT INTO __part_settings VALUES (?, ?)", id, settings)
	}
	markDone := tx.prepare("INSERT INTO __done VALUES (?, ?, ?)")
	for _, span := range part.done {
		markDone(id, span.First, span.End)
	}
}

// storedParts returns a sweep's unfinished parts, oldest first.
func storedParts(tx *transaction, sweepID int64, grid sweep.Grid) []storedPart {
	query := `SELECT id, method, outputs, box, merges, replaces, monte_carlo
		FROM __parts LEFT JOIN __part_settings ON part = id WHERE sweep = ? ORDER BY __parts.rowid`
	if tx.format == 1 {
		query = "SELECT id, method, outputs, box, merges, 0, NULL FROM __parts WHERE sweep = ? ORDER BY rowid"
	}
	var (
		parts                  []storedPart
		scanned                storedPart
		outputs, box, settings []byte
	)
	destinations := []any{&scanned.id, &scanned.method, &outputs, &box, &scanned.merges, &scanned.replaces, &settings}
	tx.each(query, []any{sweepID}, destinations, func() {
		part := scanned
		part.settings = decodeSettings(tx, settings)
		fromJSON(tx, "a part's outputs", outputs, &part.outputs)
		fromJSON(tx, "a part's box", box, &part.box)
		// The box and the grid differ in length by the constants of parameters that the model has gained.
		shared := min(len(part.box), len(grid))
		part.box = slices.Concat(part.box[:shared], grid.Whole()[shared:])
		parts = append(parts, part)
	})
	var span sweep.Span
	for i := range parts {
		const query = "SELECT start, stop FROM __done WHERE part = ? ORDER BY start"
		tx.each(query, []any{parts[i].id}, []any{&span.First, &span.End}, func() { parts[i].done.Add(span) })
	}
	return parts
}

// within returns the part as a unit of work of the whole sweep.
func (p storedPart) within(whole *sweep.Sweep) *sweep.Part {
	own := &sweep.Sweep{
		Name:            whole.Name,
		Model:           whole.Model,
		ModelDefinition: whole.ModelDefinition,
		Methods:         []string{p.method},
		Outputs:         p.outputs,
		Grid:            whole.Grid.Within(p.box),
		At:              whole.At,
		Simulation:      cmp.Or(p.settings, whole.Simulation),
	}
	return &sweep.Part{ID: p.id, Sweep: own, Done: p.done}
}

func readParts(tx *transaction, sweepID int64, s *sweep.Sweep) (parts []*sweep.Part) {
	for _, part := range storedParts(tx, sweepID, s.Grid) {
		parts = append(parts, part.within(s))
	}
	return parts
}

func partIDs(tx *transaction, sweepID int64) []string {
	return tx.texts("SELECT id FROM __parts WHERE sweep = ?", sweepID)
}
