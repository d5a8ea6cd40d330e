//go:build cgo

package store

import (
	"errors"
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

func advice(err error) string {
	cause, _ := errors.AsType[sqlite3.Error](err)
	for _, noRoom := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		if cause.Code == sqlite3.ErrFull || cause.SystemErrno == noRoom || errors.Is(err, noRoom) {
			return "; the disk or the quota is full. Nothing recorded is lost: make room, then run the same command to go on"
		}
	}
	return ""
}
