# The transfer function of the leaky neuron with white noise: a table to query, and to feed networks/brunel-table.yaml.
model: lif
methods: [white]
outputs: [rate, cv]
parameters:
  mu: {from: 0, to: 30, points: 64}
  sigma: {from: 1, to: 8, points: 64}
