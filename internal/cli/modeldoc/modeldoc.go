// Package modeldoc describes models from their declarations: for the terminal, as Markdown and as JSON.
package modeldoc

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ifsweep/ifsweep/kernels"
)

// A table's first row is its header, and its first column holds names.
type table [][]string

func tables(m *kernels.Model) []table {
	parameters := table{{"parameter", "unit", "default", "range", "meaning"}}
	for _, p := range m.Parameters {
		byDefault := fmt.Sprint(p.Show(p.Default))
		allowed := fmt.Sprintf("%g to %g", p.Min, p.Max)
		if p.Choices != nil {
			allowed = strings.Join(p.Choices, ", ")
		}
		if p.Required {
			byDefault = "required"
		}
		parameters = append(parameters, []string{p.Name, string(p.Unit), byDefault, allowed, p.Meaning})
	}
	methods := table{{"method", "status is ok if", "meaning"}}
	for _, method := range m.Methods {
		methods = append(methods, []string{method.Name, method.Validity, method.Meaning})
	}
	outputs := table{{"output", "unit", "methods", "meaning"}}
	for _, output := range m.Outputs {
		row := []string{signature(output), string(output.Unit), givenBy(m, output.Name), output.Meaning}
		outputs = append(outputs, row)
	}
	return []table{parameters, methods, outputs}
}

// signature returns an output's name, with its abscissa if it is a curve: "density(v)".
func signature(output kernels.Output) string {
	if output.Abscissa == nil {
		return output.Name
	}
	return fmt.Sprintf("%s(%s)", output.Name, output.Abscissa.Name)
}

// givenBy says which of the model's methods give an output, as briefly as it can.
func givenBy(m *kernels.Model, output string) string {
	var giving, lacking []string
	for _, method := range m.Methods {
		if method.Gives(output) {
			giving = append(giving, method.Name)
		} else {
			lacking = append(lacking, method.Name)
		}
	}
	switch {
	case len(lacking) == 0:
		return "all"
	case len(lacking) < len(giving):
		return "all but " + strings.Join(lacking, ", ")
	}
	return strings.Join(giving, ", ")
}

func notes(m *kernels.Model) string {
	var text strings.Builder
	for _, form := range m.Forms {
		replaced := m.OwnParameters(m)
		consequence := "You may give %s in place of %s.\n"
		if slices.Contains(form.OutputNames(), replaced[0]) {
			consequence = "Give %s in place of %s, and those become the outputs.\n"
		}
		fmt.Fprintf(&text, consequence, strings.Join(m.OwnParameters(form), " and "), strings.Join(replaced, " and "))
	}
	for _, constraint := range m.Constraints {
		fmt.Fprintf(&text, "%s, or the point is infeasible.\n", constraint.Rule)
	}
	if len(m.Warnings) > 0 {
		text.WriteString("\nThere is a warning if:\n\n")
		for _, warning := range m.Warnings {
			fmt.Fprintf(&text, "- %s\n", warning.Doubt)
		}
		text.WriteString("\n")
	}
	if len(m.Methods) > 1 {
		fmt.Fprintf(&text, "The default method is the first analytic one that covers the grid.\n")
	}
	maxDuration := strings.TrimSpace(fmt.Sprintf("%g %s", m.MaxDuration, m.TimeUnit))
	fmt.Fprintf(&text, "The default max_duration is %s.\n", maxDuration)
	fmt.Fprintf(&text, "The kernel version, which is the highest version of any method, is %d.\n", m.HighestVersion())
	for _, method := range m.Methods {
		for _, revision := range method.Revisions {
			kind := "leaves older values valid"
			if revision.Corrected {
				kind = "is a correction"
			}
			fmt.Fprintf(&text, "Version %d of %s %s: %s.\n", revision.Version, method.Name, kind, revision.Note)
		}
	}
	return text.String()
}

// Text describes a model for a terminal.
func Text(w io.Writer, m *kernels.Model) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(aligned, "%s: %s\n\n%s\n\n", m.Name, m.Summary, m.Description)
	for _, t := range tables(m) {
		fmt.Fprintln(aligned, strings.ToUpper(strings.Join(t[0], "\t")))
		for _, row := range t[1:] {
			fmt.Fprintln(aligned, strings.Join(row, "\t"))
		}
		fmt.Fprintln(aligned)
	}
	fmt.Fprint(aligned, notes(m))
	return aligned.Flush()
}

// Markdown returns the reference page of the models.
func Markdown(models []*kernels.Model) string {
	var page strings.Builder
	page.WriteString("# Model reference\n\n")
	page.WriteString("<!-- Generated from the models' declarations by `go generate ./...`. Do not edit. -->\n\n")
	page.WriteString("`coordinator models MODEL` prints the same. ")
	page.WriteString("[Models](models.md) explains the methods and their accuracy.\n")
	for _, m := range models {
		summary := strings.ToUpper(m.Summary[:1]) + m.Summary[1:]
		fmt.Fprintf(&page, "\n## %s\n\n%s.\n\n%s\n\n", m.Name, summary, m.Description)
		for _, t := range tables(m) {
			fmt.Fprintf(&page, "| %s |\n|%s\n", strings.Join(t[0], " | "), strings.Repeat("---|", len(t[0])))
			for _, row := range t[1:] {
				fmt.Fprintf(&page, "| `%s` | %s |\n", row[0], strings.Join(row[1:], " | "))
			}
			page.WriteString("\n")
		}
		page.WriteString(notes(m))
	}
	return page.String()
}

// Data returns a model's declaration in a form for encoding/json.
func Data(m *kernels.Model) map[string]any {
	var parameters, methods, outputs []map[string]any
	for _, p := range m.Parameters {
		entry := map[string]any{
			"name": p.Name, "unit": p.Unit, "meaning": p.Meaning,
			"default": p.Show(p.Default), "required": p.Required,
			"min": p.Min, "max": p.Max, "choices": p.Choices,
		}
		if p.Required {
			entry["default"] = nil
		}
		parameters = append(parameters, entry)
	}
	for _, method := range m.Methods {
		methods = append(methods, map[string]any{
			"name": method.Name, "meaning": method.Meaning, "validity": method.Validity,
			"outputs": method.Outputs, "simulated": method.Simulated,
			"version": m.MethodVersion(&method), "revisions": append([]kernels.Revision{}, method.Revisions...),
		})
	}
	for _, output := range m.Outputs {
		entry := map[string]any{
			"name": output.Name, "unit": output.Unit, "meaning": output.Meaning,
			"complex": output.Complex, "abscissa": nil,
		}
		if output.Abscissa != nil {
			entry["abscissa"] = output.Abscissa.Name
		}
		outputs = append(outputs, entry)
	}
	forms := []map[string]any{}
	for _, form := range m.Forms {
		forms = append(forms, Data(form))
	}
	return map[string]any{
		"name": m.Name, "summary": m.Summary, "kernel_version": m.HighestVersion(),
		"parameters": parameters, "methods": methods, "outputs": outputs, "forms": forms,
	}
}
