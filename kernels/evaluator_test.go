package kernels_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/kernels/gaussian"
)

func ExampleModel_Eval() {
	point := map[string]float64{"mu": 15.5, "sigma": 5, "tau_s": 2, "tau_m": 25, "v_reset": 15}
	answer, err := gaussian.LIF().Eval(context.Background(), "first-order", point, kernels.Simulation{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f Hz, %s\n", answer.Values["rate"], answer.Status)
	// Output: 11.5493 Hz, ok
}

func TestUnsoundNumbersFailTheirPoint(t *testing.T) {
	for _, rate := range []float64{math.NaN(), math.Inf(1), -1} {
		model := gaussian.LIF()
		model.Methods[0].Compute = func(_ context.Context, _ *kernels.Request, result *kernels.Result) error {
			result.Set(0, rate)
			result.Set(1, 0.5)
			return nil
		}
		point := map[string]float64{"mu": 1, "sigma": 1}
		answer, err := model.Eval(t.Context(), model.Methods[0].Name, point, kernels.Simulation{})
		if err != nil || answer.Status != kernels.Failed || answer.Reason == "" || len(answer.Values) > 0 {
			t.Errorf("a rate of %v gave %v, %v", rate, answer, err)
		}
	}
}

func TestBadRequests(t *testing.T) {
	type values = map[string]float64
	good := values{"mu": 1, "sigma": 1}
	var none kernels.Simulation
	for _, c := range []struct {
		method   string
		point    values
		settings kernels.Simulation
		want     string
	}{
		{"whit", good, none, `did you mean "white"?`},
		{"white", values{"tau_syn": 1}, none, `did you mean "tau_s"?`},
		{"white", values{"mu": 1}, none, "needs a value for sigma"},
		{"white", values{"mu": 1, "sigma": -1}, none, "sigma: must not be negative"},
		{"white", values{"mu": 1, "sigma": 1, "sigma_2": 1}, none, "tau_s_2 to go with sigma_2"},
		{"white", values{"mu": math.NaN(), "sigma": 1}, none, "but is NaN"},
		{"monte-carlo", good, kernels.Simulation{Duration: 1, Precision: 0.1}, "either a fixed duration"},
		{"monte-carlo", good, kernels.Simulation{Precision: -1}, "finite and not negative"},
	} {
		_, err := gaussian.LIF().Eval(t.Context(), c.method, c.point, c.settings)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want one with %q", err, c.want)
		}
	}
}

func TestLayout(t *testing.T) {
	for methods, want := range map[string]string{
		"white": "tau_mu_exp rate | 2: response_mu_re response_mu_im | 8: density | 10",
		"white monte-carlo": "tau_mu_exp rate rate_se rate_upper | " +
			"4: response_mu_re response_mu_im response_mu_re_se response_mu_im_se | 16: density density_se | 20",
	} {
		outputs := []string{"tau_mu_exp", "response_mu", "rate", "density"}
		at := map[string][]float64{"frequency": {1, 2, 3}, "v": {5, 6}}
		layout, err := gaussian.LIF().Layout(strings.Fields(methods), outputs, at)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, curve := range append([]kernels.Curve{{Columns: layout.Columns}}, layout.Curves...) {
			if curve.Output != "" {
				got += fmt.Sprintf("| %d: ", curve.Offset)
			}
			for _, column := range curve.Columns {
				got += column.Name + " "
			}
		}
		got += fmt.Sprint("| ", layout.Width())
		if got != want {
			t.Errorf("%s: %s", methods, got)
		}
	}
}

// Names become SQL columns and CSV fields without quoting, so they must be plain and distinct.
func TestDeclarations(t *testing.T) {
	for _, model := range catalogue.Models() {
		reserved := []string{"method", "status", "reason", "id", "outcome", "position"}
		columns := slices.Concat(reserved, model.ParameterNames(), model.ColumnNames())
		for i, name := range slices.Concat(columns, model.MethodNames()) {
			plain := strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_-") == ""
			repeated := i < len(columns) && slices.Index(columns, name) != i
			if !plain || repeated {
				t.Errorf("%s: the name %q is repeated or not plain", model.Name, name)
			}
		}
		for _, parameter := range model.Parameters {
			if err := parameter.Check(parameter.Default); err != nil && !parameter.Required {
				t.Errorf("%s: the default of %s %v", model.Name, parameter.Name, err)
			}
		}
		for _, method := range model.Methods {
			for _, output := range method.Outputs {
				if _, err := model.OutputIndex(output); err != nil {
					t.Error(err)
				}
			}
		}
	}
}

func TestDrivesNameTheirModelsParameters(t *testing.T) {
	for _, model := range catalogue.Models() {
		for _, form := range model.AllForms() {
			drive := form.Drive
			if drive == nil {
				continue
			}
			names := drive.Inputs[:]
			if drive.Kind != kernels.DriveConductances {
				names = append(names, drive.TimeConstant)
			}
			if drive.Kind != kernels.DriveDiffusion {
				names = append(names, drive.Amplitudes[:]...)
			}
			for _, name := range names {
				if _, err := form.ParameterIndex(name); err != nil {
					t.Error(err)
				}
			}
			if drive.Kind == kernels.DrivePulseMoments && drive.Moments == nil {
				t.Errorf("%s takes the moments of its pulses, but declares none", form.Name)
			}
		}
	}
}
