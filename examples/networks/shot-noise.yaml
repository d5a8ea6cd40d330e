# A network with few, large synapses, where the input is shot noise and not Gaussian.
# Amplitudes are exponential, with the weight as their mean.
populations:
  E: {model: shot, tau_r: 2}
  I: {model: shot, tau_r: 2, tau_m: 15}
connections:
  - {from: E, to: [E, I], in_degree: 40, weight: 1 mV}
  - {from: I, to: [E, I], in_degree: 50, weight: -1.5 mV}
external:
  - {to: [E, I], in_degree: 100, weight: 1 mV, rate: 6 Hz}
