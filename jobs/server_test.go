package jobs_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ifsweep/ifsweep/jobs"
)

// A setup is the limits of an existing NATS server. Each field is text for one block of its configuration file.
type setup struct {
	server, jetStream       string
	account, accountStreams string
	coordinator, worker     string // the permissions of these two users
	stream                  func(*jetstream.StreamConfig)
	consumer                func(*jetstream.ConsumerConfig)
}

// An outsideServer is a cluster whose clients are the user "coordinator".
type outsideServer struct {
	*cluster
	server *server.Server
}

// startServer starts a real server. It opens a port only if the configuration names one.
func startServer(t *testing.T, configuration string) *server.Server {
	options := new(server.Options)
	must(0, options.ProcessConfigString(configuration))
	options.DontListen = options.Port == 0
	options.NoSigs = true
	s := must(server.NewServer(options))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	return s
}

func clientsOf(t *testing.T, s *server.Server, options ...nats.Option) *cluster {
	options = append(options, nats.InProcessServer(s), nats.SkipHostLookup())
	endpoint := jobs.Endpoint{URLs: []string{"nats://in-process"}, Options: options}
	return &cluster{tb: t, endpoint: endpoint, outside: true}
}

func (s setup) start(t *testing.T) outsideServer {
	user := func(name, permissions string) string {
		if permissions != "" {
			permissions = ", permissions: {" + permissions + "}"
		}
		return fmt.Sprintf("{user: %s, password: p%s}", name, permissions)
	}
	started := startServer(t, fmt.Sprintf("%s\njetstream {store_dir: %q\n%s}\n"+
		"accounts {A {jetstream {%s}\nlimits {%s}\nusers: [%s, %s, %s]}}",
		s.server, t.TempDir(), s.jetStream, s.accountStreams, s.account,
		user("coordinator", s.coordinator), user("worker", s.worker), user("admin", "")))
	o := outsideServer{clientsOf(t, started, nats.UserInfo("coordinator", "p")), started}
	if s.stream == nil && s.consumer == nil {
		return o
	}
	settings := jetstream.StreamConfig{
		Name: jobs.StreamName, Subjects: []string{"ifsweep1.job.>"},
		Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew,
	}
	if s.stream != nil {
		s.stream(&settings)
	}
	stream := must(o.admin().CreateStream(t.Context(), settings))
	if s.consumer != nil {
		consumer := jetstream.ConsumerConfig{Durable: jobs.ConsumerName}
		s.consumer(&consumer)
		must(stream.CreateConsumer(t.Context(), consumer))
	}
	return o
}

func (o outsideServer) as(user string) *cluster {
	return clientsOf(o.tb.(*testing.T), o.server, nats.UserInfo(user, "p"))
}

func (o outsideServer) admin() jetstream.JetStream {
	return must(jetstream.New(o.as("admin").connect()))
}

// allAtOnce returns a behaviour under which no point ends until that many are being computed.
func allAtOnce(cores int64) behaviour {
	var started atomic.Int64
	all := make(chan struct{})
	return func(ctx context.Context, _ float64) error {
		if started.Add(1) == cores {
			close(all)
		}
		return computeUntil(ctx, all)
	}
}

func (d *dispatcher) brokerObstacle() string {
	for _, o := range d.Progress().Obstacles {
		if o.Kind == jobs.ObstacleBroker {
			return o.Message
		}
	}
	return ""
}

func (d *dispatcher) awaitBrokerObstacle(words string) {
	d.tb.Helper()
	d.await("an obstacle with "+words, func() bool { return strings.Contains(d.brokerObstacle(), words) })
}

// inParallel runs all cases at once. They mostly wait, so the limit on parallel tests would only slow them.
func inParallel[T any](t *testing.T, cases map[string]T, test func(*testing.T, T)) {
	t.Parallel()
	var running sync.WaitGroup
	for name, c := range cases {
		running.Go(func() { t.Run(name, func(t *testing.T) { test(t, c) }) })
	}
	running.Wait()
}
