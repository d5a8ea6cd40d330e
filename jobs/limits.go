package jobs

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// This file names the limits of a NATS server, by the keys of its configuration file.

// JetStream's codes of errors, from the server's jetstream_errors_generated.go.
const (
	codeAccountFull    jetstream.ErrorCode = 10002
	codeNoPeers        jetstream.ErrorCode = 10005
	codeUnavailable    jetstream.ErrorCode = 10008
	codeServerFull     jetstream.ErrorCode = 10023
	codeMaxConsumers   jetstream.ErrorCode = 10026
	codeMaxStreams     jetstream.ErrorCode = 10027
	codeNoMemory       jetstream.ErrorCode = 10028
	codeNoStorage      jetstream.ErrorCode = 10047
	codeMessageSize    jetstream.ErrorCode = 10054
	codeNameInUse      jetstream.ErrorCode = 10058
	codeSubjectsTaken  jetstream.ErrorCode = 10065
	codeNotClustered   jetstream.ErrorCode = 10074
	codeStreamFull     jetstream.ErrorCode = 10077
	codeOtherConsumer  jetstream.ErrorCode = 10099
	codeNoTier         jetstream.ErrorCode = 10120
	codeMaxStreamBytes jetstream.ErrorCode = 10122
)

// codesOfNoRoom refuse a stream that might be granted if it were smaller, or in the other storage.
var codesOfNoRoom = []jetstream.ErrorCode{codeNoMemory, codeNoStorage, codeMaxStreamBytes, codeNoPeers, codeServerFull}

const storageLimits = "max_file and max_mem of the account, or max_file_store and max_memory_store of the server"

// remedies has what to do about each error that waiting does not cure.
var remedies = map[jetstream.ErrorCode]string{
	codeAccountFull:    "raise max_file or max_mem of the account",
	codeServerFull:     "raise max_file_store or max_memory_store of the server",
	codeNoMemory:       "raise " + storageLimits,
	codeNoStorage:      "raise " + storageLimits,
	codeMaxStreamBytes: "raise disk_max_stream_bytes or memory_max_stream_bytes of the account",
	codeMaxStreams:     "ifsweep needs one stream, so raise max_streams of the account",
	codeMaxConsumers:   "ifsweep needs one consumer, so raise max_consumers",
	codeMessageSize:    "raise max_msg_size of the stream " + streamName,
	codeStreamFull:     "raise max_msgs or max_bytes of the stream " + streamName,
	codeSubjectsTaken:  "another stream takes the subjects " + jobPrefix + ">, so change it or use another account",
	codeOtherConsumer:  "the stream " + streamName + " has another consumer; " + adviceToDelete,
	codeNoTier:         "give the account limits for the tier R1 or R3",
}

// errorCode returns 0 for an error that is not JetStream's answer.
func errorCode(err error) jetstream.ErrorCode {
	if answer, ok := errors.AsType[*jetstream.APIError](err); ok {
		return answer.ErrorCode
	}
	return 0
}

// explain adds the limit and its remedy to the failure of a request, where they are known. The result is then an
// unfitError.
func explain(conn *nats.Conn, err error) error {
	code := errorCode(err)
	unanswered := errors.Is(err, nats.ErrTimeout) || errors.Is(err, context.DeadlineExceeded)
	disabled := errors.Is(err, jetstream.ErrJetStreamNotEnabled) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) ||
		(errors.Is(err, nats.ErrNoResponders) && conn.ConnectedClusterName() == "")
	remedy := remedies[code]
	switch {
	case unanswered && denial(conn.LastError()) != nil: // the server drops such a request
		return denial(conn.LastError())
	case unanswered && errors.Is(conn.LastError(), nats.ErrMaxSubscriptionsExceeded):
		return errTooFewSubscriptions
	case disabled:
		remedy = "the NATS server needs JetStream (nats-server -js), also for this account; " +
			"if that is on another server, name its domain with --js-domain"
	case errors.Is(err, nats.ErrMaxPayload):
		remedy = fmt.Sprintf("raise max_payload from %d to at least 1024", conn.MaxPayload())
	case errors.Is(err, jetstream.ErrNotPullConsumer):
		remedy = "the stream " + streamName + " has a consumer of another kind; " + adviceToDelete
	case remedy == "":
		return err
	}
	return unfitError{fmt.Errorf("%w; %s", err, remedy)}
}

var errTooFewSubscriptions = unfitError{
	fmt.Errorf("%w; raise max_subscriptions to at least 16", nats.ErrMaxSubscriptionsExceeded),
}

var deniedSubject = regexp.MustCompile(`for (Publish|Subscription) (?:with Reply )?(?:to|of) "([^"]+)"`)

// dispensable lists parts of the subjects without which sweeps still finish.
var dispensable = []string{
	dropSubject, heldPrefix, discoverySubject, endedSubject, leaseSubject,
	".STREAM.PURGE.", ".STREAM.UPDATE.", ".STREAM.MSG.GET.",
}

// denial describes a connection's last error if that denies a subject which sweeps need. Otherwise it returns nil.
func denial(err error) error {
	if !errors.Is(err, nats.ErrPermissionViolation) {
		return nil
	}
	match := deniedSubject.FindStringSubmatch(err.Error())
	if match == nil {
		return unfitError{err}
	}
	verb, subject := "publish to", match[2]
	if match[1] == "Subscription" {
		verb = "subscribe to"
	}
	if slices.ContainsFunc(dispensable, func(part string) bool { return strings.Contains(subject, part) }) {
		return nil
	}
	// The rest of these subjects differs from message to message.
	for _, prefix := range []string{jobPrefix, planPrefix, reportPrefix, "$JS.ACK.", nats.InboxPrefix} {
		if strings.HasPrefix(subject, prefix) {
			subject = prefix + ">"
		}
	}
	return unfitError{fmt.Errorf("the NATS user lacks the permission to %s %s; "+
		"allow it to publish and subscribe to ifsweep1.> and _INBOX.>, and to publish to $JS.>", verb, subject)}
}

// subscribeChecked makes a subscription, and waits to see whether the server refuses it. The client library would
// only tell the connection's error handler.
func subscribeChecked(
	conn *nats.Conn, subject string, subscribe func() (*nats.Subscription, error),
) (*nats.Subscription, error) {
	before := conn.LastError()
	subscription, err := subscribe()
	if err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", subject, err)
	}
	if conn.IsConnected() {
		_ = conn.FlushTimeout(requestTimeout) // if this fails, the client subscribes again on reconnecting
	}
	switch last := conn.LastError(); {
	case errors.Is(last, before):
		return subscription, nil
	case errors.Is(last, nats.ErrMaxSubscriptionsExceeded):
		err = errTooFewSubscriptions
	default:
		err = denial(last)
	}
	if err != nil {
		_ = subscription.Unsubscribe()
		return nil, err
	}
	return subscription, nil
}

func subscribe(conn *nats.Conn, subject string, handler nats.MsgHandler) (*nats.Subscription, error) {
	return subscribeChecked(conn, subject, func() (*nats.Subscription, error) {
		return conn.Subscribe(subject, handler)
	})
}
