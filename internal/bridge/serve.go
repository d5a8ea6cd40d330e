package bridge

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/ifsweep/ifsweep/internal/base/parallel"
	"github.com/ifsweep/ifsweep/internal/common/input"
	"github.com/ifsweep/ifsweep/internal/common/version"
	"github.com/ifsweep/ifsweep/store"
)

const (
	// tick is the time between two progress messages, and between two looks at the parent process.
	tick = 200 * time.Millisecond
	// graceTime is how long a sweep has to store its results once the bridge is to end.
	graceTime = 500 * time.Millisecond
)

// A session is the state of a bridge.
type session struct {
	slots map[int]source
	loop  parallel.Loop
	call  call
	// parts is room for the parts of a result.
	parts [][]byte

	// mu guards the output, and what follows.
	mu   sync.Mutex
	wire wire
	// busy is whether a request awaits its answer.
	busy bool
	// done and total are the progress of the request. The points that the loop has done count too.
	done, total int64
}

// Serve answers requests until the input ends, ctx ends or the parent process dies. It may leave a goroutine behind,
// so the process should exit when it returns.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &session{slots: map[int]source{}, wire: wire{in: bufio.NewReader(in), out: bufio.NewWriter(out)}}
	parent := os.Getppid()
	ended := make(chan error, 1)
	go func() { ended <- s.serve(store.WithNotices(ctx, s.warn)) }()
	for ticks := time.Tick(tick); ctx.Err() == nil && os.Getppid() == parent; {
		select {
		case err := <-ended:
			return err
		case <-ticks:
			s.reportProgress()
		case <-ctx.Done():
		}
	}
	cancel()
	select {
	case err := <-ended:
		return err
	case <-time.After(graceTime):
		return nil
	}
}

func (s *session) serve(ctx context.Context) error {
	parts, err := asJSON(map[string]any{"protocol": Protocol, "release": version.Release})
	for {
		if err := s.reply(parts, err); err != nil || ctx.Err() != nil {
			return err
		}
		request, readErr := s.wire.receive()
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return input.Blame(readErr)
		}
		s.mu.Lock()
		s.busy = true
		s.mu.Unlock()
		parts, err = s.answer(ctx, request)
	}
}

// answer returns the parts of a request's result.
func (s *session) answer(ctx context.Context, request message) ([][]byte, error) {
	switch request.kind {
	case pointRequest:
		return s.point(ctx, request.numbers)
	case beginRequest:
		return s.begin(ctx, request.numbers)
	case pieceRequest:
		return s.piece(ctx, request.numbers)
	case endRequest:
		return s.end(ctx)
	}
	s.loop.Done.Store(0)
	s.setProgress(0, 0)
	switch request.kind {
	case defineRequest:
		return viaJSON(ctx, request, s.define)
	case valuesRequest:
		return viaJSON(ctx, request, s.values)
	case runRequest:
		return viaJSON(ctx, request, s.run)
	case fitRequest:
		return viaJSON(ctx, request, s.fit)
	case formulaRequest:
		return viaJSON(ctx, request, s.formula)
	default:
		return viaJSON(ctx, request, s.meanfield)
	}
}

// viaJSON decodes a request for its handler, and encodes the result.
func viaJSON[T any](ctx context.Context, m message, handle func(context.Context, *T) (any, error)) ([][]byte, error) {
	request := new(T)
	if err := json.Unmarshal(m.bytes, request); err != nil {
		return nil, fmt.Errorf("malformed request: %w", err)
	}
	result, err := handle(ctx, request)
	if err != nil {
		return nil, err
	}
	return asJSON(result)
}

func asJSON(result any) ([][]byte, error) {
	text, err := json.Marshal(result)
	return [][]byte{text}, err
}

func (s *session) reply(parts [][]byte, err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.busy = false
	switch {
	case err == nil:
		return s.wire.send(resultReply, parts...)
	case input.IsError(err):
		return s.wire.send(badInputReply, []byte(err.Error()))
	}
	return s.wire.send(failureReply, []byte(err.Error()))
}

// warn sends a warning about the present request.
func (s *session) warn(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.busy {
		_ = s.wire.send(warningReply, []byte(text)) // the reply will meet the same error
	}
}

func (s *session) warnAll(texts []string) {
	for _, text := range texts {
		s.warn(text)
	}
}

// setProgress takes a total of 0 for work whose size is not known.
func (s *session) setProgress(done, total int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.done, s.total = done, total
}

// reportProgress also wakes Python, which can only then act on an interrupt that came without a signal.
func (s *session) reportProgress() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.busy {
		progress := []float64{float64(s.done + s.loop.Done.Load()), float64(s.total)}
		_ = s.wire.send(progressReply, bytesOf(progress)) // the reply will meet the same error
	}
}
