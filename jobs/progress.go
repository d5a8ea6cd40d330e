package jobs

import (
	"cmp"
	"slices"
	"time"
)

// Progress is a snapshot of a Dispatcher.
type Progress struct {
	Sweeps  []SweepProgress `json:"sweeps"`
	Workers []WorkerInfo    `json:"workers"`
	// Obstacles say why sweeps make no progress.
	Obstacles []Obstacle `json:"obstacles"`
	// LostJobs counts the leases that ran out, and DroppedReports the reports that were malformed or oversized.
	LostJobs       int64 `json:"lost_jobs"`
	DroppedReports int64 `json:"dropped_reports"`
}

// SweepProgress describes a sweep that is being dispatched.
type SweepProgress struct {
	Name      string `json:"name"`
	Remaining int64  `json:"remaining"`
	// PointsPerSecond is measured over the last few seconds.
	PointsPerSecond float64 `json:"points_per_second"`
	// SecondsLeft is an estimate. It is 0 until there is a measurement to base it on.
	SecondsLeft float64 `json:"seconds_left"`
	// CoreSecondsLeft estimates the work that is left, but for the Untimed points, whose method is not measured yet.
	CoreSecondsLeft float64 `json:"core_seconds_left"`
	Untimed         int64   `json:"untimed"`
	// LongPoints counts the remaining points that workers have stopped before finishing. None of them is tried again
	// until some worker has LongPointSeconds left.
	LongPoints       int64   `json:"long_points"`
	LongPointSeconds float64 `json:"long_point_seconds"`
}

// Sweep returns the progress of one sweep, which is all zero if it is not being dispatched.
func (p Progress) Sweep(name string) SweepProgress {
	if i := slices.IndexFunc(p.Sweeps, func(s SweepProgress) bool { return s.Name == name }); i >= 0 {
		return p.Sweeps[i]
	}
	return SweepProgress{}
}

// ObstaclesOf returns what holds up one sweep, which is nothing if it is not being dispatched.
func (p Progress) ObstaclesOf(name string) []Obstacle {
	found := []Obstacle{}
	for _, o := range p.Obstacles {
		if o.Sweep == name || (o.Sweep == "" && p.Sweep(name).Remaining > 0) {
			found = append(found, o)
		}
	}
	return found
}

// Cores returns the number of cores of all workers.
func (p Progress) Cores() (cores int) {
	for _, worker := range p.Workers {
		cores += worker.Cores
	}
	return cores
}

// A meter measures the points recorded per second, over a sliding window.
type meter struct {
	points  int64
	samples []sample
}

type sample struct {
	time   time.Time
	points int64
}

// speed takes a sample, and returns the points per second over about the last ten seconds.
func (m *meter) speed(now time.Time) float64 {
	const window = 10 * time.Second
	// An older sample stays until the count has moved, or slow points would show no speed at all.
	for len(m.samples) > 1 && now.Sub(m.samples[1].time) > window && m.samples[1].points < m.points {
		m.samples = m.samples[1:]
	}
	if last := len(m.samples) - 1; last < 0 || m.samples[last].points < m.points {
		m.samples = append(m.samples, sample{now, m.points})
	}
	if elapsed := now.Sub(m.samples[0].time); elapsed > 0 {
		return float64(m.points-m.samples[0].points) / elapsed.Seconds()
	}
	return 0
}

// Progress returns the state of the work.
func (d *Dispatcher) Progress() Progress {
	d.mu.Lock()
	defer d.mu.Unlock()
	p := Progress{
		Sweeps:         []SweepProgress{},
		Workers:        []WorkerInfo{},
		Obstacles:      d.obstacles(time.Now()),
		LostJobs:       d.lostJobs,
		DroppedReports: d.droppedReports,
	}
	for _, worker := range d.workers {
		p.Workers = append(p.Workers, worker.WorkerInfo)
	}
	slices.SortFunc(p.Workers, func(a, b WorkerInfo) int {
		return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.PID, b.PID))
	})

	// The time left is summed over the tasks, each at its own cost per point, since one method can cost a million
	// times as much as another. A task goes at the speed of its share of the cores, or of the ledger if that is slower.
	cores := float64(d.schedule.cores) / float64(max(1, len(d.schedule.groups)))
	for _, g := range d.schedule.groups {
		s := SweepProgress{Name: g.name, PointsPerSecond: g.meter.speed(time.Now())}
		long := g.longPoints()
		s.LongPoints = long.count
		s.LongPointSeconds = long.leastNeeded.Seconds()
		for _, t := range g.tasks {
			s.Remaining += t.unrecorded
			s.CoreSecondsLeft += float64(t.unreceived) * t.overall.perPoint()
			if t.largestBatch == 0 {
				s.Untimed += t.unreceived
			}
			if left := float64(t.unrecorded); cores > 0 && left > 0 {
				s.SecondsLeft += left * max(t.overall.perPoint()/min(cores, left), d.writeCost.perPoint())
			}
		}
		p.Sweeps = append(p.Sweeps, s)
	}
	return p
}
