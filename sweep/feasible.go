package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// maxProbe bounds the points that a check of feasibility looks at, to some tens of milliseconds.
const maxProbe = 4_000_000

// Infeasible returns the number of points that break one of the model's constraints. It is an estimate, and not
// exact, if the constrained parameters alone span millions of points.
func (s *Sweep) Infeasible() (points int64, exact bool) {
	probe, exact := s.probe()
	cursor, size := probe.Cursor(s.Model.ParameterNames(), 0), probe.Size()
	for range size {
		if s.Model.Violated(cursor.Point) != nil {
			points++
		}
		cursor.Next()
	}
	if exact {
		return points * (s.Grid.Size() / size), true
	}
	return int64(float64(points) / float64(size) * float64(s.Grid.Size())), false
}

// violatedThroughout returns nil if some point is feasible, and otherwise a constraint that stands in the way.
func (s *Sweep) violatedThroughout() (constraint *kernels.Constraint) {
	probe, _ := s.probe()
	cursor := probe.Cursor(s.Model.ParameterNames(), 0)
	for range probe.Size() {
		if constraint = s.Model.Violated(cursor.Point); constraint == nil {
			break
		}
		cursor.Next()
	}
	return constraint
}

// probe pins the axes that no constraint reads, and thins the others if they are still too many. Thinning keeps
// both extremes of an axis, where a constraint is likeliest to hold.
func (s *Sweep) probe() (probe Grid, exact bool) {
	var constrained []string
	for _, constraint := range s.Model.Constraints {
		constrained = append(constrained, constraint.Parameters...)
	}
	for _, axis := range s.Grid {
		if !slices.ContainsFunc(axis.Parameters, func(name string) bool { return slices.Contains(constrained, name) }) {
			axis = axis.pick(Spans{{0, 1}})
		}
		probe = append(probe, axis)
	}
	for exact = true; probe.Size() > maxProbe; exact = false {
		longest := -1
		for i, axis := range probe {
			if len(axis.Parameters) == 1 && axis.Len() > 3 && (longest < 0 || axis.Len() > probe[longest].Len()) {
				longest = i
			}
		}
		if longest < 0 {
			break
		}
		sorted := slices.Sorted(slices.Values(probe[longest].Values[0]))
		thinned := make([]float64, len(sorted)/2+1)
		for i := range thinned {
			thinned[i] = sorted[min(2*i, len(sorted)-1)]
		}
		probe[longest].Values = [][]float64{thinned}
	}
	return probe, exact
}

// describe says which values some parameters take, as in "v_reset is 20 to 30, v_th is 20".
func (g Grid) describe(parameters []string) string {
	lowest, highest := g.bounds(parameters)
	phrases := make([]string, len(parameters))
	for i, name := range parameters {
		phrases[i] = fmt.Sprintf("%s is %g", name, lowest[i])
		if highest[i] > lowest[i] {
			phrases[i] += fmt.Sprintf(" to %g", highest[i])
		}
	}
	return strings.Join(phrases, ", ")
}
