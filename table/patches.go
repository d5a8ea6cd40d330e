package table

import (
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
)

// patches holds ready the bicubic that a walk would find between four cells, wherever all its cells have a
// positive value and no slope is limited. That is the common look-up, which this makes far faster.
type patches struct {
	x, y  *ruler
	knots []knot
}

// A knot describes a cell, and the intervals and the patch that begin there, in logarithms.
type knot struct {
	value, byX, byY, byBoth float64
	errorX, errorY          float32
	// status is the worst in the patch's window, or pending if the patch is left to a walk.
	status kernels.Status
}

func newPatches(f *Interpolator) *patches {
	p := &patches{x: &f.rulers[0], y: &f.rulers[1], knots: make([]knot, len(f.values))}
	rows, columns := len(p.x.nodes), len(p.y.nodes)
	// Slopes are NaN where a walk would limit them, or where a value is missing.
	alongY, alongX := newTrack(p.y), newTrack(p.x)
	for i := range rows {
		alongY.differentiate(func(j int) float64 { return f.logs[i*columns+j] }, true)
		for j := range columns {
			p.knots[i*columns+j] = knot{value: alongY.values[j], byY: alongY.slopes[j], errorY: alongY.errorAfter(j), status: pending}
		}
	}
	for j := range columns {
		alongX.differentiate(func(i int) float64 { return p.knots[i*columns+j].byY }, false)
		for i := range rows {
			p.knots[i*columns+j].byBoth = alongX.slopes[i]
		}
		alongX.differentiate(func(i int) float64 { return f.logs[i*columns+j] }, true)
		for i := range rows {
			k := &p.knots[i*columns+j]
			k.byX, k.errorX = alongX.slopes[i], alongX.errorAfter(i)
		}
	}
	for i := range rows - 1 {
		for j := range columns - 1 {
			p.admit(i, j, f.table.statuses)
		}
	}
	return p
}

// largestError, in logarithms, leaves rough patches to a walk, which limits the slopes between the lines too.
const largestError = 1

func (p *patches) admit(i, j int, statuses []kernels.Status) {
	columns := len(p.y.nodes)
	first := &p.knots[i*columns+j]
	sum := float64(first.errorX + first.errorY + p.knots[i*columns+j+1].errorX + p.knots[(i+1)*columns+j].errorY)
	for _, corner := range []int{0, 1, columns, columns + 1} {
		k := &p.knots[i*columns+j+corner]
		sum += 0 * (k.byX + k.byY + k.byBoth) // which only a NaN or an infinity changes
	}
	if !(sum < largestError) {
		return
	}
	top, bottom := window(i, len(p.x.nodes), reach)
	left, right := window(j, columns, reach)
	first.status = kernels.OK
	for row := top; row < bottom; row++ {
		first.status = max(first.status, slices.Max(statuses[row*columns+left:row*columns+right]))
	}
}

// A track is one whole line of a table.
type track struct {
	*ruler
	values, slopes []float64
}

func newTrack(r *ruler) track {
	return track{r, make([]float64, len(r.nodes)), make([]float64, len(r.nodes))}
}

func (t track) differentiate(value func(int) float64, restrained bool) {
	for i := range t.values {
		t.values[i] = value(i)
	}
	for i := range t.values {
		first, end := window(i, len(t.values), slopeReach)
		t.slopes[i] = weigh(t.ruler.slopes[i][:], t.values[first:end], t.values[i])
		if _, limited := (restraint{}).limit(t.nodes[first:end], t.values[first:end], i-first, t.slopes[i]); limited && restrained {
			t.slopes[i] = math.NaN()
		}
	}
}

func (t track) errorAfter(i int) float32 {
	if i+1 == len(t.values) {
		return 0
	}
	first, end := window(i, len(t.values), reach)
	return float32(midpointError(t.nodes[first:end], t.values[first:end], i-first, t.slopes[i], t.slopes[i+1]))
}

// guess returns the interval that would hold a scaled coordinate if the nodes were even, and whether it does.
func (r *ruler) guess(scaled float64) (below int, right bool) {
	nodes := r.nodes
	below = int((scaled - nodes[0]) * r.perStep)
	return below, uint(below) < uint(len(nodes)-1) && nodes[below] < scaled && scaled < nodes[below+1]
}

// search is for uneven nodes. A coordinate on a node is in no interval.
func (r *ruler) search(scaled float64) (below int, found bool) {
	above, exact := slices.BinarySearch(r.nodes, scaled)
	return above - 1, !exact && above > 0 && above < len(r.nodes)
}

func (r *ruler) scaleOrNaN(x float64) float64 {
	if (x < 0) != (r.Values[0] < 0) {
		return math.NaN()
	}
	return r.scale(x)
}

// at fills in the gradient unless that is nil.
func (p *patches) at(x, y float64, gradient []float64) (estimate Estimate, covered bool) {
	scaledX, scaledY := x, y
	if p.x.Log || p.x.root {
		scaledX = p.x.scaleOrNaN(x)
	}
	if p.y.Log || p.y.root {
		scaledY = p.y.scaleOrNaN(y)
	}
	i, found := p.x.guess(scaledX)
	if !found {
		if i, found = p.x.search(scaledX); !found {
			return estimate, false
		}
	}
	j, found := p.y.guess(scaledY)
	if !found {
		if j, found = p.y.search(scaledY); !found {
			return estimate, false
		}
	}
	cell := i*p.x.stride + j
	low, high := (*[2]knot)(p.knots[cell:]), (*[2]knot)(p.knots[cell+p.x.stride:])
	if low[0].status == pending {
		return estimate, false
	}
	widthX, widthY := p.x.nodes[i+1]-p.x.nodes[i], p.y.nodes[j+1]-p.y.nodes[j]
	t, u := (scaledX-p.x.nodes[i])/widthX, (scaledY-p.y.nodes[j])/widthY
	inX, inY := valueBasis(t, widthX), valueBasis(u, widthY)
	value := quickExp(inX.low*inY.values(low) + inX.high*inY.values(high) + inX.lowSlope*inY.slopes(low) + inX.highSlope*inY.slopes(high))
	errorX := float64(low[0].errorX) + u*float64(low[1].errorX-low[0].errorX)
	errorY := float64(low[0].errorY) + t*float64(high[0].errorY-low[0].errorY)
	if gradient != nil {
		gradient[0] = value * p.x.stretch(x) * bicubic(slopeBasis(t, widthX), inY, low, high)
		gradient[1] = value * p.y.stretch(y) * bicubic(inX, slopeBasis(u, widthY), low, high)
	}
	e := errorShare(t)*errorX + errorShare(u)*errorY // below 1, where e + e^2 bounds exp(e) - 1
	return Estimate{Value: value, Error: value * (e + e*e), Status: low[0].status}, true
}

func bicubic(inX, inY basis, low, high *[2]knot) float64 {
	return inX.low*inY.values(low) + inX.high*inY.values(high) + inX.lowSlope*inY.slopes(low) + inX.highSlope*inY.slopes(high)
}

// values interpolates along y between two knots, and slopes does the same for their slopes along x.
func (b basis) values(k *[2]knot) float64 {
	return (b.low*k[0].value + b.high*k[1].value) + (b.lowSlope*k[0].byY + b.highSlope*k[1].byY)
}

func (b basis) slopes(k *[2]knot) float64 {
	return (b.low*k[0].byX + b.high*k[1].byX) + (b.lowSlope*k[0].byBoth + b.highSlope*k[1].byBoth)
}
