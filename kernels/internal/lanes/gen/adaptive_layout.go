package main

import (
	"fmt"
	"slices"
)

// The alias tables of Poisson counts fill two rows. A random word's lowest bits choose an entry, and the rest are
// compared with its Cut.
const (
	aliasBits    = 5
	aliasEntries = 1 << aliasBits
)

var adaptiveConstants = fmt.Sprintf(`const (
	// AliasEntries is the number of counts, from 0 up, that an alias table of AdaptiveTables holds.
	AliasEntries = %d
	// CutScale is the Cut that stands for a probability of 1.
	CutScale = 1 << %d
)`, aliasEntries, 32-aliasBits)

var adaptiveLayout = &layout{bytes: 4, state: adaptiveState, tables: adaptiveTables}

var adaptiveState = structure{
	name:   "AdaptiveState",
	doc:    "holds independent neurons. Times are in bins, and currents and conductances over the capacitance.",
	length: laneCount,
	fields: slices.Concat(randomFields, []field{
		{name: "Voltage", doc: "in mV from the cut-off, and so negative"},
		{name: "Conductance", rows: 2, doc: "of excitation and of inhibition, less its mean"},
		{name: "Adaptation", doc: "the adaptation current when the caller cleared AdaptationChange"},
		{name: "AdaptationChange", doc: "what it has gained since"},
		{name: "Surplus", rows: 2, doc: "for Step, the number of pulses in a bin less its mean"},
		{name: "BinLeft", doc: "time until the next pulses"},
		{name: "RefractoryLeft", doc: "what is left of the refractory period"},
		{name: "StepLimit", doc: "the length to try after a rejected step, and otherwise 1"},
		{name: "CappedAge", doc: "time since the last spike, up to a few bins"},
		{name: "Elapsed", doc: "time since the caller cleared it"},
		{name: "FreeTime", doc: "the same outside refractory periods"},
		{name: "Area", doc: "the integral of Voltage over FreeTime"},
		{name: "Age", doc: "Elapsed, or time since the last spike if that is less"},
	}, intervalFields),
}

var adaptiveTables = structure{
	name:   "AdaptiveTables",
	doc:    "holds a neuron. All but Cut and Alias are uniform, and rows are for excitation and inhibition.",
	length: tableSize,
	fields: []field{
		{name: "Cut", rows: 4, doc: "two rows for each input: the chance that an entry gives its own count"},
		{name: "Alias", rows: 4, doc: "the count that it gives otherwise"},
		{name: "MeanCount", rows: 2, doc: "mean number of pulses in a bin"},
		{name: "Quantum", rows: 2, doc: "what a pulse adds to Conductance"},
		{name: "HalfDecay", rows: 2, doc: "minus half the rate at which Conductance decays, from -1/4 to 0"},
		{name: "Reversal", rows: 2, doc: "the reversal potential"},
		{name: "Leak", doc: "the mean of the total conductance"},
		{name: "Drive", doc: "the mean current at the cut-off, without upswing and adaptation"},
		{name: "UpswingSlope", doc: "the upswing's current is 2^(UpswingSlope Voltage + UpswingOffset)"},
		{name: "UpswingOffset", doc: "see UpswingSlope"},
		{name: "Rest", doc: "the resting potential"},
		{name: "Coupling", doc: "a / tau_w"},
		{name: "AdaptationRate", doc: "1 / tau_w"},
		{name: "Increment", doc: "what a spike adds to the adaptation current"},
		{name: "Reset", doc: "Voltage after a spike"},
		{name: "Refractory", doc: "RefractoryLeft after a spike"},
		{name: "Restart", doc: "Offset after a spike"},
		{name: "Lowest", doc: "a bound on Voltage, which keeps a neuron that runs away finite"},
		{name: "Onset", doc: "the Voltage below which the upswing does not limit a step"},
		{name: "Rise", doc: "the change of Voltage that a step aims at above Onset"},
		{name: "MaxUpswing", doc: "the most that a step's length times its last upswing current may be"},
		{name: "StepsPerRelaxation", doc: "least number of steps in the membrane's momentary time constant"},
		{name: "Tolerance", doc: "of the time of a spike, relative to its interval"},
	},
}
