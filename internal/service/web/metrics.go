package web

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/store"
)

const metricsNamespace = "ifsweep"

// metrics answers a scrape. Each gets a registry of its own, filled from the database and the coordinator as they
// are then, so that a sweep that was removed leaves no series behind.
func (s *Server) metrics(w http.ResponseWriter, r *http.Request) error {
	summaries, err := s.summaries(r.Context(), "")
	if err != nil {
		return err
	}
	live := s.live()
	registry := prometheus.NewRegistry()
	factory := metricFactory{promauto.With(registry)}
	factory.storedSweeps(summaries)
	factory.runningSweeps(live)
	factory.coordinator(live)
	if live.Allocations != nil {
		factory.allocations(live.Allocations)
	}
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	return nil
}

// A metricFactory adds ifsweep's metrics to one registry.
type metricFactory struct{ promauto.Factory }

func (f metricFactory) gauges(name, help string, labels ...string) *prometheus.GaugeVec {
	return f.NewGaugeVec(prometheus.GaugeOpts{Namespace: metricsNamespace, Name: name, Help: help}, labels)
}

func (f metricFactory) gauge(name, help string) prometheus.Gauge {
	return f.NewGauge(prometheus.GaugeOpts{Namespace: metricsNamespace, Name: name, Help: help})
}

func (f metricFactory) counter(name, help string) prometheus.Counter {
	return f.NewCounter(prometheus.CounterOpts{Namespace: metricsNamespace, Name: name, Help: help})
}

// sweepLabel returns a sweep's name in valid UTF-8, which Prometheus requires.
func sweepLabel(name string) string { return strings.ToValidUTF8(name, "\uFFFD") }

func (f metricFactory) storedSweeps(summaries []*store.Summary) {
	rows := f.gauges("sweep_rows", "Rows of the finished table.", "sweep")
	remaining := f.gauges("sweep_remaining_rows", "Rows left to compute.", "sweep")
	recorded := f.gauges("sweep_recorded_rows", "Rows that are stored, by status.", "sweep", "status")
	for _, s := range summaries {
		name := sweepLabel(s.Name)
		rows.WithLabelValues(name).Set(float64(s.Rows()))
		remaining.WithLabelValues(name).Set(float64(s.Remaining))
		for _, status := range kernels.Statuses() {
			recorded.WithLabelValues(name, status.String()).Set(float64(s.Count(status)))
		}
	}
}

func (f metricFactory) runningSweeps(live *coordinator.Live) {
	speed := f.gauges("sweep_rows_per_second", "Speed of a running sweep over the last few seconds.", "sweep")
	timeLeft := f.gauges("sweep_remaining_seconds", "Estimated time left of a running sweep.", "sweep")
	obstacles := f.gauges("sweep_obstacle", "1 for each kind of obstacle that holds up a sweep.", "sweep", "kind")
	for _, s := range live.Sweeps {
		name := sweepLabel(s.Name)
		for _, obstacle := range live.ObstaclesOf(s.Name) {
			obstacles.WithLabelValues(name, string(obstacle.Kind)).Set(1)
		}
		speed.WithLabelValues(name).Set(s.PointsPerSecond)
		if s.SecondsLeft > 0 { // 0 is no estimate
			timeLeft.WithLabelValues(name).Set(s.SecondsLeft)
		}
	}
}

// coordinator gives the workers no label each, since those of a cluster come and go by thousands.
func (f metricFactory) coordinator(live *coordinator.Live) {
	f.gauge("workers", "Workers, the coordinator's own included.").Set(float64(len(live.Workers)))
	f.gauge("cores", "Cores of all workers.").Set(float64(live.Cores()))
	busy := f.gauge("busy_cores", "Cores that are computing.")
	for _, worker := range live.Workers {
		busy.Add(float64(worker.Busy))
	}
	connected := f.gauge("broker_connected", "1 if the coordinator is connected to its NATS server, else 0.")
	if live.Connected {
		connected.Set(1)
	}
	f.counter("lost_jobs_total", "Jobs whose lease ran out.").Add(float64(live.LostJobs))
	dropped := f.counter("dropped_reports_total", "Reports from workers that were malformed or oversized.")
	dropped.Add(float64(live.DroppedReports))
}

func (f metricFactory) allocations(status *allocation.Status) {
	byState := f.gauges("allocations", "Batch jobs for workers, by state.", "state")
	byState.WithLabelValues("queued").Set(float64(status.Queued))
	byState.WithLabelValues("running").Set(float64(status.Running))
	// This is no counter, since an estimate for a running job may be lowered when it ends.
	f.gauge("allocated_core_hours", "Core-hours that the database's allocations have used.").Set(status.CoreHours)
	if status.MaxCoreHours > 0 {
		f.gauge("allocated_core_hours_limit", "The limit on those core-hours.").Set(status.MaxCoreHours)
	}
	stopped := f.gauge("allocating_stopped", "1 if no more workers are allocated although there is work, else 0.")
	if status.Stopped {
		stopped.Set(1)
	}
}
