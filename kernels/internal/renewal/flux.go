package renewal

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// estimate is the answer of one rung.
type estimate struct {
	// logPassage is the logarithm of the mean time from the end of the refractory period to the next spike.
	logPassage float64
	// current is the mean of sqrt(K) y at a spike.
	current float64
	// imbalance is the flux that the discretisation gains or loses. It is 0 in exact arithmetic, and
	// checks a rung without reference to any other.
	imbalance float64
	// cancels is whether the passage time is a small difference of the sink's term and the source's.
	cancels bool
}

// estimateAt solves the renewal equation at one resolution. It returns false if the effort ran out, or if
// the rung is too coarse to give a positive time.
func (n Neuron) estimateAt(r resolution, e *effort) (estimate, bool) {
	g, ok := newGrid(n, r)
	if !ok {
		e.giveUp() // finer rungs are larger still
		return estimate{}, false
	}
	k := newKernel(n, g, r, e)
	if !e.remains() {
		return estimate{}, false
	}
	shares, freeShare := k.spikeShares()
	if !e.remains() {
		return estimate{}, false
	}

	var delay, meanY float64
	for j, share := range shares {
		delay += share * k.delay[j]
		meanY += share * (n.Threshold + g.speeds[j])
	}
	z := n.Threshold * math.Sqrt(1+n.K)
	result := estimate{logPassage: math.Log(delay) - logTail(z), current: math.Sqrt(n.K) * meanY}
	result.cancels = math.Abs(floats.Dot(shares, k.sinkDelay)) > 10*delay
	// The free term must come out as Rice's rate of upward crossings, per spike.
	rice := math.Exp(result.logPassage-z*z/2) / (2 * math.Pi * math.Sqrt(n.K))
	result.imbalance = math.Abs(freeShare-rice) / (1 + rice)
	return result, finite(result.logPassage + result.current + result.imbalance)
}

// spikeShares returns the share of spikes at each speed, and the multiple of the free flux's shape that the
// equation needs for them. That multiple is an unknown, and the sum of the shares an equation, because the
// renewal equation alone is singular under strong drive. This also keeps a tiny rate out of the system.
func (k *kernel) spikeShares() (shares []float64, freeShare float64) {
	size := len(k.speeds)
	free := k.freeShape()
	rows, cells := make([][]float64, size+1), make([]float64, (size+1)*(size+2))
	for i := range rows {
		rows[i] = cells[i*(size+2) : (i+1)*(size+2)]
	}
	for i, u := range k.speeds {
		for j := range size {
			rows[i][j] = -u * k.weights[i] * k.density[j*size+i]
		}
		rows[i][i]++
		rows[i][size] = -free[i]
		rows[size][i] = 1
	}
	rows[size][size+1] = 1
	solution := eliminate(rows, k.effort)
	return solution[:size], solution[size]
}

// freeShape returns the free process's upward flux at each speed, with a sum of 1. Under strong drive there is
// none to speak of, and the law of y stands in, so that the imbalance is made up where the spikes are.
func (k *kernel) freeShape() []float64 {
	shape := make([]float64, len(k.speeds))
	for i, u := range k.speeds {
		exponent := k.K * (1 + k.K) * (u*u - k.speeds[0]*k.speeds[0]) / 2
		if k.driven {
			exponent = k.rarities[i]
		}
		shape[i] = u * k.weights[i] * math.Exp(-exponent)
	}
	floats.Scale(1/floats.Sum(shape), shape)
	return shape
}

// eliminate solves the system whose rows end in their right-hand sides, with partial pivoting. Unlike LAPACK's
// it stays on one core, can be interrupted, and skips the zeros of the large systems, which are nearly banded.
func eliminate(rows [][]float64, e *effort) []float64 {
	size := len(rows)
	solution := make([]float64, size)
	for c := range size {
		pivot := c
		for i := c + 1; i < size; i++ {
			if math.Abs(rows[i][c]) > math.Abs(rows[pivot][c]) {
				pivot = i
			}
		}
		rows[c], rows[pivot] = rows[pivot], rows[c]
		updates := 0
		for _, row := range rows[c+1:] {
			if row[c] != 0 {
				floats.AddScaled(row[c+1:], -row[c]/rows[c][c], rows[c][c+1:])
				updates += size - c
			}
		}
		if !e.spend(2*size + updates/8) {
			return solution
		}
	}
	for i := size - 1; i >= 0; i-- {
		solution[i] = (rows[i][size] - floats.Dot(rows[i][i+1:size], solution[i+1:])) / rows[i][i]
	}
	return solution
}

func finite(x float64) bool {
	return math.Abs(x) <= math.MaxFloat64
}
