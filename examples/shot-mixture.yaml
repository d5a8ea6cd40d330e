# Excitatory amplitudes of two components, at a fixed mean and deviation of the voltage. A positive weight adds small
# pulses. A negative one takes them away, until at -0.5 their density starts from 0; below that it is infeasible.
model: shot
methods: [exact, monte-carlo]
outputs: [rate, cv, rate_e, rate_i, density]
parameters:
  mu: 5 mV
  sigma: 4 mV
  a_e: 1.5 mV
  a_e_2: 0.5 mV
  weight_e_2: {from: -0.5, to: 1, step: 0.125}
  a_i: -1 mV
at:
  v: {from: -10, to: 10, step: 0.25}
monte_carlo:
  precision: 0.5%
