package meanfield

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// An entry is an item of the file's connections or external inputs. It stands for a connection from each of its
// sources to each of its targets.
type entry struct {
	node input.Node
	// label is how a scan names it, such as "external.1".
	label string
	// sources and targets are positions among the populations. An external input has just the externalSource.
	sources, targets []int
	// Those of rates and synapticTimes that the file leaves out are nil.
	inDegrees, weights, rates, synapticTimes *matrix
	// delayShape is empty if there is no delay. The delays are a fixed one, the ends of a range, or a mean and an sd.
	delayShape DelayShape
	delays     []*matrix
}

func (e *entry) isExternal() bool { return e.sources[0] == externalSource }

// matrices returns all numbers of the entry.
func (e *entry) matrices() []*matrix {
	all := append([]*matrix{e.inDegrees, e.weights, e.rates, e.synapticTimes}, e.delays...)
	return slices.DeleteFunc(all, func(m *matrix) bool { return m == nil })
}

func (r *reader) readEntries(section string, list input.Node) error {
	if entries, err := list.Entries(); err == nil && len(entries) == 0 || list.IsEmptyList() {
		return nil
	}
	items, err := list.List()
	if err != nil {
		return err
	}
	for i, item := range items {
		e := &entry{node: item, label: fmt.Sprintf("%s.%d", section, i+1)}
		if err := r.readEntry(e, section == "external"); err != nil {
			return err
		}
		r.entries = append(r.entries, e)
	}
	return nil
}

func (r *reader) readEntry(e *entry, isExternal bool) error {
	required, optional := []string{"from", "to", "in_degree", "weight"}, []string{"delay", "tau_s"}
	if isExternal {
		required, optional = []string{"to", "in_degree", "weight", "rate"}, []string{"tau_s"}
		e.sources = []int{externalSource}
	}
	fields, err := e.node.Fields(slices.Concat(required, optional)...)
	if err != nil {
		return err
	}
	for _, key := range required {
		if !fields[key].Exists() {
			return e.node.Errorf("%s is missing; each entry has %s%s",
				key, strings.Join(required, ", "), r.missingKeyAdvice(key))
		}
	}
	if !isExternal {
		if e.sources, err = r.readPopulationList(fields["from"]); err != nil {
			return err
		}
	}
	if e.targets, err = r.readPopulationList(fields["to"]); err != nil {
		return err
	}
	for _, key := range []struct {
		parameter kernels.Parameter
		matrix    **matrix
	}{
		{inDegreeParameter, &e.inDegrees}, {weightParameter, &e.weights},
		{rateParameter, &e.rates}, {synapticParameter, &e.synapticTimes},
	} {
		if node := fields[key.parameter.Name]; node.Exists() {
			if *key.matrix, err = r.readMatrix(node, key.parameter, e); err != nil {
				return err
			}
		}
	}
	if fields["delay"].Exists() {
		return r.readDelay(fields["delay"], e)
	}
	return nil
}

// readPopulationList reads one name, several, or "all" for every population in the file's order.
func (r *reader) readPopulationList(node input.Node) (positions []int, err error) {
	items, err := node.List()
	if err != nil {
		return nil, err
	}
	if text, _ := items[0].Text(); len(items) == 1 && strings.EqualFold(text, "all") {
		if _, unknown := r.position(text); unknown != nil {
			for i := range r.populations {
				positions = append(positions, i)
			}
			return positions, nil
		}
	}
	for _, item := range items {
		i, err := input.Read(item, r.position)
		if err != nil {
			return nil, err
		}
		if slices.Contains(positions, i) {
			return nil, item.Errorf("%s is repeated", r.populations[i].name)
		}
		positions = append(positions, i)
	}
	return positions, nil
}

// readDelay reads fixed delays, or a distribution.
func (r *reader) readDelay(node input.Node, e *entry) (err error) {
	keys, fields := []string{"delay"}, map[string]input.Node{"delay": node}
	e.delayShape = DelayFixed
	if node.IsMapping() && !isScaledMatrix(node) {
		if fields, err = node.Fields("shape", "mean", "sd", "from", "to"); err != nil {
			return err
		}
		if e.delayShape, keys, err = readDelayShape(node, fields); err != nil {
			return err
		}
	}
	for _, key := range keys {
		parameter := delayParameter
		if e.delayShape != DelayFixed {
			parameter.Name += "_" + key
		}
		m, err := r.readMatrix(fields[key], parameter, e)
		if err != nil {
			return err
		}
		e.delays = append(e.delays, m)
	}
	return nil
}

// readDelayShape returns the shape, and the keys of its numbers. It checks that the fields are just those.
func readDelayShape(node input.Node, fields map[string]input.Node) (shape DelayShape, keys []string, err error) {
	withMoments := []string{string(DelayTruncatedGaussian), string(DelayLognormal), string(DelayGamma)}
	shape = DelayUniform
	if fields["shape"].Exists() {
		name, err := input.Read(fields["shape"], func(typed string) (string, error) {
			return input.Choose("shape", typed, append(withMoments, string(DelayUniform), string(DelayFixed)))
		})
		if err != nil {
			return "", nil, err
		}
		shape = DelayShape(name)
	} else if fields["mean"].Exists() || fields["sd"].Exists() {
		return "", nil, node.Errorf("a mean and an sd need a shape; choose from %s", strings.Join(withMoments, ", "))
	}
	switch shape {
	case DelayFixed:
		keys = []string{"mean"}
	case DelayUniform:
		keys = []string{"from", "to"}
	default:
		keys = []string{"mean", "sd"}
	}
	for _, key := range []string{"mean", "sd", "from", "to"} {
		if fields[key].Exists() != slices.Contains(keys, key) {
			return "", nil, node.Errorf("a %s delay has %s, and no other number", shape, strings.Join(keys, " and "))
		}
	}
	return shape, keys, nil
}

// warnOfMissingDelays looks for a connection that has no delay in a network where another has one.
func (r *reader) warnOfMissingDelays() {
	if !slices.ContainsFunc(r.entries, func(e *entry) bool { return e.delayShape != "" }) {
		return
	}
	if i := slices.IndexFunc(r.entries, func(e *entry) bool { return e.delayShape == "" && !e.isExternal() }); i >= 0 {
		r.entries[i].node.Warnf("this entry has no delay, although others have one, so its delay is 0; " +
			"write \"delay: 0\" if that is meant")
	}
}
