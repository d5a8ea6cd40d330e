package sweep

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"
)

// BenchmarkLongList reports the time and memory of a million points as multiples of a tenth as many.
func BenchmarkLongList(b *testing.B) {
	cost := func(points int) (seconds, bytes float64) {
		var list strings.Builder
		list.WriteString("mu,sigma,tau_s\n")
		random := rand.New(rand.NewPCG(1, 2))
		for range points {
			fmt.Fprintf(&list, "%v,%v,%v\n", 30*random.Float64(), 8*random.Float64(), random.Float64())
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		start := time.Now()
		if _, err := load(b, "model: lif\npoints: p.csv", list.String()); err != nil {
			b.Fatal(err)
		}
		elapsed := time.Since(start)
		runtime.ReadMemStats(&after)
		return elapsed.Seconds(), float64(after.TotalAlloc - before.TotalAlloc)
	}
	for b.Loop() {
		shortTime, shortBytes := cost(1e5)
		longTime, longBytes := cost(1e6)
		b.ReportMetric(longTime, "seconds")
		b.ReportMetric(longTime/shortTime, "times-the-time")
		b.ReportMetric(longBytes/shortBytes, "times-the-memory")
	}
	b.ReportMetric(0, "ns/op")
}
