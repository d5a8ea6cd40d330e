// Package catalogue lists the models that ifsweep ships.
package catalogue

import (
	"fmt"

	"github.com/ifsweep/ifsweep/internal/suggest"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/gaussian"
)

// Models returns every model. A new model is one more line here.
func Models() []*kernels.Model {
	return []*kernels.Model{
		gaussian.LIF(),
	}
}

// Find returns the model of that name.
func Find(name string) (*kernels.Model, error) {
	var names []string
	for _, model := range Models() {
		if model.Name == name {
			return model, nil
		}
		names = append(names, model.Name)
	}
	return nil, fmt.Errorf("unknown model %q; %s", name, suggest.Hint(name, names))
}
