package meanfield

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/kernels"
)

// A neuron is a population's transfer function, with the state that one goroutine needs to evaluate it.
type neuron struct {
	population
	shotNoise, takesRates bool
	// point holds every parameter, and inputAt the positions of the two that change with the drive.
	point   kernels.Point
	inputAt [2]int
	tauM    float64
	// background is the drive that the population's own mu and sigma, or rates of pulses, give.
	background drive
	// lookup is nil unless the population is a table.
	lookup *lookup
	// kernel gives the rate by kernelMethod. For a table it is only a guide to the rates beyond it.
	kernelMethod string
	kernel       *kernels.Evaluator
	evaluators   evaluators
	row          [1]float64
}

// parameter returns 0 for one that the model lacks.
func (n *neuron) parameter(name string) float64 {
	if i := slices.Index(n.model.ParameterNames(), name); i >= 0 {
		return n.point[i]
	}
	return 0
}

// setParameters takes the population's numbers and the weights as they now are.
func (n *neuron) setParameters(incoming []*connection) (err error) {
	values, names := maps.Clone(n.given), inputNames(n.model)
	if n.shotNoise, n.takesRates = isShotNoise(n.model), names == pulseRates; n.shotNoise {
		if err := n.takeAmplitudes(values, incoming); err != nil {
			return err
		}
	}
	for i, name := range names {
		n.background[i], values[name] = values[name], 1
		n.inputAt[i], _ = n.model.ParameterIndex(name)
	}
	if !n.shotNoise {
		n.background[1] *= n.background[1]
	}
	if n.point, err = n.model.Point(values); err != nil {
		return n.node.Wrap(err)
	}
	n.tauM = n.parameter("tau_m")
	for _, constraint := range n.model.Constraints {
		onInput := slices.Contains(constraint.Parameters, names[0]) || slices.Contains(constraint.Parameters, names[1])
		if !onInput && !constraint.Holds(n.point) {
			return n.node.Errorf("%s", constraint.Rule)
		}
	}
	return nil
}

// chooseKernel settles the method for parameters between the neuron's own and those of another point.
func (n *neuron) chooseKernel(ctx context.Context, other kernels.Point) (err error) {
	lowest, highest := slices.Clone(n.point), slices.Clone(n.point)
	for i, value := range other {
		lowest[i], highest[i] = min(lowest[i], value), max(highest[i], value)
	}
	if n.sweep != "" {
		n.kernelMethod = n.guide(lowest, highest)
		return nil
	}
	if n.method == "" {
		if n.method, err = n.analyticMethod(n.model.DefaultMethod(lowest, highest).Name); err != nil {
			return n.node.Errorf("no formula covers these parameters, and %w", err)
		}
	}
	n.kernelMethod = n.method
	if _, outcome, _ := n.kernelRate(ctx, [2]float64{1, 1}); outcome.Status == kernels.NotApplicable {
		return n.node.Errorf("method %s does not apply: %s", n.method, outcome.Reason)
	}
	return ctx.Err()
}

// evaluators are shared by the neurons of one system, since they are costly to make.
type evaluators map[[4]string]*kernels.Evaluator

func (n *neuron) evaluator(output string) (*kernels.Evaluator, error) {
	key := [4]string{n.model.Name, n.model.Parameters[n.inputAt[0]].Name, n.kernelMethod, output}
	if known := n.evaluators[key]; known != nil {
		return known, nil
	}
	layout, err := n.model.Layout([]string{n.kernelMethod}, []string{output}, nil)
	if err == nil {
		n.evaluators[key], err = n.model.Evaluator(n.kernelMethod, layout, kernels.Simulation{})
	}
	return n.evaluators[key], err
}

func (n *neuron) setInputs(inputs [2]float64) {
	n.point[n.inputAt[0]], n.point[n.inputAt[1]] = inputs[0], inputs[1]
}

func (n *neuron) kernelRate(ctx context.Context, inputs [2]float64) (rate float64, outcome kernels.Outcome, err error) {
	if n.kernel == nil {
		if n.kernel, err = n.evaluator("rate"); err != nil {
			return 0, outcome, err
		}
	}
	n.setInputs(inputs)
	if outcome, err = n.kernel.Evaluate(ctx, n.point, n.row[:]); err == nil && !outcome.Status.HasValues() {
		err = errors.New(outcome.Status.String() + ": " + outcome.Reason)
	}
	if err != nil {
		names := inputNames(n.model)
		err = fmt.Errorf("%s has no rate at %s = %g, %s = %g (%w)", n.name, names[0], inputs[0], names[1], inputs[1], err)
	}
	return n.row[0], outcome, err
}

func (n *neuron) rate(ctx context.Context, d drive) (float64, error) {
	if n.lookup != nil {
		return n.continuedRate(ctx, n.inputs(d))
	}
	rate, _, err := n.kernelRate(ctx, n.inputs(d))
	return rate, err
}

// slopes differentiates the rate, which is known, by each part of the drive: from both sides if it is to be precise.
func (n *neuron) slopes(ctx context.Context, d drive, rate float64, precise bool) (slopes drive, err error) {
	bounded, share := n.bounded(d), 1e-7
	if precise {
		share = 1e-5
	}
	for i, scale := range n.scales(bounded) {
		if bounded[i] != d[i] {
			continue
		}
		above, below, low := bounded, bounded, rate
		above[i] += share * scale
		if precise {
			below[i] -= share * scale
			below = n.bounded(below)
			if low, err = n.rate(ctx, below); err != nil {
				return slopes, err
			}
		}
		high, err := n.rate(ctx, above)
		if err != nil {
			return slopes, err
		}
		slopes[i] = (high - low) / (above[i] - below[i])
	}
	return slopes, nil
}

// state describes the population under a drive, all but its Rate. Its errors are those of its own table.
func (n *neuron) state(ctx context.Context, d drive) (State, error) {
	moments := n.muAndSigma(n.bounded(d))
	state := State{Name: n.name, Method: n.method, Mu: moments[0], Sigma: moments[1], CV: math.NaN()}
	if n.lookup != nil {
		return state, n.readCells(n.inputs(d), &state)
	}
	// The status is the rate's, so the CV is left out where it is worse.
	_, outcome, err := n.kernelRate(ctx, n.inputs(d))
	if state.Status = outcome.Status; err != nil {
		return state, err
	}
	if kernel, err := n.evaluator("cv"); err == nil {
		if outcome, err := kernel.Evaluate(ctx, n.point, n.row[:]); err == nil && outcome.Status <= state.Status {
			state.CV = n.row[0]
		}
	}
	return state, ctx.Err()
}
