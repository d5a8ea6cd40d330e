// Package lanes advances many independent trajectories, or frequencies, at once in vector lanes.
//
// Each program is written once, in the generator, which emits it as AVX-512, AVX2 and plain Go. All three
// give the same bits.
package lanes

// A program holds one routine for each Path. Builds for other architectures have the portable one alone.
type program[State, Tables any] [pathCount]func(*State, *Tables, int)

func (p *program[State, Tables]) run(path Path, state *State, tables *Tables, steps int) {
	if steps > 0 { // the assembly tests its counter after a step
		p[path](state, tables, steps)
	}
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
