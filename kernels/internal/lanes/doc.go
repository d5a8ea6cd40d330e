// Package lanes runs the inner loops of the kernels on many independent trajectories, or frequencies, at once. Each
// has one lane of the CPU's vector (SIMD) registers.
//
// A program is one step of one lane. It is written once, in the generator under gen/, which emits it as AVX-512,
// AVX2 and NEON assembly, and as plain Go. All four give the same bits. A program works on two structs: a state,
// which has an array over the lanes for each variable, and tables, which all lanes share. A table is "uniform" if all
// its entries are equal; that is how a program receives a single number.
//
// # Files
//
//   - neuron.go: neurons with Gaussian input, for package gaussian
//   - pulse.go: neurons with shot noise, for package shot
//   - kicked.go: neurons with filtered shot noise and recurrent kicks, for package recurrent
//   - cubic.go: the periodically driven neuron, for package driven
//   - adaptive.go: adaptive neurons under conductance pulses, for package adex
//   - transfer.go: threshold integration at many frequencies, for package fokkerplanck
//   - lanes.go: what those six share
//   - path.go: the choice of the instruction set
//   - neon.h: the NEON instructions that Go's assembler lacks
//   - *_gen*: the generated code. To read or change a program, open the file of the same name under gen/, and
//     afterward run go generate.
package lanes
