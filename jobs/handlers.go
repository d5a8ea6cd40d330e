package jobs

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

// This file holds the Dispatcher's handlers of messages from workers.

// onReport receives a report, a bundle of them, or one chunk of either. If the sender waits for an answer, it says
// whether they were accepted.
func (d *Dispatcher) onReport(message *nats.Msg, uploads assembler) {
	var reports []*report
	data, whole, failure := uploads.add(message)
	if whole {
		reports, failure = decodeReports(data)
	}
	if failure != nil {
		d.noteDroppedReport(failure)
	}
	for _, r := range reports {
		if err := d.accept(r); err != nil {
			d.noteDroppedReport(err)
			failure = err
		}
	}
	if message.Reply != "" {
		respond(message, &nats.Msg{}, failure)
	}
}

func (d *Dispatcher) noteDroppedReport(cause error) {
	d.mu.Lock()
	d.droppedReports++
	d.mu.Unlock()
	d.config.Log.Warn("dropped a worker's report", "cause", cause)
}

// accept validates a report, applies it to the schedule, and queues its results for the ledger.
func (d *Dispatcher) accept(r *report) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if r.Lost { // counted even if a copy has finished the job
		d.lostJobs++
	}
	t := d.schedule.tasks[r.Part]
	if t == nil {
		return nil // finished or cancelled meanwhile
	}
	within := t.whole()
	if j := t.jobs[r.ID]; j != nil {
		within = j.span
	}
	if err := r.check(within, t.sweep.KernelVersion(), t.layout); err != nil {
		return err
	}
	if r.Refusal != "" {
		d.config.Log.Warn("turned a worker away", "cause", r.Refusal)
		t.group.refusal = r.Refusal
	}
	write, redundant := d.schedule.applyReport(t, r)
	for _, j := range redundant {
		d.broadcast(dropSubject, d.subject(j))
	}
	if write != nil {
		d.trouble = trouble{}
		d.queueWrite(write)
	}
	d.fillWindow()
	return nil
}

// onPlanRequest serves a chunk of the plan of the part that the message names.
func (d *Dispatcher) onPlanRequest(message *nats.Msg) {
	d.mu.Lock()
	t := d.schedule.tasks[string(message.Data)]
	d.mu.Unlock()
	if t == nil {
		respond(message, nil, errors.New("the part is finished or cancelled"))
		return
	}
	plan, err := t.plan()
	serveChunk(d.conn, message, plan, err)
}

type knownWorker struct {
	heartbeat
	lastHeartbeat time.Time
}

// onHeartbeat updates the list of workers. A heartbeat with no cores means that the worker is leaving.
func (d *Dispatcher) onHeartbeat(message *nats.Msg) {
	const maxCores = 1 << 16
	var info heartbeat
	if json.Unmarshal(message.Data, &info) != nil || info.Cores < 0 || info.Cores > maxCores {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.noteWorkerTrouble(info)
	if info.Cores == 0 {
		d.forget(info.ID)
		return
	}
	if len(d.workers) == 0 {
		d.workersSince = time.Now()
	}
	d.schedule.cores += info.Cores - d.workers[info.ID].Cores
	d.workers[info.ID] = knownWorker{info, time.Now()}
	d.fillWindow()
}

func (d *Dispatcher) forget(worker string) {
	d.schedule.cores -= d.workers[worker].Cores
	delete(d.workers, worker)
	if len(d.workers) == 0 {
		d.workersSince = time.Now()
	}
}
