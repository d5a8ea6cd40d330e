package gaussian

import (
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// allowForRest is for a reset on the upswing. Such a neuron may fire throughout a run, and yet spend most of a long
// life at rest, after a fall that is too rare to have been seen. So the run has to be long beside one stay at rest,
// and no error is less than what one more stay would change.
func (s *simulation) allowForRest(ctx context.Context, firing *trains, goal spiketrain.Goal) error {
	rest, rests := s.reduced.resting()
	if s.bend == nil || !rests || s.reduced.reset < 0 || s.estimate.Spikes == 0 {
		return nil
	}
	fallen := *s.reduced
	fallen.reset, fallen.refractory = min(rest, -fallen.sharpness), 0
	rough := fallen.goal()
	rough.Precision, rough.Duration = 0.1, goal.Duration
	escapes, err := spiketrain.Measure(ctx, newTrains(&fallen, s.path, s.request.Random("rest")), rough)
	if err != nil {
		return err
	}
	if !escapes.Converged {
		s.result.Lower(kernels.Unconverged, "the neuron can also rest, for longer than the run can sample; use exact")
		s.estimate.RateError, s.estimate.CV = s.estimate.Rate, math.NaN()
		return nil
	}
	stay, e := 1/escapes.Rate, &s.estimate
	if needed := 2 * stay / goal.Precision; goal.Precision > 0 && e.Time < needed {
		longer := goal
		longer.Precision, longer.Duration = 0, min(needed, goal.Duration)
		if *e, err = spiketrain.Measure(ctx, firing, longer); err != nil {
			return err
		}
	}
	e.RateError = max(e.RateError, e.Rate*stay/e.Time)
	e.CVError = max(e.CVError, math.Sqrt(float64(e.CV*e.CV)+2*e.Rate*stay*stay/e.Time)-e.CV)
	if goal.Precision > 0 && e.RateError > goal.Precision*e.Rate {
		e.Converged = false
	}
	return nil
}
