// Package effort compares the settings of two simulations.
//
// The effort of a simulation is its precision, floor and max_duration, or its fixed duration. These say when it stops.
// The other settings say what it measures, and with which random numbers.
package effort

import (
	"fmt"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// OnlyDifference reports whether two settings differ in nothing but their effort.
func OnlyDifference(a, b kernels.Simulation) bool {
	a.Precision, a.Floor, a.MaxDuration, a.Duration = b.Precision, b.Floor, b.MaxDuration, b.Duration
	return a == b
}

// Reduction says in what respect the later settings may ask for less effort than the earlier ones. It is empty if they
// ask for as much or more in every respect. Both must have their defaults filled in.
func Reduction(earlier, later kernels.Simulation) string {
	switch {
	case (earlier.Duration > 0) != (later.Duration > 0):
		return "a fixed duration cannot be compared with a precision"
	case later.Duration < earlier.Duration:
		return "the file's duration is shorter"
	case later.MaxDuration < earlier.MaxDuration:
		return "the file's max_duration is shorter"
	case later.Precision > earlier.Precision:
		return "the file's precision is looser"
	case later.Floor > earlier.Floor:
		return "the file's floor is higher"
	}
	return ""
}

// Describe returns a model's settings as text: "precision 0.01, max_duration 1e+09 ms, seed 1".
func Describe(settings kernels.Simulation, model *kernels.Model) string {
	var phrases []string
	for _, setting := range []struct {
		key   string
		value float64
		unit  kernels.Unit
	}{
		{"precision", settings.Precision, ""},
		{"floor", settings.Floor, RateUnit(model)},
		{"max_duration", settings.MaxDuration, model.TimeUnit},
		{"duration", settings.Duration, model.TimeUnit},
		{"bin_width", settings.BinWidth, ""},
		{"modulation", settings.Modulation, ""},
	} {
		if setting.value != 0 {
			phrase := fmt.Sprintf("%s %g %s", setting.key, setting.value, setting.unit)
			phrases = append(phrases, strings.TrimSpace(phrase))
		}
	}
	return strings.Join(append(phrases, fmt.Sprint("seed ", settings.Seed)), ", ")
}

// RateUnit returns the unit of the model's rate, which is that of a floor.
func RateUnit(model *kernels.Model) kernels.Unit {
	i, err := model.OutputIndex(kernels.RateOutput)
	if err != nil {
		return kernels.Dimensionless
	}
	return model.Outputs[i].Unit
}
