package baseline

import (
	"testing"
	"time"
)

// alternate runs the two functions in turn, so that both see the same machine, and returns their mean times in ns.
func alternate(b *testing.B, plain, ours func()) (plainTime, ourTime float64) {
	for b.Loop() {
		start := time.Now()
		plain()
		middle := time.Now()
		ours()
		plainTime, ourTime = plainTime+float64(middle.Sub(start)), ourTime+float64(time.Since(middle))
	}
	b.ReportMetric(0, "ns/op")
	return plainTime / float64(b.N), ourTime / float64(b.N)
}

// Against reports how many times faster ours is. Each function does count pieces of the named work.
func Against(b *testing.B, count int, work string, plain, ours func()) {
	plainTime, ourTime := alternate(b, plain, ours)
	b.ReportMetric(ourTime/float64(count), "ns/"+work)
	b.ReportMetric(plainTime/float64(count), "baseline-ns/"+work)
	b.ReportMetric(plainTime/ourTime, "times-faster")
}

// ReportUnits reports the cost of each of the count things that ours does, in units of one QuadratureRate.
func ReportUnits(b *testing.B, count int, ours func()) {
	const quadratures = 5000
	plainTime, ourTime := alternate(b, func() {
		for range quadratures {
			Paper.QuadratureRate()
		}
	}, ours)
	b.ReportMetric(plainTime/quadratures, "ns/unit")
	b.ReportMetric(ourTime/float64(count)/(plainTime/quadratures), "units")
}
