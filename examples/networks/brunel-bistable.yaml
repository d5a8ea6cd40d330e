# Brunel's network with weaker inhibition and input: a silent and an active state, and an unstable one between.
populations:
  E: {model: lif, method: white, tau_m: 20, tau_r: 2, v_th: 20, v_reset: 10}
  I: {model: lif, method: white, tau_m: 20, tau_r: 2, v_th: 20, v_reset: 10}
connections:
  - {from: E, to: [E, I], in_degree: 1000, weight: 0.1 mV}
  - {from: I, to: [E, I], in_degree: 250, weight: -0.3 mV}
external:
  - {to: [E, I], in_degree: 1000, weight: 0.1 mV, rate: 8 Hz}
