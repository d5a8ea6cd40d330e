package renewal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// order is the number of Gauss nodes in a panel of log t.
	order = 16
	// shortestPanel is where the rounding of t would show in the result.
	shortestPanel = 1e-9
)

// The rule on (0, 1) in ascending order, with both ends added at no weight so that nothing can cross unseen.
var panelNodes, panelWeights = func() (nodes, weights [order + 2]float64) {
	var x, w [order]float64
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	for i := range order {
		at := i + 1
		if x[0] > x[1] {
			at = order - i
		}
		nodes[at], weights[at] = x[i], w[i]
	}
	nodes[order+1] = 1
	return nodes, weights
}()

// launch is the free process that one term of the renewal equation starts after a spike at speed u.
// It starts gap below the threshold, at a normal speed of mean gap + kept*u + offset.
type launch struct {
	sign, gap, kept, offset, variance float64
}

// kernel holds the integrals over time. Column j is for a spike at the grid's j-th speed.
type kernel struct {
	Neuron
	grid
	resolution
	free   *oscillator
	effort *effort
	// negligible is the exponent beyond which a term is dropped.
	negligible float64

	// density[j*size+i] is the integral of the source's density less the sink's, at the threshold and speed i.
	density []float64
	// delay[j] is the integral of Pr_sink(x > threshold) - Pr_source(x > threshold). It is taken by parts,
	// as that of t times the net flux, which lives only where the density does.
	delay []float64
	// sinkDelay is the sink's part of delay.
	sinkDelay []float64
}

func newKernel(n Neuron, g grid, r resolution, e *effort) *kernel {
	size := len(g.speeds)
	k := &kernel{
		Neuron: n, grid: g, resolution: r, free: newOscillator(n.K), effort: e,
		density: make([]float64, size*size), delay: make([]float64, size),
		// A fast synapse recrosses often, and a narrow gap leaves a small difference of the two terms.
		negligible: min(deepest, r.depth+math.Log1p(1/math.Sqrt(n.K))+math.Log1p(1/n.Gap)),
	}
	// Both terms tend to the free density, so they cancel from a common last time on.
	last := (r.depth + 2 + math.Log1p(n.Gap+math.Abs(n.Threshold))) / k.free.slow
	slowest, fastest := g.speeds[0], g.speeds[size-1]
	// No path is faster than this, which bounds how soon one can cross the gap or turn round.
	topSpeed := fastest + n.Gap + 2*math.Abs(n.Threshold) + 10/math.Sqrt(n.K)
	turn := min(n.K*n.K*slowest*slowest/(2*k.negligible), min(1, n.K)*slowest/(4*topSpeed))
	k.integrate(launch{sign: -1, kept: 1}, turn, last)
	k.sinkDelay = slices.Clone(k.delay)

	kept, lost := keptAndLost(n.Refractory / n.K)
	source := launch{sign: 1, gap: n.Gap, kept: kept, offset: -lost * n.Threshold, variance: lost * (1 + kept) / n.K}
	k.integrate(source, n.Gap/topSpeed, last)
	return k
}

// integrate adds one launch's share from the time last back to first or before.
func (k *kernel) integrate(l launch, first, last float64) {
	columns := make([]int, len(k.speeds))
	for length := k.panel; last > first && k.effort.remains(); last *= math.Exp(-length) {
		for j := range columns {
			columns[j] = j
		}
		k.integratePanel(l, last*math.Exp(-length), length, columns)
	}
}

// integratePanel covers the times from start to start*exp(length). Each column is dropped, summed or handed to
// the two halves, so a narrow window of crossing times is found by bisection. It reorders columns.
func (k *kernel) integratePanel(l launch, start, length float64, columns []int) {
	if length < shortestPanel {
		k.effort.giveUp()
	}
	if !k.effort.spend(order * (momentCost + 3*len(columns))) {
		return
	}
	var moments [order + 2]moment
	for m, node := range panelNodes {
		moments[m] = k.momentAt(l, start*math.Exp(node*length), length*panelWeights[m])
	}
	unresolved := 0
	for c, j := range columns {
		switch sweep, matters := k.survey(&moments, j); {
		case !matters:
		case sweep <= k.sweep:
			k.addColumn(moments[1:order+1], j)
		default:
			columns[c], columns[unresolved] = columns[unresolved], j
			unresolved++
		}
	}
	if unresolved > 0 {
		k.integratePanel(l, start, length/2, columns[:unresolved])
		k.integratePanel(l, start*math.Exp(length/2), length/2, columns[:unresolved])
	}
}

