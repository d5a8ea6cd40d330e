package store

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// Summary describes a stored sweep and how far it has come. Making one reads none of its rows.
type Summary struct {
	Name, Model string
	Methods     []string
	// Parameters and Results are the table's columns before and after the status.
	Parameters, Results []Column
	Curves              []Curve
	Points              int64
	// Remaining counts the evaluations still to do. The sweep is complete when it is 0. While its Refinement is
	// unfinished, it counts only those that are known, and at least 1.
	Remaining int64
	Cancelled bool
	// Counts are ordered by status, and then from the commonest reason down.
	Counts []Count
	// Refinement is nil unless the sweep is a table to a tolerance.
	Refinement *Refinement

	MethodKinds map[string]MethodKind
	// MethodOutputs names, for each method, those of the sweep's outputs that it gives, in alphabetical order.
	MethodOutputs map[string][]string
	// Origins says which versions and settings made the recorded rows, and Corrections which may be wrong.
	Origins     []Origin
	Corrections []Correction
	// GainedParameters are those that this build's model has and the table lacks. Every row has their Default.
	GainedParameters []kernels.Parameter

	Seed           string
	KernelVersion  int    // the highest version of a method that has worked on the sweep
	ProductVersion string // of the build that created the sweep
	Created        string // RFC 3339, in UTC
}

// Column is a column of numbers in a sweep's table.
type Column struct {
	Name string
	Unit kernels.Unit
	// Choices are the words that a parameter's values 0, 1, ... stand for, and nil for a plain number.
	Choices []string
	// Output names the output that a result belongs to, and Role says which of its numbers the column holds.
	// Both are empty for a parameter or an abscissa.
	Output string
	Role   kernels.Role
	// Kind is what the model declares for a parameter or an output.
	Kind kernels.Kind
}

// MethodKind says how far a method's results can be trusted. Databases store its text, so the values are fixed.
type MethodKind string

// An exact method approximates nothing, a simulation has only noise, and an approximation has a bias.
const (
	Exact         MethodKind = "exact"
	Simulation    MethodKind = "simulation"
	Approximation MethodKind = "approximation"
)

// Curve describes the table of a curve output, which has its abscissa as one more parameter.
type Curve struct {
	Output   string
	Abscissa Column
	Results  []Column
}

// Rows returns the number of rows in the finished table.
func (s *Summary) Rows() int64 { return s.Points * int64(len(s.Methods)) }

// Count returns the number of recorded rows that have the status.
func (s *Summary) Count(status kernels.Status) (rows int64) {
	for _, count := range s.Counts {
		if count.Status == status {
			rows += count.Rows
		}
	}
	return rows
}

// Summaries describes every sweep, oldest first.
func (r *Reader) Summaries(ctx context.Context) (summaries []*Summary, err error) {
	err = r.read(ctx, func(tx *transaction) error {
		summaries = nil
		for _, id := range sweepIDs(tx) {
			summaries = append(summaries, readSummary(tx, id, catalogue.Find))
		}
		return nil
	})
	return summaries, err
}

// Summary describes the sweep of that name, in any letter case.
func (r *Reader) Summary(ctx context.Context, name string) (summary *Summary, err error) {
	err = r.read(ctx, func(tx *transaction) error {
		id, err := findSweep(tx, r.path, name)
		if err == nil {
			summary = readSummary(tx, id, catalogue.Find)
		}
		return err
	})
	return summary, err
}

func readSummary(tx *transaction, id int64, find modelFinder) *Summary {
	s, sweep := readDescription(tx, id), []any{id}
	tx.get("SELECT time, product_version FROM __history WHERE sweep = ? ORDER BY id LIMIT 1", sweep,
		&s.Created, &s.ProductVersion)

	s.Counts = slices.Collect(maps.Values(readOutcomes(tx, id)))
	s.Counts = slices.DeleteFunc(s.Counts, func(c Count) bool { return c.Rows == 0 })
	slices.SortFunc(s.Counts, func(a, b Count) int {
		return cmp.Or(cmp.Compare(a.Status, b.Status), cmp.Compare(b.Rows, a.Rows), cmp.Compare(a.Reason, b.Reason))
	})

	s.Refinement = readRefinement(tx, id, readDefinition(tx, id, s).Tolerance)
	if s.Refinement.Unfinished() {
		s.Remaining = max(1, s.Remaining)
	}

	s.MethodOutputs = map[string][]string{}
	for method, versions := range readMethodOutputs(tx, id, s) {
		s.MethodOutputs[method] = versions.outputs()
	}
	for _, origin := range readOrigins(tx, id, s) {
		if origin.Rows > 0 {
			s.Origins = append(s.Origins, origin.Origin)
		}
	}
	model, err := findForm(find, s)
	if err != nil { // the sweep may define its model; if not, this build does not have it, and it stays nil
		model, _ = findForm(defined.Finder(readDefinition(tx, id, s).ModelDefinition, find), s)
	}
	s.Corrections = countCorrections(knownCorrections(tx, id, s.Model, model, find), s.Origins)
	s.GainedParameters = gainedParameters(s, model)
	return s
}
