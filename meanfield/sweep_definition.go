package meanfield

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
)

func init() { defined.Register(defined.Network, networkKind{}) }

// A definition is a network as a sweep stores it and sends it to workers.
type definition struct {
	// Files holds the network file, and then each CSV file under the path by which the network names it.
	Files []storedFile `json:"files"`
	// Variables are those that the sweep sets: all that are not defined by others, and any others that it names.
	Variables   []storedVariable   `json:"variables"`
	Populations []storedPopulation `json:"populations"`
	// Digests tell whether two networks give the same results, however their files are written.
	Digests map[string]string `json:"digests"`
}

type storedFile struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

type storedVariable struct {
	Name  string       `json:"name"`
	Unit  kernels.Unit `json:"unit"`
	Value float64      `json:"value"`
}

// networkKind is the defined.Kind of networks.
type networkKind struct{}

func (networkKind) Load(path string, swept []string) (*defined.Loaded, error) {
	text, err := input.ReadText(path, input.MaxYAMLBytes)
	if err != nil {
		return nil, err
	}
	d := &definition{Files: []storedFile{{filepath.Base(path), text}}}
	n, err := parseForSweep(path, text, func(written string) (name, text string, err error) {
		name, text, err = filesBeside(path)(written)
		if file := (storedFile{written, text}); !slices.Contains(d.Files, file) {
			d.Files = append(d.Files, file)
		}
		return name, text, err
	})
	if err != nil {
		return nil, err
	}
	if len(n.variables.names) == 0 {
		err := errors.New(`a sweep varies a network's "variables", but this one has none`)
		return nil, &input.Error{File: path, Err: err}
	}
	d.describe(n, swept)
	model, err := d.model()
	if err != nil {
		return nil, err
	}
	if err := n.checkColumns(model); err != nil {
		return nil, err
	}
	loaded := &defined.Loaded{
		Check: func(point kernels.Point) error {
			_, err := n.with(context.Background(), d.overrides(point))
			return err
		},
		Warnings: func(varying []string) []string {
			warnings := n.Warnings()
			for _, name := range varying {
				if !n.hasEffect(name, d.overrides(make(kernels.Point, len(d.Variables)))) {
					warnings = append(warnings, path+": "+noEffectWarning(name))
				}
			}
			return warnings
		},
	}
	loaded.Definition, err = json.Marshal(d)
	return loaded, err
}

func (networkKind) Model(encoded json.RawMessage) (*kernels.Model, error) {
	d, err := decodeDefinition(encoded)
	if err != nil {
		return nil, err
	}
	return d.model()
}

func (networkKind) Compare(old, later json.RawMessage) error {
	a, err := decodeDefinition(old)
	if err != nil {
		return err
	}
	b, err := decodeDefinition(later)
	if err != nil {
		return err
	}
	parts := maps.Clone(a.Digests)
	maps.Copy(parts, b.Digests)
	maps.DeleteFunc(parts, func(part, _ string) bool { return a.Digests[part] == b.Digests[part] })
	if len(parts) > 0 {
		differing := listNames(slices.Sorted(maps.Keys(parts)))
		return fmt.Errorf("its network differs from %s in %s", b.Files[0].Name, differing)
	}
	return nil
}

func (networkKind) Dependencies(encoded json.RawMessage) ([]defined.Dependency, error) {
	d, err := decodeDefinition(encoded)
	if err != nil {
		return nil, err
	}
	return d.dependencies()
}

func decodeDefinition(encoded json.RawMessage) (*definition, error) {
	d := new(definition)
	if err := json.Unmarshal(encoded, d); err != nil {
		return nil, fmt.Errorf("decoding a network: %w", err)
	}
	if len(d.Files) == 0 || d.Digests == nil {
		return nil, errors.New("decoding a network: it is incomplete")
	}
	return d, nil
}

// parseForSweep reads a network without its frequencies, since a sweep computes no spectra.
func parseForSweep(name, text string, readFile func(string) (name, text string, err error)) (*Network, error) {
	root, err := input.ParseYAML(name, text)
	if err != nil {
		return nil, err
	}
	r := newReader("", readFile)
	r.refusesTables = errors.New("workers have no database, so each population of a swept network needs a model")
	n, err := r.read(context.Background(), root)
	if err != nil {
		return nil, err
	}
	n.frequencies, n.frequencyFormulas = nil, nil
	return n, nil
}

// parse reads the stored files. The network is only for calls of its method with.
func (d *definition) parse() (*Network, error) {
	n, err := parseForSweep(d.Files[0].Name, d.Files[0].Text, func(written string) (name, text string, err error) {
		i := slices.IndexFunc(d.Files, func(f storedFile) bool { return f.Name == written })
		if i < 0 {
			return "", "", fmt.Errorf("%s is not stored with the sweep", written)
		}
		return written, d.Files[i].Text, nil
	})
	if err != nil {
		return nil, err
	}
	if len(n.populations) != len(d.Populations) {
		return nil, errors.New("the stored network has other populations than its sweep")
	}
	d.restoreDefaults(n)
	return n, nil
}

// describe fills in all but the files.
func (d *definition) describe(n *Network, swept []string) {
	v := n.variables
	var meanings []string
	for i, name := range v.names {
		isSwept := slices.ContainsFunc(swept, func(typed string) bool {
			meant, _ := input.Match(typed, v.names)
			return meant == name
		})
		meaning := v.definitions[i].String()
		if isSwept || len(v.definitions[i].Uses) == 0 {
			d.Variables = append(d.Variables, storedVariable{name, v.written[i].Unit(), v.written[i].Value})
			meaning = "in " + string(v.written[i].Unit()) // the value is a column of the sweep
		}
		meanings = append(meanings, name+": "+meaning)
	}
	d.Populations = storedPopulations(n)
	d.Digests = map[string]string{
		"the variables":   digest(nil, slices.Sorted(slices.Values(meanings))),
		"the populations": digest(nil, n.Populations()),
	}
	for _, p := range n.populations {
		written := slices.SortedFunc(slices.Values(p.written), func(a, b *matrix) int {
			return strings.Compare(a.parameter.Name, b.parameter.Name)
		})
		written = slices.DeleteFunc(written, func(m *matrix) bool { return m.parameter.Name == neuronsParameter.Name })
		d.Digests["population "+p.name] = digest(written, p.model.Name, p.method)
	}
	for _, e := range n.entries {
		d.Digests[e.label] = digest(e.matrices(), e.sources, e.targets, e.delayShape)
	}
	if n.maxFrequency != nil {
		d.Digests[maxFrequencyParameter.Name] = digest([]*matrix{n.maxFrequency})
	}
}

// digest hashes what some matrices and other values mean. Stored sweeps are compared by it, so it must not change.
func digest(matrices []*matrix, others ...any) string {
	hash := sha256.New()
	fmt.Fprintln(hash, others...)
	for _, m := range matrices {
		fmt.Fprintln(hash, m.parameter.Name, m.rows, m.columns)
		for _, x := range m.cells {
			fmt.Fprintln(hash, x.factor, x.inPicoamperes)
			if x.formula != nil {
				fmt.Fprintln(hash, x.formula.String())
			}
		}
	}
	return fmt.Sprintf("%.12x", hash.Sum(nil))
}
