package figure

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/ifsweep/ifsweep/internal/analysis/figure/chart"
	"github.com/ifsweep/ifsweep/internal/base/atomicfile"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/store"
)

// File is where a figure is to go.
type File struct{ path, format string }

// NewFile checks that the path's ending names a format, and that it is not the database. The advice ends the error for
// another ending.
func NewFile(path, database, advice string) (File, error) {
	format, known := input.Match(strings.TrimPrefix(filepath.Ext(path), "."), chart.Formats)
	switch {
	case !known:
		return File{}, input.Errorf("the ending of the file %s names no format; use .%s%s",
			path, strings.Join(chart.Formats, ", ."), advice)
	case store.Canonical(path) == store.Canonical(database):
		return File{}, input.Errorf("%s is the database itself; write to another file", path)
	}
	return File{path, format}, nil
}

// Write replaces the file once the figure is complete.
func (file File) Write(f *Figure) error {
	return atomicfile.Write(file.path, 0o666, func(out io.Writer) error { return f.Write(out, file.format) })
}
