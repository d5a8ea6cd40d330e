# How fast does a regular-spiking cell fire? The excitatory cell of di Volo et al. (2019), as The Virtual Brain has it.
# Its 400 excitatory and 100 inhibitory inputs each fire at 0.1 to 30 Hz. See docs/virtual-brain.md.
model: adex
outputs: [rate, cv, mean_w]
parameters:
  rate_e: {from: 40, to: 12000, points: 50}
  rate_i: {from: 10, to: 3000, points: 50}
  delta_t: 2
  v_th: -40
  a: 4 nS
  b: 60 pA
  tau_w: 500
monte_carlo: {precision: 1%, floor: 0.01 Hz}
