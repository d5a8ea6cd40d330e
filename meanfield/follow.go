package meanfield

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// This file follows a curve of fixed points by pseudo-arclength continuation. A position holds the levels and then
// the place, which runs from 0 to span as the scanned number does from one end to the other.

const (
	// spacing is the distance between stations, the places at which every branch has a point. It is exact in binary.
	spacing = 0.125
	span    = spacing * intervals

	longestStep, shortestStep = 0.25, 1e-9
	// A step this short may turn a corner, as at the edge of a table.
	cornerStep = 1e-4
)

func stationPlace(station int) float64 { return float64(station) * spacing }

type follower struct {
	*system
	name string
	set  func(*system, float64)
	// values holds the number at each station, and visited the levels of the branches that cross it.
	values  [intervals + 1]float64
	visited [intervals + 1][][]float64
	// doubtful holds the values at which a search was not balanced.
	doubtful, runaways []string
}

type waypoint struct {
	*trial
	place   float64
	tangent []float64
	fold    bool
}

func (w *waypoint) position() []float64 { return append(slices.Clone(w.levels), w.place) }

// heading is positive where the number moves towards its end.
func (w *waypoint) heading() float64 { return w.tangent[len(w.levels)] }

func (f *follower) value(place float64) float64 {
	station, share := math.Modf(place / spacing)
	value := f.values[int(station)]
	if share > 0 {
		value += share * (f.values[int(station)+1] - value)
	}
	return value
}

func (f *follower) moveTo(place float64) error {
	f.set(f.system, f.value(place))
	return f.wire()
}

func (f *follower) tryAt(ctx context.Context, levels []float64, place float64) *trial {
	if !(place >= 0 && place <= span) {
		return nil
	}
	if err := f.moveTo(place); err != nil {
		f.failure = err
		return nil
	}
	return f.try(ctx, levels)
}

// solveBordered solves for a change of position, given its effect on minus the mismatch and its part along a normal.
func (f *follower) solveBordered(ctx context.Context, w *waypoint, normal, effects []float64, precise bool) []float64 {
	n, jacobian := len(w.levels), f.jacobian(ctx, w.trial, precise)
	shift := math.Copysign(1e-6, span/2-w.place)
	shifted := f.tryAt(ctx, w.levels, w.place+shift)
	if jacobian == nil || shifted == nil {
		return nil
	}
	bordered := jacobian.Grow(1, 1).(*mat.Dense)
	for i := range n {
		bordered.Set(i, n, (w.mismatch[i]-shifted.mismatch[i])/shift)
	}
	bordered.SetRow(n, normal)
	change, _ := solveLinear(bordered, effects)
	return change
}

// alongPlace returns the unit vector of the place.
func (f *follower) alongPlace() []float64 { return append(make([]float64, len(f.neurons)), 1) }

// correct returns the fixed point in the plane through a position, with its tangent on the side of the one before,
// or nil. Without a normal, the plane is that of the position's place.
func (f *follower) correct(ctx context.Context, position, normal, before []float64) *waypoint {
	const iterations = 12
	n, fixed, last := len(f.neurons), normal == nil, math.Inf(1)
	if fixed {
		normal = f.alongPlace()
	}
	for range iterations {
		w := &waypoint{trial: f.tryAt(ctx, position[:n], position[n]), place: position[n]}
		if w.trial == nil {
			return nil
		}
		if w.norm < solved || (w.norm < acceptable && w.norm > last/2) {
			if w.tangent = f.solveBordered(ctx, w, before, f.alongPlace(), true); w.tangent == nil {
				return nil
			}
			floats.Scale(1/floats.Norm(w.tangent, 2), w.tangent)
			return w
		}
		change := f.solveBordered(ctx, w, normal, append(slices.Clone(w.mismatch), 0), false)
		if change == nil {
			return nil
		}
		if fixed {
			change[n] = 0
		}
		position, last = floats.AddTo(change, change, position), w.norm
	}
	return nil
}

func (w *waypoint) ahead(distance float64) []float64 {
	position := w.position()
	floats.AddScaled(position, distance, w.tangent)
	return position
}

