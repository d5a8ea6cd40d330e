package networkreport

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"

	"github.com/ifsweep/ifsweep/internal/base/ordered"
	"github.com/ifsweep/ifsweep/meanfield"
)

// WriteCSV writes a row for each point, with a column for each number of each population.
func (s Scan) WriteCSV(out io.Writer) error {
	var rows []ordered.Object
	for i, branch := range s.Branches {
		for _, p := range branch {
			row := s.position(i, p)
			row.Add("stable", p.Stable)
			row.Add("status", p.Status().String())
			for _, column := range columnsOf(p.Populations) {
				for _, state := range p.Populations {
					row.Add(column.name+"_"+state.Name, ordered.Number(column.of(state)))
				}
			}
			row.Add("eigenvalue_re", real(p.Eigenvalues[0]))
			row.Add("eigenvalue_im", math.Abs(imag(p.Eigenvalues[0])))
			row.Add("residual", p.Residual)
			if p.Stability == meanfield.StabilityResponse {
				var growth, frequency any
				if len(p.Modes) > 0 {
					growth, frequency = p.Modes[0].Growth, p.Modes[0].Frequency
				}
				row.Add("onset", p.Onset)
				row.Add("growing_modes", p.Growing)
				row.Add("growth", growth)
				row.Add("frequency", frequency)
			}
			rows = append(rows, row)
		}
	}
	return writeRows(out, rows)
}

// WriteSpectra writes a CSV row for each stable fixed point and frequency. It is an error if there is none.
func (r *Report) WriteSpectra(out io.Writer) error {
	var rows []ordered.Object
	for number, p := range r.Points {
		if p.Spectra == nil {
			continue
		}
		for k, frequency := range p.Spectra.Frequencies {
			var row ordered.Object
			row.Add("fixed_point", number+1)
			row.Add("frequency", frequency)
			row.Add("status", max(p.Status(), p.Spectra.Outcome.Status).String())
			for i, state := range p.Populations {
				row.Add("spectrum_"+state.Name, p.Spectra.Power[i][k])
			}
			for i, cross := range p.Spectra.Cross {
				for j := i + 1; j < len(cross); j++ {
					name := "cross_" + p.Populations[i].Name + "_" + p.Populations[j].Name
					row.Add(name+"_re", real(cross[j][k]))
					row.Add(name+"_im", imag(cross[j][k]))
				}
			}
			rows = append(rows, row)
		}
	}
	if rows == nil {
		return r.Points[0].WhyNoSpectra()
	}
	return writeRows(out, rows)
}

// WhyNoSpectra returns the error for a request of the spectra of a point that has none.
func (p *Point) WhyNoSpectra() error {
	if p.NoSpectra != nil {
		return p.NoSpectra
	}
	return ErrNoFrequencies
}

func writeRows(out io.Writer, rows []ordered.Object) error {
	lines := make([][]string, 1+len(rows))
	for i, row := range rows {
		for _, member := range row {
			if i == 0 {
				lines[0] = append(lines[0], member.Key)
			}
			text := ""
			if member.Value != nil {
				text = fmt.Sprint(member.Value)
			}
			lines[1+i] = append(lines[1+i], text)
		}
	}
	return csv.NewWriter(out).WriteAll(lines)
}
