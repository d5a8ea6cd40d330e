# How fast does a fast-spiking cell fire? The inhibitory cell of di Volo et al. (2019), which does not adapt.
# Its 400 excitatory and 100 inhibitory inputs each fire at 0.1 to 30 Hz. See docs/virtual-brain.md.
model: adex
outputs: [rate, cv, mean_w]
parameters:
  rate_e: {from: 40, to: 12000, points: 50}
  rate_i: {from: 10, to: 3000, points: 50}
  delta_t: 0.5
  v_th: -47.5
  a: 0
  b: 0
monte_carlo: {precision: 1%, floor: 0.01 Hz}
