package jobs

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// This file puts jobs into the queue. Normally the dispatcher asks for no confirmation, since reconcile finds any job
// that is missing. Once one is, it does ask, and so learns if the server has no room. It then keeps only as many jobs
// open as were stored, and tries one more for each that is confirmed.

const (
	// storedJobBytes is more than a job takes in the stream, with its subject and the server's own record.
	storedJobBytes = 512
	// confirmFor is how long confirmations are asked for after a job was missing or refused.
	confirmFor = 10 * time.Second
)

// An admission is what a dispatcher knows of the server's willingness to store jobs.
type admission struct {
	// inbox + part.id receives the server's answer about that job.
	inbox        string
	confirmUntil time.Time
	lastStored   time.Time
	// refusal is the server's reason, and refused its time, of the last refusal that left a core without a job.
	refusal error
	refused time.Time
}

// fillWindow issues jobs until the window of open jobs is full. The caller holds the lock.
func (d *Dispatcher) fillWindow() {
	if d.paused || !d.schedule.needsRefill() {
		return
	}
	for j := d.schedule.issue(time.Now()); j != nil; j = d.schedule.issue(time.Now()) {
		d.publish(j)
	}
}

// publish puts a job in the queue. The caller holds the lock.
func (d *Dispatcher) publish(j *job) {
	data := d.codec.encode(jobMessage{
		Owner:     d.config.Owner,
		Part:      j.task.id,
		ID:        j.id,
		Span:      j.span,
		Budget:    max(2*j.expected, shortestBudget),
		Heartbeat: d.renewalInterval(),
		Lease:     d.config.Lease,
		Stall:     d.config.Stall,
		Alone:     j.alone(),
		Bundles:   true,
	})
	message := nats.Msg{Subject: d.subject(j), Data: data}
	if d.schedule.room > 0 || j.published.Before(d.admission.confirmUntil) {
		message.Reply = d.admission.inbox + j.task.id + "." + strconv.FormatUint(j.id, 10)
	}
	_ = d.conn.PublishMsg(&message)
}

func (d *Dispatcher) subject(j *job) string { return jobSubject(d.config.Owner, j.task.id, j.id) }

// onConfirmation takes the server's answer to the publication of a job.
func (d *Dispatcher) onConfirmation(message *nats.Msg) {
	var answer struct {
		Error *jetstream.APIError `json:"error"`
	}
	if json.Unmarshal(message.Data, &answer) != nil {
		return // no stream has answered, which reconcile finds too
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if answer.Error == nil {
		d.admission.lastStored = time.Now()
		d.schedule.widenRoom()
		d.fillWindow()
		return
	}
	part, number, _ := strings.Cut(strings.TrimPrefix(message.Subject, d.admission.inbox), ".")
	id, _ := strconv.ParseUint(number, 10, 64)
	if t := d.schedule.tasks[part]; t != nil && t.jobs[id] != nil {
		d.takeBack(t.jobs[id], answer.Error)
	}
}

// takeBack closes a job that the server has refused, to issue its points again when there is room.
func (d *Dispatcher) takeBack(j *job, cause error) {
	if j.copies > 1 {
		j.copies--
		return
	}
	s, a := &d.schedule, &d.admission
	s.close(j)
	j.task.retries = slices.Insert(j.task.retries, 0, j.attempt)
	s.room = max(1, s.jobs)
	a.confirmUntil = time.Now().Add(confirmFor)
	if s.jobs < max(1, s.cores) {
		a.refusal = cause
		a.refused = time.Now()
	}
	// With no job open, no report will prompt the next. A report can overtake the acknowledgement that makes room.
	if s.jobs == 0 && time.Since(a.lastStored) < confirmFor {
		time.AfterFunc(shortestJob, func() {
			d.mu.Lock()
			defer d.mu.Unlock()
			d.fillWindow()
		})
	}
}

// describeLimit names the limit of the queue that leaves cores without a job, if there is one. The caller holds the
// lock.
func (d *Dispatcher) describeLimit(stream *jetstream.StreamInfo, consumer *jetstream.ConsumerInfo) string {
	const refusalLasts = 5 * time.Second
	s := &d.schedule
	maxHeld := consumer.Config.MaxAckPending
	switch {
	case len(s.groups) == 0:
		return ""
	case time.Since(d.admission.refused) < refusalLasts:
		return "the NATS server refuses to store a job for each core: " + explain(d.conn, d.admission.refusal).Error()
	case consumer.Paused:
		return fmt.Sprintf("the consumer %s of the stream %s is paused; resume it", consumerName, streamName)
	case maxHeld > 0 && maxHeld < min(s.cores, s.jobs):
		return fmt.Sprintf("only %d cores can work at once; raise max_ack_pending of the consumer %s of the stream %s",
			maxHeld, consumerName, streamName)
	case s.capacity > 0 && s.capacity < s.cores && s.hasWork():
		return fmt.Sprintf("only %d cores can work at once; %s", s.capacity, remedies[codeStreamFull])
	case stream.Config.MaxAge > 0 && time.Since(d.lastMissing) < confirmFor:
		return fmt.Sprintf("the NATS server deletes jobs after %v; remove max_age from the stream %s",
			stream.Config.MaxAge, streamName)
	}
	return ""
}

// capacity returns how many jobs a stream holds before it deletes the oldest, or 0 if it never does.
func capacity(settings jetstream.StreamConfig) int {
	jobs := int64(math.MaxInt32)
	if settings.MaxMsgs > 0 {
		jobs = min(jobs, settings.MaxMsgs)
	}
	if settings.MaxBytes > 0 {
		jobs = min(jobs, max(1, settings.MaxBytes/storedJobBytes))
	}
	if settings.Discard == jetstream.DiscardNew || jobs == math.MaxInt32 {
		return 0
	}
	return int(jobs)
}
