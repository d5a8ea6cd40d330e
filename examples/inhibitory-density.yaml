# Fig. 2 of Krapivsky and Redner, "Steady state of an inhibitory neural network": the density of the voltage.
model: inhibitory-network
methods: [exact, monte-carlo]
outputs: [rate, cv, density]
parameters:
  k: 50
  delta: 0.02
  neurons: 25000
at:
  v: {from: -0.2, to: 1, step: 0.005}
