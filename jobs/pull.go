package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// This file speaks JetStream's protocol of pull requests itself. The client library's Fetch subscribes and unsubscribes
// for each request, and cannot join a request to an acknowledgement. That doubles the cost of a job.

const (
	// pullTime is how long a pull request waits for jobs, and so the longest that an orderly stop takes.
	pullTime = time.Second
	// pullGrace is how much longer the worker waits for the server's word that the request has expired.
	pullGrace = 2 * time.Second

	// The server's messages about a request have no data, and these headers.
	statusHeader      = "Status"
	descriptionHeader = "Description"
	statusExpired     = "408"
	statusNoResponder = "503"
)

// A puller asks the queue for a job for each free core. It has at most one request open, for all of those cores.
// It never prefetches: a job that waited here would use up its lease while other workers were idle.
type puller struct {
	*worker
	// subject takes the requests, and inbox receives the answers.
	subject, inbox string
	answers        chan *nats.Msg
	subscription   *nats.Subscription
	lastAnswer     time.Time
	// maxBatch and expiry are the size and the duration of a request, within the server's limits.
	maxBatch int
	expiry   time.Duration

	// wanted is the number of jobs that the open request has yet to bring. The puller holds a core for each.
	wanted  int
	overdue *time.Timer
}

// pullLoop pulls jobs until ctx ends. It tries again after every failure, and makes known one that lasts.
func (w *worker) pullLoop(ctx context.Context) {
	p := &puller{
		worker:  w,
		subject: apiPrefix(w.config.Domain) + "CONSUMER.MSG.NEXT." + streamName + "." + consumerName,
		inbox:   w.conn.NewInbox(),
		// There is room for the answers to the open request, and to a few that were given up.
		answers: make(chan *nats.Msg, 4*(w.config.Cores+1)),
		overdue: time.NewTimer(pullTime + pullGrace),
	}
	defer p.overdue.Stop()
	defer func() { _ = p.subscription.Unsubscribe() }() // it fails only if there is none, or the connection is gone

	const lasting = 10 * time.Second
	failingSince := time.Now()
	for ctx.Err() == nil {
		began := time.Now()
		err := p.pull(ctx)
		// A queue is missing until the first coordinator comes, and a lost connection has its own message.
		if isMissing(err) || !w.conn.IsConnected() || time.Since(began) > lasting {
			failingSince = time.Now()
		}
		_, unfit := errors.AsType[unfitError](explain(w.conn, err))
		switch {
		case ctx.Err() != nil:
		case errors.Is(err, errTooFewSubscriptions):
			w.giveUp(err)
		case unfit || min(time.Since(failingSince), time.Since(p.lastAnswer)) > lasting:
			w.setTrouble(fmt.Sprintf("cannot pull jobs: %v", explain(w.conn, err)))
		default:
			w.config.Log.Debug("cannot pull jobs", "cause", err)
		}
		sleep(ctx, retryPause)
	}
}

// pull looks up the queue, and pulls jobs from it until something fails or ctx ends.
func (p *puller) pull(ctx context.Context) error {
	queue, err := p.queueSettings(ctx)
	if err != nil {
		return err
	}
	p.maxBatch = min(p.config.Cores, cmp.Or(queue.MaxRequestBatch, p.config.Cores))
	p.expiry = min(pullTime, cmp.Or(queue.MaxRequestExpires, pullTime))
	if p.subscription == nil {
		p.subscription, err = subscribeChecked(p.conn, p.inbox, func() (*nats.Subscription, error) {
			return p.conn.ChanSubscribe(p.inbox, p.answers)
		})
		if err != nil {
			return err
		}
	}
	defer p.closeRequest()
	p.sendHeartbeat(ctx)
	return p.run(ctx)
}

