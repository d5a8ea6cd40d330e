package meanfield

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/input"
)

// Diagram holds the fixed points as one number of the network varies.
type Diagram struct {
	// Branches each run along one curve of fixed points, through its folds. A branch that leaves a table and comes
	// back is two.
	Branches [][]ScanPoint
	// Warnings are the network's, and those of branches that leave a table, grow without bound or may be missing.
	Warnings []string
}

// ScanPoint is a fixed point at one value of the number.
type ScanPoint struct {
	Value float64
	// Fold is whether the branch turns back here. Such a point is not Stable.
	Fold bool
	FixedPoint
	// Onset is whether an oscillation sets in here, at the frequency of the first of the Modes. Such a point is not
	// Stable either. Only a network with delays has them.
	Onset bool
}

const (
	// The nodes of a scan cut its range into this many intervals. A branch has a point wherever it crosses a node.
	intervals = 100
	// searchEvery says at which of the nodes a search looks for further branches.
	searchEvery = 10
)

// Scan follows the fixed points as a Number goes from one value to another. It searches as Solve does at eleven
// values, and so can miss a closed branch that lies between two of them.
func (n *Network) Scan(ctx context.Context, number string, from, to float64, starts int) (*Diagram, error) {
	c, err := n.newContinuation(ctx, number, from, to)
	if err != nil {
		return nil, err
	}
	diagram := new(Diagram)
	missed := map[string]*uncoveredError{}
	for node := 0; node <= intervals; node += searchEvery {
		if err := c.moveTo(nodeLambda(node)); err != nil {
			return nil, err
		}
		found, complete := c.search(ctx, starts)
		if !complete {
			c.incomplete = append(c.incomplete, fmt.Sprint(c.values[node]))
		}
		for _, t := range found {
			branch, err := c.branchThrough(ctx, node, t)
			if err == nil {
				err = c.describeBranch(ctx, branch, diagram, missed)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	diagram.Warnings = append(diagram.Warnings, n.Warnings()...)
	if c.scanned.owner == "" && !n.hasEffect(c.name, c.overrides) {
		diagram.Warnings = append(diagram.Warnings, noEffectWarning(c.name))
	}
	var faults []error
	for _, subject := range slices.Sorted(maps.Keys(missed)) {
		uncovered := missed[subject]
		if uncovered.isRemote && len(diagram.Branches) > 0 {
			continue
		}
		fault := uncovered.node.WrapKey(fmt.Errorf("on part of a branch, %w", uncovered))
		faults = append(faults, fault)
		diagram.Warnings = append(diagram.Warnings, fault.Error())
	}
	switch {
	case len(diagram.Branches) == 0 && faults != nil:
		return nil, errors.Join(faults...)
	case len(diagram.Branches) == 0 || ctx.Err() != nil:
		return nil, c.noConvergence(ctx)
	case c.incomplete != nil:
		diagram.Warnings = append(diagram.Warnings, fmt.Sprintf(
			"at %s = %s, either a fixed point was missed or the rates can grow without bound",
			c.name, strings.Join(c.incomplete, ", ")))
	}
	diagram.Warnings = append(diagram.Warnings, c.runaways...)
	diagram.Warnings = append(diagram.Warnings, coarseTableWarnings(diagram.pointsOffFolds())...)
	hasRipples := false
	for _, branch := range diagram.Branches {
		hasRipples = c.isNoisy() && unmarkFoldsWithinNoise(branch) || hasRipples
	}
	if hasRipples {
		diagram.Warnings = append(diagram.Warnings, "a branch turns back and forth within the noise of the tables, "+
			"and those turns are not marked as folds; tighten the sweeps' precision to see whether they are real")
	}
	diagram.Warnings = append(diagram.Warnings, modeWarnings(diagram.pointsOffFolds())...)
	return diagram, nil
}

func (n *Network) newContinuation(ctx context.Context, number string, from, to float64) (*continuation, error) {
	parameter, scanned, err := n.findNumber(number)
	if err != nil {
		return nil, input.Blame(err)
	}
	ends := [2]*system{n.newSystem(), n.newSystem()}
	for i, value := range []float64{from, to} {
		if err := parameter.Check(value); err != nil {
			return nil, input.Errorf("%s: %w", parameter.Name, err)
		}
		ends[i].overrides[scanned] = value
		if err := ends[i].computeCouplings(); err != nil {
			return nil, fmt.Errorf("%w (with %s = %g)", err, parameter.Name, value)
		}
	}
	if from == to {
		return nil, input.Errorf("a scan needs two different ends, but both are %g", from)
	}
	c := &continuation{system: ends[0], name: parameter.Name, scanned: scanned}
	// In decimals, so that the values are those that a person would write.
	step := input.Decimal(to)
	step.Sub(step, input.Decimal(from)).Quo(step, big.NewRat(intervals, 1))
	exact := input.Decimal(from)
	for i := range c.values {
		c.values[i], _ = exact.Float64()
		exact.Add(exact, step)
	}
	return c, c.prepare(ctx, ends[1])
}

// describeBranch adds the stretches that lie within the tables to the diagram, and the worst of the rest to missed.
func (c *continuation) describeBranch(
	ctx context.Context, branch []branchPoint, diagram *Diagram, missed map[string]*uncoveredError,
) error {
	open := false // whether the diagram's last branch goes on
	var previous describedPoint
	for _, p := range branch {
		if err := c.moveTo(p.lambda); err != nil {
			return err
		}
		point, err := c.describe(ctx, p.iterate)
		if uncovered, is := errors.AsType[*uncoveredError](err); is {
			if worst := missed[uncovered.subject]; worst == nil || uncovered.outranks(worst) {
				missed[uncovered.subject] = uncovered
			}
			open = false
			continue
		}
		if err != nil {
			return err
		}
		if !open {
			diagram.Branches = append(diagram.Branches, nil)
		}
		point.Stable = point.Stable && !p.fold
		last := &diagram.Branches[len(diagram.Branches)-1]
		if open {
			onset, err := c.findOnset(ctx, previous, describedPoint{p, point})
			if err != nil {
				return err
			}
			if onset != nil {
				*last = append(*last, *onset)
			}
		}
		*last = append(*last, ScanPoint{Value: c.value(p.lambda), Fold: p.fold, FixedPoint: point})
		previous, open = describedPoint{p, point}, true
	}
	return nil
}
