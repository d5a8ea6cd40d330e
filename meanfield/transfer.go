package meanfield

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/zerlaut"
	"github.com/ifsweep/ifsweep/kernels"
)

// cvOutput is the output that a State reports beside the rate, if the method or the table has it.
const cvOutput = "cv"

// A neuron is a population's transfer function, with the state that one goroutine needs to evaluate it.
type neuron struct {
	population
	// point holds every parameter, and inputAt the positions of the two that change with the drive.
	point   kernels.Point
	inputAt [2]int
	tauM    float64
	// cell and refractoryTime are set only for pulses of conductance.
	cell           zerlaut.Cell
	refractoryTime float64
	// tauSAt is the position of tau_s in the point, or -1. synapticTimes are the least and the greatest of its inputs.
	tauSAt        int
	synapticTimes [2]float64
	// background is the drive from the values that the population itself gives its inputs.
	background drive
	// lookup is nil unless the population is a table.
	lookup *lookup
	// kernel gives the rate by kernelMethod. For a table it is only a surrogate, for the rates beyond its edges.
	kernelMethod string
	kernel       *kernels.Evaluator
	evaluators   evaluators
	row          [1]float64
}

// setParameters takes the population's numbers and the weights as they now are.
func (n *neuron) setParameters(incoming []*connection) (err error) {
	values := maps.Clone(n.given)
	if n.takesPulses() {
		if err := n.setAmplitudes(values, incoming); err != nil {
			return err
		}
	}
	for i, name := range n.model.Drive.Inputs {
		if n.inputAt[i], err = n.model.ParameterIndex(name); err != nil {
			return n.node.Wrap(err)
		}
		n.background[i] = values[name]
		values[name] = 1 // a placeholder, until there is a drive
	}
	if !n.takesPulses() {
		n.background[1] *= n.background[1] // from sigma to the variance
	}
	if n.point, err = n.model.Point(values); err != nil {
		return n.node.Wrap(err)
	}
	if err := n.setMembraneTime(); err != nil {
		return err
	}
	if n.current != 0 {
		if n.capacitance == 0 {
			return n.node.Errorf("a current needs the capacitance, as in c_m: 250 pF")
		}
		n.background[0] += n.current * n.tauM / n.capacitance
	}
	n.setSynapses(incoming)
	for _, constraint := range n.model.Constraints {
		if !slices.ContainsFunc(constraint.Parameters, n.isInput) && !constraint.Holds(n.point) {
			return n.node.Errorf("%s", constraint.Rule)
		}
	}
	return nil
}

// bounds returns the range of each parameter, other than the inputs, between the neuron and another.
func (n *neuron) bounds(other *neuron) (lowest, highest kernels.Point) {
	lowest, highest = slices.Clone(n.point), slices.Clone(n.point)
	for i, value := range other.point {
		lowest[i], highest[i] = min(lowest[i], value), max(highest[i], value)
	}
	if n.tauSAt >= 0 {
		lowest[n.tauSAt] = min(n.synapticTimes[0], other.synapticTimes[0])
		highest[n.tauSAt] = max(n.synapticTimes[1], other.synapticTimes[1])
	}
	return lowest, highest
}

// chooseKernel settles the method for parameters between the neuron's own and those of another.
func (n *neuron) chooseKernel(ctx context.Context, other *neuron) (err error) {
	lowest, highest := n.bounds(other)
	if n.sweep != "" {
		n.kernelMethod = n.surrogateMethod(lowest, highest)
		return nil
	}
	if n.method == "" {
		if n.method, err = n.analyticMethod(n.model.DefaultMethod(lowest, highest).Name); err != nil {
			return n.node.Errorf("no formula covers these parameters, and %w", err)
		}
	}
	n.kernelMethod = n.method
	// Whether a method applies does not depend on the inputs, so any will do.
	_, outcome, _ := n.kernelRate(ctx, inputValues{1, 1, n.synapticTimes[1]})
	if outcome.Status == kernels.NotApplicable {
		return n.node.Errorf("method %s does not apply: %s", n.method, outcome.Reason)
	}
	return ctx.Err()
}

// evaluators are shared by the neurons of one system, since they are costly to make.
type evaluators map[evaluatorKey]*kernels.Evaluator

// An evaluatorKey has the name of the first input to tell the forms of a model apart.
type evaluatorKey struct{ model, firstInput, method, output string }

