package meanfield

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ifsweep/ifsweep/internal/base/bisection"
)

// This file follows a branch of fixed points by pseudo-arclength continuation. A predictor steps along the branch's
// tangent, and a corrector returns to the branch by Newton's method, in the plane normal to that tangent.
//
// The continuation parameter lambda runs from 0 to maxLambda as the scanned number runs from one end to the other.
// A position is a vector of the log rates, followed by lambda.

const (
	// nodeSpacing is the distance in lambda between the nodes of a scan. It is exact in binary.
	nodeSpacing = 0.125
	maxLambda   = nodeSpacing * intervals

	longestStep  = 0.25
	shortestStep = 1e-9
	// A step this short may turn a corner, as at the edge of a table.
	cornerStep = 1e-4
)

func nodeLambda(node int) float64 { return float64(node) * nodeSpacing }

// A continuation is a system in which one number varies.
type continuation struct {
	*system
	// name is that of the scanned number.
	name    string
	scanned handle
	// values holds the number at each node, and visited the log rates of the branches that cross it.
	values  [intervals + 1]float64
	visited [intervals + 1][][]float64
	// incomplete holds the values at which a search may have missed a fixed point.
	incomplete []string
	// runaways holds a warning for each branch that grows without bound.
	runaways []string
}

// A branchPoint is a fixed point with the branch's unit tangent there.
type branchPoint struct {
	*iterate
	lambda  float64
	tangent []float64
	fold    bool
}

func (p *branchPoint) position() []float64 { return append(slices.Clone(p.logRates), p.lambda) }

// lambdaSlope is the derivative of lambda by the arclength. It changes sign at a fold.
func (p *branchPoint) lambdaSlope() float64 { return p.tangent[len(p.logRates)] }

// leavesRange reports whether the point is at an end of the scan, with its tangent pointing out.
func (p *branchPoint) leavesRange() bool {
	goesOn := (p.lambda > 0 || p.lambdaSlope() > 0) && (p.lambda < maxLambda || p.lambdaSlope() < 0)
	return !goesOn
}

// predict returns the position at a distance along the tangent.
func (p *branchPoint) predict(distance float64) []float64 {
	position := p.position()
	floats.AddScaled(position, distance, p.tangent)
	return position
}

// value returns the scanned number at lambda.
func (c *continuation) value(lambda float64) float64 {
	node, fraction := math.Modf(lambda / nodeSpacing)
	value := c.values[int(node)]
	if fraction > 0 {
		value += fraction * (c.values[int(node)+1] - value)
	}
	return value
}

func (c *continuation) moveTo(lambda float64) error {
	c.overrides[c.scanned] = c.value(lambda)
	return c.computeCouplings()
}

// evaluateAt is evaluate at another lambda. It returns nil outside the range too.
func (c *continuation) evaluateAt(ctx context.Context, logRates []float64, lambda float64) *iterate {
	if !(lambda >= 0 && lambda <= maxLambda) {
		return nil
	}
	if err := c.moveTo(lambda); err != nil {
		c.failure = err
		return nil
	}
	return c.evaluate(ctx, logRates)
}

// solveBordered returns the change of position x that solves the bordered system, or nil:
//
//	| J    -d residual / d lambda |
//	|           normal            | x = rhs
func (c *continuation) solveBordered(
	ctx context.Context, p *branchPoint, normal, rhs []float64, precise bool,
) []float64 {
	jacobian := c.jacobian(ctx, p.iterate, precise)
	shift := math.Copysign(1e-6, maxLambda/2-p.lambda) // into the range
	shifted := c.evaluateAt(ctx, p.logRates, p.lambda+shift)
	if jacobian == nil || shifted == nil {
		return nil
	}
	n := len(p.logRates)
	bordered := jacobian.Grow(1, 1).(*mat.Dense)
	for i := range n {
		bordered.Set(i, n, (p.residual[i]-shifted.residual[i])/shift)
	}
	bordered.SetRow(n, normal)
	change, _ := solveLinear(bordered, rhs)
	return change
}

// lambdaUnit returns the unit vector along lambda.
func (c *continuation) lambdaUnit() []float64 { return append(make([]float64, len(c.neurons)), 1) }

// correct returns the fixed point in the plane through a position that has the given normal, or nil. With a nil
// normal, lambda stays as it is. The new tangent points the same way as the previous one.
func (c *continuation) correct(ctx context.Context, position, normal, previousTangent []float64) *branchPoint {
	const maxIterations = 12
	n := len(c.neurons)
	lambdaIsFixed := normal == nil
	if lambdaIsFixed {
		normal = c.lambdaUnit()
	}
	previousNorm := math.Inf(1)
	for range maxIterations {
		p := &branchPoint{iterate: c.evaluateAt(ctx, position[:n], position[n]), lambda: position[n]}
		if p.iterate == nil {
			return nil
		}
		stalled := p.norm > previousNorm/2
		if p.norm < convergedNorm || (p.norm < acceptableNorm && stalled) {
			p.tangent = c.solveBordered(ctx, p, previousTangent, c.lambdaUnit(), true)
			if p.tangent == nil {
				return nil
			}
			floats.Scale(1/floats.Norm(p.tangent, 2), p.tangent)
			return p
		}
		change := c.solveBordered(ctx, p, normal, append(slices.Clone(p.residual), 0), false)
		if change == nil {
			return nil
		}
		if lambdaIsFixed {
			change[n] = 0
		}
		position = floats.AddTo(change, change, position)
		previousNorm = p.norm
	}
	return nil
}

