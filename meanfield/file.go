package meanfield

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/arithmetic"
	"github.com/ifsweep/ifsweep/internal/common/axis"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

// maxPopulations keeps the dense Jacobian to 32 MB.
const maxPopulations = 2000

// A reader fills in a network from a file.
type reader struct {
	*Network
	// readFile returns the text of a file that the network names, and its name for messages.
	readFile func(written string) (name, text string, err error)
	// refusesTables is why no population may name a table, or nil.
	refusesTables error
	// known finds a formula by its text and unit.
	known map[[2]string]*formula
	// positions finds a population by its name.
	positions map[string]int
	// models holds those that have been found, by their names as typed. The catalogue makes them anew each time.
	models map[string]*kernels.Model
}

// Parse is Load for the text of a network file. The name is for messages, and gives the folder of any CSV files.
func Parse(ctx context.Context, name, text, database string) (*Network, error) {
	root, err := input.ParseYAML(name, text)
	if err != nil {
		return nil, err
	}
	return newReader(database, filesBeside(name)).read(ctx, root)
}

func newReader(database string, readFile func(string) (name, text string, err error)) *reader {
	return &reader{
		Network:  &Network{database: database},
		readFile: readFile, known: map[[2]string]*formula{}, positions: map[string]int{},
		models: map[string]*kernels.Model{},
	}
}

// filesBeside returns a readFile for paths that are relative to a file's folder.
func filesBeside(file string) func(string) (name, text string, err error) {
	return func(path string) (name, text string, err error) {
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(file), path)
		}
		text, err = input.ReadText(path, input.MaxCSVBytes)
		return path, text, err
	}
}

func (r *reader) read(ctx context.Context, root input.Node) (*Network, error) {
	fields, err := root.Fields("variables", "populations", "connections", "external", "at", maxFrequencyParameter.Name)
	if err != nil {
		return nil, err
	}
	if r.variables, err = readVariables(fields["variables"]); err != nil {
		return nil, err
	}
	entries, err := fields["populations"].Entries()
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 || len(entries) > maxPopulations {
		at := cmp.Or(fields["populations"], root)
		return nil, at.Errorf("a network needs from 1 to %d populations, such as E: {model: lif}", maxPopulations)
	}
	for _, entry := range entries {
		if err := r.readPopulation(ctx, entry); err != nil {
			return nil, err
		}
	}
	for _, section := range []string{"connections", "external"} {
		if err := r.readEntries(section, fields[section]); err != nil {
			return nil, err
		}
	}
	if err := r.readAt(fields["at"]); err != nil {
		return nil, err
	}
	if node := fields[maxFrequencyParameter.Name]; node.Exists() {
		if r.maxFrequency, err = r.readSingle(node, maxFrequencyParameter); err != nil {
			return nil, err
		}
	}
	if err := r.refuseResponses(); err != nil {
		return nil, err
	}
	r.warnOfMissingDelays()
	r.fileWarnings = append(root.Warnings(), r.fileWarnings...)
	n, err := r.with(ctx, nil)
	if err != nil {
		return nil, err
	}
	n.checkForWarnings()
	return n, nil
}

// parseNumber reads a constant or a formula in the parameter's unit. Only a constant's range is checked here.
func (r *reader) parseNumber(node input.Node, text string, parameter *kernels.Parameter) (x number, err error) {
	if parameter.Choices != nil {
		x.factor, err = input.Value(text, parameter)
		return x, err
	}
	if x.factor, err = input.Quantity(text, parameter.Unit); err == nil {
		if parameter.Name == weightParameter.Name {
			if _, hasUnit := input.Quantity(text, kernels.Dimensionless); hasUnit != nil {
				x.unit = parameter.Unit
			}
		}
		return x, nil
	}
	parts := literal.FindStringSubmatch(text)
	if text == "" || parts != nil && !slices.Contains(r.variables.names, parts[1]) {
		for _, unit := range otherWeightUnits {
			if weight, other := input.Quantity(text, unit); other == nil && parameter.Name == weightParameter.Name {
				return number{factor: weight, inPicoamperes: unit == input.Picoampere, unit: unit}, nil
			}
		}
		return x, err
	}
	key := [2]string{text, parameter.Name}
	if r.known[key] == nil {
		f, err := r.parseFormula(node, text, parameter)
		if err != nil {
			return x, err
		}
		f.position = len(r.formulas)
		r.formulas = append(r.formulas, f)
		r.known[key] = f
	}
	f := r.known[key]
	x = number{factor: 1, formula: f}
	if parameter.Name == weightParameter.Name && !f.isBare {
		x.inPicoamperes, x.unit = f.unit == input.Picoampere, f.unit
	}
	return x, nil
}

// parseFormula also checks the formula's unit, which for a weight may be that of a current or a conductance.
func (n *Network) parseFormula(node input.Node, text string, parameter *kernels.Parameter) (*formula, error) {
	parsed, err := arithmetic.Parse(text, n.variables.names)
	if err != nil {
		return nil, err
	}
	f := &formula{Formula: parsed, unit: parameter.Unit, node: node}
	q, err := f.Evaluate(n.variables.written)
	if err != nil {
		return nil, err
	}
	if parameter.Name == weightParameter.Name && slices.Contains(otherWeightUnits, q.Unit()) {
		f.unit = q.Unit()
	}
	f.isBare = q.Unit() == kernels.Dimensionless
	_, err = q.In(f.unit)
	return f, err
}

func (r *reader) readNumber(node input.Node, parameter *kernels.Parameter) (number, error) {
	return input.Read(node, func(text string) (number, error) { return r.parseNumber(node, text, parameter) })
}

func (r *reader) readAt(section input.Node) error {
	fields, err := section.Fields(frequencyParameter.Name)
	r.frequencyNode = fields[frequencyParameter.Name]
	if err != nil || !r.frequencyNode.Exists() {
		return err
	}
	for _, p := range r.populations {
		if p.neurons == 0 {
			return p.node.Errorf("the spectra under \"at\" need the size of each population, as in neurons: 10000")
		}
	}
	r.frequencies, r.frequencyFormulas, err = r.readFrequencies(r.variables.written)
	return err
}

// readFrequencies returns the values under "at" for these values of the variables, and any formulas among them.
func (n *Network) readFrequencies(variables []arithmetic.Quantity) (values []float64, formulas []*formula, err error) {
	evaluate := func(text string, unit kernels.Unit) (string, error) {
		if literal.MatchString(text) {
			return text, nil
		}
		f, err := n.parseFormula(n.frequencyNode, text, &kernels.Parameter{Unit: unit})
		if err != nil {
			return "", err
		}
		formulas = append(formulas, f)
		value, err := f.value(variables)
		return fmt.Sprint(value), err
	}
	written, err := axis.ReadFormulas(n.frequencyNode, &frequencyParameter, evaluate)
	if err != nil {
		return nil, nil, err
	}
	values, err = written.Values()
	return values, formulas, err
}

// findPopulation overlooks letter case where that leaves one choice.
func findPopulation(typed string, names []string) (int, error) {
	if i := slices.Index(names, typed); i >= 0 {
		return i, nil
	}
	alike := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.EqualFold(name, typed) })
	if len(alike) != 1 {
		return 0, fmt.Errorf("unknown population %s; the network has %s", input.Quote(typed), listNames(names))
	}
	return slices.Index(names, alike[0]), nil
}

// position is findPopulation for the populations that have been read.
func (r *reader) position(typed string) (int, error) {
	if i, known := r.positions[typed]; known {
		return i, nil
	}
	return findPopulation(typed, r.Populations())
}
