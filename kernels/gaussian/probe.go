package gaussian

import (
	"context"
	"fmt"
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// A response is measured by modulating the input, in a run of its own for each frequency. A gain is the response at 0.

const (
	// The probe is scaled until it modulates the rate by less than deepest. The response then falls short of the
	// linear one by about an eighth of the square of that.
	deepest, wantedDepth = 0.2, 0.15
	// At most it moves the voltage by this share of its deviation, or sigma by this share of itself.
	strongestMu, strongestSigma = 0.2, 0.1
	// pilotSpikes measure a depth to 0.015.
	pilotSpikes = 10_000
	// A run has spikesPerPrecision / precision^2 spikes, which gives a response at full depth to twice the precision.
	spikesPerPrecision = 25
	// Below this CV, trains keep their phase for too long to settle into the probe's rhythm.
	leastCV = 0.01
)

func (s *simulation) measureResponses(ctx context.Context) error {
	if !(s.estimate.CV >= leastCV) {
		return nil
	}
	for _, target := range []struct {
		gain, curve int
		ofSigma     bool
	}{{gainMuOutput, responseMuOutput, false}, {gainSigmaOutput, responseSigmaOutput, true}} {
		if target.ofSigma && s.inputs[0].sigma == 0 {
			continue
		}
		if s.request.Wants(target.gain) {
			if err := s.measureResponse(ctx, target.gain, 0, 0, target.ofSigma); err != nil {
				return err
			}
		}
		for i, frequency := range s.request.At(target.curve) {
			if err := s.measureResponse(ctx, target.curve, i, frequency, target.ofSigma); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *simulation) measureResponse(ctx context.Context, output, i int, frequency float64, ofSigma bool) error {
	settings, omega, e := s.request.Simulation, s.omega(frequency), s.estimate
	// The amplitude is in units of scale.
	scale, amplitude := s.sigma(), strongestMu*s.reduced.freeDeviation()*math.Sqrt(1+float64(omega*omega))
	if ofSigma {
		scale, amplitude = s.inputs[0].sigma, strongestSigma
	}
	random := s.request.Random(fmt.Sprint("response", ofSigma, math.Float64bits(frequency)))
	run := func(duration float64) (spiketrain.Estimate, error) {
		r := *s.reduced
		if r.probe = (probe{omega: omega, mu: amplitude}); ofSigma {
			r.probe = probe{omega: omega, sigma: amplitude}
		}
		goal := r.goal()
		// Regular trains forget their phase at the rate 2 pi^2 CV^2 per interval.
		goal.Relaxation, goal.Duration = goal.Relaxation+0.5/(e.Rate*e.CV*e.CV), min(duration, s.mostDuration())
		probed, err := spiketrain.Measure(ctx, newTrains(&r, s.path, random), goal)
		if frequency == 0 {
			probed.Modulation, probed.ModulationError = complex(probed.Contrast, 0), complex(probed.ContrastError, 0)
		}
		return probed, err
	}

	if settings.Modulation > 0 {
		amplitude = settings.Modulation / scale
	}
	const mostPilots = 8
	for pilot := 0; settings.Modulation == 0 && pilot < mostPilots; pilot++ {
		probed, err := run(pilotSpikes / e.Rate)
		if err != nil {
			return err
		}
		re, im := real(probed.Modulation), imag(probed.Modulation)
		depth := math.Sqrt(float64(re*re)+float64(im*im)) / e.Rate
		if depth <= deepest {
			break
		}
		amplitude *= wantedDepth / depth
	}

	duration := s.mostDuration()
	if settings.Precision > 0 {
		duration = spikesPerPrecision / (settings.Precision * settings.Precision * e.Rate)
	}
	probed, err := run(duration)
	if err != nil {
		return err
	}
	if !probed.Converged {
		s.result.Lower(kernels.Unconverged, "a response has too few spikes, or did not settle")
		return nil
	}
	factor := s.hertz() / (amplitude * scale)
	times := func(z complex128) complex128 { return complex(factor*real(z), factor*imag(z)) }
	s.result.SetMeasuredAt(output, i, times(probed.Modulation), times(probed.ModulationError))
	return nil
}
