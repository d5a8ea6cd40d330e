package jobs

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A jobMessage is a job as it is stored in the queue.
type jobMessage struct {
	Owner string `json:"owner"`
	Part  string `json:"part"`
	// Heartbeat is the interval at which the worker renews its lease and checks the kernel for progress.
	Heartbeat time.Duration `json:"heartbeat"`
	// Lease is how long the worker may be silent. Release 1 does not give it.
	Lease time.Duration `json:"lease"`
	// Stall is how long the kernel may show no progress before it counts as hung.
	Stall time.Duration `json:"stall"`
	// Alone asks the worker to run nothing else meanwhile, so that a crash can only be caused by this job.
	Alone bool `json:"alone,omitempty"`
	// Bundles means that the owner accepts bundles of reports, which release 1 does not.
	Bundles bool `json:"bundles"`

	// A jobCodec needs these three last, and in this order.
	ID   uint64     `json:"id"`
	Span sweep.Span `json:"span"`
	// Budget is the time after which the worker starts no further point. It limits the harm of a wrong cost estimate.
	Budget time.Duration `json:"budget"`
}

func (job jobMessage) lease() time.Duration { return cmp.Or(job.Lease, renewalsPerLease*job.Heartbeat) }

// emptyReport returns a report with no results. Sent as it is, it hands the whole job back.
func (job jobMessage) emptyReport() *report { return &report{Part: job.Part, ID: job.ID} }

// A report is a worker's message about a job. It has the results of the job's first points, possibly of none, and the
// dispatcher issues the rest again. Every report closes its job, except one that is marked Begun.
type report struct {
	Part          string        `json:"part"`
	ID            uint64        `json:"id"`
	KernelVersion int           `json:"kernel_version,omitempty"`
	Elapsed       time.Duration `json:"elapsed,omitempty"`
	First         int64         `json:"first,omitempty"`
	Outcomes      []sweep.Run   `json:"outcomes,omitempty"`
	// Begun means that a job that is to run alone has its worker to itself, and starts now.
	Begun bool `json:"begun,omitempty"`
	// Lost means that the lease of the job's previous holder expired.
	Lost bool `json:"lost,omitempty"`
	// Hung is the point at which the kernel stopped making progress.
	Hung *int64 `json:"hung,omitempty"`
	// Interrupted is set if the worker was stopped during the job's first point.
	Interrupted *interruption `json:"interrupted,omitempty"`
	// Refusal says why the worker cannot take part in this sweep.
	Refusal string `json:"refusal,omitempty"`

	values []float64
}

const (
	lengthBytes = 4
	valueBytes  = 8
	// maxReasonBytes keeps a stack trace or a stray dump out of the database.
	maxReasonBytes = 500
)

// encode returns the length of a JSON header, the header, and then the values in little-endian IEEE 754.
func (r *report) encode() []byte {
	header, _ := json.Marshal(r) // it holds nothing that JSON refuses
	data := make([]byte, 0, lengthBytes+len(header)+valueBytes*len(r.values))
	data = append(binary.LittleEndian.AppendUint32(data, uint32(len(header))), header...)
	return appendValues(data, r.values)
}

func decodeReport(data []byte) (*report, error) {
	if len(data) < lengthBytes || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-lengthBytes) {
		return nil, errors.New("its header is cut short")
	}
	end := lengthBytes + int(binary.LittleEndian.Uint32(data))
	r := new(report)
	if err := json.Unmarshal(data[lengthBytes:end], r); err != nil {
		return nil, fmt.Errorf("its header is malformed: %w", err)
	}
	data = data[end:]
	if len(data)%valueBytes != 0 {
		return nil, errors.New("its last value is cut short")
	}
	r.values = decodeValues(data)
	return r, nil
}

func appendValues(data []byte, values []float64) []byte {
	for _, value := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
	}
	return data
}

func decodeValues(data []byte) []float64 {
	values := make([]float64, len(data)/valueBytes)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[i*valueBytes:]))
	}
	return values
}

func (r *report) batch() *sweep.Batch {
	return &sweep.Batch{Part: r.Part, First: r.First, Outcomes: r.Outcomes, Values: r.values}
}

// check returns an error unless the results lie within the span and are fit to be stored: no value is infinite, a
// status without values has none, and under any other status the rate is present and not negative.
func (r *report) check(within sweep.Span, version int, layout *kernels.Layout) error {
	if len(r.Outcomes) == 0 && len(r.values) == 0 {
		return nil
	}
	if r.KernelVersion != version {
		return fmt.Errorf("it comes from version %d of the kernels, not %d", r.KernelVersion, version)
	}
	rateColumn := slices.IndexFunc(layout.Columns, func(c kernels.Column) bool {
		return c.Output == kernels.RateOutput && c.Role == kernels.RoleValue
	})
	width := int64(layout.Width())
	next := r.First
	values := r.values
	for _, run := range r.Outcomes {
		switch {
		case next < within.First || next >= within.End || run.Points <= 0 || run.Points > within.End-next:
			return errors.New("it has points outside its job")
		case run.Status > kernels.Failed || len(run.Reason) > maxReasonBytes:
			return errors.New("it has an unknown status or an overlong reason")
		case int64(len(values)) < run.Points*width:
			return errors.New("it has too few values")
		}
		hasValues := run.Status.HasValues()
		for i, value := range values[:run.Points*width] {
			unexpected := !hasValues && !math.IsNaN(value)
			badRate := hasValues && i%int(width) == rateColumn && !(value >= 0)
			if math.IsInf(value, 0) || unexpected || badRate {
				return fmt.Errorf("it has the value %g under status %s", value, run.Status)
			}
		}
		next += run.Points
		values = values[run.Points*width:]
	}
	if len(values) > 0 {
		return errors.New("it has too many values")
	}
	return nil
}

// A heartbeat is a worker's sign of life. One of release 1 has only the WorkerInfo.
type heartbeat struct {
	WorkerInfo
	// KeepsLeases means that the worker gives each job its own lease, whatever the queue's.
	KeepsLeases bool `json:"keeps_leases,omitempty"`
	// Trouble says why the NATS server does not let the worker work.
	Trouble string `json:"trouble,omitempty"`
}

// WorkerInfo is a worker's heartbeat: the description of itself that it sends every few seconds.
type WorkerInfo struct {
	ID      string `json:"id"`
	Host    string `json:"host"`
	PID     int    `json:"pid"`
	Version string `json:"version"`
	CPU     string `json:"cpu"`
	Cores   int    `json:"cores"` // 0 in the last heartbeat of a worker that is leaving
	Busy    int    `json:"busy"`  // the number of jobs that it holds
	// SecondsLeft is the time until the worker's time limit, or 0 if it has none.
	SecondsLeft float64 `json:"seconds_left,omitempty"`
}
