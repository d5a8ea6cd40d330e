//go:build !cgo

package store

func isNotDatabase(error) bool { return false }

func isBusy(error) bool { return false }

func isCorrupt(error) bool { return false }

func needsToWrite(error) bool { return false }

func advice(error) string {
	return "; SQLite is written in C, so install a C compiler and build the coordinator again with CGO_ENABLED=1"
}

// IsFull reports whether an error comes from a full disk or quota. Without cgo, nothing is written.
func IsFull(error) bool { return false }
