package bridge

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"unsafe"
)

// Protocol numbers the format of the messages. Raise it with any change to them, here and in _child.py.
const Protocol = 2

type kind uint32

// The requests.
const (
	defineRequest kind = iota + 1
	valuesRequest
	pointRequest
	beginRequest
	pieceRequest
	endRequest
	runRequest
	meanfieldRequest
	fitRequest
	formulaRequest
)

// The replies.
const (
	resultReply kind = iota + 101
	badInputReply
	failureReply
	warningReply
	progressReply
)

const (
	headerBytes = 8
	floatBytes  = 8
	// maxRequestBytes stops text that was typed into the bridge by mistake from being taken for a length.
	maxRequestBytes = 128 << 20
)

// A message is a request. Its body is valid until the next one is read.
type message struct {
	kind kind
	// numbers and bytes are two views of the body.
	numbers []float64
	bytes   []byte
}

type wire struct {
	in  *bufio.Reader
	out *bufio.Writer
	// body is of float64 so that it is aligned for them.
	body   []float64
	header [headerBytes]byte
}

// receive returns io.EOF if the input ends between two messages.
func (w *wire) receive() (message, error) {
	if _, err := io.ReadFull(w.in, w.header[:]); err != nil {
		return message{}, err
	}
	m := message{kind: kind(binary.LittleEndian.Uint32(w.header[:]))}
	length := int(binary.LittleEndian.Uint32(w.header[4:]))
	if m.kind < defineRequest || m.kind > formulaRequest || length > maxRequestBytes {
		return m, fmt.Errorf("%q does not begin a request of the Python package", w.header)
	}
	w.body = slices.Grow(w.body[:0], length/floatBytes+1)[:length/floatBytes+1]
	m.numbers, m.bytes = w.body[:length/floatBytes], bytesOf(w.body)[:length]
	_, err := io.ReadFull(w.in, m.bytes)
	return m, err
}

// send writes one message whose body is the parts in turn.
func (w *wire) send(k kind, parts ...[]byte) error {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	header := binary.LittleEndian.AppendUint32(w.out.AvailableBuffer(), uint32(k))
	_, _ = w.out.Write(binary.LittleEndian.AppendUint32(header, uint32(length))) // Flush returns any error
	for _, part := range parts {
		_, _ = w.out.Write(part)
	}
	return w.out.Flush()
}

// bytesOf returns the memory of some numbers, without copying it.
func bytesOf[T ~float64 | ~uint8](numbers []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*int(unsafe.Sizeof(one)))
}
