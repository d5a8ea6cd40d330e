package jobs

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/ifsweep/ifsweep/internal/base/atomicfile"
	"github.com/ifsweep/ifsweep/internal/common/input"
)

// CertificateName is the name in a coordinator's certificate. A worker trusts that one certificate, under
// whatever address it finds the coordinator.
const CertificateName = "ifsweep-coordinator"

// Join is the content of a join file: all that a worker needs to reach a coordinator. It is a secret.
type Join struct {
	// Addresses are host:port pairs or NATS URLs, which a worker tries in order.
	Addresses []string `json:"addresses"`
	Token     string   `json:"token,omitempty"`
	// Certificate is in PEM form. It is empty for a NATS server that is not the coordinator's own.
	Certificate string `json:"certificate,omitempty"`
	// Domain is the JetStream domain that holds the queue, if the server is not the coordinator's own.
	Domain string `json:"domain,omitempty"`
}

// Write replaces the file in one step, readable by its owner alone.
func (j Join) Write(path string) error {
	data, err := json.MarshalIndent(j, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, 0o600, append(data, '\n'))
}

// ReadJoin reads a join file. Its error wraps os.ErrNotExist if there is none yet.
func ReadJoin(path string) (Join, error) {
	const limit = 1 << 20
	var j Join
	text, err := input.ReadText(path, limit)
	if err != nil {
		return j, err
	}
	if text == "" { // a copy that has only begun
		return j, &input.Error{File: path, Err: os.ErrNotExist}
	}
	// The parser's own message could quote the token.
	if json.Unmarshal([]byte(text), &j) != nil || len(j.Addresses) == 0 {
		const problem = "this is not a join file; the coordinator writes one with --listen and --join"
		return j, &input.Error{File: path, Err: errors.New(problem)}
	}
	if j.Certificate != "" && !x509.NewCertPool().AppendCertsFromPEM([]byte(j.Certificate)) {
		const problem = "the certificate is damaged; copy the join file from the coordinator again"
		return j, &input.Error{File: path, Err: errors.New(problem)}
	}
	return j, nil
}

// Endpoint returns the addresses and credentials with which to connect to the coordinator.
func (j Join) Endpoint() Endpoint {
	e := Endpoint{URLs: j.Addresses, Domain: j.Domain}
	if j.Token != "" {
		e.Options = append(e.Options, nats.Token(j.Token))
	}
	if j.Certificate != "" {
		trusted := x509.NewCertPool()
		trusted.AppendCertsFromPEM([]byte(j.Certificate))
		e.Options = append(e.Options, nats.IgnoreDiscoveredServers(),
			nats.Secure(&tls.Config{RootCAs: trusted, ServerName: CertificateName, MinVersion: tls.VersionTLS13}))
	}
	return e
}

// WriteJoin writes a join file for an existing server. It holds no credentials, except any that are part of a URL.
func (e Endpoint) WriteJoin(path string) error {
	if err := CheckJoinPath(path); err != nil {
		return err
	}
	return Join{Addresses: e.URLs, Domain: e.Domain}.Write(path)
}

// CheckJoinPath returns an error if writing a join file there would overwrite a file of another kind, as the mistake
// "--join sweep.yaml" would.
func CheckJoinPath(path string) error {
	if _, err := ReadJoin(path); err != nil && !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("will not overwrite %w", err)
	}
	return nil
}
