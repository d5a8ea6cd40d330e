package table

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
)

// maxAxes lets a look-up keep its state on the stack. Between nodes it reads 6 cells for each axis, multiplied.
const maxAxes = 16

// A walk interpolates along the last axis, then the results along the one before, and so on.
type walk struct {
	*Interpolator
	spots [maxAxes]spot
	// sign is 0 to interpolate the values, and otherwise the sign of those whose logarithm is interpolated.
	sign float64
	// along is the axis by which to differentiate, or -1.
	along int
}

// A partial is a result along the axes so far, in the walk's scale. Its value is NaN where there is none.
type partial struct {
	value, slope, err, variance float64
	status                      kernels.Status
}

func (w *walk) leaf(cell int, p *partial) {
	value := w.values[cell]
	*p = partial{value: value, status: w.table.statuses[cell]}
	if w.standardErrors != nil && w.standardErrors[cell] > 0 {
		p.variance = w.standardErrors[cell] * w.standardErrors[cell]
	}
	switch {
	case w.sign == 0 && w.upperBounds != nil && w.upperBounds[cell] > 0:
		p.err = w.upperBounds[cell]
	case w.sign == 0:
	case value*w.sign > 0:
		if p.value = w.logs[cell]; p.variance > 0 {
			p.variance /= value * value
		}
	default:
		p.value = math.NaN()
	}
}

// reduce interpolates along the axes from this one on. Only the lines that enclose the point estimate their error.
func (w *walk) reduce(axis, cell int, encloses bool, result *partial) {
	for ; axis < len(w.rulers) && w.spots[axis].onNode && axis != w.along; axis++ {
		s := &w.spots[axis]
		cell += (s.first + s.below) * s.stride
	}
	if axis == len(w.rulers) {
		w.leaf(cell, result)
		return
	}
	s := &w.spots[axis]
	var parts [reach]partial
	var line run
	for i := range s.size {
		if next := cell + (s.first+i)*s.stride; axis+1 == len(w.rulers) {
			w.leaf(next, &parts[i])
		} else {
			w.reduce(axis+1, next, encloses && (i == s.below || i == s.below+1), &parts[i])
		}
		line.values[i] = parts[i].value
	}
	line.first, line.end = s.below, s.below
	for line.end < s.size && !math.IsNaN(line.values[line.end]) {
		line.end++
	}
	if line.end == s.below || (line.end == s.below+1 && !s.onNode) {
		*result = partial{value: math.NaN()}
		return
	}
	for line.first > 0 && !math.IsNaN(line.values[line.first-1]) {
		line.first--
	}
	w.combine(axis, &line, &parts, encloses, result)
	for i := line.first; i < line.end; i++ {
		result.status = max(result.status, parts[i].status)
	}
}

func (w *walk) combine(axis int, line *run, parts *[reach]partial, encloses bool, result *partial) {
	s := &w.spots[axis]
	// A rate is interpolated without its logarithm only next to zeros, where it is far from smooth.
	r := restraint{overshoot: w.standardErrors != nil || (w.isRate && w.sign == 0), negative: w.sign == 0}
	var lowWeights, highWeights [reach]float64
	low, lowSlope := &parts[s.below], s.slope(line, s.below, r, &lowWeights)
	if s.onNode {
		*result = *low
		result.slope = lowSlope
		return
	}
	high, highSlope := &parts[s.below+1], s.slope(line, s.below+1, r, &highWeights)
	nodes := s.nodes[s.first:]
	width, rise := nodes[s.below+1]-nodes[s.below], high.value-low.value
	b := valueBasis(s.t, width)
	*result = partial{value: low.value + b.high*rise + b.lowSlope*lowSlope + b.highSlope*highSlope}
	if r.overshoot { // only rounding can leave the range
		result.value = min(max(result.value, min(low.value, high.value)), max(low.value, high.value))
	}
	if w.standardErrors != nil || axis < w.along {
		for i := line.first; i < line.end; i++ {
			weight := b.lowSlope*lowWeights[i] + b.highSlope*highWeights[i]
			switch i {
			case s.below:
				weight += b.low
			case s.below + 1:
				weight += b.high
			}
			result.slope += weight * parts[i].slope
			result.variance += weight * weight * parts[i].variance
		}
	}
	if axis == w.along {
		d := slopeBasis(s.t, width)
		result.slope = d.high*rise + d.lowSlope*lowSlope + d.highSlope*highSlope
	}
	if encloses {
		own := midpointError(nodes[line.first:line.end], line.values[line.first:line.end], s.below-line.first, lowSlope, highSlope)
		result.err = low.err + s.t*(high.err-low.err) + errorShare(s.t)*own
	}
}

// corners returns the least and the greatest value of the cells that enclose the point, or one that has no value.
func (w *walk) corners(axis, cell int) (least, greatest float64, gap int) {
	if axis == len(w.rulers) {
		if math.IsNaN(w.values[cell]) {
			return 0, 0, cell
		}
		return w.values[cell], w.values[cell], -1
	}
	s := &w.spots[axis]
	cell += (s.first + s.below) * s.stride
	if least, greatest, gap = w.corners(axis+1, cell); gap >= 0 || s.onNode {
		return least, greatest, gap
	}
	otherLeast, otherGreatest, gap := w.corners(axis+1, cell+s.stride)
	return min(least, otherLeast), max(greatest, otherGreatest), gap
}

// estimate interpolates in one scale.
func (w *walk) estimate(sign float64) Estimate {
	var p partial
	w.sign, w.along = sign, -1
	w.reduce(0, 0, true, &p)
	if sign == 0 {
		return Estimate{p.value, p.err, math.Sqrt(p.variance), p.status}
	}
	size := math.Exp(p.value)
	return Estimate{sign * size, min(size*math.Expm1(min(p.err, 700)), math.MaxFloat64), size * math.Sqrt(p.variance), p.status}
}

// derivative differentiates by the scaled axis.
func (w *walk) derivative(axis int, sign, value float64) (float64, kernels.Status) {
	var p partial
	w.sign, w.along = sign, axis
	if w.reduce(0, 0, false, &p); sign == 0 {
		return p.slope, p.status
	}
	if math.IsNaN(p.slope) { // on a node between zeros
		return w.derivative(axis, 0, value)
	}
	return p.slope * value, p.status
}
