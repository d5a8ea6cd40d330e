package jobs

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// This file has fast forms of the two messages that every job needs. Package json would take a fifth of a job's cost.

// A job stays JSON, which release 1 reads. Its four numbers that change from job to job come last, each after one of
// these texts. So a worker needs package json only when the text before them changes.
var jobNumberKeys = [...]string{`,"id":`, `,"span":{"first":`, `,"end":`, `},"budget":`}

// A jobCodec remembers the start of the last job that it has encoded or decoded. It is safe for concurrent use.
type jobCodec struct {
	last atomic.Pointer[jobStart]
}

// A jobStart is a job whose four numbers are zero, and its JSON up to them.
type jobStart struct {
	job  jobMessage
	text []byte
}

func newJobStart(job jobMessage) *jobStart {
	data, _ := json.Marshal(job) // it holds nothing that JSON refuses
	return &jobStart{job, data[:bytes.LastIndex(data, []byte(jobNumberKeys[0]))]}
}

func (job jobMessage) withoutNumbers() jobMessage {
	job.ID, job.Span, job.Budget = 0, sweep.Span{}, 0
	return job
}

// encode gives the same text as json.Marshal.
func (c *jobCodec) encode(job jobMessage) []byte {
	start := c.last.Load()
	if start == nil || start.job != job.withoutNumbers() {
		start = newJobStart(job.withoutNumbers())
		c.last.Store(start)
	}
	const numberBytes = 128
	data := append(make([]byte, 0, len(start.text)+numberBytes), start.text...)
	data = strconv.AppendUint(append(data, jobNumberKeys[0]...), job.ID, 10)
	for i, number := range [...]int64{job.Span.First, job.Span.End, int64(job.Budget)} {
		data = strconv.AppendInt(append(data, jobNumberKeys[i+1]...), number, 10)
	}
	return append(data, '}')
}

// decode reads any job that json.Unmarshal reads.
func (c *jobCodec) decode(data []byte) (job jobMessage, err error) {
	if start := c.last.Load(); start != nil {
		if job, ok := start.complete(data); ok {
			return job, nil
		}
	}
	if err = json.Unmarshal(data, &job); err == nil {
		c.last.Store(newJobStart(job.withoutNumbers()))
	}
	return job, err
}

// complete reads a job that has this start. It returns false for any other text.
func (s *jobStart) complete(data []byte) (job jobMessage, ok bool) {
	data, ok = bytes.CutPrefix(data, s.text)
	var numbers [len(jobNumberKeys)]int64
	for i, key := range jobNumberKeys {
		var hasKey bool
		data, hasKey = bytes.CutPrefix(data, []byte(key))
		end := bytes.IndexAny(data, ",}")
		if !ok || !hasKey || end < 0 {
			return job, false
		}
		number, err := strconv.ParseUint(string(data[:end]), 10, 63)
		numbers[i], data, ok = int64(number), data[end:], err == nil
	}
	job = s.job
	job.ID = uint64(numbers[0])
	job.Span = sweep.Span{First: numbers[1], End: numbers[2]}
	job.Budget = time.Duration(numbers[3])
	return job, ok && string(data) == "}"
}

// A bundle is one or more reports that have only results. It begins with bundleMark, as no other report does. Each
// report is then these fields, of which a number is a uvarint and a text has its length before it:
//
//	part, ID, kernel version, elapsed nanoseconds, first point
//	the number of outcomes, and for each: status, points, reason
//	the number of values, and the values in little-endian IEEE 754
const bundleMark = "\x00\x00\x00\x00"

// appendToBundle appends a report to a bundle, or starts a bundle if there is none.
func appendToBundle(data []byte, r *report) []byte {
	if data == nil {
		const usualHeaderBytes = 96
		data = append(make([]byte, 0, usualHeaderBytes+valueBytes*len(r.values)), bundleMark...)
	}
	number := func(n int64) { data = binary.AppendUvarint(data, uint64(n)) }
	text := func(s string) {
		number(int64(len(s)))
		data = append(data, s...)
	}
	text(r.Part)
	number(int64(r.ID))
	number(int64(r.KernelVersion))
	number(int64(r.Elapsed))
	number(r.First)
	number(int64(len(r.Outcomes)))
	for _, run := range r.Outcomes {
		number(int64(run.Status))
		number(run.Points)
		text(run.Reason)
	}
	number(int64(len(r.values)))
	return appendValues(data, r.values)
}

// decodeReports reads a bundle or a single report.
func decodeReports(data []byte) (reports []*report, err error) {
	data, isBundle := bytes.CutPrefix(data, []byte(bundleMark))
	if !isBundle {
		r, err := decodeReport(data)
		if err != nil {
			return nil, err
		}
		return []*report{r}, nil
	}
	in := bundleReader{data: data}
	for more := true; more; more = len(in.data) > 0 {
		r := &report{Part: string(in.counted(1))}
		r.ID = uint64(in.number())
		r.KernelVersion = int(in.number())
		r.Elapsed = time.Duration(in.number())
		r.First = in.number()
		for n := in.number(); n > 0 && !in.failed; n-- {
			var run sweep.Run
			run.Status = kernels.Status(min(uint64(in.number()), math.MaxUint8))
			run.Points = in.number()
			run.Reason = string(in.counted(1))
			r.Outcomes = append(r.Outcomes, run)
		}
		r.values = decodeValues(in.counted(valueBytes))
		if in.failed {
			return nil, errors.New("its bundle is cut short")
		}
		reports = append(reports, r)
	}
	return reports, nil
}

// A bundleReader takes fields from the start of its data. It sets failed if one is cut short.
type bundleReader struct {
	data   []byte
	failed bool
}

func (in *bundleReader) number() int64 {
	n, size := binary.Uvarint(in.data)
	if size <= 0 {
		in.failed = true
		return 0
	}
	in.data = in.data[size:]
	return int64(n)
}

// counted takes a number, and then that many items of the given size.
func (in *bundleReader) counted(itemBytes int) (items []byte) {
	n := uint64(in.number())
	if n > uint64(len(in.data)/itemBytes) {
		in.failed = true
		return nil
	}
	items, in.data = in.data[:int(n)*itemBytes], in.data[int(n)*itemBytes:]
	return items
}
