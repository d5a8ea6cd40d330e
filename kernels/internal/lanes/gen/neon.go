package main

import (
	"fmt"
	"io"
	"slices"
)

// The back end for arm64. avo knows only amd64, so this file chooses the instructions, and neon_registers.go assigns
// their registers. Instructions with their arguments in parentheses are macros of ../neon.h.
//
// R0 holds the state, R1 the tables, R2 the steps that are left, R3 the present lanes of the state, R4 the end of the
// lanes, R5 the constants, and R6 a temporary address.

const (
	neonBytes = 16
	// neonGroups is the number of registers of lanes whose instructions alternate. They hide each other's latency, and
	// share the loads of constants and tables.
	neonGroups = 2
	// A lookup needs its table in up to four consecutive registers. They start here, and hold nothing else.
	neonTableRegister = 28
)

// neonForms gives the operations that are one instruction, as formats of the result's register and the arguments'.
var neonForms = map[operation]string{
	opAdd:      "FADD4S(%[3]d, %[2]d, %[1]d)",
	opSub:      "FSUB4S(%[3]d, %[2]d, %[1]d)",
	opMul:      "FMUL4S(%[3]d, %[2]d, %[1]d)",
	opDiv:      "FDIV4S(%[3]d, %[2]d, %[1]d)",
	opSqrt:     "FSQRT4S(%[2]d, %[1]d)",
	opConvert:  "SCVTF4S(%[2]d, %[1]d)",
	opAddWords: "VADD V%[3]d.S4, V%[2]d.S4, V%[1]d.S4",
	opAnd:      "VAND V%[3]d.B16, V%[2]d.B16, V%[1]d.B16",
	opKeep:     "VAND V%[3]d.B16, V%[2]d.B16, V%[1]d.B16",
	opOr:       "VORR V%[3]d.B16, V%[2]d.B16, V%[1]d.B16",
	opXor:      "VEOR V%[3]d.B16, V%[2]d.B16, V%[1]d.B16",
	opAtMost:   "FCMGE4S(%[2]d, %[3]d, %[1]d)",
}

var neonDoubleForms = map[operation]string{
	opAdd: "FADD2D(%[3]d, %[2]d, %[1]d)",
	opSub: "FSUB2D(%[3]d, %[2]d, %[1]d)",
	opMul: "FMUL2D(%[3]d, %[2]d, %[1]d)",
}

// neonShifts are formats of the count, which give such formats.
var neonShifts = map[operation]string{
	opShiftLeft:        "VSHL $%d, V%%[2]d.S4, V%%[1]d.S4",
	opShiftRight:       "VUSHR $%d, V%%[2]d.S4, V%%[1]d.S4",
	opShiftRightSigned: "SSHR4S(%d, %%[2]d, %%[1]d)",
}

// neonSelects overwrite the mask, the value for yes and the value for no.
var neonSelects = []string{
	"VBSL V%[4]d.B16, V%[3]d.B16, V%[1]d.B16",
	"VBIF V%[2]d.B16, V%[4]d.B16, V%[1]d.B16",
	"VBIT V%[2]d.B16, V%[3]d.B16, V%[1]d.B16",
}

// A neonFile is the assembly of one family.
type neonFile struct {
	constants []uint32
}

// A neonBody is one step of neonGroups registers of lanes, before registers are assigned.
type neonBody struct {
	file         *neonFile
	layout       *layout
	instructions []instruction
	values       [neonGroups]map[*node]*vector
	// shared holds the constants and the uniform tables, by the code that loads them.
	shared map[string]*vector
	// byteIndices holds, for the index of a lookup, the positions of that entry's four bytes.
	byteIndices map[*vector]*vector
}

