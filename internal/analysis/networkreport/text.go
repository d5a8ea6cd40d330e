package networkreport

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/ifsweep/ifsweep/internal/base/terminal"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/meanfield"
)

// WriteText writes the report as tables for people.
func (r *Report) WriteText(out io.Writer) error {
	aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for i, p := range r.Points {
		stability := "unstable"
		if p.Stable {
			stability = "stable"
		}
		fmt.Fprintf(aligned, "Fixed point %d of %d: %s, residual %.1g Hz\n", i+1, len(r.Points), stability, p.Residual)
		p.printStates(aligned)
		if p.Stability == meanfield.StabilityResponse {
			p.printModes(aligned)
		} else {
			p.printEigenvalues(aligned)
		}
		p.printPeaks(aligned)
		p.printSensitivity(aligned)
		fmt.Fprintln(aligned)
	}
	fmt.Fprintln(aligned, r.Note())
	return aligned.Flush()
}

func (p *Point) printStates(out io.Writer) {
	lines := make([]string, 1+len(p.Populations))
	for _, column := range columnsOf(p.Populations) {
		nonZero := func(s meanfield.State) bool { return column.of(s) != 0 }
		if column.isUncertainty && !slices.ContainsFunc(p.Populations, nonZero) {
			continue
		}
		applies := func(s meanfield.State) bool { return !hasConductances(s) || !math.IsNaN(column.of(s)) }
		if !slices.ContainsFunc(p.Populations, applies) {
			continue
		}
		lines[0] += column.heading + "\t"
		for i, state := range p.Populations {
			lines[1+i] += strings.Replace(fmt.Sprintf(column.format+"\t", column.of(state)), "NaN", "-", 1)
		}
	}
	fmt.Fprintf(out, "  population\t%smethod\tstatus\n", lines[0])
	for i, state := range p.Populations {
		fmt.Fprintf(out, "  %s\t%s%s\t%s\n", state.Name, lines[1+i], state.Method, state.Status)
	}
}

// mostListed is the number of eigenvalues or modes that are shown.
const mostListed = 8

func (p *Point) printEigenvalues(out io.Writer) {
	var eigenvalues []string
	for _, z := range p.Eigenvalues[:min(mostListed, len(p.Eigenvalues))] {
		eigenvalues = append(eigenvalues, strings.TrimSuffix(fmt.Sprintf("%.4g%+.4gi", real(z), imag(z)), "+0i"))
	}
	if rest := len(p.Eigenvalues) - mostListed; rest > 0 {
		eigenvalues = append(eigenvalues, "and "+terminal.Count(rest, "other"))
	}
	fmt.Fprintf(out, "  eigenvalues (1/ms): %s\n", strings.Join(eigenvalues, ", "))
}

func (p *Point) printModes(out io.Writer) {
	growing := "no mode grows"
	if p.Growing != 0 {
		growing = terminal.Count(p.Growing, "growing mode") + ", where an oscillation counts as two"
	}
	fmt.Fprintf(out, "\n  Up to %.5g Hz: %s.\n", p.MaxFrequency, growing)
	if len(p.Modes) > 0 {
		fmt.Fprintln(out, "  mode\tgrowth (1/ms)\tfrequency (Hz)\terror (1/ms)")
	}
	for i, mode := range p.Modes[:min(mostListed, len(p.Modes))] {
		fmt.Fprintf(out, "  %d\t%+.5g\t%.6g\t%.0e\n", i+1, mode.Growth, mode.Frequency, mode.Error)
	}
	if rest := len(p.Modes) - mostListed; rest > 0 {
		fmt.Fprintf(out, "  and %s, which --json lists\n", terminal.Count(rest, "other"))
	}
	printOutcome(out, "modes", p.ModeOutcome)
}

func printOutcome(out io.Writer, subject string, outcome kernels.Outcome) {
	if outcome.Status != kernels.OK {
		fmt.Fprintf(out, "  The %s are %s: %s.\n", subject, outcome.Status, outcome.Reason)
	}
}

func (p *Point) printPeaks(out io.Writer) {
	if p.Spectra == nil {
		return
	}
	fmt.Fprintln(out, "\n  The spectra, which --spectra writes in full, are highest at:")
	fmt.Fprintln(out, "  population\tfrequency (Hz)\tspectrum (Hz)")
	for i, power := range p.Spectra.Power {
		peak := floats.MaxIdx(power)
		fmt.Fprintf(out, "  %s\t%.6g\t%.5g\n", p.Populations[i].Name, p.Spectra.Frequencies[peak], power[peak])
	}
	printOutcome(out, "spectra", p.Spectra.Outcome)
}

// printSensitivity lists the connections, those that move the mode furthest first.
func (p *Point) printSensitivity(out io.Writer) {
	const mostConnections = 64
	s := p.Sensitivity
	if s == nil {
		return
	}
	type connection struct {
		to, from int
		size     float64
	}
	var connections []connection
	for to, row := range s.Growth {
		for from, growth := range row {
			if size := math.Hypot(growth, 2*math.Pi*s.Frequency[to][from]/1000); size != 0 {
				connections = append(connections, connection{to, from, size})
			}
		}
	}
	slices.SortStableFunc(connections, func(a, b connection) int { return cmp.Compare(b.size, a.size) })
	fmt.Fprintf(out, "\n  Derivatives of the mode at %.6g Hz by the logarithm of each in-degree:\n", s.Mode.Frequency)
	fmt.Fprintln(out, "  from\tto\tgrowth (1/ms)\tfrequency (Hz)")
	for _, c := range connections[:min(mostConnections, len(connections))] {
		fmt.Fprintf(out, "  %s\t%s\t%+.4g\t%+.4g\n",
			p.Populations[c.from].Name, p.Populations[c.to].Name, s.Growth[c.to][c.from], s.Frequency[c.to][c.from])
	}
	if rest := len(connections) - mostConnections; rest > 0 {
		fmt.Fprintf(out, "  and %s, which --json lists\n", terminal.Count(rest, "smaller one"))
	}
}
