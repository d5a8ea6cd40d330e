//go:build cgo

package store

import (
	"errors"
	"strings"
	"syscall"

	"github.com/mattn/go-sqlite3"
)

func isNotDatabase(err error) bool {
	cause, _ := errors.AsType[sqlite3.Error](err)
	return cause.Code == sqlite3.ErrNotADB
}

func isBusy(err error) bool {
	cause, _ := errors.AsType[sqlite3.Error](err)
	return cause.Code == sqlite3.ErrBusy
}

// isCorrupt includes a missing table or column, since our statements name only those that the file says it has.
func isCorrupt(err error) bool {
	cause, _ := errors.AsType[sqlite3.Error](err)
	if cause.Code == sqlite3.ErrError {
		return strings.HasPrefix(cause.Error(), "no such table") || strings.HasPrefix(cause.Error(), "no such column")
	}
	return cause.Code == sqlite3.ErrCorrupt
}

// needsToWrite reports whether SQLite may have failed to read only because it could not write beside the database.
func needsToWrite(err error) bool {
	cause, _ := errors.AsType[sqlite3.Error](err)
	return cause.Code == sqlite3.ErrReadonly || cause.Code == sqlite3.ErrCantOpen || cause.Code == sqlite3.ErrIoErr
}

// IsFull reports whether an error comes from a full disk or quota. The write that gave it may be tried again.
func IsFull(err error) bool {
	cause, _ := errors.AsType[sqlite3.Error](err)
	for _, noRoom := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		if cause.Code == sqlite3.ErrFull || cause.SystemErrno == noRoom || errors.Is(err, noRoom) {
			return true
		}
	}
	return false
}

func advice(err error) string {
	if IsFull(err) {
		return "; the disk or the quota is full. Nothing recorded is lost: " +
			"make room, then run the same command to go on"
	}
	return ""
}
