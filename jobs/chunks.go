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

// Plans and reports can exceed the size limit of a NATS message. They are then sent in chunks, one request for each.

const (
	transferHeader = "Ifsweep-Transfer"
	offsetHeader   = "Ifsweep-Offset"
	totalHeader    = "Ifsweep-Total"
	errorHeader    = "Ifsweep-Error"

	maxReportBytes = 64 << 20
	// maxPartialBytes limits the total size of the reports that are partly received.
	maxPartialBytes = 4 * maxReportBytes
)

// A refusal is an error that the coordinator answered with. Unlike after a time-out, retrying does not help.
type refusal string

func (r refusal) Error() string { return string(r) }

func chunkBytes(conn *nats.Conn) int {
	const headerRoom = 128 // the three headers of a chunk take 110 bytes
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

// respond answers a request with the reply, or with err if there is one. If the answer is lost, the sender times out.
func respond(message, reply *nats.Msg, err error) {
	if err != nil {
		reply = &nats.Msg{Header: nats.Header{errorHeader: {err.Error()}}}
	}
	_ = message.RespondMsg(reply)
}

// headerNumber returns the number in a header, or -1 if it is missing or malformed.
func headerNumber(message *nats.Msg, name string) int {
	n, err := strconv.Atoi(message.Header.Get(name))
	if err != nil {
		return -1
	}
	return n
}

// upload sends data to an assembler.
func upload(ctx context.Context, conn *nats.Conn, subject string, data []byte) error {
	size := chunkBytes(conn)
	if len(data) <= size {
		_, err := request(ctx, conn, &nats.Msg{Subject: subject, Data: data})
		return err
	}
	id := rand.Text()
	for offset := 0; offset < len(data); offset += size {
		header := nats.Header{
			transferHeader: {id},
			offsetHeader:   {strconv.Itoa(offset)},
			totalHeader:    {strconv.Itoa(len(data))},
		}
		chunk := data[offset:min(offset+size, len(data))]
		if _, err := request(ctx, conn, &nats.Msg{Subject: subject, Header: header, Data: chunk}); err != nil {
			return err
		}
	}
	return nil
}

// An assembler joins the chunks of uploads, by transfer ID. It belongs to one subscription, and so needs no lock.
type assembler map[string]*partialUpload

type partialUpload struct {
	data      []byte
	lastChunk time.Time
}

// add takes in a chunk. With the last chunk of an upload, it returns the whole upload and true.
func (a assembler) add(message *nats.Msg) (data []byte, whole bool, err error) {
	id := message.Header.Get(transferHeader)
	if id == "" {
		return message.Data, true, nil
	}
	p := a[id]
	if p == nil {
		p = new(partialUpload)
	}
	delete(a, id) // it is put back below if it is valid and still incomplete
	otherBytes := 0
	for otherID, other := range a {
		otherBytes += len(other.data)
		if time.Since(other.lastChunk) > 3*requestTimeout {
			delete(a, otherID) // its sender has died
		}
	}
	total := headerNumber(message, totalHeader)
	switch {
	case total > maxReportBytes || otherBytes+total > maxPartialBytes:
		return nil, false, fmt.Errorf("its %d bytes are too many", total)
	case headerNumber(message, offsetHeader) != len(p.data) || len(p.data)+len(message.Data) > total:
		return nil, false, errors.New("its pieces do not fit together")
	}
	p.data = append(p.data, message.Data...)
	p.lastChunk = time.Now()
	if len(p.data) < total {
		a[id] = p
		return nil, false, nil
	}
	return p.data, true, nil
}

// download fetches what serveChunk offers under a key.
func download(ctx context.Context, conn *nats.Conn, subject, key string) ([]byte, error) {
	var data []byte
	for {
		header := nats.Header{offsetHeader: {strconv.Itoa(len(data))}}
		reply, err := request(ctx, conn, &nats.Msg{Subject: subject, Header: header, Data: []byte(key)})
		if err != nil {
			return nil, err
		}
		data = append(data, reply.Data...)
		if len(data) >= headerNumber(reply, totalHeader) || len(reply.Data) == 0 {
			return data, nil
		}
	}
}

// serveChunk answers one request of a download with the chunk of data at the requested offset, or with err.
func serveChunk(conn *nats.Conn, message *nats.Msg, data []byte, err error) {
	offset := min(max(headerNumber(message, offsetHeader), 0), len(data))
	chunk := data[offset:min(offset+chunkBytes(conn), len(data))]
	respond(message, &nats.Msg{Header: nats.Header{totalHeader: {strconv.Itoa(len(data))}}, Data: chunk}, err)
}
