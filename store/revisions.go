package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// Correction counts a method's rows that were computed before a revision corrected them, and so may be wrong.
type Correction struct {
	Method string `json:"method"`
	// Dependency is empty unless the Revision is that of another method, on which a network's rows rest. It reads
	// like "exact of lif".
	Dependency string `json:"dependency,omitempty"`
	kernels.Revision
	Rows int64 `json:"rows"`
}

// Warnings has a sentence for each of the Corrections, and one for a tolerance that is not met. If any methods are
// named, it keeps to theirs.
func (s *Summary) Warnings(methods ...string) (warnings []string) {
	if r := s.Refinement; r != nil && r.Note != "" && (len(methods) == 0 || slices.Contains(methods, s.Methods[0])) {
		warnings = append(warnings, s.Name+" "+r.Note)
	}
	for _, c := range s.Corrections {
		if len(methods) > 0 && !slices.Contains(methods, c.Method) {
			continue
		}
		corrected, what := strings.TrimSpace("the method "+c.Dependency), "it"
		if len(c.Outputs) > 0 {
			what = strings.Join(c.Outputs, ", ")
		}
		warnings = append(warnings, fmt.Sprintf(
			"%s has %s by %s from before version %d of %s, which corrected %s (%s). "+
				"To compute them again, run the sweep's file with --update",
			s.Name, terminal.Count(c.Rows, "row"), c.Method, c.Version, corrected, what, c.Note))
	}
	return warnings
}

// A correctionTest is a Correction whose rows have not been counted.
type correctionTest struct {
	Correction
	// corrects reports whether an output may be wrong if that version of the Method made it.
	corrects func(output string, version int) bool
}

func (c correctionTest) concerns(origin Origin) bool {
	for output, version := range origin.Versions {
		if origin.Method == c.Method && c.corrects(output, version) {
			return true
		}
	}
	return false
}

// knownCorrections returns all that may concern a sweep's rows. The model is nil if this build does not have it.
func knownCorrections(
	tx *transaction, id int64, modelName string, model *kernels.Model, find modelFinder,
) (tests []correctionTest) {
	if modelName == defined.Network {
		return dependencyCorrections(tx, id, defined.NetworkMethod, find)
	}
	revisions := knownRevisions(tx, modelName, model)
	for _, method := range slices.Sorted(maps.Keys(revisions)) {
		for _, revision := range revisions[method] {
			tests = append(tests, correctionTest{Correction{Method: method, Revision: revision}, revision.Corrects})
		}
	}
	return tests
}

// countCorrections returns those that concern any rows.
func countCorrections(tests []correctionTest, origins []Origin) (corrections []Correction) {
	for _, test := range tests {
		for _, origin := range origins {
			if test.concerns(origin) {
				test.Rows += origin.Rows
			}
		}
		if test.Rows > 0 {
			corrections = append(corrections, test.Correction)
		}
	}
	return corrections
}

// knownRevisions returns, by method, the revisions that this build's model declares, and any later ones that
// another build has left in the database. The model is nil if this build does not have it.
func knownRevisions(tx *transaction, modelName string, model *kernels.Model) map[string][]kernels.Revision {
	revisions, present := map[string][]kernels.Revision{}, map[string]int{}
	if model != nil {
		for i, method := range model.Methods {
			revisions[method.Name] = slices.Clone(model.AllRevisions(&model.Methods[i]))
			present[method.Name] = model.MethodVersion(&model.Methods[i])
		}
	}
	if tx.format == 1 {
		return revisions
	}
	var (
		method, outputs string
		scanned         kernels.Revision
	)
	const query = "SELECT method, version, corrected, outputs, note FROM __revisions WHERE model = ? ORDER BY version"
	destinations := []any{&method, &scanned.Version, &scanned.Corrected, &outputs, &scanned.Note}
	tx.each(query, []any{modelName}, destinations, func() {
		revision := scanned
		if outputs != "" {
			revision.Outputs = strings.Split(outputs, ",")
		}
		if revision.Version > present[method] {
			revisions[method] = append(revisions[method], revision)
		}
	})
	return revisions
}

// noteVersions records that this build works on the sweep, and what it knows of the methods' revisions. So a reader
// that is older, or is not ours, can learn of a correction.
func noteVersions(tx *transaction, id int64, s *sweep.Sweep) {
	tx.exec("UPDATE __sweeps SET kernel_version = max(kernel_version, ?) WHERE id = ?", s.KernelVersion(), id)
	if s.ModelDefinition != nil {
		noteDependencies(tx, id, s)
	} else {
		noteRevisions(tx, s.Model)
	}
}

func noteRevisions(tx *transaction, model *kernels.Model) {
	for i, method := range model.Methods {
		for _, r := range model.AllRevisions(&model.Methods[i]) {
			tx.exec("INSERT OR REPLACE INTO __revisions VALUES (?, ?, ?, ?, ?, ?)",
				model.Name, method.Name, r.Version, r.Corrected, strings.Join(r.Outputs, ","), r.Note)
		}
	}
}
