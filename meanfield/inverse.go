package meanfield

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// Setting is a Number with a value.
type Setting struct {
	Name  string
	Unit  kernels.Unit
	Value float64
}

// Inverse holds values of a network's numbers at which it has wanted rates. Other values may do so too.
type Inverse struct {
	Settings []Setting
	// Solution has just the fixed point with those rates, which may be unstable.
	Solution
}

// Invert finds values of the unknown Numbers at which the named populations have these rates, in Hz. It needs one
// unknown for each rate. A key of a population by itself, such as "outside_rate", "current" or "mu", stands for one
// unknown in each of the named populations. The search begins at the values that the network has.
func (n *Network) Invert(ctx context.Context, unknowns []string, rates map[string]float64) (*Inverse, error) {
	p, err := n.newInverseProblem(unknowns, rates)
	if err != nil {
		return nil, input.Blame(err)
	}
	// A default method is chosen for given values. So the solution is tried on a network made for it.
	const rounds = 4
	own := make([]float64, len(p.unknowns))
	for k, u := range p.unknowns {
		own[k] = n.prepared.valueOf(u.handle)
	}
	if err := p.prepareAt(ctx, n, own); err != nil {
		return nil, err
	}
	t := p.search(ctx, own)
	for round := 0; round < rounds && t != nil; round++ {
		if err := p.prepareAt(ctx, n, t.values); err != nil {
			return nil, err
		}
		t = p.evaluate(ctx, t.logRates, t.values)
		if t != nil && t.norm <= acceptableNorm {
			return p.result(ctx, t)
		}
		t = p.newton(ctx, t)
	}
	return nil, cmp.Or(ctx.Err(), p.noSolution())
}

// prepareAt gives the problem a system of its own, for these values of the unknowns.
func (p *inverseProblem) prepareAt(ctx context.Context, n *Network, values []float64) error {
	set := overrides{}
	for k, u := range p.unknowns {
		set[u.handle] = values[k]
	}
	at, err := n.with(ctx, set)
	if err != nil {
		return err
	}
	p.system = at.prepared
	if !slices.ContainsFunc(p.neurons, func(n neuron) bool { return n.sweep != "" }) {
		return nil
	}
	// A small move shows along which axes of the tables the unknowns lead.
	moved := at.newSystem()
	for _, u := range p.unknowns {
		moved.overrides[u.handle] += 1e-7 * u.scale
	}
	if err := moved.computeCouplings(); err != nil {
		return err
	}
	return p.loadTables(ctx, moved, true)
}

// An inverseProblem is a system in which some rates are given, and as many numbers are unknown. Each unknown takes the
// place of a given rate in Newton's method.
type inverseProblem struct {
	*system
	unknowns []unknown
	// given holds the positions of the populations whose rates are wanted, in rising order.
	given  []int
	wanted []float64
}

type unknown struct {
	handle
	parameter kernels.Parameter
	// population is the position of the only one whose input depends on it, or -1.
	population int
	// scale is a change that is large.
	scale float64
}

func (n *Network) newInverseProblem(unknowns []string, rates map[string]float64) (*inverseProblem, error) {
	names := n.Populations()
	byPosition := map[int]float64{}
	for _, typed := range slices.Sorted(maps.Keys(rates)) {
		i, err := findPopulation(typed, names)
		if err != nil {
			return nil, err
		}
		if _, repeated := byPosition[i]; repeated {
			return nil, fmt.Errorf("the rate of %s is given twice", names[i])
		}
		byPosition[i] = rates[typed]
		if !(rates[typed] > 0 && rates[typed] < highestRate) {
			return nil, fmt.Errorf("the rate of %s must be above 0 and below %g Hz, but is %g",
				names[i], highestRate, rates[typed])
		}
	}
	p := &inverseProblem{given: slices.Sorted(maps.Keys(byPosition))}
	for _, i := range p.given {
		p.wanted = append(p.wanted, byPosition[i])
	}
	for _, typed := range unknowns {
		for _, name := range n.expandUnknown(typed, p.given) {
			if err := p.addUnknown(n, name); err != nil {
				return nil, err
			}
		}
	}
	if len(p.unknowns) != len(p.given) || len(p.given) == 0 {
		return nil, fmt.Errorf("there must be as many unknowns as wanted rates, and at least one, "+
			"but they are %d and %d", len(p.unknowns), len(p.given))
	}
	return p, nil
}

