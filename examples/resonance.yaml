# A table with a curve: as the mean input passes the threshold, the response gains a peak at the firing rate.
model: lif
outputs: [rate, response_mu]
parameters:
  mu: {from: 14, to: 26, step: 0.5}
  sigma: 1.5
at:
  frequency: {from: 1, to: 1000, points: 121, scale: log}