func writeNEON(w io.Writer, programs []*program) {
	fmt.Fprint(w, generatedNotice+"#include \"textflag.h\"\n#include \"neon.h\"\n")
	f := new(neonFile)
	for _, p := range programs {
		f.writeProgram(w, p)
	}
	if len(f.constants) == 0 {
		return
	}
	fmt.Fprintln(w)
	for i, bits := range f.constants {
		for offset := 0; offset < neonBytes; offset += 8 {
			fmt.Fprintf(w, "DATA constants<>+%d(SB)/8, $0x%08x%08[2]x\n", i*neonBytes+offset, bits)
		}
	}
	fmt.Fprintf(w, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", len(f.constants)*neonBytes)
}

// writeProgram has the loops of writeAssembly.
func (f *neonFile) writeProgram(w io.Writer, p *program) {
	b := &neonBody{file: f, layout: p.layout, shared: map[string]*vector{}, byteIndices: map[*vector]*vector{}}
	for group := range b.values {
		b.values[group] = map[*node]*vector{}
	}
	for _, n := range p.nodes {
		if n.op == opLookup {
			b.loadTable(n)
		}
		for group, values := range b.values {
			values[n] = b.lower(n, group)
		}
	}
	code, frame := assignRegisters(b.instructions)

	fmt.Fprintf(w, "\n// %s\nTEXT ·%sNEON(SB), 0, $%d-24\n", p.signature("NEON"), p.name, frame)
	fmt.Fprint(w, "\tMOVD s+0(FP), R0\n\tMOVD t+8(FP), R1\n\tMOVD steps+16(FP), R2\n")
	fmt.Fprintf(w, "\tADD $%d, R0, R4\n", laneCount*p.layout.bytes)
	if len(f.constants) > 0 {
		fmt.Fprint(w, "\tMOVD $constants<>(SB), R5\n")
	}
	fmt.Fprint(w, "\nstep:\n\tMOVD R0, R3\n\nlanes:\n", code)
	fmt.Fprintf(w, "\tADD $%d, R3\n\tCMP R4, R3\n\tBLO lanes\n", neonGroups*neonBytes)
	if p.layout.tablesAdvance {
		fmt.Fprintf(w, "\tADD $%d, R1\n", p.layout.offset(&p.layout.tables, ""))
	}
	fmt.Fprint(w, "\tSUBS $1, R2\n\tBGT step\n\tRET\n")
}

// lower adds the instructions of an operation for one group, and returns its result.
func (b *neonBody) lower(n *node, group int) *vector {
	var args []*vector
	for _, arg := range n.args {
		args = append(args, b.values[group][arg])
	}
	inState := func() int { return b.layout.offset(&b.layout.state, n.field) + group*neonBytes }
	switch n.op {
	case opConstant:
		return b.constant(n.literal)
	case opUniform:
		return b.uniform(n.field)
	case opLoad:
		return b.produce(fmt.Sprintf("FMOVQ %d(R3), F%%[1]d", inState()))
	case opStore:
		return b.add(instruction{form: fmt.Sprintf("FMOVQ F%%[2]d, %d(R3)", inState()), args: args})
	case opReinterpret:
		return args[0]
	case opShiftLeft, opShiftRight, opShiftRightSigned:
		return b.produce(fmt.Sprintf(neonShifts[n.op], n.literal), args...)
	case opRotateLeft:
		left := b.produce(fmt.Sprintf(neonShifts[opShiftLeft], n.literal), args...)
		insertRight := fmt.Sprintf("VSRI $%d, V%%[3]d.S4, V%%[1]d.S4", 32-n.literal)
		return b.overwrite([]string{insertRight}, left, args[0])
	case opSelect:
		return b.overwrite(neonSelects, args...)
	case opMin: // FMIN and FMAX order the two zeros, unlike the other back ends
		return b.overwrite(neonSelects, b.produce(neonForms[opAtMost], args[1], args[0]), args[1], args[0])
	case opMax:
		return b.overwrite(neonSelects, b.produce(neonForms[opAtMost], args[0], args[1]), args[1], args[0])
	case opLookup:
		return b.produce("VTBL V%[2]d.B16, "+tableRegisters(n)+", V%[1]d.B16", b.byteIndex(args[0]))
	}
	forms := neonForms
	if b.layout.bytes == 8 {
		forms = neonDoubleForms
	}
	if forms[n.op] == "" {
		panic(fmt.Sprint("no NEON form for operation ", n.op))
	}
	return b.produce(forms[n.op], args...)
}

func (b *neonBody) add(next instruction) *vector {
	b.instructions = append(b.instructions, next)
	return next.result
}

func (b *neonBody) produce(form string, args ...*vector) *vector {
	return b.add(instruction{form: form, result: new(vector), args: args})
}

func (b *neonBody) overwrite(forms []string, args ...*vector) *vector {
	return b.add(instruction{overwriting: forms, result: new(vector), args: args})
}

// inMemory returns a value that is loaded when it is needed.
func (b *neonBody) inMemory(load string) *vector {
	if b.shared[load] == nil {
		b.shared[load] = &vector{load: load}
	}
	return b.shared[load]
}

func (b *neonBody) constant(bits uint32) *vector {
	f := b.file
	if !slices.Contains(f.constants, bits) {
		f.constants = append(f.constants, bits)
	}
	return b.inMemory(fmt.Sprintf("FMOVQ %d(R5), F%%[1]d", slices.Index(f.constants, bits)*neonBytes))
}

func (b *neonBody) uniform(table string) *vector {
	offset := b.layout.offset(&b.layout.tables, table)
	if b.layout.tables.length == 1 {
		return b.inMemory(fmt.Sprintf("ADD $%d, R1, R6\n\tVLD1R (R6), [V%%[1]d.D2]", offset))
	}
	return b.inMemory(fmt.Sprintf("FMOVQ %d(R1), F%%[1]d", offset))
}

func (b *neonBody) loadTable(lookup *node) {
	offset := b.layout.offset(&b.layout.tables, lookup.field)
	b.add(instruction{form: fmt.Sprintf("ADD $%d, R1, R6\n\tVLD1 (R6), %s", offset, tableRegisters(lookup))})
}

// tableRegisters lists the registers for the entries that a lookup can reach.
func tableRegisters(lookup *node) string {
	const entriesPerRegister = neonBytes / 4
	list := fmt.Sprintf("[V%d.B16", neonTableRegister)
	for i := 1; i*entriesPerRegister < int(lookup.literal); i++ {
		list += fmt.Sprintf(", V%d.B16", neonTableRegister+i)
	}
	return list + "]"
}

// byteIndex turns the index i into the bytes 4i, 4i+1, 4i+2 and 4i+3, since VTBL looks up bytes.
func (b *neonBody) byteIndex(index *vector) *vector {
	if b.byteIndices[index] == nil {
		first := b.produce("MUL4S(%[3]d, %[2]d, %[1]d)", index, b.constant(0x04040404))
		b.byteIndices[index] = b.produce(neonForms[opOr], first, b.constant(0x03020100))
	}
	return b.byteIndices[index]
}
