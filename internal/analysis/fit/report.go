package fit

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"text/tabwriter"

	"github.com/ifsweep/ifsweep/internal/base/ordered"
	"github.com/ifsweep/ifsweep/internal/base/terminal"
)

// WriteText writes the report for people.
func (r *Report) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "%s: The Virtual Brain's formula, fitted to %s, of which %d without a spike.\n",
		r.Sweep, terminal.Count(r.count(isAny), "point"), r.count(isSilent))
	if r.MaxRate > 0 {
		fmt.Fprintf(out, "The fit leaves out %s above %g Hz.\n",
			terminal.Count(len(r.Points)-r.count(isAny), "point"), r.MaxRate)
	}
	if above := r.count(isAboveCeiling); above > 0 {
		fmt.Fprintf(out, "At %s the cell fires faster than 1 / tau_V, which no coefficients can give.\n",
			terminal.Count(above, "point"))
	}
	const headings = "median\t95th percentile\trms (Hz)\tlargest (Hz)"
	columns := func(d Distance) string {
		return fmt.Sprintf("%s\t%s\t%.3g\t%.3g", percent(d.MedianRelative), percent(d.HighRelative), d.RMS, d.Largest)
	}
	fmt.Fprintf(out, "\n  distance from the table\t%s\tweighted rms\n", headings)
	for _, d := range r.Distances() {
		if d.Key != ownWKey || r.Cell.Adapts() {
			fmt.Fprintf(out, "  %s\t%s\t%.3g\n", d.Label, columns(d), d.Weighted)
		}
	}
	fmt.Fprintf(out, "\n  table's rate (Hz)\tpoints\t%s\n", headings)
	for _, band := range r.Bands() {
		label := fmt.Sprintf("%g to %g", band.From, band.To)
		if math.IsInf(band.To, 1) {
			label = fmt.Sprintf("over %g", band.From)
		}
		fmt.Fprintf(out, "  %s\t%d\t%s\n", label, band.Points, columns(band.Distance))
	}
	absolute, relative := r.Worst()
	fmt.Fprintln(out, "\n  worst point\trate_e (Hz)\trate_i (Hz)\ttable (Hz)\trate_se\tformula (Hz)")
	for i, p := range []Point{absolute, relative} {
		fmt.Fprintf(out, "  %s\t%.6g\t%.6g\t%.4g\t%.2g\t%.4g\n",
			[]string{"in Hz", "as a share"}[i], p.Input[0], p.Input[1], p.Rate, p.Error, p.Formula)
	}
	fmt.Fprintf(out, "\nShares are of the rates from %g Hz up. The fit says nothing of inputs outside the table.\n",
		LowRate)
	fmt.Fprintf(out, "For a ZerlautAdaptationFirstOrder or ZerlautAdaptationSecondOrder named model:\n\n%s", r.Code())
	return out.Flush()
}

func percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return "-"
	case share >= 0.1:
		return strconv.FormatFloat(100*share, 'f', 0, 64) + "%"
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}

// Object returns the keys that docs/virtual-brain.md describes, but for the warnings.
func (r *Report) Object() (o ordered.Object) {
	o.Add("name", r.Sweep)
	o.Add("population", r.Population)
	o.Add("coefficients", r.ToRates)
	o.Add("threshold_coefficients", r.ToThresholds)

	var parameters, attributes, distances ordered.Object
	for _, setting := range r.Parameters {
		parameters.Add(setting.Name, setting.Value)
	}
	for _, a := range slices.Concat(r.Attributes()) {
		attributes.Add(a.Name, a.Values)
	}
	o.Add("parameters", parameters)
	o.Add("virtual_brain", attributes)
	o.Add("code", r.Code())

	var counts ordered.Object
	counts.Add("fitted", r.count(isAny))
	counts.Add("silent", r.count(isSilent))
	counts.Add("above_ceiling", r.count(isAboveCeiling))
	counts.Add("above_max_rate", len(r.Points)-r.count(isAny))
	counts.Add("missing", r.Missing)
	o.Add("counts", counts)

	for _, d := range r.Distances() {
		distances.Add(d.Key, d.object())
	}
	o.Add("distances", distances)
	var bands []ordered.Object
	for _, band := range r.Bands() {
		ends := ordered.Object{{Key: "from", Value: band.From}, {Key: "to", Value: ordered.Number(band.To)}}
		bands = append(bands, append(ends, band.object()...))
	}
	o.Add("bands", bands)
	absolute, relative := r.Worst()
	var worst ordered.Object
	worst.Add("absolute", absolute.Object())
	worst.Add("relative", relative.Object())
	o.Add("worst", worst)
	return o
}

func (d Distance) object() (o ordered.Object) {
	o.Add("points", d.Points)
	o.Add("median_relative", ordered.Number(d.MedianRelative))
	o.Add("percentile_95_relative", ordered.Number(d.HighRelative))
	o.Add("rms", ordered.Number(d.RMS))
	o.Add("largest", ordered.Number(d.Largest))
	o.Add("weighted_rms", ordered.Number(d.Weighted))
	return o
}

// Object returns the point as JSON has it.
func (p Point) Object() (o ordered.Object) {
	o.Add(Inputs[0], p.Input[0])
	o.Add(Inputs[1], p.Input[1])
	o.Add("w", ordered.Number(p.W))
	o.Add("rate", p.Rate)
	o.Add("rate_se", p.Error)
	o.Add("formula", ordered.Number(p.Formula))
	return o
}
