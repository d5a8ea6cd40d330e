// Package jobs distributes the points of sweeps from a coordinator to its workers over NATS.
//
// In the coordinator, a [Dispatcher] cuts each part of a sweep into jobs. A job is a range of point indices. The jobs
// wait in a JetStream work queue, from which each worker (see [Work]) pulls one for every free core. Results go
// straight back to the Dispatcher, which writes them to a [Ledger], normally the database.
//
// The Ledger is the only permanent record. Every point is computed at least once and recorded exactly once, so the
// loss of a worker, of the coordinator or of the queue costs only recomputation.
//
// # The life of a job
//
//  1. The Dispatcher opens a job that should take about a second, and publishes it. It keeps only slightly more jobs
//     open than the workers have cores.
//  2. A worker pulls the job, and so holds a lease on it: JetStream delivers it to no one else while the worker keeps
//     renewing the lease.
//  3. The worker downloads the part's plan (the model, the method and the grid) unless it has it cached, and computes
//     the points in order. It stops early if the job takes twice as long as expected, or if it is shutting down.
//  4. The worker sends a report with the results that it has, and acknowledges the job. It acknowledges every job,
//     however it ended. So JetStream delivers a job a second time only if a lease has expired. The acknowledgement
//     also pulls the next job, so a job normally costs one network packet in each direction.
//  5. The Dispatcher validates the report and closes the job. It queues the results for the Ledger, and puts any
//     points that were not computed into later jobs.
//
// Once a second the Dispatcher also publishes again any open job that is missing from the queue. If cores are idle, it
// publishes a copy of each overdue job (a straggler), and the first result wins.
//
// # A server that is not the coordinator's own
//
// All coordinators in a NATS account share one queue, and each keeps its own lease. The Dispatcher makes the queue fit
// the limits of the server, and keeps fewer jobs open if the server cannot store more. A limit that leaves cores idle
// is an [Obstacle]. One under which no job could pass makes [NewDispatcher] or [Work] fail with its name.
//
// The messages are those of release 1, with additions that are used only where the other side has announced them. So
// coordinators and workers of both releases can share a server.
//
// # Failed attempts
//
// A worker that receives a job for the second time does not compute it, since the job may be what killed the first
// worker. It asks whether the first worker still holds the job, and reports the job as lost if there is no answer.
// A lost job of several points is split into at most 16 smaller ones, until the point at fault is a job by itself.
//
// Two things count as a failed attempt at a point:
//
//   - A job of that single point is lost.
//   - The kernel hangs at that point: it does not check its context for [DispatcherConfig.Stall].
//
// After two failed attempts the point runs alone, with all other cores of its worker idle. From then on a lost job
// counts only if the worker had reported its start, since a crash before that was caused by another job. After five
// failed attempts the point is recorded with the status "failed".
//
// A worker's orderly shutdown, a job that exceeds its time budget and the loss of the queue are not failed attempts.
// A kernel that panics or returns an error is not retried: that point is recorded as failed at once.
//
// # Files
//
// Shared by both sides:
//
//   - queue.go: the NATS subjects, and the names of the stream and its consumer
//   - wire.go: the messages (job, report, worker heartbeat) and the validation of reports
//   - compact.go: faster forms of a job and of reports with results
//   - chunks.go: the transfer of data that exceeds one NATS message
//   - connect.go, join.go: connecting to a server, and the join file that tells a worker how
//   - lease.go: how coordinators with different leases share a queue, and when a job counts as lost
//   - limits.go, trouble.go: the names of a server's limits, and how a denied subject comes to light
//   - ending.go: the announcement that a coordinator's work is done
//
// In the coordinator:
//
//   - dispatcher.go, record.go: the Dispatcher, and its writes to the Ledger
//   - setup.go, publish.go: creating the queue, and putting jobs into it
//   - handlers.go: its handlers of messages from workers
//   - reconcile.go: the periodic comparison of the queue with the open jobs
//   - schedule.go, task.go, window.go: which points to issue next and what to retry, without any I/O
//   - long_points.go: the points that take longer than workers live
//   - progress.go, obstacles.go: speed and time left, and why a sweep makes no progress
//
// In a worker:
//
//   - worker.go, heartbeat.go: the worker, and its sign of life
//   - pull.go: the loop that pulls jobs
//   - worker_job.go: one job, from its delivery to its report
//   - watchdog.go: renewing leases, and finding kernels that hang
//   - reports.go: sending reports
//   - compute.go: the loop over a job's points
//   - plans.go: the cache of plans
//   - cores.go: how many cores the process may use
//
// Package [github.com/ifsweep/ifsweep/jobs/broker] embeds a NATS server, so that none has to be installed.
package jobs
