# Fig. 1(a) of Richardson and Swarbrick, "Firing-rate response of a neuron receiving excitatory and inhibitory
# synaptic shot noise": three inputs that diffusion cannot tell apart fire at different rates.
# With a_e = 2 mV, no input has mu above 8 mV; those points are infeasible.
model: shot
methods: [exact, diffusion, monte-carlo]
outputs: [rate, cv, rate_e, rate_i]
points: shot-amplitudes.csv               # large excitatory, small, and large inhibitory pulses
parameters:
  mu: {from: 2, to: 12, step: 0.5}
  sigma: 4 mV
