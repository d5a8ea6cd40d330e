package coordinator

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"sync"
	"unicode"

	"github.com/ifsweep/ifsweep/internal/analysis/refine"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/store"
	"github.com/ifsweep/ifsweep/sweep"
	"github.com/ifsweep/ifsweep/table"
)

// A table to a tolerance is made in rounds. Each waits for the table's rows, has the workers compute probes beside
// it, and then either extends the table or ends. A round depends only on what the database holds, so one that is
// interrupted comes to the same decision when it is run again.

// Stage is what the refinement of a table is waiting for.
type Stage struct {
	// Round counts the extensions so far.
	Round int `json:"round"`
	// Probing is whether the Points are probes, and not rows of the table.
	Probing bool  `json:"probing"`
	Points  int64 `json:"points"`
}

// A refiner is the goroutine that runs the rounds of one sweep.
type refiner struct {
	name string
	stop context.CancelCauseFunc
	// err is set before ended is closed.
	ended chan struct{}
	err   error
	// stage and probePart are guarded by the mutex of the refiners. The latter is the ID of the latest probes.
	stage     Stage
	probePart string
}

// refiners holds the latest refiner of each sweep. It is also the dispatcher's ledger, which tells probes from rows.
type refiners struct {
	writer  *store.Writer
	running sync.WaitGroup

	mu     sync.Mutex
	byName map[string]*refiner // with its case folded
}

// The ID of a part of probes is probePrefix, the hash of its list of points, listEnd, and a random text. The ID of a
// part of a table has no letter in lower case.
const probePrefix, listEnd = "probes", "x"

// Record implements jobs.Ledger.
func (rs *refiners) Record(ctx context.Context, batches []*sweep.Batch) error {
	var rows []*sweep.Batch
	probes := map[string][]*sweep.Batch{} // by the name of the sweep
	rs.mu.Lock()
	for _, batch := range batches {
		if !strings.HasPrefix(batch.Part, probePrefix) {
			rows = append(rows, batch)
			continue
		}
		for _, r := range rs.byName {
			if r.probePart == batch.Part {
				listed := *batch
				listed.Part, _, _ = strings.Cut(batch.Part, listEnd)
				probes[r.name] = append(probes[r.name], &listed)
			}
		}
	}
	rs.mu.Unlock()
	for name, batches := range probes {
		if err := rs.writer.RecordProbes(ctx, name, batches); err != nil {
			return err
		}
	}
	if len(rows) == 0 {
		return nil
	}
	return rs.writer.Record(ctx, rows)
}

// foldCase maps names that SQLite takes as equal to one text. SQLite folds only ASCII.
func foldCase(name string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			return r
		}
		return unicode.ToLower(r)
	}, name)
}

// find returns the refiner of a sweep, which may have ended, or nil.
func (rs *refiners) find(name string) *refiner {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	return rs.byName[foldCase(name)]
}

// stages returns the stage of each sweep that is being refined.
func (rs *refiners) stages() map[string]*Stage {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	stages := map[string]*Stage{}
	for _, r := range rs.byName {
		if !r.hasEnded() {
			stages[r.name] = new(r.stage)
		}
	}
	return stages
}

// close stops every refiner and waits for it. Their probes stay with the dispatcher, whose last results are recorded.
func (rs *refiners) close() error {
	rs.mu.Lock()
	for _, r := range rs.byName {
		r.stop(context.Canceled)
	}
	rs.mu.Unlock()
	rs.running.Wait()
	return nil
}

// wereInterrupted reports, after close, whether a refiner has ended before its table was finished.
func (rs *refiners) wereInterrupted() bool {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	for _, r := range rs.byName {
		if r.err != nil {
			return true
		}
	}
	return false
}

func (r *refiner) hasEnded() bool {
	select {
	case <-r.ended:
		return true
	default:
		return false
	}
}

// done returns a channel that yields the refiner's result, which is nil if it has come to an outcome.
func (r *refiner) done() <-chan error {
	result := make(chan error, 1)
	go func() {
		<-r.ended
		result <- r.err
	}()
	return result
}

// stopRefining ends the rounds of a sweep, if it has any. The caller holds requestMu.
func (c *Coordinator) stopRefining(name string) {
	r := c.refiners.find(name)
	if r == nil {
		return
	}
	c.refiners.mu.Lock()
	delete(c.refiners.byName, foldCase(name))
	c.refiners.mu.Unlock()
	r.stop(jobs.ErrDropped)
	if r.probePart != "" { // which changes only under requestMu
		c.dispatcher.Drop([]string{r.probePart})
	}
}

