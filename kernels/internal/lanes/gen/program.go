package main

import "math"

// A program is one step of one lane, as a straight line of operations that IEEE 754 defines exactly. There is
// no fused multiply-add and no approximate reciprocal, so every back end gives the same bits.
type program struct {
	name, doc string
	layout    *layout
	nodes     []*node
}

type operation int

const (
	opConstant operation = iota
	opUniform            // entry 0 of a table whose entries are all equal
	opLookup
	opLoad
	opStore
	opAdd
	opSub
	opMul
	opDiv
	opSqrt
	opConvert // signed integer to float
	opReinterpret
	opAddWords
	opAnd
	opOr
	opXor
	opShiftLeft
	opShiftRight
	opShiftRightSigned
	opRotateLeft
	opAtMost
	opMin // the first argument if it is less than the second, and else the second; neither may be NaN
	opMax // likewise if it is greater
	opSelect
	opKeep // select between a value and zero
)

type kind int

const (
	floatKind kind = iota
	wordKind
	maskKind
)

type node struct {
	program *program
	id      int
	op      operation
	kind    kind
	args    []*node
	field   string
	literal uint32 // a constant's bits, a shift's count, or the number of entries that a lookup can reach
}

// The three types of value keep a program from mixing them up.
type (
	float struct{ *node }
	word  struct{ *node }
	mask  struct{ *node }
)

func (p *program) emit(n node) *node {
	n.program = p
	n.id = len(p.nodes)
	p.nodes = append(p.nodes, &n)
	return &n
}

func (n *node) apply(op operation, result kind, others ...*node) *node {
	return n.program.emit(node{op: op, kind: result, args: append([]*node{n}, others...)})
}

func (p *program) number(x float64) float {
	return float{p.emit(node{op: opConstant, kind: floatKind, literal: math.Float32bits(float32(x))})}
}

func (p *program) bits(x uint32) word {
	return word{p.emit(node{op: opConstant, kind: wordKind, literal: x})}
}

func (p *program) loadFloat(field string) float { return float{p.load(field, floatKind)} }
func (p *program) loadWord(field string) word   { return word{p.load(field, wordKind)} }

func (p *program) load(field string, k kind) *node {
	return p.emit(node{op: opLoad, kind: k, field: field})
}

func (n *node) store(field string) {
	n.apply(opStore, n.kind).field = field
}

func (p *program) accumulate(field string, gain float) { gain.add(p.loadFloat(field)).store(field) }

func (p *program) uniform(table string) float {
	return float{p.emit(node{op: opUniform, kind: floatKind, field: table})}
}

// lookup reads a table at an index that is known to be below entries.
func (a word) lookup(table string, entries uint32) float {
	n := a.apply(opLookup, floatKind)
	n.field = table
	n.literal = entries
	return float{n}
}

func (a float) add(b float) float   { return float{a.apply(opAdd, floatKind, b.node)} }
func (a float) sub(b float) float   { return float{a.apply(opSub, floatKind, b.node)} }
func (a float) mul(b float) float   { return float{a.apply(opMul, floatKind, b.node)} }
func (a float) div(b float) float   { return float{a.apply(opDiv, floatKind, b.node)} }
func (a float) min(b float) float   { return float{a.apply(opMin, floatKind, b.node)} }
func (a float) max(b float) float   { return float{a.apply(opMax, floatKind, b.node)} }
func (a float) sqrt() float         { return float{a.apply(opSqrt, floatKind)} }
func (a float) asWord() word        { return word{a.apply(opReinterpret, wordKind)} }
func (a float) atMost(b float) mask { return mask{a.apply(opAtMost, maskKind, b.node)} }
func (a float) abs() float          { return a.asWord().and(a.program.bits(math.MaxInt32)).asFloat() }

func (a word) add(b word) word                { return word{a.apply(opAddWords, wordKind, b.node)} }
func (a word) and(b word) word                { return word{a.apply(opAnd, wordKind, b.node)} }
func (a word) or(b word) word                 { return word{a.apply(opOr, wordKind, b.node)} }
func (a word) xor(b word) word                { return word{a.apply(opXor, wordKind, b.node)} }
func (a word) shiftLeft(n uint32) word        { return a.shift(opShiftLeft, n) }
func (a word) shiftRight(n uint32) word       { return a.shift(opShiftRight, n) }
func (a word) shiftRightSigned(n uint32) word { return a.shift(opShiftRightSigned, n) }
func (a word) rotateLeft(n uint32) word       { return a.shift(opRotateLeft, n) }
func (a word) convertSigned() float           { return float{a.apply(opConvert, floatKind)} }
func (a word) asFloat() float                 { return float{a.apply(opReinterpret, floatKind)} }

func (a word) shift(op operation, count uint32) word {
	n := a.apply(op, wordKind)
	n.literal = count
	return word{n}
}

func (m mask) choose(yes, no float) float {
	return float{m.apply(opSelect, floatKind, yes.node, no.node)}
}
func (m mask) keep(a float) float   { return float{m.apply(opKeep, floatKind, a.node)} }
func (m mask) keepWord(a word) word { return word{m.apply(opKeep, wordKind, a.node)} }
