// Package report turns the statistics of a simulation into a point's result: the values, their standard errors and the
// status. Every simulated method uses it, so that all treat a silent neuron and a missed precision alike.
package report

import (
	"math"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/spiketrain"
)

// Reporter writes the estimates of one simulation into its result.
type Reporter struct {
	Result *kernels.Result
	// RateUnit converts a rate from the simulation's unit of time to the model's. It must be positive.
	RateUnit float64
	// Precision is the relative standard error that was asked for, or 0 if the duration was fixed.
	Precision float64
	// Floor is the standard error that is good enough whatever the Precision, in the model's unit.
	Floor float64
	// ErrorFloor bounds the relative error of the integration scheme itself, from its time step and from rounding.
	// No rate is reported as more precise, and a finer Precision is never met. It is 0 for an exact scheme.
	ErrorFloor float64
}

// Rate sets the model's rate, and lowers the status if it missed the precision. A simulation that saw no spike gives 0
// and an upper bound. It has a standard error, that of one spike, only if it met a floor.
func (r Reporter) Rate(output int, s spiketrain.Statistics) {
	r.SecondaryRate(output, s)
	if s.Spikes == 0 {
		r.Result.SetRateUpper(r.RateUnit * s.RateUpper())
	}
}

// SecondaryRate is Rate for any other output that counts events in time. These have no column for an upper bound.
func (r Reporter) SecondaryRate(output int, s spiketrain.Statistics) {
	unattainable := r.Precision > 0 && r.Precision < r.ErrorFloor
	if r.Floor > 0 && r.ErrorFloor*r.RateUnit*s.Rate <= r.Floor {
		unattainable = false
	}
	if !s.Converged || unattainable {
		r.Result.Lower(kernels.Unconverged, "")
	}
	switch {
	case s.Spikes > 0:
		r.Result.SetMeasured(output, r.RateUnit*s.Rate, r.RateUnit*max(s.RateError, r.ErrorFloor*s.Rate))
	case s.Converged:
		r.Result.SetMeasured(output, 0, r.RateUnit/s.Time)
	default:
		r.Result.Set(output, 0)
	}
}

// CV sets the coefficient of variation of the intervals, if there is an estimate, with a standard error of at least
// errorFloor. That floor is absolute, unlike the rate's.
func (r Reporter) CV(output int, s spiketrain.Statistics, errorFloor float64) {
	if !math.IsNaN(s.CV) {
		r.Result.SetMeasured(output, s.CV, max(s.CVError, errorFloor))
	}
}

// Response sets a linear response at abscissa i, or lowers the status if it did not converge. The response must be in
// the output's unit already.
func (r Reporter) Response(output, i int, response spiketrain.Response) {
	if !response.Converged {
		r.Result.Lower(kernels.Unconverged, "a response is missing: it has too few spikes, or did not settle")
		return
	}
	r.Result.SetMeasuredAt(output, i, response.Value, response.Error)
}

// Density sets a density at abscissa i from the probability of a bin of this width, and that probability's standard
// error. The correction for curvature can make an estimate negative, which is reported as 0.
func (r Reporter) Density(output, i int, probability, standardError, width float64) {
	r.Result.SetMeasuredAt(output, i, complex(max(0, probability)/width, 0), complex(standardError/width, 0))
}

// UnresolvedBin lowers the status for a bin of a density whose edges rounding cannot tell apart.
func (r Reporter) UnresolvedBin() {
	r.Result.Lower(kernels.Unconverged, "a bin of the density is narrower than rounding")
}

// Fluctuations sets the Fano factor and the spectrum, and lowers the status if either is missing.
func (r Reporter) Fluctuations(fanoOutput, spectrumOutput int, f spiketrain.Fluctuations) {
	if math.IsNaN(f.Fano.Value) {
		r.Result.Lower(kernels.Unconverged, "fano and the spectrum are missing: they need a longer simulation")
		return
	}
	r.Result.SetMeasured(fanoOutput, f.Fano.Value, f.Fano.Error)
	for i, power := range f.Spectrum {
		if math.IsNaN(power.Value) {
			r.Result.Lower(kernels.Unconverged, "the spectrum is missing: its peaks need a longer simulation")
			continue
		}
		value, standardError := r.RateUnit*power.Value, r.RateUnit*power.Error
		r.Result.SetMeasuredAt(spectrumOutput, i, complex(value, 0), complex(standardError, 0))
	}
}
