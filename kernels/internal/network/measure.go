package network

import (
	"cmp"
	"context"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// Stage says what a call of Advance is for. Every sample is run in two halves, to test for stationarity.
type Stage int

// The stages, in order.
const (
	WarmingUp Stage = iota
	FirstHalf
	SecondHalf
)

// Network is a simulation that Measure can drive.
type Network interface {
	// Restart begins a network that is independent of those before, in its wiring too.
	Restart()
	// Advance runs on for a time and adds its spikes to the sample, which has no Sums while WarmingUp.
	// It calls ctx.Err often, and fails only with that.
	Advance(ctx context.Context, time float64, stage Stage, sample *Sample) error
}

// Goal says how to measure. Its times are on the network's clock, unlike the durations in Settings, which are summed
// over all neurons and samples.
type Goal struct {
	Settings kernels.Simulation
	Neurons  int
	// Relaxation is the time after which the network is independent of its initial state. It must be positive.
	Relaxation float64
	// MaxWarmUp bounds the warm-up. Within it, the warm-up goes on until nearly all neurons have fired, as the CV
	// needs.
	MaxWarmUp float64
	// SomeStaySilent skips that wait, for a network in which some neurons may never fire.
	SomeStaySilent bool
	// Length is the time of a sample in the first round, unless Settings fix the duration. It must be positive.
	Length float64
	// Batch, if it is not 0, chooses the method of batch means: the samples follow one another in one network, in place
	// of a new network for each. That saves warm-ups, but its errors hold only for annealed coupling. Batch is the
	// shortest time that is well over the correlation time. A longer round is cut into more batches.
	Batch float64 // Sums is the length of Sample.Sums.
	Sums  int
}

// Samples is the number of independent networks in a round, and the least number of batches. So an estimate's error
// over its standard error has Student's t distribution with Samples - 1 degrees of freedom.
const Samples = 16

const (
	// maxUnfiredShare is the share of neurons that may not have fired during the warm-up. Dropping this share of the
	// longest intervals lowers the CV of a Poisson train by 0.2% at most.
	maxUnfiredShare = 1e-4
	// safetyFactor makes the next round long enough to be the last, as a rule, although errors are known only to 18%.
	safetyFactor = 1.5
	// Each round is longer than the one before by a factor between these.
	minGrowth, maxGrowth = 2, 32
)

// Measure runs rounds of longer and longer samples until the goal is met. It fails only if ctx ends.
// Only the last round counts, so that an error that looks small by chance cannot outlast its round.
func Measure(ctx context.Context, network Network, goal Goal) (*Estimate, error) {
	settings := goal.Settings
	longest := cmp.Or(settings.Duration, settings.MaxDuration) / float64(Samples*goal.Neurons)
	m := measurement{Goal: goal, network: network}
	m.warmUp = min(goal.Relaxation, goal.MaxWarmUp)
	m.length = min(goal.Length, longest)
	if settings.Duration > 0 {
		m.length = longest
	}
	for {
		e, err := m.round(ctx)
		if err != nil {
			return nil, err
		}
		errorRatio := e.ErrorRatio(settings.Precision, settings.Floor)
		precise := e.Meets(settings.Precision, settings.Floor)
		e.Relaxed = goal.Relaxation <= goal.MaxWarmUp && !e.drifts()
		e.Converged = e.Relaxed && precise
		switch {
		case !e.Relaxed && m.warmUp < goal.MaxWarmUp:
			m.warmUp = min(4*m.warmUp, goal.MaxWarmUp)
			m.started = false
		case precise || !e.Relaxed || m.length >= longest:
			return e, nil
		case e.Spikes < spiketrain.MinSpikes:
			m.length = min(longest, m.length*maxGrowth)
		default:
			growth := min(max(safetyFactor*errorRatio*errorRatio, minGrowth), maxGrowth)
			m.length = min(longest, m.length*growth)
		}
	}
}

// A measurement is the state that Measure carries from round to round.
type measurement struct {
	Goal
	network        Network
	warmUp, length float64
	// started is whether a network has been warmed up, which fixes warmUp.
	started bool
}

// round takes a fresh set of samples.
func (m *measurement) round(ctx context.Context) (*Estimate, error) {
	const maxSplit = 4
	split := 1.0 // the number of batches that each sample's time is cut into
	if m.Batch > 0 {
		split = min(max(math.Floor(m.length/(2*m.Batch)), 1), maxSplit)
	}
	samples := make([]Sample, Samples*int(split))
	length := m.length / split
	for i := range samples {
		if !m.started || m.Batch == 0 {
			if err := m.start(ctx); err != nil {
				return nil, err
			}
		}
		s := &samples[i]
		s.Time = length * float64(m.Neurons)
		s.Sums = make([]float64, m.Sums)
		for _, stage := range []Stage{FirstHalf, SecondHalf} {
			before := s.Spikes
			if err := m.network.Advance(ctx, length/2, stage, s); err != nil {
				return nil, err
			}
			s.lateSpikes = s.Spikes - before
		}
	}
	e := newEstimate(samples)
	e.WarmUp, e.Length = m.warmUp, length
	return e, nil
}

// start warms a new network up. The first network decides the length of the warm-up for all. If each stopped when its
// own last neuron fired, every sample would begin just after a spike, and be biased.
func (m *measurement) start(ctx context.Context) error {
	m.network.Restart()
	var warm Sample
	err := m.network.Advance(ctx, m.warmUp, WarmingUp, &warm)
	// In a tiny network the others may silence a neuron for good.
	const maxRelaxations = 300
	limit := min(m.MaxWarmUp, maxRelaxations*m.Relaxation)
	waits := !m.started && !m.SomeStaySilent
	for waits && err == nil && m.warmUp < limit && warm.FirstSpikes < (1-maxUnfiredShare)*float64(m.Neurons) {
		longer := min(1.25*m.warmUp, limit)
		err = m.network.Advance(ctx, longer-m.warmUp, WarmingUp, &warm)
		m.warmUp = longer
	}
	m.started = true
	return err
}
