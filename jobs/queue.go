package jobs

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// All coordinators on a server share one queue, so a worker serves whichever has work. Subjects carry the
// owner of a job, and plans and reports pass between the worker and that owner alone.
// The 1 in the names is the version of the wire format.
const (
	streamName   = "IFSWEEP1"
	consumerName = "workers"

	jobPrefix    = "ifsweep1.job."    // + owner.part.id
	planPrefix   = "ifsweep1.plan."   // + owner
	reportPrefix = "ifsweep1.report." // + owner
	// heldPrefix + a job's subject asks whether a worker is still computing that job.
	heldPrefix = "ifsweep1.held."
	// dropSubject tells all workers to abandon the jobs whose subjects begin with the message's text.
	dropSubject = "ifsweep1.drop"
	// heartbeatSubject carries each worker's WorkerInfo.
	heartbeatSubject = "ifsweep1.presence"
	// discoverySubject asks all workers to send a heartbeat now.
	discoverySubject = "ifsweep1.roll-call"
	// leaseSubject carries each dispatcher's lease.
	leaseSubject = "ifsweep1.lease"
)

// requestTimeout bounds one request to the server or to a coordinator.
const requestTimeout = 5 * time.Second

func ownerPrefix(owner string) string      { return jobPrefix + owner + "." }
func partPrefix(owner, part string) string { return ownerPrefix(owner) + part + "." }

// jobSubject has a fixed width, so that it is no other job's prefix.
func jobSubject(owner, part string, id uint64) string {
	return fmt.Sprintf("%s%016x", partPrefix(owner, part), id)
}

// apiPrefix returns the start of the subjects of JetStream's API in a domain, which may be empty.
func apiPrefix(domain string) string {
	if domain == "" {
		return jetstream.DefaultAPIPrefix
	}
	return "$JS." + domain + ".API."
}

func newJetStream(conn *nats.Conn, domain string) (jetstream.JetStream, error) {
	return jetstream.NewWithAPIPrefix(conn, apiPrefix(domain))
}

// isMissing reports whether the server says that the queue does not exist.
func isMissing(err error) bool {
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound)
}
