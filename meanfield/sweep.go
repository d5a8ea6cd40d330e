package meanfield

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/ifsweep/ifsweep/internal/base/parallel"
	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// This file makes a network the model of a sweep: its parameters are the variables, and its outputs describe the fixed
// point of the lowest total rate.

// The positions of the outputs. The rates of the populations come last.
const (
	fixedPointsOutput = iota
	stableOutput
	growthOutput
	frequencyOutput
	firstRateOutput
)

// model returns a model that reads the network's files only once it has to compute.
func (d *definition) model() (*kernels.Model, error) {
	version, err := d.version()
	if err != nil {
		return nil, err
	}
	model := &kernels.Model{
		Name: defined.Network, Summary: "the fixed points of the network in " + d.Files[0].Name, Version: 1,
		Outputs: []kernels.Output{
			fixedPointsOutput: {Name: "fixed_points", Kind: kernels.KindCount, Meaning: "how many were found"},
			stableOutput:      {Name: "stable", Kind: kernels.KindCount, Meaning: "1 if no mode grows, and else 0"},
			growthOutput:      {Name: "growth", Unit: "1/ms", Meaning: "of the leading mode"},
			frequencyOutput:   {Name: "frequency", Unit: kernels.Hertz, Meaning: "of the leading mode"},
		},
	}
	for _, p := range d.Populations {
		model.Outputs = append(model.Outputs, kernels.Output{Name: "rate_" + p.Name, Unit: kernels.Hertz})
	}
	for _, v := range d.Variables {
		model.Parameters = append(model.Parameters, variableParameter(v.Name, v.Unit, v.Value))
	}
	parse := sync.OnceValues(d.parse)
	compute := func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
		n, err := parse()
		if err != nil {
			return err
		}
		return n.computePoint(parallel.OnOneCore(ctx), d.overrides(request.Point), result)
	}
	model.Methods = []kernels.Method{{
		Name: defined.NetworkMethod, Meaning: "as coordinator meanfield", Outputs: model.OutputNames(),
		Revisions: []kernels.Revision{{Version: version}}, Compute: compute,
	}}
	return model, nil
}

func (d *definition) overrides(point kernels.Point) overrides {
	set := overrides{}
	for i, v := range d.Variables {
		set[variableHandle(v.Name)] = point[i]
	}
	return set
}

// computePoint searches afresh at each point, so that no result depends on its neighbours or on the order of the work.
func (n *Network) computePoint(ctx context.Context, set overrides, result *kernels.Result) error {
	at, err := n.with(ctx, set)
	if input.IsError(err) && ctx.Err() == nil {
		// Each distinct reason is stored, so it leaves out the point's own value.
		reason, _, _ := strings.Cut(err.Error(), ", but is ")
		result.Lower(kernels.Infeasible, reason)
		return nil
	}
	if err != nil {
		return err
	}
	s := at.prepared
	found, complete := s.search(ctx, DefaultStarts)
	result.Set(fixedPointsOutput, float64(len(found)))
	if len(found) == 0 {
		result.Lower(kernels.Unconverged, "no fixed point was found; the rates may grow without bound")
		return ctx.Err()
	}
	point, err := s.describe(ctx, found[0])
	switch {
	case err == nil:
		setStability(&point, result)
	case input.IsError(err) && point.Eigenvalues != nil:
		result.Lower(kernels.Unconverged, "the stability is not known, since a method gives no responses there")
	default:
		return errors.Join(ctx.Err(), err)
	}
	if !complete {
		result.Lower(kernels.Unconverged, "a fixed point was missed, or the rates can grow without bound")
	}
	for i, state := range point.Populations {
		result.Set(firstRateOutput+i, max(0, state.Rate))
		result.Lower(state.Status, "the rate of "+state.Name+" by "+state.Method+" is "+state.Status.String())
	}
	result.Lower(point.ModeOutcome.Status, point.ModeOutcome.Reason)
	return ctx.Err()
}

func setStability(point *FixedPoint, result *kernels.Result) {
	stable := 0.0
	if point.Stable {
		stable = 1
	}
	result.Set(stableOutput, stable)
	if len(point.Modes) > 0 {
		result.Set(growthOutput, point.Modes[0].Growth)
		result.Set(frequencyOutput, point.Modes[0].Frequency)
	}
}

// checkColumns refuses names that a table cannot tell apart, since SQLite overlooks letter case.
func (n *Network) checkColumns(model *kernels.Model) error {
	const mostColumns = 1900 // of SQLite's 2000
	taken := append([]string{"method", "status"}, model.OutputNames()[:firstRateOutput]...)
	claim := func(column string, node input.Node) error {
		if i := slices.IndexFunc(taken, func(name string) bool { return strings.EqualFold(name, column) }); i >= 0 {
			return node.Errorf("a sweep's table cannot have both this column, %s, and %s; choose another name",
				column, taken[i])
		}
		if taken = append(taken, column); len(taken) > mostColumns {
			return node.Errorf("a sweep's table has room for only %d variables and populations", mostColumns)
		}
		return nil
	}
	for i, p := range n.populations {
		if err := claim(model.Outputs[firstRateOutput+i].Name, p.node); err != nil {
			return err
		}
	}
	for _, name := range model.ParameterNames() {
		if err := claim(name, n.variables.nodes[slices.Index(n.variables.names, name)]); err != nil {
			return err
		}
	}
	return nil
}
