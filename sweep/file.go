package sweep

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/ifsweep/ifsweep/internal/common/axis"
	"github.com/ifsweep/ifsweep/internal/common/defined"
	"github.com/ifsweep/ifsweep/internal/common/effort"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// Load reads and validates a sweep file. Every fault in it is an *InputError.
func Load(path string) (*Sweep, error) {
	text, err := input.ReadText(path, input.MaxYAMLBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is Load for text that is already in memory. The path gives the default name, the folder of a list of
// points, and the file that errors name.
func Parse(path, text string) (*Sweep, error) {
	root, err := input.ParseYAML(path, text)
	if err != nil {
		return nil, err
	}
	fields, err := root.Fields(
		"name", "model", defined.Network, "methods", "outputs", "parameters", "points", "at", "monte_carlo",
		"tolerance", "floor", "max_points")
	if err != nil {
		return nil, err
	}
	f := &file{path: path, root: root, fields: fields, sweep: &Sweep{Source: text}}
	// The order matters: for example, the default method depends on the grid.
	steps := []func() error{
		f.readName, f.readModel, f.readTolerance, f.readGrid, f.readOutputs, f.readMethods, f.readAt, f.readSimulation,
		f.checkTolerance, f.checkForWarnings,
	}
	for _, read := range steps {
		if err := read(); err != nil {
			return nil, err
		}
	}
	f.sweep.Warnings = append(root.Warnings(), f.sweep.Warnings...)
	return f.sweep, nil
}

// A file is a sweep file that is being parsed. Each of its read methods fills in a piece of the sweep.
type file struct {
	path   string
	root   input.Node
	fields map[string]input.Node
	sweep  *Sweep
	// defined is nil for a model of the catalogue.
	defined *defined.Loaded
}

// beside returns the path of a file that the sweep file names.
func (f *file) beside(path string) string {
	if filepath.IsAbs(path) || path == input.StandardInput {
		return path
	}
	return filepath.Join(filepath.Dir(f.path), path)
}

func (f *file) readName() (err error) {
	if node := f.fields["name"]; node.Exists() {
		f.sweep.Name, err = input.Read(node, func(name string) (string, error) { return name, CheckName(name) })
		return err
	}
	if f.path == input.StandardInput {
		return f.root.Errorf(`there is no file to name the sweep after; add a line such as "name: my_sweep"`)
	}
	base := filepath.Base(f.path)
	f.sweep.Name = strings.TrimSuffix(base, filepath.Ext(base))
	if err := CheckName(f.sweep.Name); err != nil {
		return f.root.Errorf("the sweep is named after its file, but %w; add a line such as \"name: my_sweep\"", err)
	}
	return nil
}

// CheckName returns an error if a sweep cannot have this name, which is also that of its SQL view.
func CheckName(name string) error {
	const longest = 200
	switch {
	case name == "" || len(name) > longest:
		return fmt.Errorf("a name must have 1 to %d characters", longest)
	case strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("a name cannot contain control characters")
	case strings.Contains(name, "__"):
		return fmt.Errorf("%q contains \"__\", which is kept for ifsweep's own tables", name)
	case strings.HasPrefix(strings.ToLower(name), "sqlite_"):
		return fmt.Errorf("%q begins with \"sqlite_\", which is kept for SQLite's own tables", name)
	}
	return nil
}

func (f *file) readModel() error {
	if node := f.fields[defined.Network]; node.Exists() {
		return f.readDefinedModel(node)
	}
	node := f.fields["model"]
	if !node.Exists() {
		return f.root.Errorf(`key "model" is missing; add a line such as "model: lif" (see: coordinator models)`)
	}
	name, err := node.Text()
	if err != nil {
		return err
	}
	name, _ = input.Match(name, catalogue.Names())
	f.sweep.Model, err = catalogue.Find(name)
	return node.WrapKey(err)
}

func (f *file) readOutputs() (err error) {
	f.sweep.Outputs = []string{"rate"}
	if f.defined != nil {
		f.sweep.Outputs = f.sweep.Model.OutputNames()
	}
	if node := f.fields["outputs"]; node.Exists() {
		f.sweep.Outputs, err = f.readNames(node, input.Output)
	}
	return err
}

func (f *file) readMethods() (err error) {
	s := f.sweep
	if node := f.fields["methods"]; node.Exists() {
		s.Methods, err = f.readNames(node, input.Method)
		return err
	}
	s.Methods = []string{s.presentDefaultMethod()}
	s.DefaultMethod = true
	return nil
}

// readNames reads a list of methods or outputs. The function resolve turns a name as typed into the model's own.
func (f *file) readNames(node input.Node, resolve func(*kernels.Model, string) (string, error)) ([]string, error) {
	items, err := node.List()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, item := range items {
		// An item with commas is a list whose brackets were left out.
		names, err = input.Read(item, func(text string) ([]string, error) {
			return input.Names(f.sweep.Model, names, text, resolve)
		})
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

// MaxWidth is the most values that one point may have, curves included. They are sent and stored together.
const MaxWidth = 4_000_000

// readAt reads the abscissae at which curve outputs are evaluated.
func (f *file) readAt() error {
	s := f.sweep
	abscissae := map[string]kernels.Parameter{}
	for _, abscissa := range s.Model.Abscissae() {
		abscissae[abscissa.Name] = abscissa
	}
	names := slices.Sorted(maps.Keys(abscissae))
	fields, err := f.fields["at"].Fields(names...)
	if err != nil {
		return err
	}
	for _, name := range names {
		if node := fields[name]; node.Exists() {
			written, err := axis.Read(node, new(abscissae[name]))
			if err != nil {
				return err
			}
			f.warnOfUnusedAbscissa(node, name)
			if s.At == nil {
				s.At = map[string][]float64{}
			}
			if s.At[name], err = written.Values(); err != nil {
				return err
			}
		}
	}
	layout, err := s.Layout()
	if err != nil {
		return f.fields["outputs"].Errorf(`%w; give them under "at:", as a list or a range`, err)
	}
	if width := layout.Width(); width > MaxWidth {
		return f.fields["at"].Errorf("a point would have %d values, more than the limit of %d", width, MaxWidth)
	}
	return nil
}

// warnOfUnusedAbscissa warns if none of the sweep's outputs is a curve over this abscissa.
func (f *file) warnOfUnusedAbscissa(node input.Node, abscissa string) {
	var curves []string
	for _, output := range f.sweep.Model.Outputs {
		if output.Abscissa == nil || output.Abscissa.Name != abscissa {
			continue
		}
		if slices.Contains(f.sweep.Outputs, output.Name) {
			return
		}
		curves = append(curves, output.Name)
	}
	node.Warnf(`no output uses these values; add %s to "outputs:"`, strings.Join(curves, " or "))
}

func (f *file) readSimulation() error {
	section := f.fields["monte_carlo"]
	fields, err := section.Fields("precision", "floor", "max_duration", "duration", "seed", "bin_width", "modulation")
	if err != nil {
		return err
	}
	if fields["duration"].Exists() && (fields["precision"].Exists() || fields["max_duration"].Exists()) {
		const problem = "this fixes the simulated time, so it cannot stand beside precision or max_duration"
		return fields["duration"].Errorf(problem)
	}
	if fields["duration"].Exists() && fields["floor"].Exists() {
		return fields["floor"].Errorf("this loosens the precision, so it cannot stand beside a fixed duration")
	}
	settings := kernels.Simulation{Seed: kernels.DefaultSeed}
	timeUnit := f.sweep.Model.TimeUnit
	for _, setting := range []struct {
		key   string
		value *float64
		parse func(string) (float64, error)
	}{
		{"precision", &settings.Precision, input.Share},
		{"floor", &settings.Floor, input.Positive(effort.RateUnit(f.sweep.Model))},
		{"max_duration", &settings.MaxDuration, input.Positive(timeUnit)},
		{"duration", &settings.Duration, input.Positive(timeUnit)},
		{"bin_width", &settings.BinWidth, input.Positive(f.sweep.Model.BinUnit)},
		{"modulation", &settings.Modulation, input.Positive(f.sweep.Model.ModulationUnit)},
	} {
		if node := fields[setting.key]; node.Exists() {
			if *setting.value, err = input.Read(node, setting.parse); err != nil {
				return err
			}
		}
	}
	if node := fields["precision"]; node.Exists() {
		text, _ := node.Text()
		if warning := input.ShareWarning(text); warning != "" {
			node.Warnf("%s", warning)
		}
	}
	if node := fields["seed"]; node.Exists() {
		if settings.Seed, err = input.Read(node, input.Count); err != nil {
			return err
		}
	}
	for _, key := range []string{precisionKey, maxDurationKey, seedKey} {
		if !fields[key].Exists() {
			f.sweep.Omitted = append(f.sweep.Omitted, key)
		}
	}
	f.sweep.Simulation = settings.WithDefaults(f.sweep.Model)
	defaults := kernels.Simulation{Seed: kernels.DefaultSeed}.WithDefaults(f.sweep.Model)
	if !f.sweep.Simulated() && f.sweep.Simulation != defaults {
		f.sweep.Warnings = append(f.sweep.Warnings,
			f.path+" has monte_carlo settings, but monte-carlo is not among its methods")
	}
	return nil
}
