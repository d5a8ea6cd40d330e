# Fig. 2 of Andrieux and Monnai: the rate against tau_s / tau_m, from 0.01 to 1. The paper does not give
# this figure's inputs, so these are those of its Fig. 1.
model: lif
methods: [exact, first-order, second-order, monte-carlo]   # second-order is the dashed lines
points: refractory-inputs.csv
parameters:
  tau_s: {from: 0.25, to: 25, points: 21, scale: log}
  tau_r: 0
  tau_m: 25
  v_reset: 15
monte_carlo:
  precision: 0.2%
