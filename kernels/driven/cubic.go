package driven

import "math"

// cubic is the drift of Eq. 5 without the signal. Its value is a. The simulation calls its methods too, so
// products are converted before they are added: then no compiler fuses them and every CPU gives the same bits.
type cubic float64

func (c cubic) drift(x float64) float64 { return -x * (x - float64(c)) * (x - 1) / float64(c) }

func (c cubic) slope(x float64) float64 {
	a := float64(c)
	return (float64(x*(float64(2*(1+a))-float64(3*x))) - a) / a
}

func (c cubic) potential(x float64) float64 {
	a := float64(c)
	return x * x * (float64(6*a) + float64(x*(float64(3*x)-float64(4*(1+a))))) / (12 * a)
}

// knees returns where the drift has its local minimum and maximum.
func (c cubic) knees() (lower, upper float64) {
	a := float64(c)
	sum := 1 + a + math.Sqrt(1-float64(a*(1-a)))
	return a / sum, sum / 3
}

// criticalAmplitude is that of the weakest signal that makes one of the two wells vanish, and the barrier with it.
func (c cubic) criticalAmplitude() float64 {
	lower, upper := c.knees()
	return min(-c.drift(lower), c.drift(upper))
}

// rest returns the rest state under a constant force, or the lower knee, where a stronger force makes it vanish.
func (c cubic) rest(force float64) float64 {
	knee, _ := c.knees()
	if c.drift(knee)+force >= 0 {
		return knee
	}
	// The drift is convex here, so Newton's method rises steadily from a start below the root.
	for x := min(0, force); ; {
		next := x - (c.drift(x)+force)/c.slope(x)
		if !(next > x && next < knee) {
			return x
		}
		x = next
	}
}
