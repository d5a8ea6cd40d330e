package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An instructionSet holds what differs between AVX2 and AVX-512.
type instructionSet struct {
	suffix           string
	bytes, registers int
	register         func() reg.VecVirtual
	// interleave is the number of registers of lanes whose instructions alternate, as far as registers allow.
	interleave int
	binary     map[operation]func(...operand.Op)
	// special emits the operations that have no common form.
	special func(g *group, n *node) operand.Op
}

// A group is one register's worth of lanes on its way through a program.
type group struct {
	set           *instructionSet
	layout        *layout
	state, tables operand.Mem
	constants     operand.Mem
	values        map[*node]operand.Op // a register, or the memory that holds the value
	upperHalf     map[*node]operand.Op // AVX2: for an index, the lanes that read a table's second half
}

var commonBinary = map[operation]func(...operand.Op){
	opAdd: asm.VADDPS, opSub: asm.VSUBPS, opMul: asm.VMULPS, opDiv: asm.VDIVPS, opAddWords: asm.VPADDD,
	opMin: asm.VMINPS, opMax: asm.VMAXPS,
}

var doubleBinary = map[operation]func(...operand.Op){opAdd: asm.VADDPD, opSub: asm.VSUBPD, opMul: asm.VMULPD}

var shifts = map[operation]func(...operand.Op){
	opShiftLeft: asm.VPSLLD, opShiftRight: asm.VPSRLD, opShiftRightSigned: asm.VPSRAD,
}

// writeAssembly emits the program for one instruction set. The state stays in memory between steps: the
// loop over lanes is the inner one, so that the CPU always has independent work.
func (p *program) writeAssembly(set *instructionSet) {
	asm.TEXT(p.name+set.suffix, 0, "func(s, t *uint32, steps int)")
	state, tables := asm.Load(asm.Param("s"), asm.GP64()), asm.Load(asm.Param("t"), asm.GP64())
	steps := asm.Load(asm.Param("steps"), asm.GP64())
	here, end := asm.GP64(), asm.GP64()
	asm.LEAQ(operand.Mem{Base: state, Disp: laneCount * p.layout.bytes}, end)
	if p.layout.idle != "" {
		idle := asm.GP64()
		asm.VCVTTSD2SIQ(operand.Mem{Base: state, Disp: p.layout.offset(&p.layout.state, p.layout.idle)}, idle)
		asm.IMUL3Q(operand.U8(p.layout.bytes), idle, idle)
		asm.SUBQ(idle, end)
	}
	constants := p.alignedConstants()

	asm.Label("step")
	asm.MOVQ(state, here)
	asm.Label("lanes")
	groups := make([]*group, set.interleave)
	for i := range groups {
		groups[i] = &group{
			set: set, layout: p.layout, constants: constants,
			state: operand.Mem{Base: here, Disp: i * set.bytes}, tables: operand.Mem{Base: tables},
			values: map[*node]operand.Op{}, upperHalf: map[*node]operand.Op{},
		}
	}
	for _, n := range p.nodes {
		for _, g := range groups {
			g.freeRegisters(n)
			g.values[n] = g.emit(n)
		}
	}
	asm.ADDQ(operand.U32(set.interleave*set.bytes), here)
	asm.CMPQ(here, end)
	asm.JB(operand.LabelRef("lanes"))
	if p.layout.tablesAdvance {
		asm.ADDQ(operand.U32(p.layout.offset(&p.layout.tables, "")), tables)
	}
	asm.DECQ(steps)
	asm.JG(operand.LabelRef("step"))
	asm.VZEROUPPER()
	asm.RET()
}

func (g *group) emit(n *node) operand.Op {
	switch n.op {
	case opConstant:
		return g.constants.Offset(constantOffsets[n.literal])
	case opUniform:
		return g.table(n)
	case opLoad:
		return g.copyOf(g.state.Offset(g.layout.offset(&g.layout.state, n.field)))
	case opStore:
		asm.VMOVUPS(g.inRegister(n.args[0]), g.state.Offset(g.layout.offset(&g.layout.state, n.field)))
		return nil
	case opReinterpret:
		return nil
	case opSqrt:
		return g.produce(asm.VSQRTPS, g.value(n.args[0]))
	case opConvert:
		return g.produce(asm.VCVTDQ2PS, g.value(n.args[0]))
	}
	if shift := shifts[n.op]; shift != nil {
		return g.produce(shift, operand.U8(n.literal), g.inRegister(n.args[0]))
	}
	if g.layout.bytes == 8 {
		return g.produce(doubleBinary[n.op], g.inRegister(n.args[1]), g.inRegister(n.args[0]))
	}
	instruction := commonBinary[n.op]
	if instruction == nil {
		instruction = g.set.binary[n.op]
	}
	if instruction == nil {
		return g.set.special(g, n)
	}
	left, right := n.args[0], n.args[1]
	ordered := n.op == opSub || n.op == opDiv || n.op == opMin || n.op == opMax // the last two for zeros of either sign
	if operand.IsMem(g.value(left)) && !ordered {
		left, right = right, left // only the right operand can be in memory
	}
	return g.produce(instruction, g.value(right), g.inRegister(left))
}

// produce emits an instruction that writes a fresh register.
func (g *group) produce(instruction func(...operand.Op), sources ...operand.Op) operand.Op {
	result := g.set.register()
	instruction(append(sources, result)...)
	return result
}

func (g *group) copyOf(source operand.Op) operand.Op {
	return g.produce(asm.VMOVUPS, source)
}

func (g *group) inRegister(n *node) operand.Op {
	switch value := g.value(n); {
	case !operand.IsMem(value):
		return value
	case n.op == opUniform && g.layout.tables.length == 1:
		return g.produce(asm.VBROADCASTSD, value)
	default:
		return g.copyOf(value)
	}
}

func (g *group) value(n *node) operand.Op { return g.values[root(n)] }

func (g *group) table(n *node) operand.Mem {
	return g.tables.Offset(g.layout.offset(&g.layout.tables, n.field))
}
