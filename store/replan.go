package store

import (
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/effort"
	"github.com/ifsweep/ifsweep/kernels"
)

// This file plans a method's work from its rows alone, and gives up the parts that it had. That is needed where their
// results would no longer fit the table, and where rows have several settings.
//
// All outputs of a row come from one set of settings, so it has the bits of a fresh run with those. An output that it
// gains later is therefore simulated with the row's settings, and not with the sweep's.

// needsReplanning reports whether adding to the method's unfinished parts will not do.
func (p *plan) needsReplanning(tx *transaction, method string) bool {
	wanted := settingsOf(p.result(), method)
	if wanted != settingsOf(p.stored.Sweep, method) || p.movesAbscissae(method) {
		return true
	}
	differs := func(settings kernels.Simulation) bool { return settings != wanted }
	touchesRows := p.options.Update || p.options.RetryFailed ||
		len(p.newOutputs(method)) > 0 || p.hasGaps(tx, method) != never
	return touchesRows && slices.ContainsFunc(p.stored.settingsOfRows(method), differs)
}

// movesAbscissae reports whether a curve that the method gives gets other abscissae.
func (p *plan) movesAbscissae(method string) bool {
	return slices.ContainsFunc(p.stored.description.Curves, func(curve Curve) bool {
		_, moved := p.extension.Abscissae[curve.Abscissa.Name]
		return moved && slices.Contains(p.outputs(method), curve.Output)
	})
}

// replan gives each point to at most one part. Its error names a difference that rules the change out.
func (p *plan) replan(tx *transaction, method string, unfinished []storedPart) error {
	p.discarded = append(p.discarded, unfinished...)
	wanted, before := settingsOf(p.result(), method), settingsOf(p.stored.Sweep, method)
	if wanted != before && effort.Reduction(before, wanted) == "" {
		p.updates = true // even if no row falls short, so that the sweep has the settings of its file
	}

	deleted := when(p.options.RetryFailed, p.stored.isFailed())
	if part, found := p.stored.absentRows(tx, method, deleted); found {
		part.box = p.move(part.box)
		p.add(part)
	}
	p.planNewPoints(method)

	short, err := p.fallsShort(tx, method)
	if err != nil {
		return err
	}
	p.planReplacing(tx, method, short, forEffort)

	isUpdate := func(part storedPart) bool { return part.replaces == forUpdate }
	outdated := when(p.options.Update || slices.ContainsFunc(unfinished, isUpdate), p.isOutdated(tx, method))
	p.planReplacing(tx, method, allOf(outdated, not(short), not(deleted)), forUpdate)

	incomplete := allOf(p.isIncomplete(tx, method, unfinished), not(short), not(outdated), not(p.stored.isFailed()))
	for _, settings := range p.stored.settingsOfRows(method) {
		if p.planFilling(tx, method, allOf(p.stored.hasSettings(tx, method, settings), incomplete), settings) {
			p.extends = p.extends || len(p.newOutputs(method)) > 0 || p.hasGaps(tx, method) != never
		}
	}
	return nil
}

// isOutdated holds for a row from before a correction, or with less effort than the sweep is to have.
func (p *plan) isOutdated(tx *transaction, method string) string {
	wanted := settingsOf(p.result(), method)
	lessEffort := p.stored.hasOrigin(tx, method, func(o Origin) bool {
		return o.Simulation != wanted && effort.Reduction(o.Simulation, wanted) == ""
	})
	return anyOf(p.isCorrected(tx, method), lessEffort)
}

// isIncomplete holds for a row that is to gain values, or that an unfinished part may have been about to add to.
func (p *plan) isIncomplete(tx *transaction, method string, unfinished []storedPart) string {
	if len(p.newOutputs(method)) > 0 || p.movesAbscissae(method) {
		return always
	}
	conditions := []string{p.hasGaps(tx, method), when(p.options.RetryFailed, p.stored.isPartlyFailed())}
	for _, part := range unfinished {
		if part.replaces != noReplacement {
			conditions = append(conditions, p.hasGapsSince(tx, method, nil))
		}
		for _, output := range part.outputs {
			switch {
			case part.replaces != noReplacement:
				neverComputed := p.stored.hasOrigin(tx, method, func(o Origin) bool { return o.Versions[output] == 0 })
				conditions = append(conditions, neverComputed, p.stored.lacksAbscissae(output))
			case part.merges: // the origins of format 1 do not show what such a part has reached
				conditions = append(conditions, p.stored.lacks(output), p.stored.lacksAbscissae(output))
			}
		}
	}
	return anyOf(conditions...)
}
