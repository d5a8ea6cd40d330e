package spiketrain

import (
	"math"
	"slices"
)

// Statistics are the estimates that every simulation gives, of one neuron or of a network.
type Statistics struct {
	// Spikes were counted in this Time, which is summed over all neurons.
	Spikes, Time float64
	// RateError and CVError are standard errors.
	Rate, RateError float64
	// CV is the coefficient of variation of the intervals. It and CVError are NaN if the sample of intervals is biased
	// or too small.
	CV, CVError float64
	// Relaxed is false if the simulation could not be run long enough to become stationary.
	Relaxed bool
	// Converged is whether it was Relaxed and met its goal, with enough spikes to trust the errors.
	Converged bool
}

// Estimate is the result of Measure.
type Estimate struct {
	Statistics
	// Modulation is the complex amplitude r1 of the rate r0 + Re(r1 exp(i phase)) under a Probe. The real and imaginary
	// parts of ModulationError are the standard errors of its two parts.
	Modulation, ModulationError complex128
	// StaticModulation replaces Modulation at frequency 0, where exp(i phase) is +1 in some trains and -1 in the rest.
	// It is half the difference between the rates of the two groups.
	StaticModulation, StaticModulationError float64
	// Correlation is that between the errors of Rate and CV. It is estimated only for trains that have Controls.
	Correlation float64
	// Steps is the number of steps measured in each train, and WarmUpSteps the number that its relaxation took.
	Steps, WarmUpSteps int
	// Tallies holds the sums of each train over those Steps.
	Tallies []Tally
}

// MinSpikes is the count below which a standard error is itself too uncertain to trust.
const MinSpikes = 20

// RateUpper is the 95% upper confidence bound on the rate of a Poisson train that had no spike: the rate r at which
// exp(-r Time) = 1/20.
func (s Statistics) RateUpper() float64 {
	const ln20 = 2.995732273553991
	return ln20 / s.Time
}

// ErrorRatio is the rate's standard error over the wanted one, which is the precision times the rate or the floor,
// whichever is greater.
func (s Statistics) ErrorRatio(precision, floor float64) float64 {
	return s.RateError / max(precision*s.Rate, floor)
}

// Meets reports whether the rate has the wanted error, and whether that error can be trusted. A precision of 0 asks
// only for the latter. With too few spikes for that, only a floor can be met, which the error of a count must meet too.
func (s Statistics) Meets(precision, floor float64) bool {
	if s.Spikes >= MinSpikes {
		return precision == 0 || s.ErrorRatio(precision, floor) <= 1
	}
	return precision > 0 && max(s.RateError, countingError(s.Spikes, s.Time)) <= floor
}

// countingError is a cautious standard error of the rate of a Poisson train. Without spikes it is just over RateUpper.
func countingError(spikes, time float64) float64 { return math.Sqrt(spikes+9) / time }

// estimate takes the rate as the number of spikes over the summed length of their intervals. For regular trains that is
// far more precise than a count over the elapsed time. But unless all trains fired while warming up, long intervals are
// missing from the sample; then it does use the elapsed time, and gives no CV.
func (w *window) estimate(allFired bool) Estimate {
	total := w.total()
	e := Estimate{Statistics: Statistics{Spikes: total.Spikes, Time: total.Time, CV: math.NaN(), CVError: math.NaN()}}
	if total.Spikes == 0 {
		return e
	}
	w.estimateModulation(&e)

	const minFiringTrains = 3 // for a jackknife over intervals
	if !allFired || w.firingTrains() < minFiringTrains {
		e.Rate, e.RateError = w.rate(func(t Tally) float64 { return t.Time })
		return e
	}
	e.Rate, e.RateError = w.rate(w.intervalTime)
	if w.intermittent && w.hasLongOpenInterval() {
		e.Rate, e.RateError = w.rate(func(t Tally) float64 { return t.Time })
	}
	e.CV, e.CVError = w.jackknife(w.cv)
	if total.Controls != [controlCount]float64{} {
		w.applyControls(&e)
	}
	// A small sample of a heavy-tailed distribution underestimates both the CV and its error. The limit is a choice.
	const intervalsPerSquaredCV = 300
	if total.Spikes < intervalsPerSquaredCV*e.CV*e.CV {
		e.CV, e.CVError = math.NaN(), math.NaN()
	}
	return e
}

