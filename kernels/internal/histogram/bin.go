package histogram

import "math"

// A Bin has two halves. The line through their means gives the density at V, which is the bin's middle unless that
// would lay the bin across a step or a kink.
type Bin struct{ V, From, Middle, To float64 }

// Around returns a bin of up to this width that ends by the top, and lies across none of the breaks.
// On a break, it takes the side above.
func Around(v, width, top float64, breaks ...float64) Bin {
	below, above := math.Inf(-1), top
	for _, at := range breaks {
		if at <= v {
			below = max(below, at)
		} else {
			above = min(above, at)
		}
	}
	width = min(width, above-below)
	from := min(max(below, v-float64(width/2)), above-width)
	return Bin{v, from, from + float64(width/2), from + width}
}

// Resolved is false if rounding leaves a half no width.
func (b Bin) Resolved() bool {
	return b.From < b.Middle && b.Middle < b.To && !math.IsInf(1/(b.To-b.From), 0)
}

// Count returns what the bin would hold if the density were everywhere as at V, from the running totals at its edges.
func (b Bin) Count(total func(edge float64) float64) float64 {
	lower, upper := total(b.Middle)-total(b.From), total(b.To)-total(b.Middle)
	lean := 4 * (b.V - b.Middle) / (b.To - b.From)
	return lower + upper + float64(lean*(upper-lower))
}
