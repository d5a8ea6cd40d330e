# Fig. 1(b) of Richardson and Swarbrick: large pulses skew the density of the voltage, which steps down at the reset.
model: shot
methods: [exact, diffusion, monte-carlo]
outputs: [rate, mean_v, density]
points: shot-amplitudes.csv
parameters:
  mu: 5 mV
  sigma: 4 mV
at:
  v: {from: -15, to: 10, step: 0.1}
