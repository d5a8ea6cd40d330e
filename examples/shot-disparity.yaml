# After Fig. 1(c) of Richardson and Swarbrick: how far diffusion is from the exact rate, over both amplitudes.
# --dry-run counts the infeasible corner, where mu exceeds sigma^2 / a_e.
model: shot
methods: [exact, diffusion]
parameters:
  mu: {from: 0, to: 12, step: 1}
  sigma: 4 mV
  a_e: {from: 0.1, to: 4, step: 0.1}
  a_i: {from: -4, to: -0.1, step: 0.1}
