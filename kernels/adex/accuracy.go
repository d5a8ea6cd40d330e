package adex

func (n *neuron) fineness(precision float64) float64 {
	if !n.isNoisy() {
		return 0.25
	}
	return 1
}

func (s *scheme) errorFloor() float64 { return 1e-5 }
