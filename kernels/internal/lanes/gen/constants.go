package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// Constants are used straight from memory, as a register's worth of copies of a word. The linker aligns data to
// 32 bytes at most, and AVX-512 loads that span two cache lines slow a program by up to a quarter. So each word
// fills two lines, and a program rounds the pool's address up to a line.
const (
	cacheLine     = 64
	constantBytes = 2 * cacheLine
)

var (
	constantPool    operand.Mem
	constantOffsets = map[uint32]int{}
)

// alignedConstants adds the program's constants to the pool, and emits the address that their offsets count from.
func (p *program) alignedConstants() operand.Mem {
	hasAny := false
	for _, n := range p.nodes {
		if n.op == opConstant {
			hasAny = true
			addConstant(n.literal)
		}
	}
	if !hasAny {
		return operand.Mem{}
	}
	base := asm.GP64()
	asm.LEAQ(constantPool.Offset(cacheLine-1), base)
	asm.ANDQ(operand.I8(-cacheLine), base)
	return operand.Mem{Base: base}
}

func addConstant(bits uint32) {
	if _, known := constantOffsets[bits]; known {
		return
	}
	if len(constantOffsets) == 0 {
		constantPool = asm.GLOBL("constants", attr.RODATA|attr.NOPTR)
	}
	start := len(constantOffsets) * constantBytes
	constantOffsets[bits] = start
	for offset := 0; offset < constantBytes; offset += 8 {
		asm.DATA(start+offset, operand.U64(uint64(bits)<<32|uint64(bits)))
	}
}
