package gaussian

import (
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// allowForBistability corrects the estimate of a neuron whose reset is on the upswing. Such a neuron has two states,
// firing and rest. It may fire throughout a run and yet spend most of its time at rest, if the transition to rest is
// too rare to have been seen. So the run has to be long beside the mean time of one stay at rest, and no standard
// error is less than the change that one more stay would make.
func (s *simulation) allowForBistability(ctx context.Context, firing *trains, goal spiketrain.Goal) error {
	rest, hasRest := s.reduced.restingVoltage()
	if s.nonlinearity == nil || !hasRest || s.reduced.reset < 0 || s.estimate.Spikes == 0 {
		return nil
	}
	// The intervals of a neuron that is reset to rest are the stays.
	resting := *s.reduced
	resting.reset = min(rest, -resting.deltaT)
	resting.refractory = 0
	rough := resting.goal()
	rough.Precision = 0.1
	rough.Duration = goal.Duration
	escapes, err := spiketrain.Measure(ctx, newTrains(&resting, s.path, s.request.Random("rest")), rough)
	if err != nil {
		return err
	}
	e := &s.estimate
	if !escapes.Converged {
		s.result.Lower(kernels.Unconverged, "the neuron can also rest, for longer than the run can sample; use exact")
		e.RateError = e.Rate
		e.CV = math.NaN()
		return nil
	}
	stay := 1 / escapes.Rate
	s.restingTime = stay
	if needed := 2 * stay / max(goal.Precision, goal.Floor/e.Rate); goal.Precision > 0 && e.Time < needed {
		longer := goal
		longer.Precision = 0
		longer.Duration = min(needed, goal.Duration)
		if *e, err = spiketrain.Measure(ctx, firing, longer); err != nil {
			return err
		}
	}
	e.RateError = max(e.RateError, e.Rate*stay/e.Time)
	e.CVError = max(e.CVError, math.Sqrt(float64(e.CV*e.CV)+2*e.Rate*stay*stay/e.Time)-e.CV)
	if goal.Precision > 0 && e.RateError > max(goal.Precision*e.Rate, goal.Floor) {
		e.Converged = false
	}
	return nil
}