// step goes a distance along the branch, or to the next node if that is nearer. It returns the new point, after
// any fold on the way, or nil if the step is too long to be sure of the branch.
func (c *continuation) step(ctx context.Context, from *branchPoint, distance float64) []branchPoint {
	// The step must stay between the nodes behind and ahead, so that none is crossed without a point.
	direction := math.Copysign(1, from.lambdaSlope())
	behind := direction * math.Floor(direction*from.lambda/nodeSpacing) * nodeSpacing
	ahead := behind + direction*nodeSpacing
	between := func(p *branchPoint) bool {
		return p != nil && (p.lambda-behind)*direction > 0 && (ahead-p.lambda)*direction >= 0
	}

	prediction := from.predict(distance)
	normal := from.tangent
	if toNode := math.Abs((ahead - from.lambda) / from.lambdaSlope()); toNode < 1.25*distance {
		distance = toNode
		prediction = from.predict(toNode)
		prediction[len(from.logRates)] = ahead
		normal = nil
	}
	next := c.correct(ctx, prediction, normal, from.tangent)
	if !between(next) {
		return nil
	}
	correction := floats.Distance(next.position(), prediction, 2)
	const leastCosine = 0.97 // of the angle between the two tangents
	smooth := correction < distance/4 && floats.Dot(next.tangent, from.tangent) > leastCosine
	if !smooth && (distance > cornerStep || correction > 10*cornerStep) {
		return nil
	}
	if next.lambdaSlope()*direction >= 0 {
		return []branchPoint{*next}
	}
	if fold := c.findFold(ctx, from, distance, next); between(fold) {
		return []branchPoint{*fold, *next}
	}
	return nil
}

// findFold bisects the arclength between two points, a distance apart, at which lambdaSlope has opposite signs.
func (c *continuation) findFold(
	ctx context.Context, from *branchPoint, distance float64, beyond *branchPoint,
) *branchPoint {
	const tolerance = 1e-7
	fold := *beyond
	// The corrector fails where another branch crosses the fold. The last point before that then stands for it.
	failed := false
	bisection.Narrow(0, distance, tolerance, math.MaxInt, func(arclength float64) bool {
		if failed {
			return false
		}
		p := c.correct(ctx, from.predict(arclength), from.tangent, from.tangent)
		if p == nil {
			failed = true
			return false
		}
		fold = *p
		return p.lambdaSlope()*from.lambdaSlope() > 0
	})
	fold.fold = true
	return &fold
}

// visit records a point if it is on a node, and reports whether a branch has been there before.
func (c *continuation) visit(p *branchPoint) (known bool) {
	node, fraction := math.Modf(p.lambda / nodeSpacing)
	if fraction != 0 {
		return false
	}
	visited := &c.visited[int(node)]
	known = slices.ContainsFunc(*visited, func(logRates []float64) bool { return samePoint(logRates, p.logRates) })
	*visited = append(*visited, p.logRates)
	return known
}

// follow returns the points after p, until the branch leaves the range or is closed: it meets itself or another.
func (c *continuation) follow(ctx context.Context, p branchPoint) (points []branchPoint, closed bool, err error) {
	const maxPoints = 100_000
	distance := longestStep / 4
	for !p.leavesRange() {
		if slices.Max(p.rates) > highestRate/2 {
			warning := fmt.Sprintf("near %s = %.6g a branch grows without bound", c.name, c.value(p.lambda))
			c.runaways = append(c.runaways, warning)
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, false, err
		}
		if distance < shortestStep && c.leavesConductanceTable(p.iterate) {
			break // what stands in for the table there has steps, and is no result
		}
		if distance < shortestStep || len(points) > maxPoints {
			return nil, false, fmt.Errorf("a branch could not be followed beyond %s = %.6g, "+
				"where the highest rate is %.6g Hz; scan on either side of that",
				c.name, c.value(p.lambda), slices.Max(p.outputRates))
		}
		reached := c.step(ctx, &p, distance)
		if reached == nil {
			distance /= 2
			continue
		}
		points = append(points, reached...)
		p = reached[len(reached)-1]
		distance = min(1.5*distance, longestStep)
		if c.visit(&p) {
			return points, true, nil
		}
	}
	return points, false, nil
}

// branchThrough returns the whole branch of a fixed point at a node, or nothing if that has been followed.
func (c *continuation) branchThrough(ctx context.Context, node int, t *iterate) ([]branchPoint, error) {
	start := &branchPoint{iterate: t, lambda: nodeLambda(node)}
	if c.visit(start) {
		return nil, nil
	}
	start = c.correct(ctx, start.position(), nil, c.lambdaUnit())
	if start == nil {
		err := fmt.Errorf("a branch has no direction at %s = %g; move an end of the scan a little",
			c.name, c.values[node])
		return nil, cmp.Or(ctx.Err(), err)
	}
	after, closed, err := c.follow(ctx, *start)
	var before []branchPoint
	if err == nil && !closed {
		floats.Scale(-1, start.tangent)
		before, _, err = c.follow(ctx, *start)
		slices.Reverse(before)
	}
	return slices.Concat(before, []branchPoint{*start}, after), err
}