// expandUnknown puts each of the populations before a key that stands by itself.
func (n *Network) expandUnknown(typed string, populations []int) (names []string) {
	if strings.Contains(typed, ".") || slices.Contains(n.variables.names, typed) || len(populations) == 0 {
		return []string{typed}
	}
	_, isOutsideRate := input.Match(typed, []string{outsideRateKey})
	if _, err := n.populations[populations[0]].findParameter(typed); err != nil && !isOutsideRate {
		return []string{typed} // as an unknown variable
	}
	for _, i := range populations {
		names = append(names, n.populations[i].name+"."+typed)
	}
	return names
}

// typicalSizes give the scale of an unknown that is 0.
var typicalSizes = map[kernels.Unit]float64{kernels.Millivolt: 10, kernels.Hertz: 10, input.Picoampere: 100}

func (p *inverseProblem) addUnknown(n *Network, name string) error {
	parameter, h, err := n.findNumber(name)
	if err != nil {
		return err
	}
	u := unknown{handle: h, parameter: parameter, population: slices.Index(n.Populations(), h.owner)}
	switch {
	case slices.ContainsFunc(p.unknowns, func(other unknown) bool { return other.handle == h }):
		return fmt.Errorf("the unknown %s is repeated", parameter.Name)
	case h.owner == "" && !n.hasEffect(name, n.overrides):
		return errors.New(noEffectWarning(name))
	case parameter.Whole || parameter.Choices != nil:
		return fmt.Errorf("%s takes only some values, so it cannot be solved for", parameter.Name)
	case h.key == currentParameter.Name && u.population >= 0 && n.prepared.neurons[u.population].capacitance == 0 &&
		!n.populations[u.population].takesConductances():
		return fmt.Errorf("%s needs the population's capacitance, as in c_m: 250 pF; or solve for mu", parameter.Name)
	}
	u.scale = cmp.Or(math.Abs(n.prepared.valueOf(h)), typicalSizes[parameter.Unit], 1)
	p.unknowns = append(p.unknowns, u)
	return nil
}

// An inverseIterate has the values of the unknowns too. The residual of a given rate is the logarithm of its ratio to
// the wanted one, which has a slope even far below threshold.
type inverseIterate struct {
	*iterate
	values []float64
}

// leastRate keeps that logarithm finite.
const leastRate = 1e-300

// evaluate returns nil where the values are impossible, the rates run away or a kernel has no answer.
func (p *inverseProblem) evaluate(ctx context.Context, logRates, values []float64) *inverseIterate {
	for k, u := range p.unknowns {
		if u.parameter.Check(values[k]) != nil {
			return nil
		}
		p.overrides[u.handle] = values[k]
	}
	if p.computeCouplings() != nil {
		return nil
	}
	rates := ratesFromLogs(logRates)
	for k, i := range p.given {
		rates[i] = p.wanted[k]
	}
	t := p.evaluateRates(ctx, rates, mapped(rates, logRate))
	if t == nil {
		return nil
	}
	for k, i := range p.given {
		t.residual[i] = math.Log((t.outputRates[i] + leastRate) / p.wanted[k])
	}
	t.norm = floats.Norm(t.residual, 2)
	return &inverseIterate{t, values}
}

