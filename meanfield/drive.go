package meanfield

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// A drive is an input as the two numbers that are linear in the presynaptic rates: the mean and the variance of
// Gaussian noise, or the rates of the excitatory and the inhibitory pulses of shot noise.
// A third serves Gaussian noise from synapses with different time constants (see synapse.go), and is otherwise 0.
type drive [3]float64

// inputValues are those of a model's two input parameters, and then the tau_s that stands for a mixture, or 0.
type inputValues [3]float64

// Positions in a drive of pulses, and in a model's Drive.Amplitudes.
const (
	excitatory = 0
	inhibitory = 1
)

const msPerSecond = 1000

func (d *drive) add(factor float64, other drive) {
	d[0] += factor * other[0]
	d[1] += factor * other[1]
	d[2] += factor * other[2]
}

// networkForm returns the form of a model that a population uses. It prefers one whose inputs are the rates of its
// pulses, which a network gives directly.
func networkForm(model *kernels.Model) *kernels.Model {
	for _, form := range model.AllForms() {
		if form.Drive != nil && form.Drive.Kind != kernels.DrivePulseMoments {
			return form
		}
	}
	return model
}

func checkDrivable(model *kernels.Model) error {
	if model.Drive == nil {
		return fmt.Errorf("model %s is not a single neuron under Gaussian or shot noise, so it cannot be a population",
			model.Name)
	}
	return nil
}

// takesPulses reports whether the population's drive is the rates of pulses.
func (p *population) takesPulses() bool { return p.model.Drive.Kind != kernels.DriveDiffusion }

// isInput reports whether the network sets the named parameter.
func (p *population) isInput(parameter string) bool {
	return slices.Contains(p.model.Drive.Inputs[:], parameter)
}

// checkSettable refuses a mean or a strength of noise for a population whose pulses determine both.
func (p *population) checkSettable(typed string) error {
	name, isMoment := input.Match(typed, []string{"mu", "sigma"})
	if !isMoment || !p.takesPulses() {
		return nil
	}
	if slices.Contains(p.model.ParameterNames(), name) && !p.isInput(name) {
		return nil // the model has its own use for that name
	}
	if p.takesConductances() {
		return nil // it has no such parameter, as the caller will find
	}
	return errPulsesOnly
}

var errPulsesOnly = errors.New("the input of a shot-noise population is its pulses; add some under external")

// pulseType says whether the pulses of this weight are excitatory or inhibitory.
func pulseType(weight float64) int {
	if weight < 0 {
		return inhibitory
	}
	return excitatory
}

// drivePerHertz returns what each Hz of a connection's source adds to the drive. See kernels.DriveKind.
func (n *neuron) drivePerHertz(c *connection) (d drive) {
	switch {
	case c.weight == 0:
	case n.takesPulses():
		d[pulseType(c.weight)] = c.inDegree
	default:
		tau := n.tauM / msPerSecond
		d = drive{tau * c.inDegree * c.weight, tau * c.inDegree * c.weight * c.weight / 2}
		if n.mixesSynapses() {
			d[2] = d[1] * n.speed(n.synapticTime(c))
		}
	}
	return d
}

// setAmplitudes adds to the values a shot-noise population's mean amplitudes, which are its connections' weights.
func (p *population) setAmplitudes(values map[string]float64, incoming []*connection) error {
	if p.takesConductances() {
		return p.setConductances(values, incoming)
	}
	declared := p.model.Drive
	for _, c := range incoming {
		if c.weight == 0 {
			continue
		}
		name := declared.Amplitudes[pulseType(c.weight)]
		if amplitude, known := values[name]; known && !nearlyEqual(amplitude, c.weight) {
			return c.node.Errorf("the weight is %g mV, but %s has %s = %g mV; "+
				"in a shot-noise population all weights of one sign are that mean amplitude",
				c.weight, p.name, name, amplitude)
		} else if !known {
			values[name] = c.weight
		}
	}
	// A kernel needs an amplitude even for pulses that never arrive.
	placeholders := [2]float64{excitatory: 1e-3, inhibitory: -1e-3}
	for i, name := range declared.Amplitudes {
		if _, known := values[name]; !known && values[declared.Inputs[i]] == 0 && p.sweep == "" {
			values[name] = placeholders[i]
		}
	}
	return nil
}

// clamp keeps a variance or a rate of pulses from being negative, as a solver's negative rates can make it.
func (n *neuron) clamp(d drive) drive {
	if n.takesPulses() {
		d[0] = max(d[0], 0)
	}
	return drive{d[0], max(d[1], 0), d[2]}
}

// inputs returns the values of the parameters that a drive sets.
func (n *neuron) inputs(d drive) inputValues {
	d = n.clamp(d)
	if n.model.Drive.Kind == kernels.DrivePulseRates || n.takesConductances() {
		return inputValues(d)
	}
	mu, sigma := n.moments(d)
	return inputValues{mu, sigma, n.effectiveTime(d)}
}

// moments returns the mean and the strength of the input, or NaN if the model defines none.
func (n *neuron) moments(d drive) (mu, sigma float64) {
	switch {
	case !n.takesPulses():
		return d[0], math.Sqrt(d[1])
	case n.model.Drive.Moments == nil:
		return math.NaN(), math.NaN()
	}
	return n.model.Drive.Moments(n.point, d[excitatory], d[inhibitory])
}

// scales returns for each part of a drive a change that is large for the rate. Finite differences step by a small
// fraction of it. It is 0 for a part that the neuron lacks.
func (n *neuron) scales(d drive) drive {
	if n.takesPulses() {
		return drive{d[0] + 1, d[1] + 1}
	}
	const leastSigma = 0.01
	scales := drive{math.Sqrt(d[1]) + leastSigma, d[1] + leastSigma*leastSigma}
	if n.mixesSynapses() {
		scales[2] = scales[1] * n.speed(n.synapticTimes[1])
	}
	return scales
}
