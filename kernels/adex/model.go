package adex

import (
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/internal/outputlist"
)

// Positions in a point. Inhibition follows excitation throughout.
const (
	rateEIndex = iota
	rateIIndex
	quantumEIndex
	quantumIIndex
	tauEIndex
	tauIIndex
	reversalEIndex
	reversalIIndex
	capacitanceIndex
	leakIndex
	restIndex
	onsetIndex
	sharpnessIndex
	cutOffIndex
	resetIndex
	tauRIndex
	couplingIndex
	incrementIndex
	tauWIndex
	currentIndex
)

// Positions among the outputs.
const (
	rateOutput = iota
	cvOutput
	meanWOutput
	meanVOutput
)

const (
	msPerSecond        = 1000
	defaultMaxDuration = 2e6 * msPerSecond
)

const description = `    c_m dV/dt = -g_l (V - v_rest) + g_l delta_t exp((V - v_t) / delta_t) - w
                + g_e (e_e - V) + g_i (e_i - V) + current
    tau_w dw/dt = a (V - v_rest) - w

Pulses arrive at the Poisson rates rate_e and rate_i. They raise g_e by q_e and g_i by q_i, which decay with tau_e
and tau_i. At the cut-off v_th the neuron fires: w rises by b, and V stays at v_reset for tau_r, while w and the
conductances go on. With delta_t = 0 it is a leaky neuron with a hard threshold at v_th.

Voltages are absolute. NEST's V_th is v_t here, and its V_peak is v_th.`

// Model returns the model adex.
func Model() *kernels.Model {
	outputs := []kernels.Output{
		rateOutput:  {Name: "rate", Unit: kernels.Hertz, Meaning: "stationary firing rate"},
		cvOutput:    {Name: "cv", Meaning: "coefficient of variation of the intervals, tau_r included"},
		meanWOutput: {Name: "mean_w", Unit: kernels.Picoampere, Meaning: "mean adaptation current"},
		meanVOutput: {
			Name: "mean_v", Unit: kernels.Millivolt, Meaning: "mean voltage of the neurons that are not refractory",
		},
	}
	return &kernels.Model{
		Name:        "adex",
		Summary:     "adaptive exponential integrate-and-fire neuron under conductance pulses",
		Description: description,
		Version:     1,
		Parameters:  parameters(),
		Constraints: []kernels.Constraint{{
			Parameters: []string{"v_reset", "v_th"},
			Rule:       "v_reset must be below v_th",
			Holds:      func(p kernels.Point) bool { return p[resetIndex] < p[cutOffIndex] },
		}},
		Warnings: warnings(),
		Outputs:  outputs,
		Methods: []kernels.Method{{
			Name:      "monte-carlo",
			Meaning:   "simulation with adaptive steps; by default it gives up early on a rate under 0.05 Hz",
			Validity:  "the rate reaches the wanted precision",
			Simulated: true,
			Outputs:   outputlist.AllBut(outputs),
			Compute:   simulate,
		}},
		Drive: &kernels.Drive{
			Kind:       kernels.DriveConductances,
			Inputs:     [2]string{"rate_e", "rate_i"},
			Amplitudes: [2]string{"q_e", "q_i"},
		},
		TimeUnit:       kernels.Millisecond,
		BinUnit:        kernels.Millivolt,
		ModulationUnit: kernels.Hertz,
		MaxDuration:    defaultMaxDuration,
		Example: map[string]kernels.Range{
			"rate_e": {From: 2000, To: 8000, Points: 13},
			"rate_i": {From: 200, To: 800, Points: 3},
		},
	}
}

// parameters has bounds that are far beyond any neuron's. The lower ones admit values in SI units, which get a warning.
func parameters() []kernels.Parameter {
	const (
		smallest, largest = 1e-15, 1e6
		maxVoltage        = 1e4
		maxPulseRate      = 1e9
		pF, nS, pA        = kernels.Picofarad, kernels.Nanosiemens, kernels.Picoampere
	)
	rate := func(name, meaning string) kernels.Parameter {
		return kernels.Parameter{Name: name, Unit: kernels.Hertz, Required: true, Max: maxPulseRate, Meaning: meaning}
	}
	from := func(lowest float64, name string, unit kernels.Unit, value float64, meaning string) kernels.Parameter {
		return kernels.Parameter{Name: name, Unit: unit, Default: value, Min: lowest, Max: largest, Meaning: meaning}
	}
	timeConstant := func(name string, value float64, meaning string) kernels.Parameter {
		return from(1e-6, name, kernels.Millisecond, value, meaning)
	}
	voltage := func(name string, value float64, meaning string) kernels.Parameter {
		p := from(-maxVoltage, name, kernels.Millivolt, value, meaning)
		p.Max = maxVoltage
		return p
	}
	sharpness := voltage("delta_t", 2, "sharpness of the upswing; 0 is a hard threshold at v_th")
	sharpness.Min = 0
	return []kernels.Parameter{
		rateEIndex:       rate("rate_e", "rate of excitatory pulses, from all synapses together"),
		rateIIndex:       rate("rate_i", "rate of inhibitory pulses, likewise"),
		quantumEIndex:    from(0, "q_e", nS, 1.5, "what an excitatory pulse adds to g_e"),
		quantumIIndex:    from(0, "q_i", nS, 5, "what an inhibitory pulse adds to g_i"),
		tauEIndex:        timeConstant("tau_e", 5, "decay time of g_e"),
		tauIIndex:        timeConstant("tau_i", 5, "decay time of g_i"),
		reversalEIndex:   voltage("e_e", 0, "excitatory reversal potential"),
		reversalIIndex:   voltage("e_i", -80, "inhibitory reversal potential"),
		capacitanceIndex: from(smallest, "c_m", pF, 200, "membrane capacitance"),
		leakIndex:        from(smallest, "g_l", nS, 10, "leak conductance"),
		restIndex:        voltage("v_rest", -65, "reversal potential of the leak"),
		onsetIndex:       voltage("v_t", -50, "where the spike's upswing begins"),
		sharpnessIndex:   sharpness,
		cutOffIndex:      voltage("v_th", -40, "cut-off of the spike"),
		resetIndex:       voltage("v_reset", -65, "reset potential"),
		tauRIndex:        from(0, "tau_r", kernels.Millisecond, 5, "refractory period"),
		couplingIndex:    from(-largest, "a", nS, 4, "subthreshold adaptation"),
		incrementIndex:   from(-largest, "b", pA, 60, "what a spike adds to w"),
		tauWIndex:        timeConstant("tau_w", 500, "time constant of the adaptation"),
		currentIndex:     from(-largest, "current", pA, 0, "constant injected current"),
	}
}
