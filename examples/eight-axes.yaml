# Two values on each of the eight axes. exact is not applicable where tau_s > 0.
model: lif-network
methods: [exact, monte-carlo]
parameters:
  mu: [7, 9]
  sigma: [4, 5]
  tau_s: [0, 2]
  tau_r: [0, 2]
  a_e: [1, 1.5]
  a_i: [-1.5, -1]
  k: [10, 50]
  delta: [0.1, 0.3]
