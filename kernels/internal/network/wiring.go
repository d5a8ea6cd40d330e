package network

import "math/rand/v2"

// Wiring chooses the targets of spikes. It stores no connection: quenched targets are drawn again for each spike,
// from a stream that the firing neuron alone decides. So either coupling takes one bit a neuron.
type Wiring struct {
	others   uint64
	whole    uint64
	fraction float64
	quenched bool

	stream  Stream // runs on if annealed, and is the key of all connections if quenched
	taken   []uint64
	targets []int32
}

// NewWiring returns the wiring of a network that Fits. Draw must come before Targets.
func NewWiring(neurons int, k float64, quenched bool) *Wiring {
	whole := uint64(k)
	return &Wiring{
		others: uint64(neurons - 1), whole: whole, fraction: k - float64(whole), quenched: quenched,
		taken: make([]uint64, neurons/64+1), targets: make([]int32, whole+1),
	}
}

// Draw makes the wiring independent of what it was.
func (w *Wiring) Draw(random rand.Source) { w.stream = Stream(random.Uint64()) }

// Targets returns distinct neurons other than the source, every such set being equally likely. Their number is k,
// rounded up or down at random so that its mean is k. The next call overwrites the slice.
func (w *Wiring) Targets(source int32) []int32 {
	stream := w.stream
	if w.quenched {
		stream += Stream(source)
		stream = Stream(stream.Uint64())
	}
	count := w.whole
	if w.fraction > 0 && stream.Uniform() < w.fraction {
		count++
	}
	// Floyd's sampling: the range grows by one for each draw, and its new end stands in for a repeat.
	targets, taken, end := w.targets[:count], w.taken, w.others-count
	for i := range targets {
		pick := stream.below(end + 1)
		if taken[pick/64]&(1<<(pick%64)) != 0 {
			pick = end
		}
		taken[pick/64] |= 1 << (pick % 64)
		targets[i] = int32(pick)
		end++
	}
	for i, pick := range targets {
		taken[uint32(pick)/64] = 0
		targets[i] = pick + 1 + (pick-source)>>31 // skips the source, without a branch
	}
	if !w.quenched {
		w.stream = stream
	}
	return targets
}
