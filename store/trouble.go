package store

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// A writer that cannot write to its database cannot say so there either. It says so in the second line of its lock
// file, which needs no new block of the disk.

// SetTrouble leaves a line for Reader.Trouble on why the database takes no results. An empty line removes it.
func (w *Writer) SetTrouble(line string) {
	file, err := os.OpenFile(lockPath(w.path), os.O_WRONLY, 0)
	if err != nil {
		return // the coordinator's log says it too
	}
	defer file.Close()
	text := thisProcess() + "\n" + line
	if _, err := file.WriteString(text); err == nil {
		_ = file.Truncate(int64(len(text)))
	}
}

// Trouble says why the database takes no results, or nothing if no cause is known.
func (r *Reader) Trouble() string {
	if HasWriter(r.path) {
		text, _ := os.ReadFile(lockPath(r.path))
		_, line, _ := strings.Cut(string(text), "\n")
		return line
	}
	// The last writer has freed its journal, so a disk that was too full for it may have this much room now.
	const tooLittle = 8 << 20
	var disk unix.Statfs_t
	if unix.Statfs(r.path, &disk) == nil && disk.Blocks > 0 && disk.Bavail*uint64(disk.Bsize) < tooLittle {
		return "the disk that holds the database is full, or nearly so; make room"
	}
	return ""
}
