package defined

import "github.com/ifsweep/ifsweep/kernels"

// NetworkMethod is the one method of the model of a network.
const NetworkMethod = "mean-field"

// SolverRevisions lists the versions of package meanfield's own part in that method, after the first. Add one whenever
// a change to that package can change a bit of a sweep's results (docs/architecture.md). They stand here so that a
// program which only reads a database knows of corrections too.
var SolverRevisions []kernels.Revision

// Solver returns the Dependency of every network on package meanfield. Its model has nothing but the revisions.
func Solver() Dependency {
	method := kernels.Method{Name: NetworkMethod, Revisions: SolverRevisions}
	return Dependency{&kernels.Model{Name: Network, Version: 1, Methods: []kernels.Method{method}}, NetworkMethod}
}

// Dependency is a method on which the results of a defined model rest.
type Dependency struct {
	Model  *kernels.Model
	Method string
}

// Version returns the one that this build has of the method.
func (d Dependency) Version() int { return d.Model.HighestVersion(d.Method) }
