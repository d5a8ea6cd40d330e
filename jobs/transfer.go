package jobs

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
)

// Plans and reports can exceed a NATS message, and then travel in pieces, one request for each.

const (
	transferHeader = "Ifsweep-Transfer"
	offsetHeader   = "Ifsweep-Offset"
	totalHeader    = "Ifsweep-Total"
	errorHeader    = "Ifsweep-Error"

	maxReportBytes = 64 << 20
	// maxPartialBytes bounds all reports that are half received.
	maxPartialBytes = 4 * maxReportBytes
)

// A refusal is a coordinator's answer that asking again would not change.
type refusal string

func (r refusal) Error() string { return string(r) }

func pieceBytes(conn *nats.Conn) int {
	const headerRoom = 512
	return max(int(conn.MaxPayload())-headerRoom, headerRoom)
}

func request(ctx context.Context, conn *nats.Conn, message *nats.Msg) (*nats.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	reply, err := conn.RequestMsgWithContext(ctx, message)
	if err == nil && reply.Header.Get(errorHeader) != "" {
		return nil, refusal(reply.Header.Get(errorHeader))
	}
	return reply, err
}

// respond leaves a lost reply to the asker's time-out.
func respond(message, reply *nats.Msg, err error) {
	if err != nil {
		reply = &nats.Msg{Header: nats.Header{errorHeader: {err.Error()}}}
	}
	_ = message.RespondMsg(reply)
}

func headerNumber(message *nats.Msg, name string) int {
	n, err := strconv.Atoi(message.Header.Get(name))
	if err != nil {
		return -1
	}
	return n
}

// upload sends data to an assembler.
func upload(ctx context.Context, conn *nats.Conn, subject string, data []byte) error {
	size := pieceBytes(conn)
	if len(data) <= size {
		_, err := request(ctx, conn, &nats.Msg{Subject: subject, Data: data})
		return err
	}
	id := rand.Text()
	for offset := 0; offset < len(data); offset += size {
		header := nats.Header{transferHeader: {id}, offsetHeader: {strconv.Itoa(offset)}, totalHeader: {strconv.Itoa(len(data))}}
		if _, err := request(ctx, conn, &nats.Msg{Subject: subject, Header: header, Data: data[offset:min(offset+size, len(data))]}); err != nil {
			return err
		}
	}
	return nil
}

// An assembler joins the pieces of uploads. It belongs to one subscription, and so needs no lock.
type assembler map[string]*partial

type partial struct {
	data    []byte
	touched time.Time
}

// add returns the whole upload, and true, once its last piece has come.
func (a assembler) add(message *nats.Msg) (data []byte, whole bool, err error) {
	id, total := message.Header.Get(transferHeader), headerNumber(message, totalHeader)
	if id == "" {
		return message.Data, true, nil
	}
	p, held := a[id], 0
	delete(a, id)
	for other, p := range a {
		if held += len(p.data); time.Since(p.touched) > 3*requestTimeout {
			delete(a, other) // its sender has died
		}
	}
	if p == nil {
		p = new(partial)
	}
	switch {
	case total > maxReportBytes || held+total > maxPartialBytes:
		return nil, false, fmt.Errorf("its %d bytes are too many", total)
	case headerNumber(message, offsetHeader) != len(p.data) || len(p.data)+len(message.Data) > total:
		return nil, false, errors.New("its pieces do not fit together")
	}
	if p.data, p.touched = append(p.data, message.Data...), time.Now(); len(p.data) < total {
		a[id] = p
		return nil, false, nil
	}
	return p.data, true, nil
}

// download fetches what servePiece offers under a key.
func download(ctx context.Context, conn *nats.Conn, subject, key string) ([]byte, error) {
	var data []byte
	for {
		reply, err := request(ctx, conn, &nats.Msg{Subject: subject, Header: nats.Header{offsetHeader: {strconv.Itoa(len(data))}}, Data: []byte(key)})
		if err != nil {
			return nil, err
		}
		if data = append(data, reply.Data...); len(data) >= headerNumber(reply, totalHeader) || len(reply.Data) == 0 {
			return data, nil
		}
	}
}

func servePiece(conn *nats.Conn, message *nats.Msg, data []byte, err error) {
	offset := min(max(headerNumber(message, offsetHeader), 0), len(data))
	piece := data[offset:min(offset+pieceBytes(conn), len(data))]
	respond(message, &nats.Msg{Header: nats.Header{totalHeader: {strconv.Itoa(len(data))}}, Data: piece}, err)
}
