// Package bridge serves the Python package, which starts `coordinator bridge` and talks to it over its standard input
// and output. A Go runtime inside the interpreter would not survive a fork. The other side is python/ifsweep/_child.py.
//
// # Protocol
//
// A message is a kind and a length, each a little-endian uint32, and then that many bytes: JSON, text, or float64
// values in the machine's byte order. The bridge first sends a result with its Protocol and release. It then takes one
// request at a time. It answers each with any number of progress and warning messages, and last with a result, bad
// input or a failure. A request is not cancelled: Python ends the process, and starts another.
//
//	request    body                                   result
//	define     a definition                           its arguments
//	values     the text of a list or a range          its values
//	point      slot, a value for each argument        the values of the outputs
//	begin      slot, points, the range of each        the columns of the results
//	piece      points, a column for each array        the columns, and a byte for each status
//	end                                               the counts of the statuses
//	run        a sweep                                its name
//	meanfield  a network                              what `coordinator meanfield --json` prints
//	fit        a stored sweep                         what `coordinator fit --json` prints, and its points
//	formula    a cell, coefficients and inputs        the rates of The Virtual Brain's formula
//
// A definition is a model or a stored sweep, with constants and the names of arguments. It stays in a numbered slot
// until another replaces it. Arrays pass in pieces between a begin and an end, so the bridge's memory does not grow
// with their size.
//
// # Files
//
//   - wire.go: messages
//   - serve.go: the loop over requests, progress, and the end of the process
//   - definition.go: define and values
//   - call.go: point, begin, piece and end
//   - kernel.go, stored.go: results from a model, and from a stored sweep
//   - parameters.go: constants and arguments in the order of a model's parameters
//   - document.go: a sweep or a network, as a file or as a Python dictionary
//   - run.go, meanfield.go, fit.go: those requests
package bridge
