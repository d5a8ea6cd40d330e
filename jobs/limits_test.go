package jobs_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/sweep"
)

const (
	documentedPermissions = `publish: ["ifsweep1.>", "$JS.>", "_INBOX.>"], subscribe: ["ifsweep1.>", "_INBOX.>"]`
	leastOfACoordinator   = `subscribe: ["ifsweep1.>", "_INBOX.>"], publish: ["ifsweep1.>", "_INBOX.>", ` +
		`"$JS.API.STREAM.*.IFSWEEP1", "$JS.API.CONSUMER.*.IFSWEEP1.>"]`
	leastOfAWorker = `subscribe: ["ifsweep1.>", "_INBOX.>"], publish: ["ifsweep1.>", "_INBOX.>", "$JS.ACK.>", ` +
		`"$JS.API.CONSUMER.INFO.IFSWEEP1.workers", "$JS.API.CONSUMER.MSG.NEXT.IFSWEEP1.workers", ` +
		`"$JS.API.STREAM.INFO.IFSWEEP1", "$JS.API.STREAM.MSG.GET.IFSWEEP1"]`
)

func TestEveryCoreWorksWithinTheseLimits(t *testing.T) {
	inParallel(t, map[string]setup{
		"max_request_batch":   {jetStream: "limits {max_request_batch: 3}"},
		"max_ack_pending":     {jetStream: "limits {max_ack_pending: 2}", accountStreams: "max_ack_pending: 2"},
		"duplicate_window":    {jetStream: `limits {duplicate_window: "1s"}`},
		"tiny max_file":       {accountStreams: "max_file: 600"},
		"tiny max_file_store": {jetStream: "max_file_store: 600"},
		"memory only":         {accountStreams: "max_file: 0, max_mem: 1MB"},
		"disk only":           {accountStreams: "max_file: 1MB, max_mem: 0"},
		"max_bytes_required":  {accountStreams: "max_bytes_required: true"},
		"size of a stream": {
			accountStreams: "max_bytes_required: true, disk_max_stream_bytes: 20KB, memory_max_stream_bytes: 9KB",
		},
		"one stream and consumer": {accountStreams: "max_streams: 1, max_consumers: 1"},
		"max_payload":             {server: "max_payload: 1024"},
		"max_payload of account":  {account: "max_payload: 1024"},
		"max_subscriptions":       {server: "max_subscriptions: 6"},
		"max_connections":         {account: "max_connections: 2"},
		"documented permissions":  {coordinator: documentedPermissions, worker: documentedPermissions},
		"least permissions":       {coordinator: leastOfACoordinator, worker: leastOfAWorker},
		"no broadcasts":           {worker: `subscribe: {deny: ["ifsweep1.drop", "ifsweep1.roll-call"]}`},
		"stream that keeps jobs":  {stream: func(s *jetstream.StreamConfig) { s.Retention = jetstream.LimitsPolicy }},
		"stream of interest": {stream: func(s *jetstream.StreamConfig) {
			s.Retention = jetstream.InterestPolicy
		}},
		"consumer of the defaults": {consumer: func(*jetstream.ConsumerConfig) {}},
		"consumer with limits": {consumer: func(c *jetstream.ConsumerConfig) {
			c.MaxRequestBatch, c.MaxRequestExpires, c.MaxWaiting, c.MaxDeliver = 1, 100*time.Millisecond, 1, 1
			c.FilterSubject = "ifsweep1.job.other.>"
		}},
	}, func(t *testing.T, s setup) {
		o := s.start(t)
		part := toyPart(0, 3000)
		d := o.dispatch(jobs.DispatcherConfig{JobTime: time.Hour}, part)
		o.as("worker").work(8, toyModel(allAtOnce(8)))
		d.requireAllOK(part)
		if p := d.Progress(); p.LostJobs > 0 || p.DroppedReports > 0 || d.HasMissedAJob() {
			t.Errorf("%+v; a job was missing: %v", p, d.HasMissedAJob())
		}
	})
}

func TestALimitThatIdlesCoresIsNamedAndTheSweepFinishes(t *testing.T) {
	type limited struct {
		setup
		words string
	}
	inParallel(t, map[string]limited{
		"room for one job":   {setup{accountStreams: "max_file: 512, max_mem: 0"}, "raise max_file or max_mem"},
		"room on the server": {setup{jetStream: "max_file_store: 600, max_memory_store: 1"}, "raise max_file_store"},
		"required and little": {
			setup{accountStreams: "max_bytes_required: true, max_file: 1KB, max_mem: 0"}, "max_bytes",
		},
		"max_msgs": {setup{stream: func(s *jetstream.StreamConfig) { s.MaxMsgs = 2 }}, "raise max_msgs"},
		"max_msgs that discards": {
			setup{stream: func(s *jetstream.StreamConfig) { s.MaxMsgs, s.Discard = 2, jetstream.DiscardOld }},
			"only 2 cores can work at once; raise max_msgs",
		},
		"max_age": {setup{stream: func(s *jetstream.StreamConfig) { s.MaxAge = 200 * time.Millisecond }}, "max_age"},
		"max_ack_pending": {
			setup{consumer: func(c *jetstream.ConsumerConfig) { c.MaxAckPending = 2 }}, "raise max_ack_pending",
		},
	}, func(t *testing.T, c limited) {
		o := c.start(t)
		part := toyPart(0, 100)
		d := o.dispatch(jobs.DispatcherConfig{Lease: shortLease, JobTime: time.Hour}, part)
		named := make(chan struct{})
		o.work(8, toyModel(func(ctx context.Context, _ float64) error { return computeUntil(ctx, named) }))
		d.awaitBrokerObstacle(c.words)
		close(named)
		d.requireAllOK(part)
	})
}

