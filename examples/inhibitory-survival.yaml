# Fig. 4 of Krapivsky and Redner, "Steady state of an inhibitory neural network": the survival probability
# falls in steps, one for each kick. The figure is a sketch; these parameters make the steps wide.
model: inhibitory-network
methods: [exact, monte-carlo]
outputs: [rate, survival_time, survival]
parameters:
  k: 2
  delta: 0.5
  delta_spread: [0, 0.5]    # unequal kicks round the steps off
at:
  t: {from: 0, to: 8, step: 0.05}
