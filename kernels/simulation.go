package kernels

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
)

const (
	// DefaultPrecision is the relative standard error at which a simulation stops unless told otherwise.
	DefaultPrecision = 0.01
	// DefaultSeed is the seed of sweep files and commands that give none.
	DefaultSeed = 1
)

// Simulation holds the settings of simulated methods. Durations are in the model's TimeUnit, summed over
// all trajectories of a point.
type Simulation struct {
	// Precision is the wanted relative standard error of the rate. The default is DefaultPrecision.
	Precision float64 `json:"precision,omitempty"`
	// Floor is a standard error of the rate, in the rate's unit, that is good enough even where Precision asks for
	// less. A point without spikes meets it once the upper bound on its rate does. The default is none.
	Floor float64 `json:"floor,omitempty"`
	// MaxDuration is the simulated time at which a point gives up on Precision. The default is the model's.
	MaxDuration float64 `json:"max_duration,omitempty"`
	// Duration fixes the simulated time, in place of Precision and MaxDuration.
	Duration float64 `json:"duration,omitempty"`
	// Seed chooses the random streams. Zero is a seed like any other.
	Seed uint64 `json:"seed"`
	// BinWidth and Modulation tune simulated curves; zero leaves the choice to the model.
	BinWidth   float64 `json:"bin_width,omitempty"`
	Modulation float64 `json:"modulation,omitempty"`
}

// WithDefaults returns the settings that a simulation of the model would use.
func (s Simulation) WithDefaults(model *Model) Simulation {
	if s.Duration == 0 {
		s.Precision = cmp.Or(s.Precision, DefaultPrecision)
		s.MaxDuration = cmp.Or(s.MaxDuration, model.MaxDuration)
	}
	return s
}

func (s Simulation) check() error {
	for _, setting := range []float64{s.Precision, s.Floor, s.MaxDuration, s.Duration, s.BinWidth, s.Modulation} {
		if !(setting >= 0) || math.IsInf(setting, 0) {
			return errors.New("simulation settings must be finite and not negative")
		}
	}
	if s.Duration > 0 && (s.Precision > 0 || s.MaxDuration > 0) {
		return errors.New("a simulation has either a fixed duration, or a precision and a maximum duration")
	}
	if s.Duration > 0 && s.Floor > 0 {
		return errors.New("a floor loosens the precision, so it cannot stand beside a fixed duration")
	}
	return nil
}

// Random returns one of the point's own random streams. It depends on the seed, the parameter values and the
// purpose alone, so a point gets the same result in any grid, job or process.
func (r *Request) Random(purpose string) rand.Source {
	key := binary.LittleEndian.AppendUint64([]byte(r.model.Name+purpose), r.Simulation.Seed)
	for i, parameter := range r.model.Parameters {
		// Leaving defaults out lets a model gain a parameter without changing the streams of old sweeps.
		value := r.Point[i]
		if !parameter.Required && value == parameter.Default {
			continue
		}
		if value == 0 {
			value = 0 // -0 is the same point
		}
		key = binary.LittleEndian.AppendUint64(append(key, parameter.Name...), math.Float64bits(value))
	}
	return rand.NewChaCha8(sha256.Sum256(key))
}