func TestALimitThatStopsASweepIsNamedUntilItIsLifted(t *testing.T) {
	type blocked struct {
		words       string
		block, lift func(o outsideServer)
	}
	ctx := context.Background()
	setMessageSize := func(size int32) func(outsideServer) {
		return func(o outsideServer) {
			settings := must(o.admin().Stream(ctx, jobs.StreamName)).CachedInfo().Config
			settings.MaxMsgSize = size
			must(o.admin().UpdateStream(ctx, settings))
		}
	}
	pauseFor := func(duration time.Duration) func(outsideServer) {
		return func(o outsideServer) {
			must(o.admin().PauseConsumer(ctx, jobs.StreamName, jobs.ConsumerName, time.Now().Add(duration)))
		}
	}
	setStreams := func(most int) func(outsideServer) {
		return func(o outsideServer) {
			limits := server.JetStreamAccountLimits{MaxMemory: -1, MaxStore: -1, MaxStreams: most}
			account := must(o.server.LookupAccount("A"))
			must(0, account.UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits}))
		}
	}
	inParallel(t, map[string]blocked{
		"max_msg_size": {"raise max_msg_size", setMessageSize(10), setMessageSize(-1)},
		"paused":       {"is paused", pauseFor(time.Hour), pauseFor(-time.Hour)},
		"max_streams": {"raise max_streams", func(o outsideServer) {
			must(o.admin().CreateStream(ctx, jetstream.StreamConfig{Name: "other"}))
			setStreams(1)(o)
			must(0, o.admin().DeleteStream(ctx, jobs.StreamName))
		}, setStreams(2)},
	}, func(t *testing.T, c blocked) {
		o := setup{}.start(t)
		d := o.dispatch(jobs.DispatcherConfig{Lease: shortLease})
		c.block(o)
		part := toyPart(0, 100)
		must(0, d.Add([]*sweep.Part{part}))
		o.work(1, toyModel(nil))
		d.awaitBrokerObstacle(c.words)
		c.lift(o)
		d.requireAllOK(part)
		d.await("the end of the obstacle", func() bool { return d.brokerObstacle() == "" })
	})
}

func TestACoordinatorThatCannotWorkNamesTheLimitAtOnce(t *testing.T) {
	type refused struct {
		setup
		otherStream []string // the subjects of a stream that exists already
		words       string
	}
	subjects := func(subjects ...string) setup {
		return setup{stream: func(s *jetstream.StreamConfig) { s.Subjects = subjects }}
	}
	inParallel(t, map[string]refused{
		"no room":           {setup{accountStreams: "max_file: 100, max_mem: 100"}, nil, "raise max_file and max_mem"},
		"max_streams":       {setup{accountStreams: "max_streams: 1"}, []string{"other"}, "raise max_streams"},
		"subjects taken":    {setup{}, []string{"ifsweep1.>"}, "another stream takes the subjects"},
		"other subjects":    {subjects("other"), nil, `has the subjects ["other"]`},
		"more subjects":     {subjects("ifsweep1.>"), nil, `has the subjects ["ifsweep1.>"]`},
		"max_payload":       {setup{server: "max_payload: 128"}, nil, "raise max_payload from 128"},
		"max_subscriptions": {setup{account: "max_subscriptions: 3"}, nil, "raise max_subscriptions"},
		"other consumer": {
			setup{consumer: func(c *jetstream.ConsumerConfig) { c.Durable = "other" }}, nil, "has another consumer",
		},
		"no API":     {setup{coordinator: `publish: {deny: "$JS.>"}`}, nil, "to publish to $JS.API.STREAM.INFO"},
		"no inbox":   {setup{coordinator: `subscribe: {deny: "_INBOX.>"}`}, nil, "to subscribe to _INBOX.>"},
		"no jobs":    {setup{coordinator: `publish: {deny: "ifsweep1.job.>"}`}, nil, "to publish to ifsweep1.job.>"},
		"no reports": {setup{coordinator: `subscribe: {deny: "ifsweep1.report.*"}`}, nil, "to ifsweep1.report.>"},
	}, func(t *testing.T, c refused) {
		o := c.start(t)
		if c.otherStream != nil {
			must(o.admin().CreateStream(t.Context(), jetstream.StreamConfig{Name: "other", Subjects: c.otherStream}))
		}
		_, err := jobs.NewDispatcher(t.Context(), o.connect(), new(ledger), jobs.DispatcherConfig{})
		if err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("error %v", err)
		}
	})
}

