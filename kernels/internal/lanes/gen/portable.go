package main

import (
	"fmt"
	"io"
	"math"
)

// goForms gives each operation as a Go expression of its arguments and then its literal. The conversion
// around a product stops the compiler from fusing it with a sum.
var goForms = map[operation]string{
	opAdd:              "%[1]s + %[2]s",
	opSub:              "%[1]s - %[2]s",
	opMul:              "float(%[1]s * %[2]s)",
	opDiv:              "%[1]s / %[2]s",
	opSqrt:             "float32(math.Sqrt(float64(%[1]s)))",
	opConvert:          "float32(int32(%[1]s))",
	opAddWords:         "%[1]s + %[2]s",
	opAnd:              "%[1]s & %[2]s",
	opOr:               "%[1]s | %[2]s",
	opXor:              "%[1]s ^ %[2]s",
	opShiftLeft:        "%[1]s << %[2]d",
	opShiftRight:       "%[1]s >> %[2]d",
	opShiftRightSigned: "uint32(int32(%[1]s) >> %[2]d)",
	opRotateLeft:       "bits.RotateLeft32(%[1]s, %[2]d)",
	opAtMost:           "%[1]s <= %[2]s",
	opMin:              "choose(%[1]s < %[2]s, %[1]s, %[2]s)",
	opMax:              "choose(%[1]s > %[2]s, %[1]s, %[2]s)",
	opSelect:           "choose(%[1]s, %[2]s, %[3]s)",
	opKeep:             "choose(%[1]s, %[2]s, 0)",
}

func (p *program) signature(suffix string) string {
	state, tables := p.layout.state.name, p.layout.tables.name
	return fmt.Sprintf("func %s%s(s *%s, t *%s, steps int)", p.name, suffix, state, tables)
}

// writePortable prints the program as plain Go.
func (p *program) writePortable(w io.Writer) {
	fmt.Fprintf(w, "%s {\ntype float = %s\n", p.signature("Portable"), p.layout.goType(floatKind))
	if p.layout.tablesAdvance {
		fmt.Fprint(w, "all := unsafe.Slice(t, steps)\nfor step := range all {\nt := &all[step]\n")
	} else {
		fmt.Fprint(w, "for range steps {\n")
	}
	fmt.Fprint(w, "for i := range Count {\n")
	for _, n := range p.nodes {
		switch n.op {
		case opConstant, opUniform: // written where they are used
		case opStore:
			fmt.Fprintf(w, "s.%s[i] = %s\n", n.field, goName(n.args[0]))
		default:
			fmt.Fprintf(w, "%s := %s\n", goName(n), goExpression(n))
		}
	}
	fmt.Fprint(w, "}\n}\n}\n\n")
}

func goName(n *node) string {
	switch {
	case n.op == opUniform && n.program.layout.tables.length == 1:
		return "t." + n.field
	case n.op == opUniform:
		return fmt.Sprintf("t.%s[0]", n.field)
	case n.op != opConstant:
		return fmt.Sprint("v", n.id)
	case n.kind == floatKind:
		return fmt.Sprintf("float32(%v)", math.Float32frombits(n.literal))
	}
	return fmt.Sprintf("uint32(%#x)", n.literal)
}

func goExpression(n *node) string {
	var operands []any
	for _, arg := range n.args {
		operands = append(operands, goName(arg))
	}
	switch {
	case n.op == opLoad:
		return fmt.Sprintf("s.%s[i]", n.field)
	case n.op == opLookup:
		return fmt.Sprintf("t.%s[%s%%TableSize]", n.field, operands[0])
	case n.op == opReinterpret && n.kind == floatKind:
		return fmt.Sprintf("math.Float32frombits(%s)", operands[0])
	case n.op == opReinterpret:
		return fmt.Sprintf("math.Float32bits(%s)", operands[0])
	}
	return fmt.Sprintf(goForms[n.op], append(operands, n.literal)...)
}