// intervalTime is the summed length of the intervals that ended.
func (w *window) intervalTime(t Tally) float64 { return float64(t.Spikes*w.typical) + t.Sum }

// hasLongOpenInterval reports whether the intervals of some train fail to cover its time by over two mean intervals.
func (w *window) hasLongOpenInterval() bool {
	total := w.total()
	longest := 2 * w.intervalTime(total) / total.Spikes
	return slices.ContainsFunc(w.tallies, func(t Tally) bool { return math.Abs(t.Time-w.intervalTime(t)) > longest })
}

func (w *window) cv(t Tally) float64 {
	mean := t.Sum / t.Spikes
	return math.Sqrt(max(0, t.Squares/t.Spikes-float64(mean*mean))) / (w.typical + mean)
}

func (w *window) firingTrains() (count int) {
	for _, t := range w.tallies {
		if t.Spikes > 0 {
			count++
		}
	}
	return count
}

// estimateModulation takes the Fourier coefficient of the spikes, 2 (SpikePhasor - rate TimePhasor) / Time. The second
// term removes the spectral leakage of the mean rate, where the window is not a whole number of periods.
func (w *window) estimateModulation(e *Estimate) {
	amplitude := func(part func(complex128) float64) (value, standardError float64) {
		return w.jackknife(func(t Tally) float64 {
			return 2 * (part(t.SpikePhasor) - float64(t.Spikes/t.Time*part(t.TimePhasor))) / t.Time
		})
	}
	re, reError := amplitude(func(z complex128) float64 { return real(z) })
	im, imError := amplitude(func(z complex128) float64 { return imag(z) })
	e.Modulation, e.ModulationError = complex(re, im), complex(reError, imError)
	// At frequency 0 this is the least-squares slope of the rate against the sign of the modulation.
	e.StaticModulation, e.StaticModulationError = w.jackknife(func(t Tally) float64 {
		meanSign := real(t.TimePhasor) / t.Time
		return (real(t.SpikePhasor) - float64(t.Spikes*meanSign)) / t.Time / (1 - float64(meanSign*meanSign))
	})
}

func (w *window) rate(timeOf func(Tally) float64) (rate, standardError float64) {
	spikes, times := make([]float64, len(w.tallies)), make([]float64, len(w.tallies))
	for i, t := range w.tallies {
		spikes[i], times[i] = t.Spikes, timeOf(t)
	}
	return Ratio(spikes, times)
}

// Ratio estimates E[y]/E[x] from n >= 2 independent pairs (y, x). It is Beale's ratio estimator, which removes the bias
// of order 1/n from the plain ratio R of the means:
//
//	R (1 + cov(x, y) / (n mean(x) mean(y))) / (1 + var(x) / (n mean(x)^2))
//
// It is rearranged in terms of the residuals y - R x, whose scatter also gives the standard error (the delta method).
func Ratio(numerators, denominators []float64) (ratio, standardError float64) {
	var sumY, sumX float64
	for i := range numerators {
		sumY += numerators[i]
		sumX += denominators[i]
	}
	n := float64(len(numerators))
	plain := sumY / sumX
	var covariance, varianceX, variance float64
	for i := range numerators {
		deviationX := denominators[i]/sumX - 1/n
		residual := (numerators[i] - float64(plain*denominators[i])) / sumX
		covariance += float64(residual * deviationX)
		varianceX += float64(deviationX * deviationX)
		variance += float64(residual * residual)
	}
	bessel := n / (n - 1)
	return plain + bessel*covariance/(1+float64(bessel*varianceX)), math.Sqrt(bessel * variance)
}

// jackknife returns a statistic of all trains, and its standard error from leaving out each in turn.
func (w *window) jackknife(statistic func(Tally) float64) (value, standardError float64) {
	total := w.total()
	value = statistic(total)
	leavingOut := func(i int) float64 { return statistic(total.without(w.tallies[i])) }
	return value, jackknifeError(value, len(w.tallies), leavingOut)
}

// jackknifeError returns the standard error of a statistic of count trains, from its values without each of them.
func jackknifeError(value float64, count int, leavingOut func(train int) float64) float64 {
	n := float64(count)
	var sum, squares float64
	for train := range count {
		change := leavingOut(train) - value
		sum += change
		squares += float64(change * change)
	}
	return math.Sqrt(max(0, squares-sum*sum/n) * (n - 1) / n)
}
