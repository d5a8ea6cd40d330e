package renewal

import "math"

// resolution is one rung of the refinement. Every field changes from rung to rung, so that two rungs share
// neither a node nor a cut-off, and their difference shows every kind of error.
type resolution struct {
	// step is the spacing of speeds, in units of their spread.
	step float64
	// depth is minus the logarithm of the probabilities that are neglected.
	depth float64
	// panel is the longest stretch of log t that one Gauss rule covers, and sweep is how many standard
	// deviations a density may move in it.
	panel, sweep float64
}

func resolutionAt(rung int) resolution {
	r := float64(rung)
	progress := r / (r + 5)
	return resolution{
		step:  0.7 * math.Pow(1.3, -r),
		depth: 19 + 14*progress,
		panel: 3.7 * (1 - 0.6*progress),
		sweep: 9.5 * (1 - 0.6*progress),
	}
}

// neglected is the relative error that the cut-offs may add up to, however well two rungs agree.
func (r resolution) neglected() float64 {
	return 100 * math.Exp(-r.depth)
}

// grid is a quadrature rule in the speed u at which the threshold is crossed.
type grid struct {
	// speeds ascend.
	speeds, weights []float64
	// rarities are lower bounds on minus the logarithm of the flux at each speed, relative to its peak.
	rarities []float64
	// driven is whether the drift is so strong that no crossing is slow.
	driven bool
}

// newGrid returns the trapezoid rule in s for u = spread * log(1 + exp(s - exp(knee - s))). The nodes are even
// where the flux is a bell, and close in on u = 0, where it goes as u^(3/2) and the kernel is singular.
// It returns false if that takes more than mostSpeeds nodes, or if an overflow leaves none.
func newGrid(n Neuron, r resolution) (grid, bool) {
	reach := math.Sqrt(2 * r.depth)
	lowest, highest := -n.Threshold-reach/math.Sqrt(n.K), n.fastestCrossing(reach)
	g := grid{driven: lowest > 0}
	if g.driven {
		spacing := r.step / math.Sqrt(n.K)
		for u := lowest + spacing/2; u < highest && len(g.speeds) <= mostSpeeds; u += spacing {
			g.add(n, u, spacing)
		}
		return g, g.usable()
	}

	spread := (highest - max(0, -n.Threshold)) / reach
	// The finest features are the free speed's own spread, and the speed that noise gives across the gap.
	finest := min(spread, n.freeSpeedSpread(), math.Cbrt(n.Gap/(n.K*n.K)))
	knee := math.Log(finest/spread) - 3
	slowest := finest * math.Exp(-(r.depth-n.rarity(0))/2)
	for s := knee - 3; len(g.speeds) <= mostSpeeds; s += r.step {
		bend := math.Exp(knee - s)
		inner := s - bend
		u := spread * (max(inner, 0) + math.Log1p(math.Exp(-math.Abs(inner))))
		if !(u < highest) {
			break
		}
		if u > slowest {
			g.add(n, u, r.step*spread*(1+bend)/(1+math.Exp(-inner)))
		}
	}
	return g, g.usable()
}

func (g *grid) usable() bool {
	return len(g.speeds) > 0 && len(g.speeds) <= mostSpeeds
}

func (g *grid) add(n Neuron, u, weight float64) {
	g.speeds, g.weights, g.rarities = append(g.speeds, u), append(g.weights, weight), append(g.rarities, n.rarity(u))
}

func (n Neuron) freeSpeedSpread() float64 {
	return 1 / math.Sqrt(n.K*(1+n.K))
}

// rarity returns the exponent of the likeliest way to cross at speed u, less that of crossing at all.
// Up to u = Threshold/K that is a first crossing; beyond, a later spike of a burst in which y went on rising.
func (n Neuron) rarity(u float64) float64 {
	if u < n.Threshold/n.K {
		return n.K * (1 + n.K) * u * u / 2
	}
	y, barrier := n.Threshold+u, max(0, n.Threshold)
	return (n.K*y*y - (1+n.K)*barrier*barrier) / 2
}

// fastestCrossing returns the speed whose rarity is reach^2/2.
func (n Neuron) fastestCrossing(reach float64) float64 {
	if u := reach * n.freeSpeedSpread(); u < n.Threshold/n.K {
		return u
	}
	barrier := max(0, n.Threshold)
	return math.Sqrt((reach*reach+(1+n.K)*barrier*barrier)/n.K) - n.Threshold
}
