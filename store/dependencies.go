package store

import (
	"fmt"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/sweep"
)

// The sweep of a network has one method, whose results rest on the methods of its populations. This file records which
// versions of those stand behind each of its own, and finds the rows that their corrections concern.

// noteDependencies records those of this build's version of a sweep with a ModelDefinition.
func noteDependencies(tx *transaction, id int64, s *sweep.Sweep) {
	kind, err := defined.Find(s.Model.Name)
	if err != nil {
		tx.fail(err)
		return
	}
	dependencies, err := kind.Dependencies(s.ModelDefinition)
	tx.fail(err)
	for _, d := range dependencies {
		tx.exec("INSERT OR IGNORE INTO __dependencies VALUES (?, ?, ?, ?, ?)",
			id, s.KernelVersion(), d.Model.Name, d.Method, d.Version())
		noteRevisions(tx, d.Model)
	}
}

// dependencyCorrections returns the corrections of the methods on which a sweep's one method rests.
func dependencyCorrections(tx *transaction, id int64, method string, find modelFinder) (tests []correctionTest) {
	if tx.format == 1 {
		return nil
	}
	type dependency struct{ model, method string }
	var (
		scanned             dependency
		version, itsVersion int
		dependencies        []dependency
	)
	versions := map[dependency]map[int]int{} // by the version of the sweep's method
	const query = `SELECT model, method, version, method_version FROM __dependencies WHERE sweep = ?
		ORDER BY model, method`
	tx.each(query, []any{id}, []any{&scanned.model, &scanned.method, &version, &itsVersion}, func() {
		if versions[scanned] == nil {
			versions[scanned] = map[int]int{}
			dependencies = append(dependencies, scanned)
		}
		versions[scanned][version] = itsVersion
	})
	for _, d := range dependencies {
		model, name := defined.Solver().Model, ""
		if d.model != model.Name {
			model, _ = find(d.model) // nil if this build does not have it
			name = fmt.Sprintf("%s of %s", d.method, d.model)
		}
		for _, revision := range knownRevisions(tx, d.model, model)[d.method] {
			isOlder := func(_ string, version int) bool { return versions[d][version] < revision.Version }
			if revision.Corrected {
				correction := Correction{Method: method, Dependency: name, Revision: revision}
				tests = append(tests, correctionTest{correction, isOlder})
			}
		}
	}
	return tests
}
