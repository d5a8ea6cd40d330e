// Package local runs a sweep inside the calling process, as `coordinator run` does on one machine. It opens no port.
// Package table reads the results.
package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"time"

	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/jobs"
	_ "github.com/ifsweep/ifsweep/meanfield" // for the sweeps of networks
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
)

// Options say how to run a sweep. The zero value resumes or extends a stored sweep of the same name, or gives it more
// effort, on all cores.
type Options struct {
	// DefineOptions say what else to do with a stored sweep of the same name.
	store.DefineOptions
	// Cores is the number of cores that compute. The default is all that the process may use.
	Cores int
	// Progress may be nil. Run calls it about ten times a second, with the rows that are stored and the rows in all.
	// For a table to a tolerance it counts the points of the present round, and so starts again with each.
	Progress func(done, total int64)
	// Log receives what a coordinator would log, and the FileWarnings of a store.Forecast. The default discards them.
	Log *slog.Logger
}

const progressInterval = 100 * time.Millisecond

// Run computes what the database lacks of a sweep, and returns the state of the complete table. It creates the
// database if there is none, and fails if another coordinator is writing to it.
//
// If ctx ends first, Run stores what has been computed and returns the context's error. The next call resumes.
func Run(ctx context.Context, s *sweep.Sweep, database string, options Options) (*store.Summary, error) {
	if options.Cores < 0 {
		return nil, fmt.Errorf("the number of cores must not be negative, but is %d", options.Cores)
	}
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	complete, err := isComplete(ctx, s, database, options)
	if err != nil {
		return nil, err
	}
	if !complete {
		if err := compute(ctx, s, database, options); err != nil {
			return nil, err
		}
	}
	return readSummary(ctx, database, s.Name)
}

// isComplete only reads, so that a sweep that is refused or already complete leaves the file untouched.
func isComplete(ctx context.Context, s *sweep.Sweep, database string, options Options) (bool, error) {
	if _, err := os.Stat(database); errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	reader, err := store.OpenReader(ctx, database)
	if err != nil {
		return false, err
	}
	defer reader.Close()
	expected, err := reader.Forecast(ctx, s, options.DefineOptions)
	if err != nil {
		return false, err
	}
	for _, warning := range expected.FileWarnings {
		options.Log.Warn(warning)
	}
	if expected.Change != store.Unchanged {
		return false, nil
	}
	return true, reader.Check(ctx)
}

func compute(ctx context.Context, s *sweep.Sweep, database string, options Options) (err error) {
	running, err := coordinator.Start(ctx, coordinator.Config{
		Database: database,
		Cores:    cmp.Or(options.Cores, jobs.AvailableCores()),
		Lease:    jobs.DefaultLease,
		Log:      options.Log,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, running.Close()) }()
	request := coordinator.Request{Verb: coordinator.Submit, Sweep: s, Options: options.DefineOptions}
	reply, err := running.Apply(ctx, request)
	if err != nil || reply.Change == store.Unchanged {
		return err
	}
	if options.Progress == nil {
		return running.Wait(ctx, reply.Name)
	}
	stored, err := readSummary(ctx, database, reply.Name)
	if err != nil {
		return err
	}
	// A row that has to gain an output, or to be computed again, counts as not done.
	total := max(stored.Rows(), reply.Remaining)
	options.Progress(total-reply.Remaining, total)
	ended := make(chan error, 1)
	go func() { ended <- running.Wait(ctx, reply.Name) }()
	for tick := time.Tick(progressInterval); ; {
		select {
		case err := <-ended:
			if err == nil {
				options.Progress(total, total)
			}
			return err
		case <-tick:
			live := running.Live()
			if stage := live.Stages[reply.Name]; stage != nil {
				total = stage.Points
			}
			remaining := live.Sweep(reply.Name).Remaining
			total = max(total, remaining)
			options.Progress(total-remaining, total)
		}
	}
}

func readSummary(ctx context.Context, database, name string) (*store.Summary, error) {
	reader, err := store.OpenReader(ctx, database)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.Summary(ctx, name)
}
