package gaussian

func (n *neuron) leakyIsValid(s synapse, perSigma, interval, scale float64) bool { return s.eps < 0.3 }

func (n *neuron) otherIsValid(s synapse, rate float64) bool { return s.eps < 0.3 }

const responseRange = 0.3
