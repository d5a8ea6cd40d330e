package input

import (
	"strings"
	"testing"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// checkArguments takes a model's name and its parameters, as they are typed.
func checkArguments(arguments string) (warning string, err error) {
	words := strings.Fields(arguments)
	model, _ := catalogue.Find(words[0])
	var written []Written
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		written = append(written, Written{name, text})
	}
	_, warning, err = CheckVocabulary(model, written)
	return warning, err
}

func TestConversionsAreWorkedOut(t *testing.T) {
	for arguments, want := range map[string]string{
		"lif I_e=300 C_m=250 tau_m=10":         "write mu=12 for tau_m=10",
		"lif I_e=300 C_m=250 tau_m=10 mu=3":    "write mu=15 for tau_m=10",
		"lif mu=0.3nA g_L=25":                  "write mu=12",
		"lif i_offset=0.3 cm=0.25 tau_m=0.01s": "write mu=12 for tau_m=10",
		"eif C=281*pF gL=30*nS I=1*nA":         "write tau_m=9.3666667; a current",
		"eif C=200 gL=20 mue_ext_mean=0.4":     "write mu=4 for tau_m=10",
		"eif sigmae_ext=1.5":                   "write sigma=4.7434165 for tau_m=20",
		"lif sigmaext=1mV":                     "write sigma=0.70710678",
		"lif V_th_rel=0.015":                   "write v_th=15, and NNMT's sigma is sqrt(2) times ours",
		"lif V_0_abs=-65":                      "write v_reset=-65",
		"lif tau_syn_ex=2 tau_syn_in=5":        "tau_s_2",
		"shot v_rest=-65 v_thresh=-50":         "write v_th=15",
		"shot-conductance E_L=-65 E_in=-65":    "write e_i=0, and for this shunting inhibition give b_i",
		"adex cm=0.281 tau_m=10 i_offset=0.5 b=0.0805": "write c_m=281; g_l is c_m / tau_m (pF / ms = nS): write " +
			"g_l=28.1; PyNN's i_offset is in nA, and current in pA: write current=500; PyNN's b is in nA: write b=80.5",
		"adex C=281 gL=30 taum=9.37":       "taum follows from c_m and g_l",
		"adex V_m=-70 gsl_error_tol=1e-6":  "chooses itself: leave it out; gsl_error_tol is a setting",
		"adex tau_m=10":                    "write g_l=20",
		"adex V_th=-50.4 V_peak=0":         "write v_t=-50.4 v_th=0",
		"adex V_th=-50 V_peak=0 Delta_T=0": "write NEST's V_th as v_th, and leave V_peak out",
	} {
		_, err := checkArguments(arguments)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arguments, err, want)
		}
	}
}

func TestAmbiguousNamesAreNotGuessed(t *testing.T) {
	for _, c := range [][2]string{{"lif", "v_t"}, {"lif", "v_r"}, {"lif", "V_peak"}, {"eif", "theta"}, {"lif", "tau"}} {
		model, _ := catalogue.Find(c[0])
		if i, err := Parameter(model, c[1]); err == nil {
			t.Errorf("%s takes %s as %s", c[0], c[1], model.Parameters[i].Name)
		}
	}
}

func TestElectricalParametersAreTakenUnlessInDoubt(t *testing.T) {
	for arguments, want := range map[string]string{
		"adex C_m=281 g_L=30 I_e=500 b=0.05 V_peak=0": "",
		"adex cm=0.281nF Cm=281":                      "",
		"adex V_th=-45 delta_t=0":                     "",
		"adex V_th=-45":                               "V_th is read as the cut-off",
		"adex v_thresh=-50 delta_T=0":                 "v_thresh is read as v_t",
	} {
		warning, err := checkArguments(arguments)
		if err != nil || !strings.Contains(warning, want) || (warning == "") != (want == "") {
			t.Errorf("%s: got %q and %v, want the warning %q", arguments, warning, err, want)
		}
	}
}

func TestAProductWithAUnitGetsAdvice(t *testing.T) {
	if _, err := Quantity("281 * pF", Picofarad); err == nil || !strings.Contains(err.Error(), "without Brian2's *") {
		t.Error(err)
	}
}

func TestElectricalUnits(t *testing.T) {
	for _, c := range []struct {
		text string
		unit kernels.Unit
		want float64 // 0 for an error
	}{
		{"1.5e-9 S", Nanosiemens, 1.5}, {"0.0015µS", Nanosiemens, 1.5}, {"500 pS", Nanosiemens, 0.5},
		{"2e-10F", Picofarad, 200}, {"0.2 nF", Picofarad, 200}, {"6e-11 A", Picoampere, 60},
		{"5 ms", Nanosiemens, 0}, {"5 s", Nanosiemens, 0}, {"5 F", Picoampere, 0}, {"5 mS", kernels.Millisecond, 5},
	} {
		if got, err := Quantity(c.text, c.unit); got != c.want || (err != nil) != (c.want == 0) {
			t.Errorf("%s in %s is %v, %v", c.text, c.unit, got, err)
		}
	}
}
