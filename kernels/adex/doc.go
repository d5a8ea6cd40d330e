// Package adex holds the model adex: the adaptive exponential integrate-and-fire neuron under Poisson trains of
// conductance pulses. Its one method is a simulation.
//
// Time is cut into bins of about a millisecond. Each conductance receives its mean input steadily, and at the start of
// each bin a Poisson number of pulses less the mean of that number. This is a splitting of the process into its drift
// and its centred jumps. Averaged over the position in a bin, the conductances have exactly the cumulants of pulses at
// their true times. Between two arrivals the equations are deterministic, and a fourth-order Runge-Kutta method with
// adaptive steps solves them. So spikes and the ends of refractory periods do not keep to the bins.
//
// A conversion float64(a*b) stops the compiler from fusing a product with a sum, so that every CPU gives the same bits.
//
// The files:
//   - model.go: the parameters and outputs
//   - warnings.go: which points are suspicious
//   - neuron.go: a point, and its time scales
//   - scheme.go: the lengths of bins and steps, and the tables of the vector program
//   - accuracy.go: how fine the steps are for a precision, and the error that they leave
//   - counts.go: Poisson numbers of pulses
//   - trains.go: the link to the vector program that runs the spike trains
//   - burnin.go: the runs before the measurement, and the watch for a neuron that runs away
//   - rare.go: the allowance for events that a run may be too short to meet
//   - simulate.go: the measurement and its report
package adex
