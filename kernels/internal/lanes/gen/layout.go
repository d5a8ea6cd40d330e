package main

import (
	"fmt"
	"io"
	"slices"
)

const (
	// laneCount is the same on every CPU, so that results are too. It is four AVX-512 registers, whose
	// independent work hides each other's latency.
	laneCount = 64
	// tableSize is one AVX-512 register, so that a lookup is one permutation.
	tableSize = 16
	wordBytes = 4
)

// A layout declares the two structs that a family of programs works on: the lanes' state, with an array for
// each variable, and the tables that all lanes share.
type layout struct {
	state, tables structure
}

type structure struct {
	name, doc string
	length    string // the Go constant that sizes each array
	elements  int
	fields    []field
}

type field struct {
	name string
	kind kind
	doc  string
}

var goTypes = map[kind]string{floatKind: "float32", wordKind: "uint32"}

func (s *structure) offset(name string) int {
	i := slices.IndexFunc(s.fields, func(f field) bool { return f.name == name })
	if i < 0 {
		panic(fmt.Sprintf("%s has no field %s", s.name, name))
	}
	return i * s.elements * wordBytes
}

func (s *structure) declare(w io.Writer) {
	fmt.Fprintf(w, "// %s %s\ntype %s struct {\n", s.name, s.doc, s.name)
	for _, f := range s.fields {
		fmt.Fprintf(w, "%s [%s]%s // %s\n", f.name, s.length, goTypes[f.kind], f.doc)
	}
	fmt.Fprint(w, "}\n\n")
}
