// Command simulated measures the cost of coordination with a kernel that computes nothing. It uses only the API of
// release 1, so that the benchmarks can build it against that release too.
//
// With -join it runs workers whose kernel sleeps at each point. Without, it runs a broker, a dispatcher
// and one worker as a local run does, with jobs of one point that take no time.
//
// It logs "measuring" when the measurement begins, and "measured" once it has printed the figures as JSON.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/jobs/broker"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/kernels/catalogue"
	"github.com/ifsweep/ifsweep/sweep"
)

var (
	joinFile  = flag.String("join", "", "the coordinator's join file")
	workers   = flag.Int("workers", 1, "the number of workers, each with its own connection")
	cores     = flag.Int("cores", 1, "the cores of each worker")
	pointTime = flag.Duration("point", time.Second, "the mean time of a point, with -join")
	settling  = flag.Duration("settle", 5*time.Second, "the time before the measurement")
	measuring = flag.Duration("measure", 10*time.Second, "the length of the measurement")

	points atomic.Int64
	busy   = busyClock{zero: time.Now()}
)

// A busyClock sums the time that cores have spent on points, including the points that are under way.
type busyClock struct {
	zero    time.Time
	mu      sync.Mutex
	running int
	// total is the sum of the ends of all points less the sum of their starts, each counted from zero.
	total time.Duration
}

// sleep counts only the planned duration of a point, and not the delay in waking.
func (c *busyClock) sleep(duration time.Duration) {
	start := time.Since(c.zero)
	c.add(1, -start)
	time.Sleep(duration)
	c.add(-1, start+duration)
}

func (c *busyClock) add(points int, change time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.running += points
	c.total += change
}

func (c *busyClock) seconds() float64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return (c.total + time.Duration(c.running)*time.Since(c.zero)).Seconds()
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	flag.Parse()
	ctx := context.Background()
	model := must(catalogue.Find("lif"))
	must(model.Method("white")).Compute = compute
	config := jobs.WorkerConfig{Cores: *cores, FindModel: func(string) (*kernels.Model, error) { return model, nil }}

	var conns []*nats.Conn
	if *joinFile == "" {
		conns = append(conns, dispatchLocally(ctx, model))
		go func() { log.Fatal(jobs.Work(ctx, conns[0], config)) }()
	}
	for len(conns) < *workers {
		conn := must(must(jobs.ReadJoin(*joinFile)).Endpoint().Connect(ctx, nil))
		conns = append(conns, conn)
		go func() { log.Fatal(jobs.Work(ctx, conn, config)) }()
	}
	time.Sleep(*settling)

	before := totals(ctx, conns)
	log.Print("measuring")
	time.Sleep(*measuring)
	figures := totals(ctx, conns)
	for name := range figures {
		figures[name] -= before[name]
	}
	must(0, json.NewEncoder(os.Stdout).Encode(figures))
	log.Print("measured")
	select {}
}

// compute sleeps within 10% of the time of a point. The spread keeps jobs from ending together.
func compute(_ context.Context, _ *kernels.Request, result *kernels.Result) error {
	if *joinFile != "" {
		busy.sleep(*pointTime*9/10 + rand.N(*pointTime/5))
	}
	points.Add(1)
	result.Set(0, 1)
	return nil
}

// totals returns the counts since the start. The number of jobs is the broker's own.
func totals(ctx context.Context, conns []*nats.Conn) map[string]float64 {
	queue := must(must(jetstream.New(conns[0])).Stream(ctx, "IFSWEEP1")).CachedInfo()
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	counts := map[string]float64{
		"Seconds":     float64(time.Now().UnixNano()) / 1e9,
		"CPUSeconds":  float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9,
		"BusySeconds": busy.seconds(),
		"Points":      float64(points.Load()),
		"Jobs":        float64(queue.State.LastSeq),
	}
	for _, conn := range conns {
		counts["Messages"] += float64(conn.Stats().OutMsgs)
	}
	return counts
}

type discardingLedger struct{}

func (discardingLedger) Record(context.Context, []*sweep.Batch) error { return nil }

func dispatchLocally(ctx context.Context, model *kernels.Model) *nats.Conn {
	conn := must(must(broker.Start(broker.Config{})).Endpoint().Connect(ctx, nil))
	config := jobs.DispatcherConfig{JobTime: time.Nanosecond, InMemory: true}
	dispatcher := must(jobs.NewDispatcher(ctx, conn, discardingLedger{}, config))
	go func() { log.Fatal(dispatcher.Run(ctx)) }()
	s := must(sweep.Load("s.yaml"))
	s.Model = model
	must(0, dispatcher.Add([]*sweep.Part{{ID: "part", Sweep: s}}))
	return conn
}
