package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// remaining returns the number of rows that the sweep s has left to compute.
func (s *site) remaining() int {
	var state struct{ Remaining int }
	must(0, json.Unmarshal([]byte(s.coordinator("status", "s", "--json")), &state))
	return state.Remaining
}

func TestMoreEffortOutlastsKills(t *testing.T) {
	const file = "{name: s, model: lif, methods: [white, monte-carlo], outputs: [rate, cv], " +
		"parameters: {mu: {from: 14, to: 60, points: 47}, sigma: [1, 6]}, " +
		"monte_carlo: {precision: %s, max_duration: 5 h}}"
	s := newSite(t)
	s.write("rough.yaml", fmt.Sprintf(file, "4%"))
	s.write("s.yaml", fmt.Sprintf(file, "0.2%"))
	s.coordinator("run", "s.yaml", "--db", "fresh.db")
	fresh := s.coordinator("export", "s", "--db", "fresh.db")
	s.coordinator("run", "rough.yaml")
	rough := s.coordinator("export", "s")

	s.coordinator("submit", "s.yaml")
	planned := s.remaining()
	if planned == 0 || planned >= 2*47 {
		t.Fatalf("%d rows are to be computed again", planned)
	}
	s.requireSameTable(s.coordinator("export", "s"), rough)

	running := s.runForWorkers("s.yaml")
	worker := s.worker("--join", "j")
	s.await("progress", func() bool { return s.remaining() < planned })
	running.kill()
	worker.kill()
	roughRows, freshRows := strings.Split(rough, "\n"), strings.Split(fresh, "\n")
	rows := strings.Split(s.coordinator("export", "s"), "\n")
	if len(rows) != len(roughRows) {
		t.Fatalf("after the kill there are %d rows of %d", len(rows), len(roughRows))
	}
	for i, row := range rows {
		if row != roughRows[i] && row != freshRows[i] {
			t.Errorf("after the kill, this row is neither old nor new: %s", row)
		}
	}

	s.coordinator("run", "s.yaml")
	s.requireSameTable(s.coordinator("export", "s"), fresh)
}

func TestMoreEffortAndAMergeOnRelease1(t *testing.T) {
	s := release1Site(t)
	server := s.start("coordinator", "serve", "--cores", "1")
	server.awaitLog("serving")
	rowsOf := func(method string, arguments ...string) []string {
		export := s.coordinator(append([]string{"export", "shot"}, arguments...)...)
		return slices.DeleteFunc(strings.Split(export, "\n"), func(row string) bool {
			return !strings.HasPrefix(row, method+",")
		})
	}
	analytic := rowsOf("exact")

	longer := strings.Replace(s.read("sweeps/shot.yaml"), "duration: 50 s", "duration: 80 s", 1)
	s.write("shot.yaml", strings.NewReplacer("[5, 8]", "[6, 8]", "[10]", "[20]").Replace(longer))
	s.start("coordinator", "submit", "shot.yaml").wait(2)
	s.coordinator("submit", "shot.yaml", "--merge", "--wait")

	s.write("shot.yaml", strings.NewReplacer("[5, 8]", "[5, 6, 8]", "[10]", "[10, 20]").Replace(longer))
	s.coordinator("run", "shot.yaml", "--db", "fresh.db")
	for _, curve := range []string{"--curve=", "--curve=response_e"} {
		got, want := rowsOf("monte-carlo", curve), rowsOf("monte-carlo", curve, "--db", "fresh.db")
		if len(got) < 3 || !slices.Equal(got, want) {
			t.Errorf("%s\nfresh:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
	if now := rowsOf("exact"); len(now) != 3 || now[0] != analytic[0] || now[2] != analytic[1] {
		t.Errorf("the analytic rows were\n%v\nand are\n%v", analytic, now)
	}
}
