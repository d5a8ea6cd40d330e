# The table of neurolib's ALN model: an exponential neuron on 350 by 64 points. neurolib's axes are
# mu / tau_m, from -1 to 7 mV/ms, and sigma sqrt(2 / tau_m), from 0.5 to 5 mV/sqrt(ms).
model: eif
outputs: [rate, mean_v, tau_mu_exp, tau_sigma_exp]
parameters:
  mu: {from: -20, to: 140, points: 350}
  sigma: {from: 1.5811388300841898, to: 15.811388300841898, points: 64}
  tau_m: 20
  tau_r: 1.5
  v_rest: -65
  v_t: -50
  delta_t: 1.5
  v_reset: -70
  v_th: -40
