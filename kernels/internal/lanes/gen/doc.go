// Command gen writes each program of package lanes four times: as AVX-512, AVX2, NEON and plain Go.
// Run it with `go generate ./...` from the project's root. It is a module of its own, so that the product does not
// depend on the assembler library avo.
//
// A program is written as calls such as a.mul(b).add(c). These compute nothing: each records one operation, and the
// back ends then print the operations in that order.
//
// # Files
//
// The programs:
//
//   - neuron.go, neuron_layout.go: neurons with Gaussian input
//   - pulse.go: neurons with shot noise
//   - kicked.go: neurons with filtered shot noise and recurrent kicks
//   - cubic.go: the periodically driven neuron
//   - adaptive.go, adaptive_layout.go: adaptive neurons under conductance pulses
//   - transfer.go: threshold integration at many frequencies
//
// What they are written with:
//
//   - program.go: values and operations
//   - layout.go: the structs that a program reads and writes
//   - random.go: uniform, exponential and normal random numbers
//   - polynomial.go, functions.go: polynomial approximation, and the elementary functions made with it
//
// The back ends:
//
//   - main.go: the command, and the files that it writes
//   - portable.go: plain Go
//   - assembly.go, avx.go: what AVX2 and AVX-512 share, and where they differ
//   - constants.go, spill.go: their constants in memory, and their register spilling
//   - neon.go, neon_registers.go: NEON, and its register allocation
package main
