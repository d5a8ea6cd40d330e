package allocation

import (
	"math"
	"slices"
	"time"

	"github.com/ifsweep/ifsweep/internal/cluster/scheduler"
	"github.com/ifsweep/ifsweep/jobs"
)

// Demand is a coordinator's work at one moment.
type Demand struct {
	jobs.Progress
	// MoreMayCome is whether there is work that is not known yet, such as further rounds of a table to a tolerance.
	MoreMayCome bool
}

func (d Demand) remains() bool { return len(d.Sweeps) > 0 || d.MoreMayCome }

func (d Demand) heldUpBy(kind jobs.ObstacleKind) bool {
	return slices.ContainsFunc(d.Obstacles, func(o jobs.Obstacle) bool { return o.Kind == kind })
}

// blocked reports whether the work is held up by something that more workers would not cure.
func (d Demand) blocked() bool {
	return d.heldUpBy(jobs.ObstacleDatabase) || d.heldUpBy(jobs.ObstacleBroker)
}

// uncertain reports whether there may be much more work than is measured.
func (d Demand) uncertain() bool {
	return d.MoreMayCome || slices.ContainsFunc(d.Sweeps, func(s jobs.SweepProgress) bool { return s.Untimed > 0 })
}

func (d Demand) busyCores() (busy int) {
	for _, worker := range d.Workers {
		busy += worker.Busy
	}
	return busy
}

// underused reports whether most cores are idle, so that more would be too. Long points are the exception: they wait
// for a new worker.
func (d Demand) underused() bool {
	hasLongPoints := slices.ContainsFunc(d.Sweeps, func(s jobs.SweepProgress) bool { return s.LongPoints > 0 })
	return 2*d.busyCores() < d.Cores() && !hasLongPoints
}

// work is the latest Demand, and what its history tells.
type work struct {
	Demand
	// progressed is when a result last came.
	progressed time.Time
	// awaited holds, for each sweep, the time since which workers have been busy without giving it a result.
	awaited map[string]time.Time
}

// observe takes in the latest demand.
func (a *Allocator) observe(demand Demand) {
	now := time.Now()
	before := a.work
	a.work = work{Demand: demand, progressed: before.progressed, awaited: map[string]time.Time{}}
	busy := demand.busyCores()
	for _, s := range demand.Sweeps {
		a.work.awaited[s.Name] = now
	}
	for _, s := range before.Sweeps {
		if demand.Sweep(s.Name).Remaining != s.Remaining {
			a.work.progressed = now
		} else if busy > 0 {
			a.work.awaited[s.Name] = before.awaited[s.Name]
		}
	}
	if !demand.blocked() || a.work.progressed.Equal(now) {
		a.triedInVain = time.Time{}
	}
	local := a.config.LocalCores
	computing := busy > local || (demand.Cores() > local && a.work.progressed.Equal(now))
	if !a.proven && computing && len(inState(a.live(), scheduler.Running)) > 0 {
		a.proven = true
		a.changed = now
	}

	// Workers that are not ours, the coordinator's own among them, take a share of the work.
	others := demand.Cores()
	for _, running := range inState(a.state.Allocations, scheduler.Running) {
		others -= running.Cores
	}
	wanted := a.config.workersFor(a.usableCores() - float64(max(local, others)))
	if wanted != a.wanted || len(demand.Workers) != len(before.Workers) {
		a.changed = now
	}
	if len(demand.Workers) > len(before.Workers) {
		a.arrived = now
	}
	a.wanted = wanted
}

// usableCores returns the number of cores that the remaining work can keep busy.
func (a *Allocator) usableCores() float64 {
	var cores float64
	for _, s := range a.work.Sweeps {
		points := s.Remaining
		coreSeconds := s.CoreSecondsLeft + float64(s.LongPoints)*s.LongPointSeconds
		if a.outlastsAllocations(s) {
			points -= s.LongPoints
			coreSeconds = s.CoreSecondsLeft
		}
		if points <= 0 {
			continue
		}
		// Points that are not timed yet take at least as long as the first has taken so far. That is a rough guess,
		// so the cores for them only double every ten seconds.
		waited := time.Since(a.work.awaited[s.Name]).Seconds()
		guess := min(usableCores(s.Untimed, float64(s.Untimed)*waited), math.Exp2(waited/10))
		if waited > leastSeconds {
			// The measured cost may be that of a cheap part of the grid. The cores double for as long as all are busy.
			guess = max(guess, 2*float64(a.work.busyCores())-usableCores(points, coreSeconds))
		}
		const anyWork = 1e-9
		cores += min(float64(points), max(anyWork, usableCores(points, coreSeconds)+guess))
	}
	return cores
}

// leastSeconds is the work for which a core is worth starting.
const leastSeconds = 30

// usableCores returns the most cores that are worth starting for so much work.
func usableCores(points int64, coreSeconds float64) float64 {
	const writerSecondsPerRow = 250e-9 // it does not help to outrun the database's writer
	return min(float64(points), coreSeconds/max(leastSeconds, float64(points)*writerSecondsPerRow))
}

// workersFor returns the number of allocations that hold so many cores, within the limit.
func (c Config) workersFor(cores float64) int {
	return int(min(math.Ceil(max(0, cores)/float64(max(c.Cores, c.GrantedCores))), float64(c.MaxWorkers)))
}

// Workers returns the most allocations that would be made at a time for so much work.
func (c Config) Workers(points int64, coreSeconds float64) int {
	return c.workersFor(math.Ceil(usableCores(points, coreSeconds)) - float64(c.LocalCores))
}

// outlastsAllocations reports whether the sweep has long points that not even a new allocation would be given.
func (a *Allocator) outlastsAllocations(s jobs.SweepProgress) bool {
	const startUp = 5 * time.Second
	return s.LongPoints > 0 && s.LongPointSeconds > (a.config.Time-margin-startUp).Seconds()
}
