package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// LockedError means that another process is writing to the database.
type LockedError struct {
	Path string
	// Holder describes that process, if it is known.
	Holder string
}

func (e *LockedError) Error() string {
	return fmt.Sprintf("%s is in use by another coordinator (%s), and a database has one writer; "+
		"if it is a server, hand it the sweep with: coordinator submit; "+
		"otherwise wait for it, or choose another file with --db", e.Path, e.Holder)
}

// Canonical returns the one absolute name of a database, whatever links lead to it.
func Canonical(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(folder, filepath.Base(path))
	}
	return path
}

// The lock is on a file of its own, since some systems confuse a lock on the database with SQLite's. The
// operating system releases it when its holder dies.
func lockPath(database string) string { return Canonical(database) + "-lock" }

// lock waits for a moment, which is as long as a look by HasWriter or a short command takes.
func lock(ctx context.Context, database string) (*flock.Flock, error) {
	const patience, retry = 300 * time.Millisecond, 20 * time.Millisecond
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		held := flock.New(lockPath(database), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		_, err := held.TryLockContext(waiting, retry)
		switch {
		case ctx.Err() != nil:
			return nil, errors.Join(ctx.Err(), held.Unlock())
		case errors.Is(err, context.DeadlineExceeded):
			text, _ := os.ReadFile(held.Path())
			holder, _, _ := strings.Cut(string(text), "\n")
			return nil, &LockedError{Path: database, Holder: holder}
		case errors.Is(err, syscall.ENOSYS), errors.Is(err, syscall.ENOLCK):
			return nil, fmt.Errorf(
				"locking %s: %w; this file system has no locks, so put the database on another with --db",
				database, err)
		case err != nil:
			return nil, explain(database, "locking", err)
		}
		// The last holder may have removed the file between our opening and locking it.
		locked, _ := held.Stat()
		if current, err := os.Stat(held.Path()); err == nil && os.SameFile(locked, current) {
			signLock(held.Path())
			return held, nil
		}
		if err := held.Unlock(); err != nil {
			return nil, err
		}
	}
}

// signLock is a courtesy to whoever finds the database locked, so it may fail, as on a full disk.
func signLock(path string) {
	_ = os.WriteFile(path, []byte(thisProcess()+"\n"), 0o666)
}

func unlock(held *flock.Flock) error {
	_ = os.Remove(held.Path()) // a file that stays does no harm
	return held.Unlock()
}

// HasWriter reports whether some process has the database open for writing. After a writer on another host was
// killed, it stays true for half a minute.
func HasWriter(database string) bool {
	probe := flock.New(lockPath(database), flock.SetFlag(os.O_RDONLY))
	defer probe.Close()
	free, err := probe.TryRLock()
	if err == nil && !free {
		return true
	}
	claim, found := readClaimFile(claimPath(database))
	return found && (claim.locked || claim.unlockedWriter())
}
