package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// LowRate is the least rate, in Hz, of which a relative error is taken.
const LowRate = 0.1

// ownWKey is the Key of the Distance that only a cell with adaptation needs.
const ownWKey = "own_w"

// Distance says how far a formula is from the table at some points.
type Distance struct {
	// Key names the formula or the points in JSON, and Label does so for people.
	Key, Label string
	Points     int
	// RMS and Largest are of the differences, in Hz.
	RMS, Largest float64
	// MedianRelative and HighRelative, the 95th percentile, are of the points from LowRate up, or else NaN.
	MedianRelative, HighRelative float64
	// Weighted is the root mean square of the differences over their Scale, which the fit minimises.
	Weighted float64
}

func measure(key, label string, points []Point, formula func(*Point) float64) Distance {
	d := Distance{Key: key, Label: label, Points: len(points), MedianRelative: math.NaN(), HighRelative: math.NaN()}
	var relative []float64
	for i := range points {
		p := &points[i]
		difference := math.Abs(formula(p) - p.Rate)
		d.RMS = math.Hypot(d.RMS, difference)
		d.Weighted = math.Hypot(d.Weighted, difference/p.Scale())
		d.Largest = max(d.Largest, difference)
		if p.Rate >= LowRate {
			relative = append(relative, difference/p.Rate)
		}
	}
	d.RMS /= math.Sqrt(float64(len(points)))
	d.Weighted /= math.Sqrt(float64(len(points)))
	if relative != nil {
		slices.Sort(relative)
		d.MedianRelative = stat.Quantile(0.5, stat.Empirical, relative, nil)
		d.HighRelative = stat.Quantile(0.95, stat.Empirical, relative, nil)
	}
	return d
}

func (r *Report) where(holds func(p Point) bool) []Point {
	return slices.DeleteFunc(slices.Clone(r.Points), func(p Point) bool { return !holds(p) })
}

func fittedRate(p *Point) float64 { return p.Formula }

// Distances compares the fit, and after it other formulas, with the fitted points.
func (r *Report) Distances() []Distance {
	points := r.where(func(p Point) bool { return p.Fitted })
	return []Distance{
		measure("fit", "this fit", points, fittedRate),
		measure(ownWKey, "this fit, with W from its own rate", points, func(p *Point) float64 { return p.Stationary }),
		measure("threshold_fit", "the fit of the threshold alone", points,
			func(p *Point) float64 { return r.ToThresholds.Rate(p.Moments) }),
		measure("shipped", "The Virtual Brain's own "+r.Population.coefficientsName(), points,
			func(p *Point) float64 { return r.Population.shipped().Rate(p.Moments) }),
	}
}

// Band is the fit's distance where the table's rate is From up to To, in Hz.
type Band struct {
	From, To float64
	Distance
}

// Bands covers all points, those above the MaxRate too. It leaves out the bands that are empty.
func (r *Report) Bands() (bands []Band) {
	edges := []float64{0, LowRate, 1, 10, 30, 100, math.Inf(1)}
	if r.MaxRate > 0 {
		edges = slices.Compact(slices.Sorted(slices.Values(append(edges, r.MaxRate))))
	}
	for i, from := range edges[:len(edges)-1] {
		points := r.where(func(p Point) bool { return p.Rate >= from && p.Rate < edges[i+1] })
		if len(points) > 0 {
			bands = append(bands, Band{from, edges[i+1], measure("", "", points, fittedRate)})
		}
	}
	return bands
}

// Worst returns the fitted points where the difference is largest: in Hz, and as a RelativeError.
func (r *Report) Worst() (absolute, relative Point) {
	points := r.where(func(p Point) bool { return p.Fitted })
	largest := func(size func(Point) float64) Point {
		return slices.MaxFunc(points, func(a, b Point) int { return cmp.Compare(math.Abs(size(a)), math.Abs(size(b))) })
	}
	return largest(func(p Point) float64 { return p.Formula - p.Rate }), largest(Point.RelativeError)
}

// RelativeError is the formula's error as a share of the table's rate, or of LowRate if that is more.
func (p Point) RelativeError() float64 { return (p.Formula - p.Rate) / max(p.Rate, LowRate) }
