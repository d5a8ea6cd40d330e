# Pulses through conductances. The nearer e_i is to rest, the more the same inhibition at rest shunts the neuron.
model: shot-conductance
methods: [exact, monte-carlo]
outputs: [rate, cv, mean_v, density, response_e, response_i]
parameters:
  rate_e: [400, 600, 800]
  rate_i: 200 Hz
  a_e: 1.5 mV                             # the mean jumps from rest
  a_i: -0.5 mV
  e_e: 60 mV
  e_i: [-20, -10, -5]
  tau_r: 2 ms
at:
  v: {from: -5, to: 10, step: 0.25}
  frequency: [1, 10, 100, 1000]
