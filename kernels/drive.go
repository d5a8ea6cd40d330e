package kernels

// Drive declares how the spikes of a network become a neuron's input. A model that has one can be a population in
// package meanfield.
//
// Below, a connection brings the neuron spikes from K sources (its in-degree), each firing at the rate r, with the
// weight J. Sums run over all connections to the neuron.
type Drive struct {
	Kind DriveKind
	// Inputs names the two parameters that the network sets. Kind says what they are.
	Inputs [2]string
	// TimeConstant names the membrane time constant, tau_m. It also sets the time scale of a network's rate dynamics.
	// DriveConductances leaves it empty, and takes c_m / g_l.
	TimeConstant string
	// Amplitudes names the mean sizes of an excitatory and of an inhibitory pulse, for the kinds with pulses.
	// The positive weights set the first, and the negative ones the second.
	Amplitudes [2]string
	// Moments returns the mean and the standard deviation of the free membrane potential, in mV, when pulses arrive
	// at the given rates. It must not read the Inputs of the point. DrivePulseMoments needs it. With DrivePulseRates
	// it only serves to report mu and sigma, and may be nil.
	Moments func(point Point, excitatoryRate, inhibitoryRate float64) (mu, sigma float64)
}

// DriveKind says what the two Inputs of a Drive are.
type DriveKind int

const (
	// DriveDiffusion is the diffusion approximation. The inputs are the mean and the strength of Gaussian noise:
	//
	//	mu = tau_m SUM K J r        sigma^2 = tau_m SUM K J^2 r / 2
	DriveDiffusion DriveKind = iota
	// DrivePulseRates keeps the pulses. The inputs are the rates of the excitatory and of the inhibitory ones, in
	// Hz: SUM K r over the connections with J > 0, and over those with J < 0.
	DrivePulseRates
	// DrivePulseMoments is DrivePulseRates for a model whose inputs are the Moments of those pulses.
	DrivePulseMoments
	// DriveConductances is DrivePulseRates for pulses of conductance. A weight is in nS: a positive one is the
	// excitatory amplitude, and a negative one is minus the inhibitory amplitude. The model must name its membrane,
	// its synapses and its adaptation as adex does.
	DriveConductances
)
