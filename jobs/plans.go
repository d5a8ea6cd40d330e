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

// A plan is what a worker needs to turn a part's indices into results.
type plan struct {
	*sweep.Sweep
	layout *kernels.Layout
}

// A planCache fetches each part's plan once, however many cores ask for it.
type planCache struct {
	mu      sync.Mutex
	entries map[string]*planEntry
}

type planEntry struct {
	fetch func() (*plan, error)
	used  time.Time
}

func (c *planCache) get(ctx context.Context, conn *nats.Conn, t ticket, findModel func(string) (*kernels.Model, error)) (*plan, error) {
	c.mu.Lock()
	entry := c.entries[t.Part]
	if entry == nil {
		entry = &planEntry{fetch: sync.OnceValues(func() (*plan, error) { return fetchPlan(ctx, conn, t, findModel) })}
		if c.entries == nil {
			c.entries = map[string]*planEntry{}
		}
		c.entries[t.Part] = entry
	}
	entry.used = time.Now()
	c.mu.Unlock()

	p, err := entry.fetch()
	if err != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.entries, t.Part)
		return nil, err
	}
	if t.Span.First < 0 || t.Span.Len() <= 0 || t.Span.End > p.Grid.Size() || t.Span.Len() > maxJobBytes {
		return nil, refusal("the job does not fit its plan")
	}
	return p, nil
}

func (c *planCache) evict() {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.entries, func(_ string, entry *planEntry) bool { return time.Since(entry.used) > time.Minute })
}

func fetchPlan(ctx context.Context, conn *nats.Conn, t ticket, findModel func(string) (*kernels.Model, error)) (*plan, error) {
	data, err := download(ctx, conn, planPrefix+t.Owner, t.Part)
	if err != nil {
		return nil, err
	}
	p, err := decodePlan(data, findModel)
	if err != nil {
		return nil, fmt.Errorf("%w: %w; use the worker that was built with the coordinator", ErrTurnedAway, err)
	}
	return p, nil
}

func decodePlan(data []byte, findModel func(string) (*kernels.Model, error)) (*plan, error) {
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
	return &plan{s, layout}, err
}
