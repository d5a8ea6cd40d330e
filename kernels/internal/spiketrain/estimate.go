package spiketrain

import "math"

// Estimate is what a measurement found.
type Estimate struct {
	Spikes, Time    float64
	Rate, RateError float64
	// CV and CVError are NaN if there were too few whole intervals for a fair sample.
	CV, CVError float64
	// Relaxed is false if the trains could not be run long enough to forget their start.
	Relaxed bool
	// Converged is whether the goal was met, with enough spikes to trust the errors.
	Converged bool
}

// fewSpikes is the count below which a standard error is itself too uncertain to trust.
const fewSpikes = 20

// RateUpper is the rate at which a Poisson train would show no spike in one measurement of twenty.
func (e Estimate) RateUpper() float64 {
	const ln20 = 2.995732273553991
	return ln20 / e.Time
}

// estimate divides spikes by the length of their intervals, which spares regular trains the noise of counting.
// If some train never fired while warming up, long intervals are missing from the sample, and it divides by
// the elapsed time instead.
func (w *window) estimate(fairIntervals bool) Estimate {
	total := w.total()
	e := Estimate{Spikes: total.Spikes, Time: total.Time, CV: math.NaN(), CVError: math.NaN()}
	if total.Spikes == 0 {
		return e
	}
	firing := 0
	for _, t := range w.tallies {
		if t.Spikes > 0 {
			firing++
		}
	}
	const leastForScatter = 3
	if !fairIntervals || firing < leastForScatter {
		e.Rate, e.RateError = w.rate(func(t Tally) float64 { return t.Time })
		return e
	}
	e.Rate, e.RateError = w.rate(func(t Tally) float64 { return float64(t.Spikes*w.typical) + t.Sum })
	e.CV, e.CVError = w.jackknife(func(t Tally) float64 {
		mean := t.Sum / t.Spikes
		return math.Sqrt(max(0, t.Squares/t.Spikes-float64(mean*mean))) / (w.typical + mean)
	})
	return e
}

// rate is Beale's ratio estimator, which removes the bias of order 1/spikes that a plain ratio has.
func (w *window) rate(timeOf func(Tally) float64) (rate, standardError float64) {
	total, n := w.total(), float64(len(w.tallies))
	time := timeOf(total)
	var covariance, timeVariance, ratioVariance float64 // each relative to the totals
	for _, t := range w.tallies {
		spikeShare, timeShare := t.Spikes/total.Spikes-1/n, timeOf(t)/time-1/n
		covariance += float64(spikeShare * timeShare)
		timeVariance += float64(timeShare * timeShare)
		ratioVariance += float64((spikeShare - timeShare) * (spikeShare - timeShare))
	}
	bessel := n / (n - 1)
	rate = total.Spikes / time * (1 + float64(bessel*covariance)) / (1 + float64(bessel*timeVariance))
	return rate, rate * math.Sqrt(bessel*ratioVariance)
}

// jackknife returns a statistic of all trains, and its standard error from leaving out each in turn.
func (w *window) jackknife(statistic func(Tally) float64) (value, standardError float64) {
	total, n := w.total(), float64(len(w.tallies))
	value = statistic(total)
	var sum, squares float64
	for _, t := range w.tallies {
		change := statistic(Tally{total.Time - t.Time, total.Spikes - t.Spikes, total.Sum - t.Sum, total.Squares - t.Squares}) - value
		sum += change
		squares += float64(change * change)
	}
	return value, math.Sqrt(max(0, squares-sum*sum/n) * (n - 1) / n)
}
