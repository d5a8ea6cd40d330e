package web

import (
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"log/slog"
	"math"
	"net/http"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ifsweep/ifsweep/internal/cluster/allocation"
	"github.com/ifsweep/ifsweep/internal/service/coordinator"
	"github.com/ifsweep/ifsweep/internal/testkit/sweeptest"
	"github.com/ifsweep/ifsweep/jobs"
	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

const (
	// cube has an axis that descends and one whose values have many digits.
	cube = `{name: cube, model: lif, methods: [white, first-order], outputs: [rate, cv],
  parameters: {mu: {from: 10, to: 25, points: 16}, sigma: [6, 4, 2],
  tau_r: {from: 0.1, to: 20, points: 9, scale: log}}}`
	curves = `{name: curves, model: lif, outputs: [rate, response_mu], parameters: {mu: [18, 22], sigma: 2},
  at: {frequency: {from: 1, to: 1000, points: 25, scale: log}}}`
	words = `{name: words, model: lif-network, methods: [exact],
  parameters: {mu: [7, 8, 9], sigma: 4, a_e: 1, a_i: -1, k: 10, delta: 0.1, coupling: [annealed, quenched]}}`
	markupName   = `<img src=x onerror="alert(1)">/..\&amp;`
	markupReason = `<script>alert(2)</script><b>crashed</b>`
)

func must[T any](value T, err error) T { return sweeptest.Must(value, err) }

// A site is a server on a real database.
type site struct {
	testing.TB
	*Server
	client *http.Client
	base   string
}

func serve(tb testing.TB, database string) *site { return serveAt(tb, database, "127.0.0.1:0") }

func serveAt(tb testing.TB, database, address string) *site {
	server := must(Listen(Config{
		Address:  address,
		Database: database,
		JoinFile: filepath.Join(filepath.Dir(database), "j"),
		Log:      slog.New(slog.DiscardHandler),
	}))
	must(0, server.Serve(func() *coordinator.Live {
		return &coordinator.Live{Host: "login1", PID: 7, Connected: true, Progress: jobs.Progress{
			Sweeps: []jobs.SweepProgress{{Name: "cube", Remaining: 1, PointsPerSecond: 1250, SecondsLeft: 180}},
			Workers: []jobs.WorkerInfo{
				{Host: "<i>node1</i>", PID: 8, CPU: "avx2", Cores: 8, Busy: 5},
				{Host: "node2", PID: 9, CPU: "avx512", Cores: 4, Busy: 4},
			},
			LostJobs: 3,
		}, Allocations: &allocation.Status{
			Queued: 1, Running: 2, MaxWorkers: 10, CoreHours: 12.345, MaxCoreHours: 500,
			Problem: "allocation 70 failed; its log ends with:\n<b>no such file</b>",
			Jobs: []allocation.JobStatus{
				{ID: "71", State: "running", Cores: 8, Seconds: 1800},
				{ID: "72", State: "running", Cores: 4, Seconds: 50},
				{ID: "73", State: "queued", Cores: 8, Reason: "Priority"},
			},
		}}
	}))
	tb.Cleanup(server.Close)
	return &site{tb, server, &http.Client{Transport: new(http.Transport)}, server.url()}
}

func (s *site) request(method, path string) *http.Request {
	return must(http.NewRequest(method, s.base+path, nil))
}

// expect requires the status, and returns the headers and the body.
func (s *site) expect(status int, request *http.Request) (http.Header, string) {
	s.Helper()
	response := must(s.client.Do(request))
	defer response.Body.Close()
	body := string(must(io.ReadAll(response.Body)))
	if response.StatusCode != status {
		s.Fatalf("%s %.200s: status %d, want %d: %.300s",
			request.Method, request.URL, response.StatusCode, status, body)
	}
	return response.Header, body
}

func (s *site) get(status int, path string) string {
	s.Helper()
	_, body := s.expect(status, s.request(http.MethodGet, path))
	return body
}

func getJSON[T any](s *site, path string) (value T) {
	s.Helper()
	must(0, json.Unmarshal([]byte(s.get(http.StatusOK, path)), &value))
	return value
}

// openSQL reads and changes a database without the code under test.
func openSQL(tb testing.TB, database string) *sql.DB {
	db := must(sql.Open("sqlite3", database+"?_busy_timeout=600000"))
	db.SetMaxOpenConns(1)
	tb.Cleanup(func() { _ = db.Close() })
	return db
}

func parse(text string) *sweep.Sweep { return must(sweep.Parse("s.yaml", text)) }

// recordMarkup adds a sweep whose name and whose reason for failing at mu = 12 look like HTML.
func recordMarkup(database string) {
	s := parse(`{model: lif, methods: [white], parameters: {mu: {from: 10, to: 20, step: 1}, sigma: 3}}`)
	model := *s.Model
	model.Methods = slices.Clone(model.Methods)
	method := must(model.Method("white"))
	mu := must(model.ParameterIndex("mu"))
	compute := method.Compute
	method.Compute = func(ctx context.Context, request *kernels.Request, result *kernels.Result) error {
		if request.Point[mu] == 12 {
			result.Lower(kernels.Failed, markupReason)
			return nil
		}
		return compute(ctx, request, result)
	}
	s.Name = markupName
	s.Model = &model
	sweeptest.Record(database, s, math.MaxInt64)
}

// recordExample adds one of the project's examples.
func recordExample(database, name string, most int64) {
	sweeptest.Record(database, must(sweep.Load(filepath.Join("..", "..", "..", "examples", name+".yaml"))), most)
}
