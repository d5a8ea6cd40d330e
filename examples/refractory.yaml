# Fig. 1 of Andrieux and Monnai, "Firing rate of noisy integrate-and-fire neurons with synaptic
# current dynamics": the rate against the refractory period, for two inputs.
model: lif
methods: [first-order, stationary-current, monte-carlo]   # the solid lines, dashed lines and dots
outputs: [rate, cv]
points: refractory-inputs.csv                             # (mu, sigma) of the lower and the upper curve
parameters:
  tau_r: {from: 0, to: 10, step: 0.25}
  tau_s: 2 ms
  tau_m: 25 ms
  v_th: 20 mV                                             # the caption swaps these two
  v_reset: 15 mV
monte_carlo:
  precision: 0.1%
