package adex

import (
	"context"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/modeltest"
)

var allOutputs = Model().OutputNames()

// Two cells beside the default one: a fast-spiking one, and a leaky one with strong synapses.
const (
	fastSpiking = " a=0 b=0 delta_t=0.5 v_th=-47.5"
	leaky       = " a=0 b=0 delta_t=0 v_rest=-60 v_th=-50 q_e=6 q_i=67 tau_i=10"
)

// parse reads parameters as they are typed. Both rates are 0 unless given.
func parse(arguments string) map[string]float64 {
	values := map[string]float64{"rate_e": 0, "rate_i": 0}
	for argument := range strings.FieldsSeq(arguments) {
		name, text, _ := strings.Cut(argument, "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			panic(err)
		}
		values[name] = value
	}
	return values
}

func eval(t modeltest.Fataler, arguments string, settings kernels.Simulation) kernels.Answer {
	return modeltest.Eval(t, Model(), "monte-carlo", parse(arguments), settings, allOutputs...)
}

// evalWithSteps scales the steps of the default precision by a factor, whatever the precision of the settings.
func evalWithSteps(t modeltest.Fataler, arguments string, settings kernels.Simulation, factor float64) kernels.Answer {
	model := Model()
	model.Methods[0].Compute = func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
		return simulateBy(ctx, newScheme(neuronAt(request.Point), factor), request, result)
	}
	return modeltest.Eval(t, model, "monte-carlo", parse(arguments), settings, allOutputs...)
}
