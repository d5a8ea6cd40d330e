package lanes

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

// comparedSteps is the number of steps that each program takes on each path. scripts/count-instructions divides by it.
const comparedSteps = 8

// randomise fills an array, or every array of a struct, with random words or with numbers from -1 to 1.
func randomise(value reflect.Value, random *rand.Rand) {
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			randomise(value.Field(i), random)
		}
	case reflect.Array:
		for i := range value.Len() {
			randomise(value.Index(i), random)
		}
	case reflect.Uint32:
		value.SetUint(uint64(random.Uint32()))
	default:
		value.SetFloat(2*random.Float64() - 1)
	}
}

func randomValue[T any](random *rand.Rand) *T {
	value := new(T)
	randomise(reflect.ValueOf(value).Elem(), random)
	return value
}

// uniformTables returns tables that each hold one number, from 0 to 1.
func uniformTables[T any](random *rand.Rand) *T {
	tables := new(T)
	var fill func(reflect.Value)
	fill = func(value reflect.Value) {
		if table, is := value.Addr().Interface().(*[TableSize]float32); is {
			Fill(table, random.Float64())
			return
		}
		for row := range value.Len() {
			fill(value.Index(row))
		}
	}
	for value, i := reflect.ValueOf(tables).Elem(), 0; i < value.NumField(); i++ {
		fill(value.Field(i))
	}
	return tables
}

// randomLevels returns tables in which the levels differ, and are all likely to be chosen.
func randomLevels(random *rand.Rand) *NeuronTables {
	t := uniformTables[NeuronTables](random)
	for _, table := range []any{&t.Step, &t.Drift, &t.Drive, &t.CurrentNoise, &t.SharedNoise, &t.OwnNoise} {
		randomise(reflect.ValueOf(table).Elem(), random)
	}
	for level := range RefractoryLevel {
		condition := randomValue[StepCondition](random)
		condition.MaxHeight++
		t.SetCondition(level, *condition)
	}
	for _, table := range []*[TableSize]float32{&t.Gain, &t.Rotation[0], &t.Rotation[1]} {
		for level := range table {
			table[level] = random.Float32() / 100 // which keeps the nonlinear terms finite
		}
	}
	return t
}

// requireSameBits fails on a NaN too, which would hide a difference.
func requireSameBits[State comparable, Tables any](
	t *testing.T, name string, p *program[State, Tables], start *State, tables *Tables,
) {
	t.Helper()
	var want State
	for _, path := range Available() {
		state := *start
		p.run(path, &state, tables, comparedSteps)
		if path == Portable {
			want = state
		}
		if state != want || state == *start {
			t.Errorf("%s on %s differs from plain Go, or did nothing", name, path)
		}
	}
}

func TestEveryPathGivesTheSameBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	neurons, levels := randomValue[NeuronState](random), randomLevels(random)
	clear(neurons.ForcedLevel[:])
	requireSameBits(t, "white", &white, neurons, levels)
	requireSameBits(t, "filtered", &filtered, neurons, levels)
	requireSameBits(t, "nonlinearWhite", &nonlinearWhite, neurons, levels)
	requireSameBits(t, "nonlinearFiltered", &nonlinearFiltered, neurons, levels)
	requireSameBits(t, "general", &general, neurons, levels)

	pulses, pulseTables := randomValue[PulseState](random), uniformTables[PulseTables](random)
	requireSameBits(t, "plainPulse", &plainPulse, pulses, pulseTables)
	requireSameBits(t, "generalPulse", &generalPulse, pulses, pulseTables)
	kicks, kickedTables := randomValue[KickedState](random), uniformTables[KickedTables](random)
	for i := range kicks.Distance {
		kicks.Distance[i]++ // below the threshold
	}
	Fill(&kickedTables.Tolerance, 1e-3)
	Fill(&kickedTables.SynapticRate, 5)
	requireSameBits(t, "kicked", &kicked, kicks, kickedTables)
	requireSameBits(t, "cubic", &cubic, randomValue[CubicState](random), uniformTables[CubicTables](random))
	adapting, adaptiveTables := randomValue[AdaptiveState](random), uniformTables[AdaptiveTables](random)
	randomise(reflect.ValueOf(&adaptiveTables.Alias).Elem(), random)
	for i := range adaptiveTables.Cut {
		for j := range TableSize {
			adaptiveTables.Cut[i][j] = random.Float32() * CutScale
		}
	}
	for i := range Count {
		adapting.Voltage[i]-- // below the cut-off
		adapting.StepLimit[i]++
	}
	Fill(&adaptiveTables.Reset, -1)
	requireSameBits(t, "adaptive", &adaptive, adapting, adaptiveTables)
	requireSameBits(t, "adaptiveGiven", &adaptiveGiven, adapting, adaptiveTables)
	cells := randomValue[[comparedSteps]TransferCell](random)
	frequencies := randomValue[TransferState](random)
	frequencies.Idle[0] = 0
	requireSameBits(t, "transfer", &transfer, frequencies, &cells[0])
}

func TestArm64HasNEON(t *testing.T) {
	if has := slices.Contains(Available(), NEON); has != (runtime.GOARCH == "arm64") {
		t.Errorf("%s offers %v", runtime.GOARCH, Available())
	}
}