func TestAWorkerThatIsDeniedASubjectStopsAndTellsTheCoordinator(t *testing.T) {
	inParallel(t, map[string]string{
		"publish to ifsweep1.report.>":          `publish: {deny: "ifsweep1.report.>"}`,
		"publish to ifsweep1.plan.>":            `publish: {deny: "ifsweep1.plan.>"}`,
		"publish to $JS.ACK.>":                  `publish: {deny: "$JS.ACK.>"}`,
		"publish to $JS.API.CONSUMER.MSG.NEXT.": `publish: {deny: "$JS.API.CONSUMER.MSG.>"}`,
		"subscribe to _INBOX.>":                 `subscribe: {deny: "_INBOX.>"}`,
	}, func(t *testing.T, permissions string) {
		_, words, _ := strings.Cut(strings.ReplaceAll(t.Name(), "_to_", " to "), "/")
		o := setup{worker: permissions}.start(t)
		part := toyPart(0, 100)
		d := o.dispatch(jobs.DispatcherConfig{Lease: time.Second}, part)
		if err := o.as("worker").work(1, toyModel(nil)).wait(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("error %v", err)
		}
		d.awaitBrokerObstacle(words)
		o.work(1, toyModel(nil))
		d.requireAllOK(part)
	})
}

func TestACoordinatorThatMayNotAnswerSaysSo(t *testing.T) {
	t.Parallel()
	o := setup{coordinator: `publish: {deny: "_INBOX.>"}`}.start(t)
	d := o.dispatch(jobs.DispatcherConfig{Lease: time.Second}, toyPart(0, 1))
	o.as("worker").work(1, toyModel(nil))
	d.awaitBrokerObstacle("permission to publish to _INBOX.>")
}

func TestTooManyConnectionsAreNamed(t *testing.T) {
	const listen = "listen: \"127.0.0.1:-1\"\n" // over a pipe within the process, the server's reason gets lost
	inParallel(t, map[string]setup{
		"server":  {server: listen + "max_connections: 1"},
		"account": {server: listen, account: "max_connections: 1"},
	}, func(t *testing.T, s setup) {
		o := s.start(t)
		o.endpoint = jobs.Endpoint{URLs: []string{"nats://worker:p@" + o.server.Addr().String()}}
		o.connect()
		_, err := o.endpoint.Connect(t.Context(), nil)
		if err == nil || errors.Is(err, jobs.ErrRefused) || !strings.Contains(err.Error(), "max_connections") {
			t.Errorf("error %v", err)
		}
	})
}

func TestAnAccountWithTiers(t *testing.T) {
	inParallel(t, map[string]string{"R1": "", "R3": "limits for the tier R1"}, func(t *testing.T, words string) {
		_, tier, _ := strings.Cut(t.Name(), "/")
		o := setup{}.start(t)
		limits := map[string]server.JetStreamAccountLimits{tier: {MaxMemory: 1 << 20, MaxBytesRequired: true}}
		account := must(o.server.LookupAccount("A"))
		must(0, account.DisableJetStream())
		must(0, account.EnableJetStream(limits, nil))
		if words != "" {
			_, err := jobs.NewDispatcher(t.Context(), o.connect(), new(ledger), jobs.DispatcherConfig{})
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("error %v", err)
			}
			return
		}
		part := toyPart(0, 100)
		d := o.dispatch(jobs.DispatcherConfig{}, part)
		o.work(8, toyModel(allAtOnce(8)))
		d.requireAllOK(part)
	})
}

// The clients are on a leaf node without JetStream, and the queue is on the hub.
func TestTheQueueMayBeInAnotherDomain(t *testing.T) {
	t.Parallel()
	hub := startServer(t, fmt.Sprintf(`listen: "127.0.0.1:-1"
		jetstream {store_dir: %q, domain: hub}
		leafnodes {listen: "127.0.0.1:-1"}`, t.TempDir()))
	port := must(hub.Varz(nil)).LeafNode.Port
	leaf := startServer(t, fmt.Sprintf(`leafnodes {remotes: [{url: "nats://127.0.0.1:%d"}]}`, port))
	c := clientsOf(t, leaf)
	_, err := jobs.NewDispatcher(t.Context(), c.connect(), new(ledger), jobs.DispatcherConfig{})
	if err == nil || !strings.Contains(err.Error(), "--js-domain") {
		t.Errorf("without the domain: error %v", err)
	}

	js := must(jetstream.NewWithDomain(c.connect(), "hub"))
	if !eventually(func() bool { _, err = js.AccountInfo(t.Context()); return err == nil }) {
		t.Fatalf("the hub is out of reach: %v", err)
	}
	part := toyPart(0, 1000)
	d := c.dispatch(jobs.DispatcherConfig{Domain: "hub"}, part)
	config := workerConfig(2, toyModel(nil))
	config.Domain = "hub"
	conn := c.connect()
	c.start(func(ctx context.Context) error { return jobs.Work(ctx, conn, config) })
	d.requireAllOK(part)
	if d.Progress().LostJobs > 0 || d.HasMissedAJob() {
		t.Errorf("%+v", d.Progress())
	}
}
