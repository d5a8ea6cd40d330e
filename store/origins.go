package store

import (
	"maps"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// Versions gives, by output, the version of a method. The key kernels.StatusColumn stands for the status.
type Versions map[string]int

// outputs returns the keys other than the status, in alphabetical order.
func (v Versions) outputs() []string {
	isStatus := func(name string) bool { return name == kernels.StatusColumn }
	return slices.DeleteFunc(slices.Sorted(maps.Keys(v)), isStatus)
}

func (v Versions) highest() (highest int) {
	for _, version := range v {
		highest = max(highest, version)
	}
	return highest
}

// uniformVersions has one version for the status and all the outputs.
func uniformVersions(version int, outputs []string) Versions {
	versions := Versions{kernels.StatusColumn: version}
	for _, output := range outputs {
		versions[output] = version
	}
	return versions
}

// presentVersions are those of the results that this build's method gives for some outputs.
func presentVersions(model *kernels.Model, method string, outputs []string) Versions {
	return uniformVersions(model.HighestVersion(method), given(model, method, outputs))
}

// given keeps the outputs that the method computes.
func given(model *kernels.Model, method string, outputs []string) []string {
	m, err := model.Method(method)
	return slices.DeleteFunc(slices.Clone(outputs), func(output string) bool { return err != nil || !m.Gives(output) })
}

// Origin counts the rows of one method in which the same versions computed each output, with the same settings. The
// versions within a row differ where an output was filled in after an upgrade.
type Origin struct {
	Method   string   `json:"method"`
	Versions Versions `json:"versions"`
	// Simulation is zero for an analytic method. Its effort differs from the sweep's in rows that did not fall short
	// when that was changed.
	Simulation kernels.Simulation `json:"monte_carlo,omitzero"`
	Rows       int64              `json:"rows"`
}

// settingsOf returns the Simulation of the Origin of the rows that a sweep computes by a method.
func settingsOf(s *sweep.Sweep, method string) kernels.Simulation {
	if m, err := s.Model.Method(method); err != nil || !m.Simulated {
		return kernels.Simulation{}
	}
	return s.Simulation.WithDefaults(s.Model)
}

// encodeSettings returns the value of a column monte_carlo, which is NULL for zero settings.
func encodeSettings(tx *transaction, settings kernels.Simulation) any {
	if settings == (kernels.Simulation{}) {
		return nil
	}
	return asJSON(tx, settings)
}

func decodeSettings(tx *transaction, encoded []byte) (settings kernels.Simulation) {
	if encoded != nil {
		fromJSON(tx, "the settings of a simulation", encoded, &settings)
	}
	return settings
}

// A numberedOrigin has the number by which its method's rows refer to it.
type numberedOrigin struct {
	Origin
	number int64
}

// readOrigins lists a sweep's origins by method, and within a method oldest first.
func readOrigins(tx *transaction, id int64, description *Summary) (origins []numberedOrigin) {
	if tx.format == 1 {
		return format1Origins(tx, id, description)
	}
	var (
		scanned  numberedOrigin
		settings []byte
		output   string
		version  int
	)
	const query = `SELECT method, origin, row_count, monte_carlo, output, version
		FROM __origins JOIN __versions USING (sweep, method, origin) WHERE sweep = ? ORDER BY method, origin`
	destinations := []any{&scanned.Method, &scanned.number, &scanned.Rows, &settings, &output, &version}
	tx.each(query, []any{id}, destinations, func() {
		last := len(origins) - 1
		if last < 0 || origins[last].Method != scanned.Method || origins[last].number != scanned.number {
			scanned.Versions = Versions{}
			scanned.Simulation = decodeSettings(tx, settings)
			origins = append(origins, scanned)
		}
		origins[len(origins)-1].Versions[output] = version
	})
	slices.SortStableFunc(origins, func(a, b numberedOrigin) int {
		return slices.Index(description.Methods, a.Method) - slices.Index(description.Methods, b.Method)
	})
	return origins
}

func writeOrigin(tx *transaction, sweepID int64, origin numberedOrigin) {
	tx.exec("INSERT INTO __origins VALUES (?, ?, ?, ?, ?)",
		sweepID, origin.Method, origin.number, origin.Rows, encodeSettings(tx, origin.Simulation))
	for output, version := range origin.Versions {
		tx.exec("INSERT INTO __versions VALUES (?, ?, ?, ?, ?)", sweepID, origin.Method, origin.number, output, version)
	}
}

// An originIndex numbers a sweep's origins, and counts the rows of each within a transaction.
type originIndex struct {
	sweepID int64
	// known holds each method's origins, at the positions of their numbers.
	known map[string][]Origin
	added map[originKey]int64
}

type originKey struct {
	method string
	number int64
}

func readOriginIndex(tx *transaction, sweepID int64, description *Summary) *originIndex {
	x := &originIndex{sweepID: sweepID, known: map[string][]Origin{}, added: map[originKey]int64{}}
	for _, origin := range readOrigins(tx, sweepID, description) {
		x.known[origin.Method] = append(x.known[origin.Method], origin.Origin)
	}
	return x
}

// number returns that of an origin, which is stored if it is new. Its Rows must be 0.
func (x *originIndex) number(tx *transaction, origin Origin) int64 {
	known := x.known[origin.Method]
	i := slices.IndexFunc(known, func(o Origin) bool {
		return maps.Equal(o.Versions, origin.Versions) && o.Simulation == origin.Simulation
	})
	if i >= 0 {
		return int64(i)
	}
	writeOrigin(tx, x.sweepID, numberedOrigin{origin, int64(len(known))})
	x.known[origin.Method] = append(known, origin)
	return int64(len(known))
}

// versions returns those of the origin to which a row refers.
func (x *originIndex) versions(tx *transaction, method string, number int64) Versions {
	known := x.known[method]
	if number < 0 || number >= int64(len(known)) {
		tx.fail(damageError("a row has an unknown origin"))
		return nil
	}
	return known[number].Versions
}

func (x *originIndex) save(tx *transaction) {
	for key, rows := range x.added {
		tx.exec("UPDATE __origins SET row_count = row_count + ? WHERE sweep = ? AND method = ? AND origin = ?",
			rows, x.sweepID, key.method, key.number)
	}
	clear(x.added)
}

// readMethodOutputs returns, by method, the outputs and versions for which work was last planned.
func readMethodOutputs(tx *transaction, id int64, description *Summary) map[string]Versions {
	if tx.format == 1 {
		return format1MethodOutputs(description)
	}
	var (
		method, output string
		version        int
	)
	planned := map[string]Versions{}
	const query = "SELECT method, output, version FROM __method_outputs WHERE sweep = ?"
	tx.each(query, []any{id}, []any{&method, &output, &version}, func() {
		if planned[method] == nil {
			planned[method] = Versions{}
		}
		planned[method][output] = version
	})
	return planned
}

func writeMethodOutputs(tx *transaction, id int64, method string, versions Versions) {
	for output, version := range versions {
		tx.exec("INSERT OR REPLACE INTO __method_outputs VALUES (?, ?, ?, ?)", id, method, output, version)
	}
}

// notePlanned records that the sweep's parts now cover all that this build's methods give.
func notePlanned(tx *transaction, id int64, s *sweep.Sweep) {
	for _, method := range s.Methods {
		writeMethodOutputs(tx, id, method, presentVersions(s.Model, method, s.Outputs))
	}
	noteVersions(tx, id, s)
}