func (n *neuron) evaluator(output string) (*kernels.Evaluator, error) {
	key := evaluatorKey{n.model.Name, n.model.Drive.Inputs[0], n.kernelMethod, output}
	if known := n.evaluators[key]; known != nil {
		return known, nil
	}
	layout, err := n.model.Layout([]string{n.kernelMethod}, []string{output}, nil)
	if err != nil {
		return nil, err
	}
	n.evaluators[key], err = n.model.Evaluator(n.kernelMethod, layout, kernels.Simulation{})
	return n.evaluators[key], err
}

func (n *neuron) setInputs(inputs inputValues) {
	n.point[n.inputAt[0]], n.point[n.inputAt[1]] = inputs[0], inputs[1]
	if n.mixesSynapses() {
		n.point[n.tauSAt] = inputs[2]
	}
}

// presentInputs returns what setInputs last set.
func (n *neuron) presentInputs() inputValues {
	inputs := inputValues{n.point[n.inputAt[0]], n.point[n.inputAt[1]]}
	if n.mixesSynapses() {
		inputs[2] = n.point[n.tauSAt]
	}
	return inputs
}

// kernelRate evaluates the kernel. A point without a rate is an error.
func (n *neuron) kernelRate(
	ctx context.Context, inputs inputValues,
) (rate float64, outcome kernels.Outcome, err error) {
	if n.kernel == nil {
		if n.kernel, err = n.evaluator(kernels.RateOutput); err != nil {
			return 0, outcome, err
		}
	}
	n.setInputs(inputs)
	outcome, err = n.kernel.Evaluate(ctx, n.point, n.row[:])
	if err == nil && !outcome.Status.HasValues() {
		err = errors.New(outcome.Status.String() + ": " + outcome.Reason)
	}
	if err != nil {
		names := n.model.Drive.Inputs
		err = fmt.Errorf("%s has no rate at %s = %g, %s = %g (%w)",
			n.name, names[0], inputs[0], names[1], inputs[1], err)
	}
	return n.row[0], outcome, err
}

// rate is the transfer function.
func (n *neuron) rate(ctx context.Context, d drive) (float64, error) {
	if n.takesConductances() {
		return n.conductanceRate(n.inputs(d)), nil
	}
	if n.lookup != nil {
		return n.extrapolatedRate(ctx, n.inputs(d))
	}
	rate, _, err := n.kernelRate(ctx, n.inputs(d))
	return rate, err
}

// slopes differentiates the rate, whose value at d is given, by each part of the drive. It takes central
// differences if it is to be precise, and otherwise forward ones.
func (n *neuron) slopes(ctx context.Context, d drive, rate float64, precise bool) (slopes drive, err error) {
	relativeStep := 1e-7
	if precise {
		relativeStep = 1e-5
	}
	clamped := n.clamp(d)
	for i, scale := range n.scales(clamped) {
		if scale == 0 || clamped[i] != d[i] { // the rate does not depend on this part
			continue
		}
		above, below := clamped, clamped
		above[i] += relativeStep * scale
		rateBelow := rate
		if precise {
			below[i] -= relativeStep * scale
			below = n.clamp(below)
			if rateBelow, err = n.rate(ctx, below); err != nil {
				return slopes, err
			}
		}
		rateAbove, err := n.rate(ctx, above)
		if err != nil {
			return slopes, err
		}
		slopes[i] = (rateAbove - rateBelow) / (above[i] - below[i])
	}
	return slopes, nil
}

// state describes the population under a drive, all but its Rate. Its Error and StandardError are those of its own
// table, before any feedback.
func (n *neuron) state(ctx context.Context, d drive) (State, error) {
	state := State{Name: n.name, Method: n.method, CV: math.NaN()}
	if n.mixesSynapses() {
		state.Method += mixtureSuffix
	}
	state.Mu, state.Sigma = n.moments(n.clamp(d))
	if n.lookup != nil {
		err := n.completeFromTable(n.inputs(d), &state)
		state.Status = max(state.Status, n.mixtureStatus(ctx, d))
		return state, err
	}
	_, outcome, err := n.kernelRate(ctx, n.inputs(d))
	state.Status = outcome.Status
	if err != nil {
		return state, err
	}
	// The status is the rate's, so the CV is left out where its own is worse.
	if kernel, err := n.evaluator(cvOutput); err == nil {
		if outcome, err := kernel.Evaluate(ctx, n.point, n.row[:]); err == nil && outcome.Status <= state.Status {
			state.CV = n.row[0]
		}
	}
	state.Status = max(state.Status, n.mixtureStatus(ctx, d))
	return state, ctx.Err()
}
