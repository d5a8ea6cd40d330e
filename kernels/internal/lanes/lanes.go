// Package lanes advances many independent trajectories at once, in float32 vector lanes.
//
// Each program is written once, in the generator, which emits it as AVX-512, AVX2 and plain Go. All three
// give the same bits.
package lanes

import "math/rand/v2"

//go:generate go -C gen run . -out ../programs_gen_amd64.s -pkg lanes

// A program holds one routine for each Path. Builds for other architectures have the portable one alone.
type program[State, Tables any] [pathCount]func(*State, *Tables, int)

var (
	filteredLIF = program[LIFState, LIFTables]{Portable: filteredLIFPortable}
	whiteLIF    = program[LIFState, LIFTables]{Portable: whiteLIFPortable}
)

func (p *program[State, Tables]) run(path Path, state *State, tables *Tables, steps int) {
	if steps > 0 { // the assembly tests its counter after a step
		p[path](state, tables, steps)
	}
}

// AdvanceFiltered takes that many steps in every lane, with a synaptic current.
func (s *LIFState) AdvanceFiltered(path Path, tables *LIFTables, steps int) {
	filteredLIF.run(path, s, tables, steps)
}

// AdvanceWhite takes that many steps in every lane, with white noise.
func (s *LIFState) AdvanceWhite(path Path, tables *LIFTables, steps int) {
	whiteLIF.run(path, s, tables, steps)
}

// Seed gives every lane its own random stream.
func (s *LIFState) Seed(source rand.Source) {
	for i := range Count {
		first, second := source.Uint64(), source.Uint64()
		s.Random0[i], s.Random1[i] = uint32(first), uint32(first>>32)
		s.Random2[i], s.Random3[i] = uint32(second), uint32(second>>32)|1 // all zero would stay zero
	}
}

// SetClearance makes a rung's step wait for a Distance of clearance + perCurrent * Current. The rungs below
// RefractoryRung are the nodes of a binary search, and a lane takes the first that it has room for.
func (t *LIFTables) SetClearance(rung int, clearance, perCurrent float32) {
	rounds := [...]struct{ clearance, perCurrent *[TableSize]float32 }{
		{&t.Clearance0, &t.PerCurrent0}, {&t.Clearance1, &t.PerCurrent1},
		{&t.Clearance2, &t.PerCurrent2}, {&t.Clearance3, &t.PerCurrent3},
	}
	for round, tables := range rounds {
		if span := TableSize >> round; rung%span == span/2-1 {
			// Repeating the entries makes the first round's table uniform.
			for i := rung / span; i < TableSize; i += 1 << round {
				tables.clearance[i], tables.perCurrent[i] = clearance, perCurrent
			}
		}
	}
}

// Fill makes a table uniform.
func Fill(table *[TableSize]float32, value float32) {
	for i := range table {
		table[i] = value
	}
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
