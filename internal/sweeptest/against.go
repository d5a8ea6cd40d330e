package sweeptest

import (
	"testing"
	"time"
)

// Against times a function beside its baseline, each doing that many units of work. It alternates them, so that
// both see the same machine.
func Against(b *testing.B, units int, plain, ours func()) {
	var plainTime, ourTime time.Duration
	for b.Loop() {
		start := time.Now()
		plain()
		middle := time.Now()
		ours()
		plainTime, ourTime = plainTime+middle.Sub(start), ourTime+time.Since(middle)
	}
	b.ReportMetric(float64(ourTime)/float64(b.N*units), "ns/op")
	b.ReportMetric(float64(plainTime)/float64(b.N*units), "baseline-ns/op")
	b.ReportMetric(float64(ourTime)/float64(plainTime), "times-baseline")
}
