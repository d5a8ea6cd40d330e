package jobs

import (
	"context"

	"github.com/nats-io/nats.go"
)

// The tests that run a broker are in package jobs_test, since broker imports jobs. This file exports what they need.

type Report = report

const (
	StreamName       = streamName
	ConsumerName     = consumerName
	HeartbeatSubject = heartbeatSubject
	MaxAttempts      = maxAttempts
	MaxReportBytes   = maxReportBytes
)

// With encodes the report with these values.
func (r Report) With(values ...float64) []byte {
	r.values = values
	return r.encode()
}

// Bundled encodes the report with these values, and appends it to a bundle.
func (r Report) Bundled(bundle []byte, values ...float64) []byte {
	r.values = values
	return appendToBundle(bundle, &r)
}

// HasMissedAJob reports whether a job had to be published again.
func (d *Dispatcher) HasMissedAJob() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return !d.lastMissing.IsZero()
}

func SendReport(conn *nats.Conn, owner string, data []byte) error {
	return upload(context.Background(), conn, reportPrefix+owner, data)
}
