package table

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ifsweep/ifsweep/internal/baseline"
	"github.com/ifsweep/ifsweep/internal/sweeptest"
)

var sink float64

func BenchmarkLookUp(b *testing.B) {
	two, four := load(b, twoAxes), load(b, fourAxes)
	twoPlain, fourPlain := plainGrid(two, "rate"), plainGrid(four, "rate")
	for _, c := range []struct {
		name  string
		table *Table
		plain func(points [][]float64) float64
	}{
		{"bilinear", two, func(points [][]float64) (sum float64) {
			for _, p := range points {
				sum += twoPlain.Bilinear(p[0], p[1])
			}
			return sum
		}},
		{"bilinear-without-search", two, func(points [][]float64) (sum float64) {
			for _, p := range points {
				sum += twoPlain.EvenBilinear(p[0], p[1])
			}
			return sum
		}},
		{"four-axes", four, func(points [][]float64) (sum float64) {
			for _, p := range points {
				sum += fourPlain.Multilinear(p...)
			}
			return sum
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			f, random, points := must(c.table.Interpolator("rate")), rand.New(rand.NewPCG(1, 2)), make([][]float64, 10_000)
			for i := range points {
				points[i] = randomPoint(random, c.table)
			}
			baseline.Against(b, len(points), "look-up", func() { sink += c.plain(points) }, func() {
				var sum float64
				for _, p := range points {
					estimate, err := f.At(p...)
					if err != nil {
						b.Fatal(err)
					}
					sum += estimate.Value
				}
				sink += sum
			})
		})
	}
}

// BenchmarkSlice pins the fastest axis of a million points, so that no two cells of the slice are adjacent.
func BenchmarkSlice(b *testing.B) {
	const file = "{model: lif, methods: white, parameters: {mu: {from: 0, to: 30, points: 100}, sigma: {from: 1, to: 8, points: 100}, tau_r: %s}}"
	slice, whole := sweeptest.Database(b, fmt.Sprintf(file, "2")), sweeptest.Database(b, fmt.Sprintf(file, "{from: 0.1, to: 10, points: 100}"))
	selection := Selection{Pin: map[string]float64{"tau_r": 2}}
	baseline.Against(b, 1, "slice", func() { must(Load(ctx, slice, "s", selection)) }, func() { must(Load(ctx, whole, "s", selection)) })
}
