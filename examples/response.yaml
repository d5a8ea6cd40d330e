# Curves: the density of the voltage, and how the rate follows a modulated input, below and above threshold.
model: lif
methods: [exact, monte-carlo]
outputs: [rate, density, response_mu, response_sigma]
parameters:
  mu: [16, 24]
  sigma: 3
at:
  v: {from: 0, to: 20, step: 0.25}
  frequency: {from: 1, to: 1000, points: 19, scale: log}
monte_carlo:
  precision: 2%     # each simulated frequency is a run of its own
