// Package sweep turns a sweep file into a validated grid, and maps point indices to parameter values.
//
// A [Sweep] is one model, a [Grid] of parameter values, and the methods and outputs to compute at every point.
// [Load] reads one from a YAML file. The points are numbered from 0, so a range of work is two integers (a [Span]),
// and only the values along the axes are held in memory. A [Cursor] turns an index into parameter values.
//
// The package also defines what the store and the workers exchange: a [Part] is work to do, and a [Batch] holds
// results.
//
// # Files
//
// The grid:
//
//   - sweep.go: the type Sweep
//   - grid.go: axes, grids and the cursor
//   - span.go: ranges of indices, and sets of them
//   - box.go: sub-grids
//   - part.go: parts and batches
//
// Reading a sweep file:
//
//   - file.go: the keys at the top level
//   - file_defined.go: the key "network"
//   - file_grid.go: the keys "parameters" and "points"
//   - tolerance.go: the keys of a table to a tolerance
//   - feasible.go: how many points break a constraint of the model
//   - warnings.go: the model's warnings about the grid
//
// Stored sweeps:
//
//   - encoding.go: the JSON form, with its check of kernel versions
//   - defaults.go: the defaults that a stored sweep keeps across releases
//   - extension.go: what a changed file adds to a stored sweep
//   - merge.go: axes that have the values of both
//   - merge_warnings.go: what such an axis means for look-ups
package sweep
