package scheduler

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestAUsersCommandsAreCheckedAndNotTrusted(t *testing.T) {
	commands := newStandIns(t, "mine")
	options := []string{"-q", "$(touch hacked) it's"}
	custom := must(NewCustom(filepath.Join(string(commands), "mine"), "tag", options, os.Environ()))
	commands.answer("Welcome!\n12.server\n", "", "0")
	if id, err := custom.Submit(t.Context(), request); id != "12.server" || err != nil {
		t.Errorf("got job %q, %v", id, err)
	}
	if got := commands.lines("arguments"); !slices.Equal(got[1:], options) || got[0] != "submit" {
		t.Errorf("the arguments are %q", got)
	}
	for _, printed := range []string{"", "0", "-rf", "Job <12> is submitted"} {
		commands.answer(printed, "", "0")
		if id, err := custom.Submit(t.Context(), request); err == nil || errors.Is(err, ErrRefused) {
			t.Errorf("%q gives job %q, %v; but whether there is a job is not known", printed, id, err)
		}
	}
	for status, want := range map[string]error{"1": ErrRefused, "75": ErrFull} {
		commands.answer("", "no such queue", status)
		_, err := custom.Submit(t.Context(), request)
		if !errors.Is(err, want) || !strings.Contains(err.Error(), "no such queue") {
			t.Errorf("status %s gives %v", status, err)
		}
	}

	commands.answer("1 queued tag\n2 queued other\n3 running tag of another\n\n1 running tag\n", "", "0")
	if jobs := must(custom.List(t.Context())); !slices.Equal(jobs, []Job{{ID: "1", State: Running}}) {
		t.Errorf("the list is %+v", jobs)
	}
	for _, printed := range []string{"1\n", "1 running\n", "1 R tag\n", "cannot connect to server\n"} {
		commands.answer(printed, "", "0")
		if jobs, err := custom.List(t.Context()); err == nil {
			t.Errorf("%q is read as %v", printed, jobs)
		}
	}
}

// The answers here are not recorded, but follow the manuals. So this only checks the templates' own logic.
func TestTheTemplates(t *testing.T) {
	for name, c := range map[string]struct {
		submitted, id, arguments, listed string
		jobs                             []Job
	}{
		"pbs": {
			"12.server\n", "12.server",
			"-N tag -l select=1:ncpus=4 -l walltime=1:30:00 -S /bin/bash -r n -j oe -o /logs/1.log.pbs -q long",
			"12.server\n", []Job{{ID: "12.server", State: Ending}}, // the stand-in gives it for every state
		},
		"lsf": {
			"Job <12> is submitted to queue <long>.\n", "12",
			"-J tag -n 4 -R span[hosts=1] -W 90 -o /logs/1.log.lsf -q long",
			"12 PEND tag\n13 RUN tag\n14 RUN other\n", []Job{{ID: "12", State: Queued}, {ID: "13", State: Running}},
		},
	} {
		commands := newStandIns(t, "qsub", "qselect", "qdel", "bsub", "bjobs", "bkill")
		custom := must(NewCustom("../../../examples/schedulers/"+name, "tag", []string{"-q", "long"}, os.Environ()))
		commands.answer(c.submitted, "", "0")
		id := must(custom.Submit(t.Context(), request))
		arguments := strings.Join(commands.lines("arguments"), " ")
		if id != c.id || arguments != c.arguments || strings.Join(commands.lines("stdin"), "\n") != request.Script {
			t.Errorf("%s: job %q by %s", name, id, arguments)
		}
		commands.answer(c.listed, "", "0")
		if jobs := must(custom.List(t.Context())); !slices.Equal(jobs, c.jobs) {
			t.Errorf("%s: the list is %+v", name, jobs)
		}
		must(0, custom.Cancel(t.Context(), []string{id}))
		if got := commands.lines("arguments"); !slices.Equal(got, []string{id}) {
			t.Errorf("%s cancels %q", name, got)
		}
		commands.answer("", "cannot connect", "255")
		if jobs, err := custom.List(t.Context()); err == nil {
			t.Errorf("%s: a failed list is read as %v", name, jobs)
		}
		commands.answer("", "No unfinished job found\n", "255")
		if jobs, err := custom.List(t.Context()); name == "lsf" && (err != nil || len(jobs) > 0) {
			t.Errorf("lsf: an empty list is read as %v, %v", jobs, err)
		}
	}
}
