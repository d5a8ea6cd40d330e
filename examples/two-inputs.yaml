# Section IV of Andrieux and Monnai: two inputs of equal strength, which pool to sigma = 5 mV.
# The published formula ignores the second time constant, and the rate does not.
model: lif
methods: [pooled, first-order, monte-carlo]
parameters:
  mu: 15.5
  sigma: 3.5355339059327378
  tau_s: 2
  sigma_2: 3.5355339059327378
  tau_s_2: {from: 0.5, to: 10, step: 0.5}
  tau_r: 0
  tau_m: 25
  v_reset: 15
monte_carlo:
  precision: 0.2%
