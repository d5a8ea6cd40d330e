package lanes

import "math/rand/v2"

//go:generate go -C gen run . -family adaptive -out ../adaptive_gen_amd64.s -pkg lanes

// Advance takes that many steps in every lane, and draws the numbers of pulses from the alias tables.
func (s *AdaptiveState) Advance(path Path, tables *AdaptiveTables, steps int) {
	adaptive.run(path, s, tables, steps)
}

// Step takes one step in every lane. Those that begin a bin take their pulses from Surplus.
func (s *AdaptiveState) Step(path Path, tables *AdaptiveTables) {
	adaptiveGiven.run(path, s, tables, 1)
}

// Seed gives every lane its own random stream.
func (s *AdaptiveState) Seed(source rand.Source) { seedStreams(&s.Random, source) }
