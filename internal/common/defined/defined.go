// Package defined lets a sweep have a model that the user's own files define, where the catalogue has none.
//
// The one kind of such a model is a network. Package meanfield, which reads and solves networks, lies above the
// packages that run and store sweeps. So it registers itself here, as a database driver does, and they see only a
// kernels.Model and a definition that they pass on unread.
package defined

import (
	"encoding/json"
	"fmt"

	"github.com/ifsweep/ifsweep/kernels"
)

// Network is the name of the model of a network, and the key of a sweep file that names the network's file.
const Network = "network"

// Kind makes models from files.
type Kind interface {
	// Load reads a file, and any that it names. Swept holds the names of the parameters that the sweep file gives.
	Load(path string, swept []string) (*Loaded, error)
	// Model returns the model of a definition.
	Model(definition json.RawMessage) (*kernels.Model, error)
	// Compare returns an error that names the difference, unless both definitions give the same results.
	Compare(old, later json.RawMessage) error
	// Dependencies returns the methods on which the results of a definition rest.
	Dependencies(definition json.RawMessage) ([]Dependency, error)
}

// Loaded is what a file defines.
type Loaded struct {
	// Definition holds all that another process needs to make the model.
	Definition json.RawMessage
	// Check returns an error if the point is infeasible. That is too costly to be a kernels.Constraint.
	Check func(kernels.Point) error
	// Warnings returns those of the file, given the parameters that vary.
	Warnings func(varying []string) []string
}

var kinds = map[string]Kind{}

// Register is to be called from an init function.
func Register(name string, kind Kind) { kinds[name] = kind }

// Find returns the kind of that name.
func Find(name string) (Kind, error) {
	if kind := kinds[name]; kind != nil {
		return kind, nil
	}
	return nil, fmt.Errorf("this program cannot make a model of the kind %q; for a network it must import "+
		"package meanfield", name)
}

// Finder returns a function that finds a sweep's model by its name: from the definition if the sweep has one, and
// otherwise as fallback does.
func Finder(
	definition json.RawMessage, fallback func(name string) (*kernels.Model, error),
) func(name string) (*kernels.Model, error) {
	if definition == nil {
		return fallback
	}
	return func(name string) (*kernels.Model, error) {
		kind, err := Find(name)
		if err != nil {
			return nil, err
		}
		return kind.Model(definition)
	}
}
