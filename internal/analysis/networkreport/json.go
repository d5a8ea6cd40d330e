package networkreport

import (
	"strings"

	"github.com/ifsweep/ifsweep/internal/base/ordered"
	"github.com/ifsweep/ifsweep/meanfield"
)

// MarshalJSON writes the keys that docs/mean-field.md and docs/network-dynamics.md describe.
func (r *Report) MarshalJSON() ([]byte, error) { return r.Object().MarshalJSON() }

// Object returns the report's JSON, to which a caller may add.
func (r *Report) Object() ordered.Object {
	var points []ordered.Object
	for _, p := range r.Points {
		object := fixedPointObject(p.FixedPoint)
		p.addSpectra(&object)
		p.addSensitivity(&object)
		points = append(points, object)
	}
	return envelope("fixed_points", points, r.Warnings, r.Note())
}

// MarshalJSON writes the points of all branches as one list.
func (s Scan) MarshalJSON() ([]byte, error) {
	var points []ordered.Object
	for i, branch := range s.Branches {
		for _, p := range branch {
			object := append(s.position(i, p), fixedPointObject(p.FixedPoint)...)
			if p.Stability == meanfield.StabilityResponse {
				object.Add("onset", p.Onset)
			}
			points = append(points, object)
		}
	}
	return envelope("points", points, s.Warnings, s.Note()).MarshalJSON()
}

// position says where in the scan a point lies.
func (s Scan) position(branch int, p meanfield.ScanPoint) (o ordered.Object) {
	o.Add("branch", branch+1)
	o.Add(s.Number, p.Value)
	o.Add("fold", p.Fold)
	return o
}

func envelope(key string, points []ordered.Object, warnings []string, note string) (o ordered.Object) {
	o.Add(key, points)
	o.Add("warnings", append([]string{}, warnings...))
	o.Add("note", strings.ReplaceAll(note, "\n", " "))
	return o
}

// byPopulation returns an object with a value for each population.
func byPopulation(p meanfield.FixedPoint, value func(i int) any) (o ordered.Object) {
	for i, state := range p.Populations {
		o.Add(state.Name, value(i))
	}
	return o
}

// byPair returns an object of such objects.
func byPair(p meanfield.FixedPoint, value func(i, j int) any) ordered.Object {
	return byPopulation(p, func(i int) any { return byPopulation(p, func(j int) any { return value(i, j) }) })
}

func complexObject(re, im any) ordered.Object {
	return ordered.Object{{Key: "re", Value: re}, {Key: "im", Value: im}}
}

func fixedPointObject(p meanfield.FixedPoint) (o ordered.Object) {
	for _, column := range columnsOf(p.Populations) {
		o.Add(column.name, byPopulation(p, func(i int) any { return ordered.Number(column.of(p.Populations[i])) }))
	}
	o[0].Key = "rates" // the JSON key of the first column is a plural
	o.Add("methods", byPopulation(p, func(i int) any { return p.Populations[i].Method }))
	o.Add("statuses", byPopulation(p, func(i int) any { return p.Populations[i].Status.String() }))
	o.Add("status", p.Status().String())
	o.Add("residual", p.Residual)
	var eigenvalues []ordered.Object
	for _, z := range p.Eigenvalues {
		eigenvalues = append(eigenvalues, complexObject(real(z), imag(z)))
	}
	o.Add("eigenvalues", eigenvalues)
	o.Add("stability", p.Stability)
	o.Add("growing_modes", p.Growing)
	modes := []ordered.Object{}
	for _, mode := range p.Modes {
		modes = append(modes, modeObject(mode))
	}
	o.Add("modes", modes)
	if p.Stability == meanfield.StabilityResponse {
		o.Add("max_frequency", p.MaxFrequency)
		o.Add("modes_status", p.ModeOutcome.Status.String())
		if p.ModeOutcome.Reason != "" {
			o.Add("modes_reason", p.ModeOutcome.Reason)
		}
	}
	o.Add("stable", p.Stable)
	return o
}

func modeObject(mode meanfield.Mode) (o ordered.Object) {
	o.Add("growth", mode.Growth)
	o.Add("frequency", mode.Frequency)
	o.Add("error", ordered.Number(mode.Error))
	return o
}

func (p *Point) addSpectra(o *ordered.Object) {
	if p.NoSpectra != nil {
		o.Add("spectra_reason", p.NoSpectra.Error())
	}
	s := p.Spectra
	if s == nil {
		return
	}
	o.Add("frequency", s.Frequencies)
	o.Add("spectra", byPopulation(p.FixedPoint, func(i int) any { return s.Power[i] }))
	o.Add("spectra_status", s.Outcome.Status.String())
	if s.Outcome.Reason != "" {
		o.Add("spectra_reason", s.Outcome.Reason)
	}
	if s.Cross != nil {
		o.Add("cross_spectra", byPair(p.FixedPoint, func(i, j int) any {
			var re, im []float64
			for _, z := range s.Cross[i][j] {
				re, im = append(re, real(z)), append(im, imag(z))
			}
			return complexObject(re, im)
		}))
	}
}

func (p *Point) addSensitivity(o *ordered.Object) {
	s := p.Sensitivity
	if s == nil {
		return
	}
	var sensitivity ordered.Object
	sensitivity.Add("mode", modeObject(s.Mode))
	sensitivity.Add("growth",
		byPair(p.FixedPoint, func(to, from int) any { return ordered.Number(s.Growth[to][from]) }))
	sensitivity.Add("frequency",
		byPair(p.FixedPoint, func(to, from int) any { return ordered.Number(s.Frequency[to][from]) }))
	o.Add("sensitivity", sensitivity)
}