// moment is a launch's density on the threshold at one time. After a spike at speed u it is proportional to
//
//	exp(-(miss + missPerU u)^2) exp(-((speed - centre - centrePerU u) scale)^2).
type moment struct {
	miss, missPerU, centre, centrePerU, scale float64
	// The weights hold the launch's sign, the quadrature weight and the normalisation.
	densityWeight, delayWeight float64
}

func (k *kernel) momentAt(l launch, t, logWeight float64) moment {
	tr := k.free.after(t)
	b, c := tr.xPerU, tr.uPerU
	varX := tr.varX + l.variance*b*b
	regression := (tr.covariance + l.variance*b*c) / varX
	// Expanded, since the square of the launch's variance would cancel.
	determinant := tr.varX*tr.varU - tr.covariance*tr.covariance +
		l.variance*(tr.varX*c*c-2*tr.covariance*b*c+tr.varU*b*b)
	short := k.Threshold*tr.relaxed + tr.leak*l.gap - b*l.offset
	meanSpeed := -k.Threshold*b/k.K + tr.leak*l.gap + c*l.offset
	perX, perU := math.Sqrt(0.5/varX), math.Sqrt(0.5*varX/determinant)
	weight := l.sign * logWeight * t * perX / math.SqrtPi
	return moment{
		miss: short * perX, missPerU: -b * l.kept * perX,
		centre: meanSpeed + regression*short, centrePerU: (c - regression*b) * l.kept, scale: perU,
		densityWeight: weight * perU / math.SqrtPi, delayWeight: weight * t,
	}
}

// survey reports whether column j matters in a panel, and how many standard deviations its density would move
// across the panel at its fastest. Motion counts for less where the density is small.
func (k *kernel) survey(moments *[order + 2]moment, j int) (sweep float64, matters bool) {
	u, rarity := k.speeds[j], k.rarities[j]
	var lastMiss, lastCentre, worst float64
	for m := range moments {
		at := &moments[m]
		miss, centre := at.miss+at.missPerU*u, at.centre+at.centrePerU*u
		exponent := rarity
		if miss*lastMiss > 0 {
			exponent += min(miss*miss, lastMiss*lastMiss)
		}
		if m > 0 && exponent < k.negligible {
			matters = true
			across, along := miss-lastMiss, (centre-lastCentre)*at.scale
			allowed := (panelNodes[m] - panelNodes[m-1]) * (1 + exponent*exponent/150)
			worst = max(worst, (across*across+along*along)/(allowed*allowed))
		}
		lastMiss, lastCentre = miss, centre
	}
	return math.Sqrt(2 * worst), matters
}

func (k *kernel) addColumn(moments []moment, j int) {
	speeds, size := k.speeds, len(k.speeds)
	u, room, column := speeds[j], k.negligible-max(0, k.rarities[j]), k.density[j*size:(j+1)*size]
	from, to, terms := 0, size, 0
	for m := range moments {
		at := &moments[m]
		miss, centre := at.miss+at.missPerU*u, at.centre+at.centrePerU*u
		exponent := miss * miss
		if !(exponent < room) {
			continue
		}
		height := decay(exponent)
		k.delay[j] += at.delayWeight * height * centre

		// The band of speeds that matter moves little from one time to the next.
		width := math.Sqrt(room-exponent) / at.scale
		from, to = seek(speeds, from, centre-width), seek(speeds, to, centre+width)
		to = max(from, to) // they cross only after an overflow
		addBell(column[from:to], speeds[from:to], centre, at.scale, at.densityWeight*height)
		terms += to - from
	}
	k.effort.spend(terms + 6*order)
}

// seek returns how many of the ascending values are below the bound, searching from a guess.
func seek(values []float64, guess int, bound float64) int {
	for guess > 0 && values[guess-1] >= bound {
		guess--
	}
	for guess < len(values) && values[guess] < bound {
		guess++
	}
	return guess
}
