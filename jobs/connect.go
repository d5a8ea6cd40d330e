package jobs

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
)

// Endpoint says how to reach a NATS server.
type Endpoint struct {
	// URLs are alternatives: the nodes of a cluster, or the addresses of one host.
	URLs []string
	// Options carry credentials and TLS settings.
	Options []nats.Option
	// Domain is for DispatcherConfig.Domain and WorkerConfig.Domain. Connect does not use it.
	Domain string
}

// ErrRefused is wrapped by the error for a server that was reached, but that does not trust us or that we do not
// trust. Trying again does not help.
var ErrRefused = errors.New("refused")

// Connect makes one attempt at each URL. The connection that it returns never gives up reconnecting.
func (e Endpoint) Connect(ctx context.Context, log *slog.Logger) (*nats.Conn, error) {
	log = cmp.Or(log, slog.New(slog.DiscardHandler))
	options := append([]nats.Option{
		nats.Name("ifsweep"), nats.DontRandomize(), nats.Timeout(2 * requestTimeout),
		nats.MaxReconnects(-1), nats.ReconnectWait(retryPause), nats.ReconnectJitter(time.Second, time.Second),
		// Do not buffer while disconnected: the messages would be stale, and every sender copes with their loss.
		nats.ReconnectBufSize(-1),
		// A ping costs as much as a job. A server that does not answer one before the next is due counts as lost.
		nats.PingInterval(3 * requestTimeout), nats.MaxPingsOutstanding(1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the connection; trying again", "cause", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) {
			log.Info("connected again", "server", redact(conn.ConnectedUrl()))
		}),
		nats.ErrorHandler(logErrors(log)),
	}, e.Options...)

	// Try the addresses one by one. The NATS client would report only the last error, which may hide a refusal.
	failure := errors.New("there is no address to connect to")
	for i, address := range e.URLs {
		conn, err := dial(ctx, address, options)
		switch {
		case err == nil && len(e.URLs) > 1:
			return conn, conn.SetServerPool(e.URLs)
		case err == nil:
			return conn, nil
		}
		err = describeFailure(address, err)
		firstRefusal := errors.Is(err, ErrRefused) && !errors.Is(failure, ErrRefused)
		if i == 0 || firstRefusal {
			failure = err
		}
	}
	return nil, failure
}

// logErrors returns a handler of the server's errors. A limit can cause one for every job, so it logs few of a kind.
func logErrors(log *slog.Logger) nats.ErrHandler {
	var lastOfALimit time.Time // the client calls its handlers one after another
	return func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
			if time.Since(lastOfALimit) < time.Minute {
				return
			}
			lastOfALimit = time.Now()
		}
		log.Warn("NATS reported an error", "cause", err)
	}
}

// dial adds cancellation, which nats.Connect lacks.
func dial(ctx context.Context, address string, options []nats.Option) (*nats.Conn, error) {
	type outcome struct {
		conn *nats.Conn
		err  error
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	result := make(chan outcome)
	go func() {
		conn, err := nats.Connect(address, options...)
		if err == nil {
			// The max_payload of an account comes just after the handshake.
			_ = conn.FlushTimeout(requestTimeout)
		}
		select {
		case result <- outcome{conn, err}:
		case <-ctx.Done():
			if err == nil {
				conn.Close()
			}
		}
	}()
	select {
	case o := <-result:
		return o.conn, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// describeFailure explains a failure to connect. The result wraps ErrRefused if trying again cannot help.
func describeFailure(address string, err error) error {
	address = redact(address)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, unknownAuthority := errors.AsType[x509.UnknownAuthorityError](err)
	network, _ := errors.AsType[*net.OpError](err)
	_, malformed := errors.AsType[*url.Error](err)
	switch {
	case malformed: // its text would repeat any password
		return fmt.Errorf("%w: the NATS URL is malformed; it should look like nats://host:4222", ErrRefused)
	case errors.Is(err, nats.ErrAuthorization),
		errors.Is(err, nats.ErrAuthExpired),
		errors.Is(err, nats.ErrAuthRevoked):
		return fmt.Errorf("%w by %s: the token or the credentials are wrong (%w)", ErrRefused, address, err)
	case strings.Contains(strings.ToLower(err.Error()), "connections exceeded"):
		return fmt.Errorf("connecting to %s: %w; raise max_connections, or run fewer workers with more cores each",
			address, err)
	case errors.Is(err, syscall.EPIPE), errors.Is(err, syscall.ECONNRESET): // its reason may be lost with the socket
		return fmt.Errorf("connecting to %s: it hung up, as a server does at its max_connections (%w)", address, err)
	case untrusted, unknownAuthority:
		return fmt.Errorf("%w to trust %s: its certificate is not the expected one (%w)", ErrRefused, address, err)
	case errors.Is(err, nats.ErrSecureConnWanted), network != nil && network.Op == "remote error":
		return fmt.Errorf("%w by %s: the two sides do not agree on TLS (%w)", ErrRefused, address, err)
	}
	return fmt.Errorf("connecting to %s: %w", address, err)
}

// redact removes a user, password or token from a URL.
func redact(address string) string {
	at := strings.LastIndex(address, "@")
	if at < 0 {
		return address
	}
	if scheme, _, found := strings.Cut(address[:at], "://"); found {
		return scheme + "://" + address[at+1:]
	}
	return address[at+1:]
}

// String lists the URLs without their secrets.
func (e Endpoint) String() string {
	addresses := make([]string, len(e.URLs))
	for i, address := range e.URLs {
		addresses[i] = redact(address)
	}
	return strings.Join(addresses, ", ")
}
