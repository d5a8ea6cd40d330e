package modeldoc

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/ifsweep/ifsweep/kernels"
)

// Starter writes a commented sweep file that runs as it is, over the model's Example.
func Starter(w io.Writer, m *kernels.Model) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "# %s: %s.\n#\n", m.Name, m.Summary)
	for line := range strings.Lines(m.Description + "\n") {
		fmt.Fprintln(out, strings.TrimSpace("# "+line))
	}
	fmt.Fprint(out, "#\n# Run this file with: coordinator run FILE\n")
	fmt.Fprintf(out, "# Ranges and methods: coordinator models %s\n", m.Name)
	fmt.Fprintf(out, "model: %s\n\n", m.Name)

	var numbers, curves []string
	for _, output := range m.Outputs {
		if output.Abscissa == nil {
			numbers = append(numbers, output.Name)
		} else {
			curves = append(curves, signature(output))
		}
	}
	if len(m.Methods) > 1 {
		fmt.Fprintf(out, "# Any of: %s.\n", strings.Join(m.MethodNames(), ", "))
		fmt.Fprint(out, "# The default is the most accurate analytic one that covers the grid.\n")
		fmt.Fprintf(out, "# methods: [%s, %s]\n\n", m.Methods[0].Name, m.Methods[len(m.Methods)-1].Name)
	}
	fmt.Fprintf(out, "# Any of: %s.\n", strings.Join(numbers, ", "))
	if len(curves) > 0 {
		fmt.Fprintf(out, "# Curves, which need \"at\" below: %s.\n", strings.Join(curves, ", "))
	}
	fmt.Fprint(out, "outputs: [rate]\n\n")

	fmt.Fprint(out, "# Each is a value, a list such as [1, 2], or a range with points or step; "+
		"add \"scale: log\" for a log axis.\n")
	fmt.Fprint(out, "# With the line \"tolerance: 0.1%\", a range may have neither, and its values are chosen.\n")
	fmt.Fprint(out, "parameters:\n")
	for _, p := range m.Parameters {
		if values, shown := m.Example[p.Name]; shown {
			fmt.Fprintf(out, "  %s: %s\t# %s\n", p.Name, axis(values), meaning(p))
		} else {
			fmt.Fprintf(out, "  # %s: %v\t# %s\n", p.Name, p.Show(p.Default), meaning(p))
		}
	}
	if len(curves) > 0 {
		fmt.Fprint(out, "\n# at:\n")
		for _, abscissa := range m.Abscissae() {
			fmt.Fprintf(out, "#   %s: %s\n", abscissa.Name, axis(m.Example[abscissa.Name]))
		}
	}
	fmt.Fprint(out, "\n# monte_carlo:\n#   precision: 1%\t# wanted relative standard error of the rate\n#   seed: 1\n")
	return out.Flush()
}

func meaning(p kernels.Parameter) string {
	switch {
	case p.Choices != nil:
		return p.Meaning + ": " + strings.Join(p.Choices, " or ")
	case p.Unit != kernels.Dimensionless:
		return fmt.Sprintf("%s (%s)", p.Meaning, p.Unit)
	}
	return p.Meaning
}

func axis(r kernels.Range) string {
	if r.Points <= 1 {
		return fmt.Sprint(r.From)
	}
	return fmt.Sprintf("{from: %v, to: %v, points: %d}", r.From, r.To, r.Points)
}