// run returns nil once ctx has ended. A pull request cannot be cancelled, so even a stopping worker waits for it to
// expire, and hands back any job that it delivers.
func (p *puller) run(ctx context.Context) error {
	var finished string // the acknowledgement subject of a job that has just ended
	for stopping := ctx.Done(); ; {
		if err := p.request(ctx, finished); err != nil {
			return err
		}
		finished = ""
		if ctx.Err() != nil && (p.wanted == 0 || expectsNoJobs(context.Cause(ctx)) || !p.conn.IsConnected()) {
			return nil
		}
		var overdue <-chan time.Time
		if p.wanted > 0 && len(p.answers) == 0 {
			overdue = p.overdue.C
		}
		select {
		case answer := <-p.answers:
			if err := p.receive(ctx, answer); err != nil {
				return err
			}
		case finished = <-p.finished:
		case <-p.coreFreed:
		case <-overdue:
			return nats.ErrTimeout
		case <-stopping:
			stopping = nil // so that this case is taken only once
		}
	}
}

// expectsNoJobs reports whether a worker that stops for this cause need not wait for its open request.
func expectsNoJobs(cause error) bool { return errors.Is(cause, ErrPaused) || errors.Is(cause, ErrDone) }

// request asks for jobs, if cores are free and no request is open. It also acknowledges the finished job, if there is
// one, and does both in one message where it can.
func (p *puller) request(ctx context.Context, finished string) error {
	batch := 0
	if p.wanted == 0 && ctx.Err() == nil {
		for batch < p.maxBatch && p.cores.TryAcquire(1) {
			batch++
		}
	}
	if batch == 0 {
		if finished != "" {
			p.acknowledge(finished)
		}
		return nil
	}
	p.wanted = batch
	p.overdue.Reset(p.expiry + pullGrace)
	body := `{"batch":` + strconv.Itoa(batch) + `,"expires":` + strconv.FormatInt(p.expiry.Nanoseconds(), 10) + "}"
	if finished != "" {
		return p.conn.PublishRequest(finished, p.inbox, []byte("+NXT "+body))
	}
	return p.conn.PublishRequest(p.subject, p.inbox, []byte(body))
}

// receive starts the job that the server has delivered, or else takes its message as the end of the open request.
func (p *puller) receive(ctx context.Context, answer *nats.Msg) error {
	status := answer.Header.Get(statusHeader)
	description := answer.Header.Get(descriptionHeader)
	switch {
	case status == "" && p.wanted > 0:
		p.wanted--
		p.start(ctx, answer)
	case status == "": // a slow server has answered a request that was given up
		p.handlers.Go(func() { p.handBack(ctx, answer) })
	case status == statusExpired:
		p.closeRequest()
	case status == statusNoResponder:
		// Not nats.ErrNoResponders, which would blame a lack of JetStream. The next look-up finds the cause.
		return errors.New("the queue does not answer")
	case strings.Contains(description, "MaxWaiting"):
		// Enough other workers wait already, so the queue has nothing to give.
		p.closeRequest()
		sleep(ctx, retryPause)
	default:
		return fmt.Errorf("the server refused a request for jobs: %s", description)
	}
	p.lastAnswer = time.Now()
	p.setTrouble("")
	return nil
}

func (p *puller) closeRequest() {
	p.cores.Release(int64(p.wanted))
	p.wanted = 0
}

// finish acknowledges a job, and frees its cores. If the puller is waiting, it leaves the acknowledgement to the
// request for the next job.
func (w *worker) finish(job *nats.Msg, cores int64) {
	w.cores.Release(cores)
	select {
	case w.finished <- job.Reply:
	default:
		w.acknowledge(job.Reply)
		signal(w.coreFreed)
	}
}

func (w *worker) acknowledge(subject string) {
	_ = w.conn.Publish(subject, []byte("+ACK")) // if this fails, the lease expires
}

// queueSettings looks up the settings of the queue's consumer. It asks the server at most once in each retryPause,
// however many cores want them.
func (w *worker) queueSettings(ctx context.Context) (jetstream.ConsumerConfig, error) {
	known := &w.knownQueue
	known.Lock()
	defer known.Unlock()
	if time.Since(known.asked) < retryPause {
		return known.settings, known.err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	var consumer jetstream.Consumer
	if consumer, known.err = w.js.Consumer(ctx, streamName, consumerName); known.err == nil {
		known.settings = consumer.CachedInfo().Config
	}
	known.asked = time.Now()
	return known.settings, known.err
}
