# The cortical microcircuit of Potjans and Diesmann (2014), with the numbers that NNMT 1.3 has in its tests.
populations:
  23E: &neuron {model: lif, method: shift, tau_m: 10, tau_r: 2, tau_s: 0.5, v_th: 15, v_reset: 0}
  23I: *neuron
  4E: *neuron
  4I: *neuron
  5E: *neuron
  5I: *neuron
  6E: *neuron
  6I: *neuron
connections:
  - {from: 23E, to: 23E, in_degree: 2199.86486, weight: 0.1756 mV}
  - {from: 23I, to: 23E, in_degree: 1079.32007, weight: -0.7024 mV}
  - {from: 4E, to: 23E, in_degree: 979.241261, weight: 0.3512 mV}
  - {from: 4I, to: 23E, in_degree: 467.578108, weight: -0.7024 mV}
  - {from: 5E, to: 23E, in_degree: 159.240826, weight: 0.1756 mV}
  - {from: 6E, to: 23E, in_degree: 109.819852, weight: 0.1756 mV}
  - {from: 23E, to: 23I, in_degree: 2990.00583, weight: 0.1756 mV}
  - {from: 23I, to: 23I, in_degree: 860.261056, weight: -0.7024 mV}
  - {from: 4E, to: 23I, in_degree: 703.691807, weight: 0.1756 mV}
  - {from: 4I, to: 23I, in_degree: 289.693864, weight: -0.7024 mV}
  - {from: 5E, to: 23I, in_degree: 380.735859, weight: 0.1756 mV}
  - {from: 6E, to: 23I, in_degree: 60.5863901, weight: 0.1756 mV}
  - {from: 23E, to: 4E, in_degree: 159.875428, weight: 0.1756 mV}
  - {from: 23I, to: 4E, in_degree: 34.5225188, weight: -0.7024 mV}
  - {from: 4E, to: 4E, in_degree: 1117.17312, weight: 0.1756 mV}
  - {from: 4I, to: 4E, in_degree: 794.596213, weight: -0.7024 mV}
  - {from: 5E, to: 4E, in_degree: 32.6043349, weight: 0.1756 mV}
  - {from: 5I, to: 4E, in_degree: 0.319552818, weight: -0.7024 mV}
  - {from: 6E, to: 4E, in_degree: 667.325211, weight: 0.1756 mV}
  - {from: 23E, to: 4I, in_degree: 1480.97354, weight: 0.1756 mV}
  - {from: 23I, to: 4I, in_degree: 16.9432378, weight: -0.7024 mV}
  - {from: 4E, to: 4I, in_degree: 1813.02026, weight: 0.1756 mV}
  - {from: 4I, to: 4I, in_degree: 953.325789, weight: -0.7024 mV}
  - {from: 5E, to: 4I, in_degree: 16.0313926, weight: 0.1756 mV}
  - {from: 6E, to: 4I, in_degree: 1608.12283, weight: 0.1756 mV}
  - {from: 23E, to: 5E, in_degree: 2188.36598, weight: 0.1756 mV}
  - {from: 23I, to: 5E, in_degree: 374.651134, weight: -0.7024 mV}
  - {from: 4E, to: 5E, in_degree: 1135.62969, weight: 0.1756 mV}
  - {from: 4I, to: 5E, in_degree: 31.3195876, weight: -0.7024 mV}
  - {from: 5E, to: 5E, in_degree: 420.770722, weight: 0.1756 mV}
  - {from: 5I, to: 5E, in_degree: 496.471959, weight: -0.7024 mV}
  - {from: 6E, to: 5E, in_degree: 296.694639, weight: 0.1756 mV}
  - {from: 23E, to: 5I, in_degree: 1165.66761, weight: 0.1756 mV}
  - {from: 23I, to: 5I, in_degree: 159.083568, weight: -0.7024 mV}
  - {from: 4E, to: 5I, in_degree: 570.579343, weight: 0.1756 mV}
  - {from: 4I, to: 5I, in_degree: 12.0666667, weight: -0.7024 mV}
  - {from: 5E, to: 5I, in_degree: 300.095775, weight: 0.1756 mV}
  - {from: 5I, to: 5I, in_degree: 404.17277, weight: -0.7024 mV}
  - {from: 6E, to: 5I, in_degree: 124.332394, weight: 0.1756 mV}
  - {from: 23E, to: 6E, in_degree: 325.197985, weight: 0.1756 mV}
  - {from: 23I, to: 6E, in_degree: 38.632025, weight: -0.7024 mV}
  - {from: 4E, to: 6E, in_degree: 467.354637, weight: 0.1756 mV}
  - {from: 4I, to: 6E, in_degree: 91.7147621, weight: -0.7024 mV}
  - {from: 5E, to: 6E, in_degree: 285.670372, weight: 0.1756 mV}
  - {from: 5I, to: 6E, in_degree: 21.1899271, weight: -0.7024 mV}
  - {from: 6E, to: 6E, in_degree: 581.635915, weight: 0.1756 mV}
  - {from: 6I, to: 6E, in_degree: 752.183189, weight: -0.7024 mV}
  - {from: 23E, to: 6I, in_degree: 766.90502, weight: 0.1756 mV}
  - {from: 23I, to: 6I, in_degree: 5.83683853, weight: -0.7024 mV}
  - {from: 4E, to: 6I, in_degree: 74.6380597, weight: 0.1756 mV}
  - {from: 4I, to: 6I, in_degree: 2.74016282, weight: -0.7024 mV}
  - {from: 5E, to: 6I, in_degree: 136.240841, weight: 0.1756 mV}
  - {from: 5I, to: 6I, in_degree: 8.55427408, weight: -0.7024 mV}
  - {from: 6E, to: 6I, in_degree: 979.791723, weight: 0.1756 mV}
  - {from: 6I, to: 6I, in_degree: 459.402985, weight: -0.7024 mV}
external:
  - {to: 23E, in_degree: 1600, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 23I, in_degree: 1500, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 4E, in_degree: 2100, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 4I, in_degree: 1900, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 5E, in_degree: 2000, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 5I, in_degree: 1900, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 6E, in_degree: 2900, weight: 0.1756 mV, rate: 8 Hz}
  - {to: 6I, in_degree: 2100, weight: 0.1756 mV, rate: 8 Hz}
