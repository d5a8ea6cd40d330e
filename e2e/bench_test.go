package e2e

import (
	"database/sql"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/ifsweep/ifsweep/internal/testkit/baseline"
)

var peakLine = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakMegabytes is the most memory that a running process has held, on Linux. Its rusage would include ours.
func (p *process) peakMegabytes() float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	if match := peakLine.FindSubmatch(status); match != nil {
		return must(strconv.ParseFloat(string(match[1]), 64)) * 1024 / 1e6
	}
	return 0
}

func seconds(do func()) float64 {
	start := time.Now()
	do()
	return time.Since(start).Seconds()
}

// timeRun runs a sweep into a new database, from the start of the process to its end.
func (s *site) timeRun(text string, arguments ...string) (elapsed, megabytes float64) {
	s.write("s.yaml", text)
	_ = os.Remove(s.path("ifsweep.db"))
	elapsed = seconds(func() {
		run := s.start("coordinator", append([]string{"run", "s.yaml"}, arguments...)...)
		for run.running() {
			megabytes = max(megabytes, run.peakMegabytes())
			select {
			case <-run.ended:
			case <-time.After(50 * time.Millisecond):
			}
		}
		run.wait(0)
	})
	return elapsed, megabytes
}

func report(b *testing.B, metrics map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, value := range metrics {
		b.ReportMetric(value, unit)
	}
}

// paperSweep simulates the paper's neuron at 1000 points that differ only in the sixth digit of mu.
func paperSweep(secondsEach float64) string {
	return fmt.Sprintf(`
model: lif
methods: monte-carlo
monte_carlo: {duration: %g s}
parameters: {mu: {from: 15.5, to: 15.5001, points: 1000}, sigma: 5, tau_s: 2, tau_r: 2, tau_m: 25, v_reset: 15}
`, secondsEach)
}

func BenchmarkSimulationThroughRun(b *testing.B) {
	for _, path := range []struct {
		name      string
		supported bool
	}{{"avx512", cpu.X86.HasAVX512F}, {"avx2", cpu.X86.HasAVX2}, {"portable", true}} {
		b.Run(path.name, func(b *testing.B) {
			if !path.supported {
				b.Skip("this CPU lacks it")
			}
			s := newSite(b)
			s.env = append(s.env, "IFSWEEP_CPU="+path.name, "GOMAXPROCS=1")
			// A point at the default precision takes about 1000 s.
			const simulated, plainSimulated = 1000 * 1000, 10_000
			var ours, plain float64
			for b.Loop() {
				plain += seconds(func() { baseline.Paper.SimulatedRate(plainSimulated, 0.1) }) / plainSimulated
				elapsed, _ := s.timeRun(paperSweep(1000), "--cores", "1")
				ours += elapsed / simulated
			}
			report(b, map[string]float64{"neuron-s/core-s": float64(b.N) / ours, "times-faster": plain / ours})
		})
	}
}

func BenchmarkTwoCores(b *testing.B) {
	s := newSite(b)
	var one, two float64
	for b.Loop() {
		elapsed, _ := s.timeRun(paperSweep(10_000), "--cores", "1")
		one += elapsed
		elapsed, _ = s.timeRun(paperSweep(10_000), "--cores", "2")
		two += elapsed
	}
	report(b, map[string]float64{"s-on-one": one / float64(b.N), "times-faster": one / two})
}

// bareInsert writes rows as narrow as ours, fifty to a statement, with our journal settings.
func bareInsert(path string, rows int) {
	const perStatement, perTransaction = 50, 100_000
	db := must(sql.Open("sqlite3", path+"?_journal_mode=WAL&_synchronous=NORMAL"))
	defer os.Remove(path)
	defer db.Close()
	must(db.Exec("CREATE TABLE t (id INTEGER PRIMARY KEY, outcome INTEGER NOT NULL, rate REAL)"))
	var arguments []any
	for id := 0; id < rows; {
		tx := must(db.Begin())
		insert := must(tx.Prepare("INSERT INTO t VALUES (?, ?, ?)" + strings.Repeat(", (?, ?, ?)", perStatement-1)))
		for range perTransaction {
			arguments = append(arguments, id, 0, float64(id)/7+0.01)
			id++
			if id%perStatement == 0 {
				must(insert.Exec(arguments...))
				arguments = arguments[:0]
			}
		}
		must(0, tx.Commit())
	}
}

func BenchmarkTenMillionPoints(b *testing.B) {
	const grid = "{model: lif, methods: first-order, parameters: " +
		"{mu: {from: 0, to: 30, points: %d}, sigma: {from: 1, to: 8, points: 1000}, tau_s: 2}}"
	s := newSite(b)
	var small, large, bare, peak float64
	for b.Loop() {
		bare += seconds(func() { bareInsert(s.path("bare.db"), 1e7) })
		elapsed, _ := s.timeRun(fmt.Sprintf(grid, 1000))
		small += elapsed
		elapsed, megabytes := s.timeRun(fmt.Sprintf(grid, 10_000))
		large += elapsed
		peak = max(peak, megabytes)
	}
	report(b, map[string]float64{
		"s": large / float64(b.N), "times-bare-insert": large / bare, "times-1e6": large / small,
		"MB-memory": peak, "MB-file": float64(must(os.Stat(s.path("ifsweep.db"))).Size()) / 1e6,
	})
}

// cpuSeconds is the user and system time of a running process, on Linux.
func (p *process) cpuSeconds() float64 {
	const user, system, ticksPerSecond = 13, 14, 100
	fields := strings.Fields(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.command.Process.Pid)))))
	ticks := must(strconv.ParseFloat(fields[user], 64)) + must(strconv.ParseFloat(fields[system], 64))
	return ticks / ticksPerSecond
}
