# Fig. 2 of Kostur, Schindler, Talkner and Hänggi, "Neuron firing in driven nonlinear integrate-and-fire models":
# the density of first passage times. The model's defaults are the paper's, and the period is 628.3.
model: driven-cubic
methods: [kramers, mean-passage, monte-carlo]
outputs: [rate, passage_density]
parameters:
  phase: 0
at:
  t: {from: 20, to: 6300, step: 40}
monte_carlo:
  precision: 0.6%    # 30,000 passages; the paper has 100,000
  bin_width: 40