// step goes a distance along the branch, or to the next station if that is nearer. It returns the new point, after
// any fold on the way, or nil if the step is too long to be sure of the branch.
func (f *follower) step(ctx context.Context, w *waypoint, distance float64) []waypoint {
	// The step must stay between the stations behind and ahead, so that none is crossed without a point.
	n, direction := len(w.levels), math.Copysign(1, w.heading())
	behind := direction * math.Floor(direction*w.place/spacing) * spacing
	station := behind + direction*spacing
	between := func(p *waypoint) bool {
		return p != nil && (p.place-behind)*direction > 0 && (station-p.place)*direction >= 0
	}

	guess, normal := w.ahead(distance), w.tangent
	if remaining := math.Abs((station - w.place) / w.heading()); remaining < 1.25*distance {
		guess, normal, distance = w.ahead(remaining), nil, remaining
		guess[n] = station
	}
	next := f.correct(ctx, guess, normal, w.tangent)
	if !between(next) {
		return nil
	}
	miss := floats.Distance(next.position(), guess, 2)
	smooth := miss < distance/4 && floats.Dot(next.tangent, w.tangent) > 0.97
	if !smooth && (distance > cornerStep || miss > 10*cornerStep) {
		return nil
	}
	if next.heading()*direction >= 0 {
		return []waypoint{*next}
	}
	if fold := f.findFold(ctx, w, distance, next); between(fold) {
		return []waypoint{*fold, *next}
	}
	return nil
}

// findFold bisects between two points at which the branch heads in opposite ways.
func (f *follower) findFold(ctx context.Context, w *waypoint, distance float64, beyond *waypoint) *waypoint {
	fold := *beyond
	for low, high := 0.0, distance; high-low > 1e-7; {
		middle := (low + high) / 2
		p := f.correct(ctx, w.ahead(middle), w.tangent, w.tangent)
		if p == nil { // as where another branch crosses the fold
			break
		}
		if fold = *p; p.heading()*w.heading() > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	fold.fold = true
	return &fold
}

// visit records a point if it is on a station, and reports whether a branch has been there before.
func (f *follower) visit(w *waypoint) (known bool) {
	station, share := math.Modf(w.place / spacing)
	if share != 0 {
		return false
	}
	visited := &f.visited[int(station)]
	known = slices.ContainsFunc(*visited, func(levels []float64) bool { return same(levels, w.levels) })
	*visited = append(*visited, w.levels)
	return known
}

// follow returns the points after the first, until the branch leaves the range or meets itself or another.
func (f *follower) follow(ctx context.Context, w waypoint) (points []waypoint, closed bool, err error) {
	const mostPoints = 100_000
	for distance := longestStep / 4; (w.place > 0 || w.heading() > 0) && (w.place < span || w.heading() < 0); {
		if slices.Max(w.rates) > highestRate/2 {
			f.runaways = append(f.runaways, fmt.Sprintf("near %s = %.6g a branch grows without bound", f.name, f.value(w.place)))
			break
		}
		if distance < shortestStep || len(points) > mostPoints || ctx.Err() != nil {
			return nil, false, cmp.Or(ctx.Err(), fmt.Errorf("a branch could not be followed beyond %s = %.6g, where the highest rate is %.6g Hz; scan on either side of that",
				f.name, f.value(w.place), slices.Max(w.outputs)))
		}
		reached := f.step(ctx, &w, distance)
		if reached == nil {
			distance /= 2
			continue
		}
		points, w, distance = append(points, reached...), reached[len(reached)-1], min(1.5*distance, longestStep)
		if f.visit(&w) {
			return points, true, nil
		}
	}
	return points, false, nil
}

// branchThrough returns the whole branch of a fixed point at a station, or nothing if that has been followed.
func (f *follower) branchThrough(ctx context.Context, station int, t *trial) ([]waypoint, error) {
	seed := &waypoint{trial: t, place: stationPlace(station)}
	if f.visit(seed) {
		return nil, nil
	}
	if seed = f.correct(ctx, seed.position(), nil, f.alongPlace()); seed == nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("a branch has no direction at %s = %g; move an end of the scan a little", f.name, f.values[station]))
	}
	after, closed, err := f.follow(ctx, *seed)
	var before []waypoint
	if err == nil && !closed {
		floats.Scale(-1, seed.tangent)
		before, _, err = f.follow(ctx, *seed)
		slices.Reverse(before)
	}
	return slices.Concat(before, []waypoint{*seed}, after), err
}
