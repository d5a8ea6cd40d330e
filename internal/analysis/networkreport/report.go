// Package networkreport puts together what a user is told of a network: its fixed points with their modes, spectra and
// sensitivities, or a scan.
//
// # Files
//
//	report.go  what is computed for a report, and its warnings
//	given.go   the values and the scan that a user asks for, as text
//	json.go    a report as JSON
//	csv.go     scans and spectra as CSV
//	text.go    a report for people
package networkreport

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/meanfield"
)

// Options ask for more than a report has by default.
type Options struct {
	// Starts is as for meanfield.Network.Solve.
	Starts       int
	CrossSpectra bool
	// Sensitivity is the number of a mode, counted from 1, or 0 for none.
	Sensitivity int
}

// Report holds a network's fixed points. Its JSON is that of "coordinator meanfield --json".
type Report struct {
	Points   []Point
	Warnings []string
}

// Point is a fixed point with what follows from it.
type Point struct {
	meanfield.FixedPoint
	// Spectra is nil if the network has no frequencies, or else for the reason in NoSpectra.
	Spectra   *meanfield.Spectra
	NoSpectra error
	// Sensitivity is nil unless it was asked for and the point has that mode.
	Sensitivity *meanfield.Sensitivity
}

// Solve finds the fixed points, and the spectra of the stable ones if the network has frequencies.
func Solve(ctx context.Context, network *meanfield.Network, options Options) (*Report, error) {
	solution, err := network.Solve(ctx, options.Starts)
	if err != nil {
		return nil, err
	}
	return New(ctx, solution, options)
}

// New is Solve for fixed points that have been found.
func New(ctx context.Context, solution *meanfield.Solution, options Options) (*Report, error) {
	r := &Report{Warnings: slices.Clone(solution.Warnings)}
	var noSensitivity []error
	for i, fixed := range solution.FixedPoints {
		warn := func(text string) { r.Warnings = append(r.Warnings, fmt.Sprintf("fixed point %d: %s", i+1, text)) }
		p := Point{FixedPoint: fixed}
		p.Spectra, p.NoSpectra = fixed.Spectra(ctx, options.CrossSpectra)
		switch {
		case errors.Is(p.NoSpectra, meanfield.ErrUnstable):
			warn(p.NoSpectra.Error())
		case p.NoSpectra != nil:
			return nil, p.NoSpectra
		case p.Spectra == nil && options.CrossSpectra:
			return nil, ErrNoFrequencies
		case p.Spectra != nil && p.Spectra.Outcome.Status >= kernels.Unconverged:
			warn("the spectra are unconverged: " + p.Spectra.Outcome.Reason)
		}
		if options.Sensitivity > 0 {
			var err error
			if p.Sensitivity, err = fixed.Sensitivity(options.Sensitivity - 1); err != nil {
				noSensitivity = append(noSensitivity, err)
				warn(err.Error())
			}
		}
		r.Points = append(r.Points, p)
	}
	if len(noSensitivity) > 0 && len(noSensitivity) == len(r.Points) {
		return nil, noSensitivity[0]
	}
	return r, nil
}

// ErrNoFrequencies is the error for spectra of a network whose file does not ask for them.
var ErrNoFrequencies = input.Errorf("spectra need neurons for each population, and frequencies, " +
	"as in at: {frequency: {from: 1, to: 400, points: 400}}")

// Scan holds the branches over one number. Its JSON is that of "coordinator meanfield --scan --json".
type Scan struct {
	// Number is the name of what varies.
	Number string
	*meanfield.Diagram
}

const searchNote = "A search cannot prove that it has found every fixed point. "

// note says what a result leaves open, in lines for a terminal.
func note(points []meanfield.FixedPoint) string {
	if len(points) > 0 && slices.ContainsFunc(points[0].Populations, hasConductances) {
		return searchNote + "It may miss one far outside the tables.\n" +
			"Stability is that of the rate dynamics tau_m d rate/dt = -rate + transfer(input), with the adaptation\n" +
			"always at its stationary value. It does not cover slow adaptation, which can make a network alternate\n" +
			"between up and down states, nor oscillations from delays or synapses."
	}
	if len(points) == 0 || points[0].Stability != meanfield.StabilityResponse {
		return searchNote + "Stability is that of the rate dynamics\n" +
			"tau_m d rate/dt = -rate + transfer(input), and does not cover oscillations from delays."
	}
	highest := points[0].MaxFrequency
	for _, p := range points {
		highest = min(highest, p.MaxFrequency)
	}
	return searchNote + "Stability is that of the linear responses\n" +
		fmt.Sprintf("and the delays, for many neurons with small weights. Modes were sought up to %.5g Hz.", highest)
}

// Note says what the report leaves open.
func (r *Report) Note() string {
	var points []meanfield.FixedPoint
	for _, p := range r.Points {
		points = append(points, p.FixedPoint)
	}
	return note(points)
}

// Note says what the scan leaves open.
func (s Scan) Note() string {
	var points []meanfield.FixedPoint
	for _, p := range slices.Concat(s.Branches...) {
		points = append(points, p.FixedPoint)
	}
	return note(points)
}

// A stateColumn is a number that describes one population at a fixed point.
type stateColumn struct {
	name            string // in CSV and JSON
	heading, format string // in the table for people
	// isUncertainty marks a column that the table for people omits if it is 0 for every population.
	isUncertainty bool
	of            func(meanfield.State) float64
}

var stateColumns = []stateColumn{
	{"rate", "rate (Hz)", "%.9g", false, func(s meanfield.State) float64 { return s.Rate }},
	{"rate_error", "rate_error", "%.2g", true, func(s meanfield.State) float64 { return s.Error }},
	{"rate_se", "rate_se", "%.2g", true, func(s meanfield.State) float64 { return s.StandardError }},
	{"mu", "mu (mV)", "%.6g", false, func(s meanfield.State) float64 { return s.Mu }},
	{"sigma", "sigma (mV)", "%.6g", false, func(s meanfield.State) float64 { return s.Sigma }},
	{"cv", "cv", "%.4g", false, func(s meanfield.State) float64 { return s.CV }},
}

// conductanceColumns are added for a network with a table of adex.
var conductanceColumns = []stateColumn{
	{"input_e", "input_e (Hz)", "%.6g", false, ofConductance(func(c *conductance) float64 { return c.RateE })},
	{"input_i", "input_i (Hz)", "%.6g", false, ofConductance(func(c *conductance) float64 { return c.RateI })},
	{"mean_w", "mean_w (pA)", "%.4g", false, ofConductance(func(c *conductance) float64 { return c.MeanW })},
}

type conductance = meanfield.ConductanceState

func hasConductances(s meanfield.State) bool { return s.Conductance != nil }

// ofConductance returns a function that gives NaN for any other population.
func ofConductance(value func(*conductance) float64) func(meanfield.State) float64 {
	return func(s meanfield.State) float64 {
		if !hasConductances(s) {
			return math.NaN()
		}
		return value(s.Conductance)
	}
}

func columnsOf(states []meanfield.State) []stateColumn {
	if slices.ContainsFunc(states, hasConductances) {
		return slices.Concat(stateColumns, conductanceColumns)
	}
	return stateColumns
}
