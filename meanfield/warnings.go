package meanfield

import (
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/warn"
)

// checkForWarnings sets the warnings: the file's, those of each population's model, and those of variables that were
// set in vain. A population's inputs count with the values that it gives them itself, since the network's part is not
// known yet.
func (n *Network) checkForWarnings() {
	n.warnings = slices.Clone(n.fileWarnings)
	for _, p := range n.prepared.neurons {
		request := warn.Request{Model: p.model, Grid: warn.Point(p.given)}
		for _, text := range request.Parameters() {
			n.warnings = append(n.warnings, p.node.Errorf("%s", text).Error())
		}
	}
	n.warnings = append(n.warnings, n.prepared.ambiguousSignWarnings()...)
	for _, name := range n.variables.names {
		if _, isSet := n.overrides[variableHandle(name)]; isSet && !n.hasEffect(name, n.overrides) {
			n.warnings = append(n.warnings, noEffectWarning(name))
		}
	}
}
