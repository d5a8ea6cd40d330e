package store

import (
	"fmt"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A plan is what running a sweep file would change in the stored sweep of its name. Making one writes nothing.
type plan struct {
	stored    *storedSweep
	extension *sweep.Extension
	options   DefineOptions
	// rebuilds is whether the table gets other rows or columns.
	rebuilds bool
	// kept and discarded divide the unfinished parts, and added is the new work. Their boxes are in the grid that
	// the sweep has afterwards.
	kept, discarded, added []storedPart
	extends, updates       bool
}

// newPlan refuses any difference from the stored sweep that is not an extension, or a merge that was asked for.
func newPlan(
	tx *transaction, path string, id int64, s *sweep.Sweep, options DefineOptions, find modelFinder,
) (*plan, error) {
	stored, err := readSweep(tx, id, find)
	if tx.err != nil {
		return nil, tx.err
	}
	if err != nil {
		return nil, &input.Error{File: path, Err: fmt.Errorf("%w, or discard the stored sweep with --replace", err)}
	}
	renamed := *s
	renamed.Name = stored.Name // the letter case may differ
	p, difference := planChange(tx, stored, &renamed, options)
	if difference == nil || tx.err != nil {
		return p, tx.err
	}
	advice := "give the new one another name, or discard the stored one with --replace"
	if !options.Merge {
		options.Merge = true
		if _, err := planChange(tx, stored, &renamed, options); err == nil {
			advice = "keep the stored rows beside the new ones with --merge, " + advice
		}
	}
	err = fmt.Errorf("a different sweep named %q is stored: %w; %s", s.Name, difference, advice)
	return nil, &input.Error{File: path, Err: err}
}

// planChange returns a plan, or an error that names the difference which rules one out.
func planChange(tx *transaction, stored *storedSweep, s *sweep.Sweep, options DefineOptions) (*plan, error) {
	match := sweep.Extend
	if options.Merge {
		match = sweep.Merge
	}
	extension, err := match(stored.Sweep, s)
	if err != nil {
		return nil, err
	}
	description, err := describe(extension.New)
	if err != nil {
		return nil, err
	}

	p := &plan{stored: stored, extension: extension, options: options}
	p.rebuilds = !extension.Same() || len(description.allResults()) != len(stored.description.allResults())
	p.extends = p.rebuilds
	unfinished := storedParts(tx, stored.id, stored.Grid)
	for _, method := range p.result().Methods {
		others := func(part storedPart) bool { return part.method != method }
		own := slices.DeleteFunc(slices.Clone(unfinished), others)
		switch {
		case !slices.Contains(stored.Methods, method):
			p.add(storedPart{method: method, box: p.result().Grid.Whole()})
		case p.needsReplanning(tx, method):
			if err := p.replan(tx, method, own); err != nil {
				return nil, err
			}
		default:
			p.planMethod(tx, method, own)
		}
	}
	return p, nil
}

// result returns the sweep as it is stored afterwards.
func (p *plan) result() *sweep.Sweep {
	if p.rebuilds {
		return p.extension.New
	}
	result := *p.stored.Sweep
	result.Past = p.extension.New.Past
	if result.Simulated() {
		result.Simulation = p.extension.New.Simulation
	}
	return &result
}

// move takes a box of the stored grid to the result's.
func (p *plan) move(box sweep.Box) sweep.Box {
	if p.rebuilds {
		return p.extension.Move(box)
	}
	return box
}

// outputs returns all that a method gives the sweep afterwards.
func (p *plan) outputs(method string) []string {
	return given(p.result().Model, method, p.result().Outputs)
}

// add plans a part that computes all of its method's outputs.
func (p *plan) add(part storedPart) {
	part.outputs = p.outputs(part.method)
	p.added = append(p.added, part)
}

// newOutputs returns those that the file has begun to list, or the method to give.
func (p *plan) newOutputs(method string) []string {
	return slices.DeleteFunc(p.outputs(method), func(output string) bool { return p.stored.gives(method, output) })
}

// planMethod adds to the unfinished work of a method that the stored sweep has.
func (p *plan) planMethod(tx *transaction, method string, unfinished []storedPart) {
	newOutputs := p.newOutputs(method)
	for _, part := range unfinished {
		p.carryOver(part, len(newOutputs) > 0)
	}
	p.planNewPoints(method)
	if p.options.RetryFailed {
		p.planFilling(tx, method, anyOf(p.stored.isFailed(), p.stored.isPartlyFailed()), kernels.Simulation{})
	}
	if p.options.Update && p.planReplacing(tx, method, p.isCorrected(tx, method), forUpdate) == p.stored.Grid.Size() {
		return // every old row gets every output anew
	}
	if len(newOutputs) > 0 {
		whole := p.move(p.stored.Grid.Whole())
		p.added = append(p.added, storedPart{method: method, outputs: newOutputs, box: whole, merges: true})
		p.extends = true
	}
	if p.planFilling(tx, method, p.hasGaps(tx, method), kernels.Simulation{}) {
		p.extends = true
	}
}

func (p *plan) planNewPoints(method string) {
	if p.rebuilds {
		for _, box := range p.extension.NewPoints() {
			p.add(storedPart{method: method, box: box})
		}
	}
}

// carryOver keeps an unfinished part's points and progress, so that results on their way stay valid.
func (p *plan) carryOver(part storedPart, methodHasNewOutputs bool) {
	part.box = p.move(part.box)
	hadAllOutputs := len(part.outputs) == len(p.stored.planned[part.method].outputs())
	switch replaces := part.replaces != noReplacement; {
	case replaces && p.options.Update:
		p.discarded = append(p.discarded, part) // the new update finds the rows that it has not reached
	case (replaces || part.merges && hadAllOutputs) && methodHasNewOutputs:
		// Such a part may put a row in the place of another, for which it must go on having every output.
		p.discarded = append(p.discarded, part)
		p.add(part)
	default:
		part.merges = part.merges || methodHasNewOutputs
		p.kept = append(p.kept, part)
	}
}

// planFilling has the stored rows that meet a condition computed again, for what they lack. The settings are those
// of a storedPart.
func (p *plan) planFilling(tx *transaction, method, condition string, settings kernels.Simulation) (found bool) {
	part, found := p.stored.selectRows(tx, method, condition)
	if found {
		part.box, part.merges, part.settings = p.move(part.box), true, settings
		p.add(part)
	}
	return found
}

// planReplacing has the stored rows that meet a condition computed again, and returns their number.
func (p *plan) planReplacing(tx *transaction, method, condition string, purpose replacement) (rows int64) {
	part, found := p.stored.selectRows(tx, method, condition)
	if !found {
		return 0
	}
	part.box, part.merges, part.replaces = p.move(part.box), true, purpose
	p.add(part)
	p.updates = true
	return part.remaining()
}

// isCorrected holds for a row from before a correction.
func (p *plan) isCorrected(tx *transaction, method string) string {
	corrections := knownCorrections(tx, p.stored.id, p.stored.Model.Name, p.stored.Model, p.stored.find)
	return p.stored.hasOrigin(tx, method, func(o Origin) bool {
		return slices.ContainsFunc(corrections, func(c correctionTest) bool { return c.concerns(o) })
	})
}

// hasGaps holds for a row that lacks an output which the method used to leave out at some points, and now gives there.
func (p *plan) hasGaps(tx *transaction, method string) string {
	return p.hasGapsSince(tx, method, p.stored.planned[method])
}

// hasGapsSince is hasGaps for the revisions that came after these versions.
func (p *plan) hasGapsSince(tx *transaction, method string, since Versions) string {
	var gaps []string
	declared, _ := p.stored.Model.Method(method) // readSweep has found it
	for _, revision := range declared.Revisions {
		for _, output := range revision.Gained {
			if !p.stored.gives(method, output) || since[output] >= revision.Version {
				continue
			}
			isOlder := func(o Origin) bool { return o.Versions[output] < revision.Version }
			gaps = append(gaps, allOf(p.stored.hasOrigin(tx, method, isOlder), p.stored.lacks(output)))
		}
	}
	return anyOf(gaps...)
}

func (p *plan) change() Change {
	tolerance := p.extension.New.Tolerance
	switch {
	case p.updates:
		return Updated
	case p.extends, tolerance != nil && !p.stored.refinement.isFor(tolerance):
		return Extended
	case len(p.kept)+len(p.discarded)+len(p.added) > 0, p.stored.refinement.Unfinished():
		return Resumed
	}
	return Unchanged
}

// remaining counts, by method, the points that are left to compute afterwards.
func (p *plan) remaining() map[string]int64 {
	remaining := map[string]int64{}
	for _, part := range slices.Concat(p.kept, p.added) {
		remaining[part.method] += part.remaining()
	}
	return remaining
}

// apply carries the plan out.
func (p *plan) apply(tx *transaction) {
	id := p.stored.id
	if p.options.RetryFailed {
		deleteFailedRows(tx, p.stored)
	}
	if p.rebuilds {
		rebuild(tx, p.stored, p.extension)
	} else if result := p.result(); result.Simulation != p.stored.Simulation || len(result.Past.Merged) > 0 {
		tx.exec(`UPDATE __sweeps SET definition = json_set(definition, '$.monte_carlo', json(?), '$.past', json(?))
			WHERE id = ?`, asJSON(tx, result.Simulation), asJSON(tx, result.Past), id)
	}
	for _, part := range p.discarded {
		tx.exec("DELETE FROM __parts WHERE id = ?", part.id)
	}
	for _, part := range p.kept {
		tx.exec("UPDATE __parts SET box = ?, merges = ? WHERE id = ?", asJSON(tx, part.box), part.merges, part.id)
	}
	for _, part := range p.added {
		addPart(tx, id, part)
	}
	notePlanned(tx, id, p.result())
	noteTolerance(tx, id, p.stored.refinement, p.extension.New.Tolerance)
}
