// Package catalogue lists the models that ifsweep ships.
package catalogue

import (
	"fmt"

	"github.com/ifsweep/ifsweep/internal/base/suggest"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/adex"
	"github.com/ifsweep/ifsweep/kernels/driven"
	"github.com/ifsweep/ifsweep/kernels/gaussian"
	"github.com/ifsweep/ifsweep/kernels/inhibitory"
	"github.com/ifsweep/ifsweep/kernels/recurrent"
	"github.com/ifsweep/ifsweep/kernels/shot"
)

// Models returns every model. A new model is one more line here.
func Models() []*kernels.Model {
	return []*kernels.Model{
		gaussian.LIF(),
		gaussian.PIF(),
		gaussian.QIF(),
		gaussian.EIF(),
		shot.Additive(),
		shot.Conductance(),
		adex.Model(),
		recurrent.LIFNetwork(),
		inhibitory.Network(),
		driven.Cubic(),
	}
}

// Names returns the name of every model.
func Names() []string {
	var names []string
	for _, model := range Models() {
		names = append(names, model.Name)
	}
	return names
}

// Find returns the model of that name.
func Find(name string) (*kernels.Model, error) {
	for _, model := range Models() {
		if model.Name == name {
			return model, nil
		}
	}
	return nil, fmt.Errorf("unknown model %q; %s", name, suggest.Hint(name, Names()))
}
