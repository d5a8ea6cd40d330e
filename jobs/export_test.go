package jobs

import (
	"context"

	"github.com/nats-io/nats.go"
)

// What the tests that run a broker, and so stand outside the package, need of the wire.

type Report = report

const (
	StreamName, ConsumerName = streamName, consumerName
	MaxLosses                = maxLosses
	MaxReportBytes           = maxReportBytes
)

func (r Report) With(values ...float64) []byte {
	r.values = values
	return r.encode()
}

func SendReport(conn *nats.Conn, owner string, data []byte) error {
	return upload(context.Background(), conn, reportPrefix+owner, data)
}
