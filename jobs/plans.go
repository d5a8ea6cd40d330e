package jobs

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A plan is a part's sweep (model, method and grid): what a worker needs to turn point indices into results.
type plan struct {
	*sweep.Sweep
	layout *kernels.Layout

	mu sync.Mutex
	// idle holds the workspaces that no job is using, since making one costs more than a cheap point.
	idle []workspace
}

// A workspace is what one core needs to compute the points of a plan.
type workspace struct {
	evaluator *kernels.Evaluator
	// err says why there is no evaluator.
	err    error
	cursor *sweep.Cursor
}

// borrow returns a workspace whose cursor is at that point. The caller hands it back with giveBack.
func (p *plan) borrow(point int64) (w workspace) {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		w = p.idle[last]
		p.idle = p.idle[:last]
	}
	p.mu.Unlock()
	if w.cursor != nil {
		w.cursor.MoveTo(point)
		return w
	}
	w.evaluator, w.err = p.Model.Evaluator(p.Methods[0], p.layout, p.Simulation)
	w.cursor = p.Cursor(point)
	return w
}

func (p *plan) giveBack(w workspace) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, w)
}

// A modelFinder returns the model of a name, as catalogue.Find does.
type modelFinder = func(name string) (*kernels.Model, error)

// A planCache fetches each part's plan once, however many cores ask for it.
type planCache struct {
	mu      sync.Mutex
	entries map[string]*planEntry
}

type planEntry struct {
	fetch    func() (*plan, error)
	lastUsed time.Time
}

// get returns the plan of a job's part, and checks that the job lies within it. It does not cache a failure.
func (c *planCache) get(ctx context.Context, conn *nats.Conn, job jobMessage, findModel modelFinder) (*plan, error) {
	c.mu.Lock()
	entry := c.entries[job.Part]
	if entry == nil {
		fetch := func() (*plan, error) { return fetchPlan(ctx, conn, job, findModel) }
		entry = &planEntry{fetch: sync.OnceValues(fetch)}
		if c.entries == nil {
			c.entries = map[string]*planEntry{}
		}
		c.entries[job.Part] = entry
	}
	entry.lastUsed = time.Now()
	c.mu.Unlock()

	p, err := entry.fetch()
	if err != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.entries, job.Part)
		return nil, err
	}
	if span := job.Span; span.First < 0 || span.Len() <= 0 || span.End > p.Grid.Size() || span.Len() > maxJobBytes {
		return nil, refusal("the job does not fit its plan")
	}
	return p, nil
}

// evict forgets the plans that have not been used for a minute.
func (c *planCache) evict() {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.entries, func(_ string, entry *planEntry) bool {
		return time.Since(entry.lastUsed) > time.Minute
	})
}

func fetchPlan(ctx context.Context, conn *nats.Conn, job jobMessage, findModel modelFinder) (*plan, error) {
	data, err := download(ctx, conn, planPrefix+job.Owner, job.Part)
	if err != nil {
		return nil, err
	}
	p, err := decodePlan(data, findModel)
	if err != nil {
		return nil, fmt.Errorf("%w: %w; use the worker that was built with the coordinator", ErrTurnedAway, err)
	}
	return p, nil
}

func decodePlan(data []byte, findModel modelFinder) (*plan, error) {
	s, err := sweep.Decode(data, findModel)
	if err != nil {
		return nil, err
	}
	var parameters []string
	for _, axis := range s.Grid {
		parameters = append(parameters, axis.Parameters...)
	}
	slices.Sort(parameters)
	if len(s.Methods) != 1 || !slices.Equal(parameters, slices.Sorted(slices.Values(s.Model.ParameterNames()))) {
		return nil, fmt.Errorf("the sweep does not fit this build's model %s", s.Model.Name)
	}
	layout, err := s.Layout()
	return &plan{Sweep: s, layout: layout}, err
}
