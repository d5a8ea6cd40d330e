package store

import (
	"fmt"
	"slices"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/internal/common/effort"
	"github.com/ifsweep/ifsweep/kernels"
)

// This file says which simulated rows fall short of the settings that their sweep is to have. It judges each by its
// status, its errors, and the settings that made it. The table in docs/sweep-files.md has the same rules.

// cvOutput is measured in the run that measures the rate. Any other output may have a run of its own, whose length
// follows from the precision.
const cvOutput = "cv"

// fallsShort holds for the rows of a method that are to be simulated again. Its error says that some would get less
// time than they had, and so might come out worse.
func (p *plan) fallsShort(tx *transaction, method string) (condition string, err error) {
	model, wanted := p.stored.Model, settingsOf(p.result(), method)
	var conditions []string
	for _, had := range p.stored.settingsOfRows(method) {
		short := allOf(p.stored.hasSettings(tx, method, had), p.shortfall(method, had, wanted))
		if timeLimit(wanted) < timeLimit(had) {
			if part, found := p.stored.selectRows(tx, method, short); found {
				return "", fmt.Errorf("to meet the precision, %s would be simulated again with a shorter "+
					"max_duration than before (%s)",
					terminal.Count(part.remaining(), "row"), effort.Describe(had, model))
			}
		}
		conditions = append(conditions, short)
	}
	return anyOf(conditions...), nil
}

func timeLimit(s kernels.Simulation) float64 { return max(s.MaxDuration, s.Duration) }

// shortfall holds for a row that falls short of the wanted settings, if it had the others.
func (p *plan) shortfall(method string, had, wanted kernels.Simulation) string {
	// A row whose run with more effort crashed may have had either status.
	converged := anyOf(p.stored.hasStatus(kernels.OK, kernels.BeyondValidity), p.stored.hasReason(effortFailed))
	unconverged := p.stored.hasStatus(kernels.Unconverged)
	longer, shorter := timeLimit(wanted) > timeLimit(had), timeLimit(wanted) < timeLimit(had)
	if wanted.Duration > 0 {
		return when(longer, anyOf(converged, unconverged))
	}

	rate := p.stored.column(kernels.RateOutput, kernels.RoleValue)
	standardError := p.stored.column(kernels.RateOutput, kernels.RoleStandardError)
	upperBound := p.stored.column(kernels.RateOutput, kernels.RoleUpperBound)
	// A table without these columns cannot show that a row is precise.
	missesPrecision := fmt.Sprintf("coalesce(coalesce(%s, %s) > max(%v * %s, %v), 1)",
		upperBound, standardError, wanted.Precision, rate, wanted.Floor)
	wasFixed := had.Duration > 0
	tighter := wasFixed || wanted.Precision < had.Precision || wanted.Floor < had.Floor
	if looser := wasFixed || wanted.Precision > had.Precision || wanted.Floor > had.Floor; looser {
		// A row that has used up its time gives no reason. Any other may have given up for want of a floor.
		gaveUp := when(had.Floor == 0 && wanted.Floor > 0 && !shorter, p.stored.hasOutcome("reason != ''"))
		// Otherwise a rate that is precise enough stays, since it would come out less so.
		canImprove := anyOf(when(tighter, converged), when(longer, unconverged))
		return anyOf(allOf(missesPrecision, canImprove), allOf(unconverged, gaveUp))
	}

	hasSpikes := upperBound + " IS NULL"
	// A CV is left out where a run saw too few intervals. More time does not help a run that stopped at its floor.
	lacksCV := when(p.stored.gives(method, cvOutput), fmt.Sprintf("coalesce(%s IS NULL AND %s < %v * %s, 0)",
		p.stored.column(cvOutput, kernels.RoleValue), standardError, had.Precision, rate))
	return anyOf(
		when(tighter, allOf(converged, missesPrecision)),
		when(tighter && !shorter, allOf(unconverged, hasSpikes)),
		when(wanted.Precision < had.Precision && !shorter, allOf(anyOf(converged, unconverged), p.hasOwnRuns(method))),
		when(longer, anyOf(unconverged, allOf(converged, lacksCV))),
	)
}

// hasOwnRuns holds for a row that has, or is to gain, an output other than the rate and the CV. One that has no noise
// does not count.
func (p *plan) hasOwnRuns(method string) string {
	var conditions []string
	for _, output := range p.outputs(method) {
		if output != kernels.RateOutput && output != cvOutput {
			conditions = append(conditions, p.stored.column(output, kernels.RoleStandardError)+" IS NOT 0")
		}
	}
	return anyOf(conditions...)
}

// gives reports whether the stored sweep has the output by the method.
func (s *storedSweep) gives(method, output string) bool {
	_, planned := s.planned[method][output]
	return planned
}

// column returns a number of row r in SQL, which is NULL if the table of rows has no such column.
func (s *storedSweep) column(output string, role kernels.Role) string {
	i := slices.IndexFunc(s.description.Results, func(c Column) bool { return c.Output == output && c.Role == role })
	if i < 0 {
		return "NULL"
	}
	return "r." + quoteName(s.description.Results[i].Name)
}
