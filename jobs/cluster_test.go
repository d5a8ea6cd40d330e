package jobs_test

import (
	"context"
	"crypto/rand"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/goleak"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/jobs/broker"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("time.Sleep")) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A behaviour is what the toy model does at a point before it answers with twice the point's value.
type behaviour func(ctx context.Context, x float64) error

func toyModel(do behaviour) *kernels.Model {
	double := func(ctx context.Context, q *kernels.Request, r *kernels.Result) error {
		r.Set(0, 2*q.Point[0])
		if do == nil {
			return nil
		}
		return do(ctx, q.Point[0])
	}
	return &kernels.Model{
		Name:       "toy",
		Version:    1,
		Parameters: []kernels.Parameter{{Name: "x", Max: 1e9}},
		Outputs:    []kernels.Output{{Name: "rate"}},
		Methods:    []kernels.Method{{Name: "double", Outputs: []string{"rate"}, Compute: double}},
	}
}

func toyPart(first, points int) *sweep.Part {
	values := make([]float64, points)
	for i := range values {
		values[i] = float64(first + i)
	}
	return &sweep.Part{ID: rand.Text(), Sweep: &sweep.Sweep{
		Name: "s", Model: toyModel(nil), Methods: []string{"double"}, Outputs: []string{"rate"},
		Grid: sweep.Grid{{Parameters: []string{"x"}, Values: [][]float64{values}}},
	}}
}

// computeUntil acts as a healthy, slow kernel: it keeps checking its context until the channel is closed.
func computeUntil(ctx context.Context, until <-chan struct{}) error {
	for ctx.Err() == nil {
		select {
		case <-until:
			return nil
		case <-time.After(time.Millisecond):
		}
	}
	return ctx.Err()
}

type entry struct {
	kernels.Outcome
	value float64
}

// A ledger keeps the first result of each point, by part.
type ledger struct {
	mu     sync.Mutex
	points map[string]map[int64]entry
	err    error
}

func (l *ledger) Record(_ context.Context, batches []*sweep.Batch) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, batch := range batches {
		if l.points[batch.Part] == nil {
			l.points[batch.Part] = map[int64]entry{}
		}
		point := batch.First
		for _, run := range batch.Outcomes {
			for range run.Points {
				if _, has := l.points[batch.Part][point]; !has {
					l.points[batch.Part][point] = entry{run.Outcome, batch.Values[point-batch.First]}
				}
				point++
			}
		}
	}
	return l.err
}

// A cluster is a real broker, to which a test attaches dispatchers and workers.
type cluster struct {
	tb       testing.TB
	endpoint jobs.Endpoint
	// outside is set for a server that is not the coordinator's own.
	outside bool
}

func newCluster(tb testing.TB) *cluster {
	b := must(broker.Start(broker.Config{}))
	tb.Cleanup(b.Close)
	return &cluster{tb: tb, endpoint: b.Endpoint()}
}

func (c *cluster) connect() *nats.Conn {
	conn := must(c.endpoint.Connect(context.Background(), nil))
	c.tb.Cleanup(conn.Close)
	return conn
}

// subscribe returns a subscription that sees every later message on the subject.
func (c *cluster) subscribe(subject string) *nats.Subscription {
	conn := c.connect()
	subscription := must(conn.SubscribeSync(subject))
	must(0, conn.Flush())
	return subscription
}

func awaitMessages(subscription *nats.Subscription, n int) {
	for range n {
		must(subscription.NextMsg(time.Minute))
	}
}

func (c *cluster) queue() jetstream.Consumer {
	return must(must(jetstream.New(c.connect())).Consumer(context.Background(), jobs.StreamName, jobs.ConsumerName))
}

// A process runs until it ends by itself, is stopped, or the test is over.
type process struct {
	stop context.CancelFunc
	wait func() error
}

func (c *cluster) start(run func(context.Context) error) process {
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- run(ctx) }()
	p := process{stop, sync.OnceValue(func() error { return <-ended })}
	c.tb.Cleanup(func() { stop(); _ = p.wait() })
	return p
}

type dispatcher struct {
	*jobs.Dispatcher
	process
	tb     testing.TB
	ledger *ledger
}

const shortLease = 400 * time.Millisecond

func (c *cluster) dispatch(config jobs.DispatcherConfig, parts ...*sweep.Part) *dispatcher {
	d := &dispatcher{tb: c.tb, ledger: &ledger{points: map[string]map[int64]entry{}}}
	config.InMemory = !c.outside
	d.Dispatcher = must(jobs.NewDispatcher(context.Background(), c.connect(), d.ledger, config))
	d.process = c.start(d.Run)
	must(0, d.Add(parts))
	return d
}

func (c *cluster) work(cores int, model *kernels.Model) process {
	conn := c.connect()
	return c.start(func(ctx context.Context) error { return jobs.Work(ctx, conn, workerConfig(cores, model)) })
}

func workerConfig(cores int, model *kernels.Model) jobs.WorkerConfig {
	return jobs.WorkerConfig{Cores: cores, FindModel: func(string) (*kernels.Model, error) { return model, nil }}
}

func (d *dispatcher) await(what string, happened func() bool) {
	d.tb.Helper()
	if !eventually(happened) {
		d.tb.Fatalf("timed out waiting for %s; %+v", what, d.Progress())
	}
}

func eventually(happened func() bool) bool {
	for start := time.Now(); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			return false
		}
	}
	return true
}

// finish waits for a part, checks the value of each point that is ok, and returns the outcomes of the others.
func (d *dispatcher) finish(part *sweep.Part) map[int64]kernels.Outcome {
	d.tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	defer cancel()
	if err := <-d.Done(ctx, part.Sweep.Name); err != nil {
		d.tb.Fatalf("%v; %+v", err, d.Progress())
	}
	d.ledger.mu.Lock()
	defer d.ledger.mu.Unlock()
	others := map[int64]kernels.Outcome{}
	for i, x := range part.Sweep.Grid.Values("x") {
		switch got, has := d.ledger.points[part.ID][int64(i)]; {
		case has && got.Status != kernels.OK:
			others[int64(i)] = got.Outcome
		case !has || got.value != 2*x:
			d.tb.Fatalf("point %d is %+v (recorded: %v)", i, got, has)
		}
	}
	return others
}

func (d *dispatcher) requireAllOK(part *sweep.Part) {
	d.tb.Helper()
	if others := d.finish(part); len(others) > 0 {
		d.tb.Errorf("points that are not ok: %v", others)
	}
}