// inverseJacobian is the jacobian with the columns of the given rates replaced by those of the unknowns, or nil. The
// iterate must be the last that was evaluated.
func (p *inverseProblem) inverseJacobian(ctx context.Context, t *inverseIterate) *mat.Dense {
	j := p.jacobian(ctx, t.iterate, false)
	if j == nil {
		return nil
	}
	for _, i := range p.given {
		floats.Scale((t.outputRates[i]+rateOffset)/(t.outputRates[i]+leastRate), j.RawRowView(i))
	}
	for _, group := range p.independentGroups() {
		values := slices.Clone(t.values)
		for _, k := range group {
			values[k] += 1e-7 * (math.Abs(values[k]) + p.unknowns[k].scale)
		}
		moved := p.evaluate(ctx, t.logRates, values)
		if moved == nil {
			return nil
		}
		for _, k := range group {
			for i := range t.residual {
				slope := 0.0
				if own := p.unknowns[k].population; own < 0 || own == i {
					slope = (t.residual[i] - moved.residual[i]) / (values[k] - t.values[k])
				}
				j.Set(i, p.given[k], slope)
			}
		}
	}
	return j
}

// independentGroups divides the unknowns into groups that can be moved at once, since each acts on another population.
func (p *inverseProblem) independentGroups() [][]int {
	groups := [][]int{nil}
	taken := map[int]bool{-1: true}
	for k, u := range p.unknowns {
		if taken[u.population] {
			groups = append(groups, []int{k})
			continue
		}
		taken[u.population] = true
		groups[0] = append(groups[0], k)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

// newton is Newton's method with a backtracking line search. It returns nil if it stalls.
func (p *inverseProblem) newton(ctx context.Context, t *inverseIterate) *inverseIterate {
	const maxIterations = 100
	for i := 0; t != nil && t.norm > convergedNorm && i < maxIterations; i++ {
		next := p.step(ctx, t)
		if next == nil {
			break
		}
		t = next
	}
	if t == nil || t.norm > acceptableNorm {
		return nil
	}
	return t
}

func (p *inverseProblem) step(ctx context.Context, t *inverseIterate) *inverseIterate {
	jacobian := p.inverseJacobian(ctx, t)
	if jacobian == nil {
		return nil
	}
	step, _ := solveLinear(jacobian, t.residual)
	for fraction := 1.0; step != nil && fraction > 1e-4; fraction /= 2 {
		values := slices.Clone(t.values)
		for k, i := range p.given {
			values[k] += fraction * step[i]
		}
		next := p.evaluate(ctx, advance(t.logRates, step, fraction), values)
		if next != nil && next.norm < (1-fraction/10)*t.norm {
			return next
		}
	}
	return nil
}

// search starts from the network's own values, and then from others ever further away.
func (p *inverseProblem) search(ctx context.Context, own []float64) *inverseIterate {
	// The rates that are free start like the wanted ones, and then anywhere.
	freeStarts := 1
	if len(p.given) < len(p.neurons) {
		freeStarts = 6
	}
	random := rand.New(rand.NewPCG(1, 1))
	for start := range freeStarts {
		for _, shift := range []float64{0, 0.5, -0.5, 1, 3, -0.9, -2, 10, -10, 100} {
			values := slices.Clone(own)
			for k, u := range p.unknowns {
				values[k] += shift * u.scale
			}
			level := logRate(floats.Sum(p.wanted) / float64(len(p.wanted)))
			if start > 0 {
				level = startLogRate(random.Float64())
			}
			logRates := slices.Repeat([]float64{level}, len(p.neurons))
			if t := p.newton(ctx, p.evaluate(ctx, logRates, values)); t != nil || ctx.Err() != nil {
				return t
			}
		}
	}
	return nil
}

func (p *inverseProblem) noSolution() error {
	var names []string
	for _, u := range p.unknowns {
		names = append(names, u.parameter.Name)
	}
	return fmt.Errorf("no values of %s were found that give these rates; they may need an impossible value, "+
		"such as a negative outside rate, or the unknowns may not move the rates independently", listNames(names))
}

// result describes the solution for which the system has been prepared.
func (p *inverseProblem) result(ctx context.Context, t *inverseIterate) (*Inverse, error) {
	p.network.checkForWarnings()
	solution, err := p.solution(ctx, []*iterate{t.iterate}, true)
	if err != nil {
		return nil, err
	}
	inverse := &Inverse{Solution: *solution}
	for k, u := range p.unknowns {
		inverse.Settings = append(inverse.Settings, Setting{u.parameter.Name, u.parameter.Unit, t.values[k]})
	}
	return inverse, nil
}
