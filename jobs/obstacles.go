package jobs

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"
)

// An Obstacle is a reason why a sweep makes no progress, or cannot finish.
type Obstacle struct {
	Kind ObstacleKind `json:"kind"`
	// Sweep is empty if the obstacle holds up all sweeps.
	Sweep string `json:"sweep,omitempty"`
	// Message gives the cause and, where one is known, the remedy.
	Message string `json:"message"`
}

// ObstacleKind classifies obstacles, for programs.
type ObstacleKind string

// The kinds of obstacle.
const (
	// ObstacleNoWorkers means that no worker is connected.
	ObstacleNoWorkers ObstacleKind = "no-workers"
	// ObstacleOtherVersion means that a worker was turned away, and that no other has given a result since.
	ObstacleOtherVersion ObstacleKind = "other-version"
	// ObstacleBroker means that the NATS server is out of reach, or that one of its limits is in the way.
	ObstacleBroker ObstacleKind = "broker"
	// ObstacleDatabase means that results cannot be stored, as on a full disk.
	ObstacleDatabase ObstacleKind = "database"
	// ObstacleLongPoint means that workers stop before they have finished a point.
	ObstacleLongPoint ObstacleKind = "long-point"
	// ObstacleIdleWorkers means that workers are connected, but hold no jobs.
	ObstacleIdleWorkers ObstacleKind = "idle-workers"
	// ObstacleComputing means that the workers are busy, but have given no result for longer than expected.
	ObstacleComputing ObstacleKind = "computing"
)

const (
	// workerGrace is how long a sweep may be without workers before that is an obstacle.
	workerGrace = 3 * time.Second
	// resultGrace is how long it may be without results, though it has workers.
	resultGrace = 30 * time.Second
)

// SetObstacle reports what holds up all sweeps for a cause that the Dispatcher cannot see itself. It replaces the
// earlier message of that kind, and an empty message clears it.
func (d *Dispatcher) SetObstacle(kind ObstacleKind, message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.reported[kind] = message
}

// obstacles returns what holds up the sweeps now. The caller holds the lock.
func (d *Dispatcher) obstacles(now time.Time) []Obstacle {
	reported := maps.Clone(d.reported)
	if !d.conn.IsConnected() {
		reported[ObstacleBroker] = "the coordinator has lost its NATS server, and keeps trying to connect"
	}
	found := []Obstacle{}
	for _, kind := range slices.Sorted(maps.Keys(reported)) {
		if reported[kind] != "" {
			found = append(found, Obstacle{Kind: kind, Message: reported[kind]})
		}
	}
	// Such a cause explains a lack of workers or of results too.
	explained := len(found) > 0
	var load workerLoad
	for _, worker := range d.workers {
		load.cores += worker.Cores
		load.busy += worker.Busy
	}
	load.since = d.workersSince
	for _, g := range d.schedule.groups {
		add := func(kind ObstacleKind, message string) {
			if message != "" {
				found = append(found, Obstacle{Kind: kind, Sweep: g.name, Message: message})
			}
		}
		add(ObstacleLongPoint, g.describeLongPoints())
		if !explained {
			add(g.obstacle(load, now))
		}
	}
	return found
}

// A workerLoad sums up the workers.
type workerLoad struct {
	cores, busy int
	// since is when the first of them came, or when the last one left.
	since time.Time
}

// obstacle says why the workers give the sweep no results. The message is empty if all is well.
func (g *group) obstacle(load workerLoad, now time.Time) (kind ObstacleKind, message string) {
	waited := min(now.Sub(g.lastResult), now.Sub(load.since))
	oldest := g.oldestJob()
	switch {
	case g.refusal != "":
		return ObstacleOtherVersion, "no worker has given a result since " + g.refusal
	case load.cores == 0 && waited > workerGrace:
		return ObstacleNoWorkers, "no worker is connected; start one, or see the logs of those that should be"
	case oldest == nil, waited < max(resultGrace, 2*oldest.expected):
		return "", ""
	case load.busy == 0:
		return ObstacleIdleWorkers, "workers are connected, but take no jobs; see their logs and the NATS server's"
	}
	return ObstacleComputing, fmt.Sprintf("the workers are busy, but no result has come for a while; "+
		"the oldest job starts at %s", oldest.task.describePoint(oldest.span.First))
}

// oldestJob returns nil if no job is open.
func (g *group) oldestJob() (oldest *job) {
	for _, t := range g.tasks {
		for _, j := range t.jobs {
			if oldest == nil || j.id < oldest.id {
				oldest = j
			}
		}
	}
	return oldest
}

// watchObstacles logs each obstacle when it appears and when it has gone, until ctx ends. On the same timer it issues
// the long points for which a worker with enough time has come.
func (d *Dispatcher) watchObstacles(ctx context.Context) {
	var before []Obstacle
	for sleep(ctx, d.reconcileInterval()) {
		d.mu.Lock()
		d.schedule.reviewLongPoints(d.mostTimeLeft())
		d.fillWindow()
		now := d.obstacles(time.Now())
		d.mu.Unlock()
		logObstacles(ctx, d.config.Log, before, now)
		before = now
	}
}

func logObstacles(ctx context.Context, log *slog.Logger, before, now []Obstacle) {
	for _, o := range now {
		level := slog.LevelWarn
		if o.Kind == ObstacleComputing || o.Kind == ObstacleNoWorkers { // both are normal on a cluster
			level = slog.LevelInfo
		}
		if !slices.Contains(before, o) {
			log.Log(ctx, level, "held up: "+o.Message, "sweep", cmp.Or(o.Sweep, "all"))
		}
	}
	for _, o := range before {
		remains := slices.ContainsFunc(now, func(other Obstacle) bool { return other.Sweep == o.Sweep })
		if !remains && o.Kind != ObstacleComputing {
			log.Info("no longer held up", "sweep", cmp.Or(o.Sweep, "all"), "was", o.Kind)
		}
	}
}
