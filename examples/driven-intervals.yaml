# Fig. 3 of Kostur, Schindler, Talkner and Hänggi, "Neuron firing in driven nonlinear integrate-and-fire models":
# the density of the intervals between spikes. The model's defaults are the paper's, and the period is 628.3.
model: driven-cubic
methods: [kramers, semi-markov, monte-carlo]
outputs: [rate, cv, interval_density]
parameters:
  tau_r: [0, 314.159]    # none, and half a period
at:
  t: {from: 20, to: 6300, step: 40}
monte_carlo:
  precision: 0.6%        # 30,000 intervals; the paper has 100,000
  bin_width: 40
