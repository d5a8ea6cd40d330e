package web

import (
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/ifsweep/ifsweep/internal/testkit/sweeptest"
)

func TestPrometheusReadsTheMetrics(t *testing.T) {
	database := sweeptest.Database(t)
	sweeptest.Record(database, parse(cube), 100)
	recordMarkup(database)
	parser := expfmt.NewTextParser(model.LegacyValidation)
	got := map[string]float64{}
	text := serve(t, database).get(200, "metrics")
	for name, family := range must(parser.TextToMetricFamilies(strings.NewReader(text))) {
		for _, metric := range family.GetMetric() {
			series := strings.TrimPrefix(name, "ifsweep_")
			for _, label := range metric.GetLabel() {
				series += " " + label.GetName() + "=" + label.GetValue()
			}
			got[series] = metric.GetGauge().GetValue() + metric.GetCounter().GetValue()
		}
	}
	for series, want := range map[string]float64{
		"sweep_rows sweep=cube":              864,
		"sweep_remaining_rows sweep=cube":    664,
		"sweep_rows_per_second sweep=cube":   1250,
		"sweep_remaining_seconds sweep=cube": 180,

		"sweep_recorded_rows status=failed sweep=" + markupName: 1,
		"sweep_recorded_rows status=ok sweep=" + markupName:     10,

		"workers": 2, "cores": 12, "busy_cores": 9,
		"broker_connected": 1, "lost_jobs_total": 3, "dropped_reports_total": 0,

		"allocations state=queued": 1, "allocations state=running": 2, "allocating_stopped": 0,
		"allocated_core_hours": 12.345, "allocated_core_hours_limit": 500,
	} {
		if value, found := got[series]; !found || value != want {
			t.Errorf("%s is %v (found: %v), want %v", series, value, found, want)
		}
	}
}