// startRefining starts the rounds of a sweep whose refinement is unfinished. The caller holds requestMu.
func (c *Coordinator) startRefining(ctx context.Context, name string) error {
	c.stopRefining(name)
	s, state, err := c.writer.Refinement(ctx, name)
	if err != nil || !state.Unfinished() {
		return err
	}
	rs := c.refiners
	rs.mu.Lock()
	defer rs.mu.Unlock()
	ctx, stop := context.WithCancelCause(context.Background())
	r := &refiner{name: name, stop: stop, ended: make(chan struct{})}
	r.stage = Stage{Round: state.Rounds, Points: s.Rows()}
	rs.byName[foldCase(name)] = r
	rs.running.Go(func() {
		defer close(r.ended)
		for more := true; more && r.err == nil; {
			more, r.err = c.runRound(ctx, r)
		}
		if r.err == nil {
			return
		}
		// A request that has changed the sweep under this round stops the refiner before it releases the lock.
		if cause := c.unlessStopped(ctx, func() error { return nil }); cause != nil {
			r.err = cause
		} else if c.config.Serving {
			c.config.Log.Warn("cannot refine a sweep", "name", name, "cause", r.err)
		}
	})
	return nil
}

// unlessStopped calls a function between two requests, unless one of them has stopped the refiner whose context it is.
func (c *Coordinator) unlessStopped(ctx context.Context, do func() error) error {
	c.requestMu.Lock()
	defer c.requestMu.Unlock()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return do()
}

// runRound completes the table, and extends it if that is needed. It reports whether another round follows.
func (c *Coordinator) runRound(ctx context.Context, r *refiner) (more bool, err error) {
	s, state, err := c.writer.Refinement(ctx, r.name)
	if err != nil || !state.Unfinished() {
		return false, err
	}
	stage := Stage{Round: state.Rounds, Points: s.Rows()}
	err = c.complete(ctx, r, stage, func() ([]*sweep.Part, error) { return c.writer.Unfinished(ctx, r.name) })
	if err != nil {
		return false, err
	}
	t, err := table.Load(ctx, c.config.Database, r.name, table.Selection{})
	if err != nil {
		return false, err
	}
	compute := func(ctx context.Context, probes *sweep.Sweep) ([]float64, error) {
		return c.computeProbes(ctx, r, stage.Round, probes)
	}
	next := *s
	if next.Grid, *state, err = refine.Round(ctx, s, t, *state, compute); err != nil {
		return false, err
	}
	if state.Unfinished() {
		c.config.Log.Info("refining", "name", r.name, "round", state.Rounds, "grid", refine.DescribeAxes(&next))
	}
	return state.Unfinished(), c.unlessStopped(ctx, func() error { return c.writer.EndRound(ctx, &next, *state) })
}

// complete dispatches the parts that a function returns, until it returns none.
func (c *Coordinator) complete(
	ctx context.Context, r *refiner, stage Stage, unfinished func() ([]*sweep.Part, error),
) error {
	for {
		var parts []*sweep.Part
		err := c.unlessStopped(ctx, func() (err error) {
			if parts, err = unfinished(); err != nil || len(parts) == 0 {
				return err
			}
			c.refiners.mu.Lock()
			r.stage = stage
			if stage.Probing {
				r.probePart = parts[0].ID
			}
			c.refiners.mu.Unlock()
			return c.dispatcher.Add(parts)
		})
		if err != nil || len(parts) == 0 {
			return err
		}
		// A sweep also counts as dropped if a request has put new parts in the place of some.
		if err := <-c.dispatcher.Done(ctx, r.name); err != nil && !errors.Is(err, jobs.ErrDropped) {
			return err
		}
	}
}

// computeProbes has the workers compute those points of a list that the database does not have yet.
func (c *Coordinator) computeProbes(
	ctx context.Context, r *refiner, round int, probes *sweep.Sweep,
) ([]float64, error) {
	layout, err := probes.Layout()
	if err != nil {
		return nil, err
	}
	encoded, err := probes.Encode() // which has the method's version too
	if err != nil {
		return nil, err
	}
	list := fmt.Sprintf("%s%.12x", probePrefix, sha256.Sum256(encoded))
	points := probes.Grid.Size()
	values := make([]float64, int(points)*layout.Width())
	stage := Stage{Round: round, Probing: true, Points: points}
	return values, c.complete(ctx, r, stage, func() ([]*sweep.Part, error) {
		done, err := c.writer.Probes(ctx, r.name, list, values, layout.Width())
		if err != nil || done.Len() == points {
			return nil, err
		}
		return []*sweep.Part{{ID: list + listEnd + rand.Text(), Sweep: probes, Done: done}}, nil
	})
}
