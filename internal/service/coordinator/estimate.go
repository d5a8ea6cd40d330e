package coordinator

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sort"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// Estimate is what a sweep is expected to cost.
type Estimate struct {
	// CoreSeconds is the computing that remains, and Seconds the time for it on the given cores.
	CoreSeconds, Seconds float64
	// Bytes is the size of the finished table.
	Bytes int64
}

const (
	samplingTime = 200 * time.Millisecond // for each method
	maxSamples   = 4000
	// The writer's time for a row and for each of its values, on a local disk.
	secondsPerRow, secondsPerValue = 150e-9, 80e-9
)

// EstimateCost times each method at random points of the grid. Remaining holds each method's number of points left.
// If the parts that hold those points are given, a method is timed at theirs: the rows that need more effort are the
// costly ones.
func EstimateCost(
	ctx context.Context, s *sweep.Sweep, remaining map[string]int64, cores int, parts ...*sweep.Part,
) (Estimate, error) {
	layout, err := s.Layout()
	if err != nil {
		return Estimate{}, err
	}
	const emptyDatabase, axisValueBytes = 64 << 10, 28
	e := Estimate{Bytes: emptyDatabase}
	for _, axis := range s.Grid {
		e.Bytes += axisValueBytes * int64(axis.Len()*len(axis.Parameters))
	}
	// In SQLite a row takes a cell pointer, a length, its ID as a varint (7 bits a byte), and a byte for each column.
	overhead := 7 + math.Ceil(math.Log2(float64(s.Rows()+1))/7) + float64(layout.Width())
	for _, curve := range layout.Curves {
		const curveRowBytes = 11
		overhead += float64(curveRowBytes * len(curve.At))
	}
	for _, method := range s.Methods {
		seconds, values, err := sampleMethod(ctx, s, method, layout, pointsLeft(s, method, parts))
		if err != nil {
			return Estimate{}, err
		}
		left := float64(remaining[method])
		e.CoreSeconds += left * seconds
		busyCores := max(1, min(float64(cores), left))
		writing := secondsPerRow + secondsPerValue*float64(layout.Width())
		e.Seconds += left * max(seconds/busyCores, writing)
		e.Bytes += int64(float64(s.Grid.Size()) * (overhead + 8*values))
	}
	return e, nil
}

// A stretch is a span of the points of a grid.
type stretch struct {
	cursor *sweep.Cursor
	sweep.Span
	// before counts the points of the earlier stretches of its list.
	before int64
}

// pointsLeft lists the points that a method's parts have not done. If there are none, it lists all of the sweep's.
func pointsLeft(s *sweep.Sweep, method string, parts []*sweep.Part) (stretches []stretch) {
	var before int64
	for _, part := range parts {
		if part.Sweep.Methods[0] != method {
			continue
		}
		cursor := part.Sweep.Cursor(0)
		for _, span := range part.Done.Missing(sweep.Span{End: part.Sweep.Grid.Size()}) {
			stretches = append(stretches, stretch{cursor, span, before})
			before += span.Len()
		}
	}
	if stretches == nil {
		return []stretch{{cursor: s.Cursor(0), Span: sweep.Span{End: s.Grid.Size()}}}
	}
	return stretches
}

// sampleMethod returns the mean time of a point of the stretches, and the mean number of its values that take space in
// the database, which are those other than 0 and NULL.
func sampleMethod(
	ctx context.Context, s *sweep.Sweep, name string, layout *kernels.Layout, stretches []stretch,
) (seconds, values float64, err error) {
	method, err := s.Model.Method(name)
	if err != nil {
		return 0, 0, err
	}
	trial := trial{settings: s.Simulation, convergedScale: 1, unconvergedScale: 1}
	if method.Simulated {
		trial = shortened(s.Simulation, s.Model)
	}
	evaluator, err := s.Model.Evaluator(name, layout, trial.settings)
	if err != nil {
		return 0, 0, err
	}
	limited, cancel := context.WithTimeout(ctx, 20*samplingTime)
	defer cancel()
	random := rand.New(rand.NewPCG(1, 1))
	row := make([]float64, layout.Width())
	last := stretches[len(stretches)-1]
	points := last.before + last.Len()
	wanted := min(maxSamples, 4*float64(points))
	start := time.Now()
	samples := 0.0
	for previous := start; samples < wanted && previous.Sub(start) < samplingTime; samples++ {
		chosen := random.Int64N(points)
		from := stretches[sort.Search(len(stretches), func(i int) bool { return stretches[i].before > chosen })-1]
		from.cursor.MoveTo(from.First + chosen - from.before)
		// A point that runs out of time counts with the time that it had.
		outcome, err := evaluator.Evaluate(limited, from.cursor.Point, row)
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return 0, 0, err
		}
		for _, value := range row {
			if value != 0 && !math.IsNaN(value) {
				values++
			}
		}
		now := time.Now()
		seconds += now.Sub(previous).Seconds() * trial.scale(outcome, layout, row)
		previous = now
	}
	return seconds / samples, values / samples, nil
}

// A trial is a cheaper run of a simulation, from which the cost of the real one is extrapolated.
type trial struct {
	settings kernels.Simulation
	// The real run costs so many times more if the trial converges, and at most so many times more if it does not.
	convergedScale, unconvergedScale float64
}

// shortened returns a trial that costs no more than the default settings do. The cost is proportional to the duration,
// or to 1/precision^2.
func shortened(s kernels.Simulation, model *kernels.Model) trial {
	if s.Duration > 0 {
		scale := max(1, s.Duration/(model.MaxDuration/1000))
		s.Duration /= scale
		return trial{s, scale, scale}
	}
	factor := max(1, kernels.DefaultPrecision/s.Precision)
	t := trial{convergedScale: factor * factor, unconvergedScale: factor * factor}
	if s.MaxDuration > model.MaxDuration {
		// The trial stays below the default, at which a model may give up early.
		t.unconvergedScale = max(t.unconvergedScale, 10*s.MaxDuration/model.MaxDuration)
	}
	s.Precision *= factor
	s.Floor *= factor
	s.MaxDuration /= t.unconvergedScale
	t.settings = s
	return t
}

// scale returns the cost of the real run of a point over that of its trial, which gave this result.
func (t trial) scale(outcome kernels.Outcome, layout *kernels.Layout, row []float64) float64 {
	if outcome.Status != kernels.Unconverged || t.unconvergedScale == t.convergedScale {
		return t.convergedScale
	}
	rate := func(role kernels.Role) float64 {
		for i, column := range layout.Columns {
			if column.Output == kernels.RateOutput && column.Role == role {
				return row[i]
			}
		}
		return math.NaN()
	}
	excess := rate(kernels.RoleStandardError) / max(t.settings.Precision*rate(kernels.RoleValue), t.settings.Floor)
	if math.IsNaN(excess) { // as without a spike
		return t.unconvergedScale
	}
	return min(t.convergedScale*max(1, excess*excess), t.unconvergedScale)
}
