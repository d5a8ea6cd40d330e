package store

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// Format 1 left some things to the models of release 1, the only release that wrote it. This file supplies them,
// both for reading such a database as it is and for migrating it.

// format1ModelsJSON is a record of release 1's declarations, and never changes.
//
//go:embed format1.json
var format1ModelsJSON []byte

type format1Model struct {
	MaxDuration float64            `json:"max_duration"`
	Defaults    map[string]float64 `json:"defaults"`
	// Outputs lists what each method gave.
	Outputs map[string][]string `json:"outputs"`
}

var format1Models = sync.OnceValue(func() (models map[string]format1Model) {
	if err := json.Unmarshal(format1ModelsJSON, &models); err != nil {
		panic(err) // the text is part of the program
	}
	return models
})

// withFormat1Role completes a result's column. No output of release 1 has a name that ends as a role's column does.
func withFormat1Role(column Column) Column {
	for _, role := range []kernels.Role{
		kernels.RoleRealPartError, kernels.RoleImaginaryPartError, kernels.RoleStandardError,
		kernels.RoleRealPart, kernels.RoleImaginaryPart, kernels.RoleUpperBound, kernels.RoleValue,
	} {
		if output, found := strings.CutSuffix(column.Name, role.ColumnName("")); found {
			column.Output, column.Role = output, role
			break
		}
	}
	return column
}

// format1Kind is the rule by which release 1 told a parameter's kind.
func format1Kind(parameter string) kernels.Kind {
	if strings.HasPrefix(parameter, "tau_s") {
		return kernels.KindSynapticTimeConstant
	}
	return ""
}

func format1MethodKinds(methods []string) map[string]MethodKind {
	named := map[string]MethodKind{"exact": Exact, "monte-carlo": Simulation}
	kinds := map[string]MethodKind{}
	for _, method := range methods {
		kinds[method] = cmp.Or(named[method], Approximation)
	}
	return kinds
}

// format1Defaults returns release 1's defaults for a stored sweep, or nil for a model that it did not ship.
func format1Defaults(modelName string, s *sweep.Sweep) *sweep.Defaults {
	const precision, seed = 0.01, 1
	model, shipped := format1Models()[modelName]
	if !shipped {
		return nil
	}
	defaults := &sweep.Defaults{
		Parameters: model.Defaults,
		Simulation: kernels.Simulation{Precision: precision, MaxDuration: model.MaxDuration, Seed: seed},
	}
	if s.DefaultMethod && len(s.Methods) > 0 {
		defaults.Method = s.Methods[len(s.Methods)-1] // release 1 put a new default last
	}
	return defaults
}

// format1MethodOutputs takes each method of a model that release 1 did not ship to give every output.
func format1MethodOutputs(description *Summary) map[string]Versions {
	model, shipped := format1Models()[description.Model]
	planned := map[string]Versions{}
	for _, method := range description.Methods {
		var outputs []string
		for _, column := range description.allResults() {
			if !shipped || slices.Contains(model.Outputs[method], column.Output) {
				outputs = append(outputs, column.Output)
			}
		}
		planned[method] = uniformVersions(description.KernelVersion, outputs)
	}
	return planned
}

// format1Origins has one origin for each method, since one version made the whole of a sweep, with one set of
// settings.
func format1Origins(tx *transaction, id int64, description *Summary) (origins []numberedOrigin) {
	planned := format1MethodOutputs(description)
	for i, method := range description.Methods {
		origin := Origin{Method: method, Versions: planned[method], Rows: description.Points}
		if description.MethodKinds[method] == Simulation {
			origin.Simulation = readDefinition(tx, id, description).Simulation
		}
		if description.Remaining > 0 {
			first := int64(i) * description.Points
			query := fmt.Sprintf("SELECT count(*) FROM %s WHERE id >= ? AND id < ?", rowsTable(id))
			tx.get(query, []any{first, first + description.Points}, &origin.Rows)
		}
		origins = append(origins, numberedOrigin{Origin: origin})
	}
	return origins
}

// migrateToFormat2 only adds. It rewrites no row: the new column's default, 0, is each method's first origin.
func migrateToFormat2(tx *transaction) {
	tx.exec(format2Schema)
	for _, id := range sweepIDs(tx) {
		description := readDescription(tx, id)
		grid := readGrid(tx, id, description)
		if tx.err != nil {
			return
		}
		writeMeanings(tx, id, description)
		for _, origin := range format1Origins(tx, id, description) {
			writeOrigin(tx, id, origin)
			writeMethodOutputs(tx, id, origin.Method, origin.Versions)
		}
		tx.exec(fmt.Sprintf("ALTER TABLE %s ADD COLUMN %s", rowsTable(id), originColumn))
		createOriginViews(tx, id, description, grid)
	}
}
