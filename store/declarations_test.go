package store

import (
	"encoding/json"
	"flag"
	"os"
	"slices"
	"testing"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// These rules let a table of release 1, and a worker of that release, tell what a later method has changed.
func TestTheCatalogueDeclaresItsChanges(t *testing.T) {
	for name := range format1Models() {
		must(catalogue.Find(name))
	}
	for _, model := range catalogue.Models() {
		for _, form := range model.AllForms() {
			for _, method := range form.Methods {
				checkRevisions(t, form, method)
			}
		}
		released, shipped := format1Models()[model.Name]
		if !shipped {
			continue
		}
		for _, parameter := range model.Parameters {
			if value, had := released.Defaults[parameter.Name]; had && value != parameter.Default {
				t.Errorf("%s: the default of %s is part of every random stream, and must stay",
					model.Name, parameter.Name)
			}
		}
		for name, outputs := range released.Outputs {
			method := must(model.Method(name))
			for _, output := range method.Outputs {
				if !slices.Contains(outputs, output) && len(method.Revisions) == 0 {
					t.Errorf("%s: %s has gained %s, and needs a revision", model.Name, name, output)
				}
			}
			for _, output := range outputs {
				gives := func(form *kernels.Model) bool { return must(form.Method(name)).Gives(output) }
				if !slices.ContainsFunc(model.AllForms(), gives) {
					t.Errorf("%s: %s no longer gives %s", model.Name, name, output)
				}
			}
		}
	}
}

func checkRevisions(t *testing.T, model *kernels.Model, method kernels.Method) {
	for i, revision := range method.Revisions {
		if revision.Version != model.Version+i+1 || revision.Note == "" {
			t.Errorf("%s: revisions of %s must count up by one, each with a note", model.Name, method.Name)
		}
		for _, output := range slices.Concat(revision.Outputs, revision.Gained) {
			// A form has some of the model's outputs as parameters.
			isParameter := slices.Contains(model.ParameterNames(), output)
			if output != kernels.StatusColumn && !method.Gives(output) && !isParameter {
				t.Errorf("%s: a revision of %s names %s, which it does not give", model.Name, method.Name, output)
			}
		}
	}
}

var writeCorrections = flag.Bool("write-corrections", false, "rewrite the Python package's list of corrections")

// The Python package reads tables without a Go program, so it carries its own list.
//
//go:generate go test -run TestPythonKnowsTheCorrections -write-corrections
func TestPythonKnowsTheCorrections(t *testing.T) {
	const path = "../python/ifsweep/_corrections.json"
	models := map[string]any{}
	for _, model := range slices.Concat(catalogue.Models(), []*kernels.Model{defined.Solver().Model}) {
		corrections := []map[string]any{}
		for _, method := range model.Methods {
			for _, r := range model.AllRevisions(&method) {
				if r.Corrected {
					corrections = append(corrections, map[string]any{
						"method": method.Name, "version": r.Version,
						"outputs": append([]string{}, r.Outputs...), "note": r.Note,
					})
				}
			}
		}
		entry := map[string]any{"corrections": corrections}
		if released, shipped := format1Models()[model.Name]; shipped {
			entry["format_1_outputs"] = released.Outputs
		}
		models[model.Name] = entry
	}
	want := string(must(json.MarshalIndent(models, "", " "))) + "\n"
	if *writeCorrections {
		check(os.WriteFile(path, []byte(want), 0o666))
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s is out of date (%v); run go generate ./...", path, err)
	}
}
