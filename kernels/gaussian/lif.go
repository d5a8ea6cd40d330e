// Package gaussian holds the integrate-and-fire neurons with Gaussian input, white or filtered by a synapse.
// It follows Andrieux and Monnai, "Firing rate of noisy integrate-and-fire neurons with synaptic current
// dynamics"; equation numbers are theirs.
package gaussian

import "github.com/ifsweep/ifsweep/kernels"

// Positions in a point.
const (
	muIndex = iota
	sigmaIndex
	tauSIndex
	tauRIndex
	tauMIndex
	thresholdIndex
	resetIndex
	restIndex
)

// Positions among the outputs.
const (
	rateOutput = iota
	cvOutput
	gainMuOutput
	gainSigmaOutput
)

const (
	// largest bounds voltages and times far beyond any neuron's, and keeps their products finite.
	largest     = 1e9
	msPerSecond = 1000
)

const lifDescription = `    tau_m dV/dt = -(V - v_rest) + mu + y
    tau_s dy/dt = -y + sigma sqrt(2 tau_m) xi(t)

At v_th the neuron fires, and V stays at v_reset for tau_r while y runs on. xi is unit white noise.
sigma is the standard deviation of the free membrane potential at tau_s = 0. The sigma of Brunel,
NNMT and NEST is sqrt(2) times ours. Below, eps = sqrt(tau_s / tau_m) and alpha = -zeta(1/2) = 1.46.`

// LIF returns the leaky integrate-and-fire neuron.
func LIF() *kernels.Model {
	return &kernels.Model{
		Name:        "lif",
		Summary:     "leaky integrate-and-fire neuron with white or filtered Gaussian noise",
		Description: lifDescription,
		Version:     1,
		Parameters: []kernels.Parameter{
			muIndex:        {Name: "mu", Unit: kernels.Millivolt, Required: true, Min: -largest, Max: largest, Meaning: "mean input"},
			sigmaIndex:     {Name: "sigma", Unit: kernels.Millivolt, Required: true, Max: largest, Meaning: "noise strength"},
			tauSIndex:      {Name: "tau_s", Unit: kernels.Millisecond, Max: largest, Meaning: "synaptic time constant; 0 is white noise"},
			tauRIndex:      {Name: "tau_r", Unit: kernels.Millisecond, Default: 2, Max: largest, Meaning: "refractory period"},
			tauMIndex:      {Name: "tau_m", Unit: kernels.Millisecond, Default: 20, Min: 1 / largest, Max: largest, Meaning: "membrane time constant"},
			thresholdIndex: voltage("v_th", 20, "threshold"),
			resetIndex:     voltage("v_reset", 10, "reset potential"),
			restIndex:      voltage("v_rest", 0, "resting potential"),
		},
		Constraints: []kernels.Constraint{{
			Parameters: []string{"v_reset", "v_th"},
			Rule:       "v_reset must be below v_th",
			Holds:      func(p kernels.Point) bool { return p[resetIndex] < p[thresholdIndex] },
		}},
		Outputs: []kernels.Output{
			rateOutput:      {Name: "rate", Unit: kernels.Hertz, Meaning: "stationary firing rate"},
			cvOutput:        {Name: "cv", Meaning: "coefficient of variation of the intervals, tau_r included"},
			gainMuOutput:    {Name: "gain_mu", Unit: kernels.HertzPerMillivolt, Meaning: "derivative of the rate by mu"},
			gainSigmaOutput: {Name: "gain_sigma", Unit: kernels.HertzPerMillivolt, Meaning: "derivative of the rate by sigma"},
		},
		Methods:     append(analyticMethods(), monteCarlo()),
		TimeUnit:    kernels.Millisecond,
		MaxDuration: 1e6 * msPerSecond,
	}
}

func voltage(name string, byDefault float64, meaning string) kernels.Parameter {
	return kernels.Parameter{Name: name, Unit: kernels.Millivolt, Default: byDefault, Min: -largest, Max: largest, Meaning: meaning}
}

// neuron is a point, with its voltages counted from the mean of the free membrane potential.
type neuron struct {
	threshold, reset float64
	gap              float64 // threshold - reset, with all its digits
	sigma            float64
	tauS, tauR, tauM float64
}

func (n *neuron) read(p kernels.Point) {
	_ = p[restIndex]
	n.threshold = p[thresholdIndex] - p[restIndex] - p[muIndex]
	n.reset = p[resetIndex] - p[restIndex] - p[muIndex]
	n.gap = p[thresholdIndex] - p[resetIndex]
	n.sigma = p[sigmaIndex]
	n.tauS, n.tauR, n.tauM = p[tauSIndex], p[tauRIndex], p[tauMIndex]
}
