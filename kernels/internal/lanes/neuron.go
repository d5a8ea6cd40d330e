package lanes

import "math/rand/v2"

//go:generate go -C gen run . -family neuron -out ../neuron_gen_amd64.s -pkg lanes

// Needs says what a neuron asks of its program.
type Needs struct {
	// General neurons have several inputs or a probe. Any other has one input, which is Filtered or white.
	General, Filtered, Curved bool
}

// Advance takes that many steps in every lane, with the fastest program that meets the needs.
func (s *NeuronState) Advance(path Path, needs Needs, tables *NeuronTables, steps int) {
	chosen := choose(needs.Curved, choose(needs.Filtered, &curvedFiltered, &curvedWhite), choose(needs.Filtered, &filtered, &white))
	choose(needs.General, &general, chosen).run(path, s, tables, steps)
}

// Seed gives every lane its own random stream.
func (s *NeuronState) Seed(source rand.Source) {
	for i := range Count {
		first, second := source.Uint64(), source.Uint64()
		s.Random[0][i], s.Random[1][i] = uint32(first), uint32(first>>32)
		s.Random[2][i], s.Random[3][i] = uint32(second), uint32(second>>32)|1 // all zero would stay zero
	}
}

// Room is what a step needs. The threshold must be further away than Clearance plus PerCurrent times each current,
// and on a curved drift the voltage must be within Ceiling of the origin.
type Room struct {
	Clearance, Ceiling float32
	PerCurrent         [MaxCurrents]float32
}

// SetRoom places a rung in the binary search, whose nodes are the rungs below RefractoryRung. A lane takes the first
// that it has room for.
func (t *NeuronTables) SetRoom(rung int, room Room) {
	for round := range t.Clearance {
		if span := TableSize >> round; rung%span == span/2-1 {
			// Repeating the entries makes the first round's tables uniform.
			for i := rung / span; i < TableSize; i += 1 << round {
				t.Clearance[round][i], t.Ceiling[round][i] = room.Clearance, room.Ceiling
				for current, per := range room.PerCurrent {
					t.PerCurrent[round*MaxCurrents+current][i] = per
				}
			}
		}
	}
}

// Fill makes a table uniform.
func Fill(table *[TableSize]float32, value float64) {
	for i := range table {
		table[i] = float32(value)
	}
}
