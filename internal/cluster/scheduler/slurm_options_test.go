package scheduler

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ifsweep/ifsweep/internal/common/input"
)

// The forms are those under --time in sbatch(1).
func TestSlurmTimes(t *testing.T) {
	const minute, hour = time.Minute, time.Hour
	for text, want := range map[string]time.Duration{
		"90": 90 * minute, "30:00": 30 * minute, "1:5": minute + 5*time.Second, "100:30:00": 100*hour + 30*minute,
		"1-12": 36 * hour, "2-0:30": 48*hour + 30*minute, "1-01:02:03": 25*hour + 2*minute + 3*time.Second,
		"0": 0, "010": 10 * minute, "UNLIMITED": Unlimited, "infinite": Unlimited, "-1": Unlimited,
	} {
		got, ok := ParseSlurmTime(text)
		again, _ := ParseSlurmTime(FormatTime(got))
		if !ok || got != want || again != want {
			t.Errorf("%q is %v (%v), and %v when written and read again; want %v", text, got, ok, again, want)
		}
	}
	for _, text := range []string{"", "1h", "1.5", "-5", "1-", "1:", "1:2:3:4", "1-2-3", "9999999:00:00", "INVALID"} {
		if got, ok := ParseSlurmTime(text); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestOptionsAreReadAsSbatchReadsThem(t *testing.T) {
	for words, want := range map[string]string{
		"--qos long --mem-per-cpu=2G":       "[--qos=long --mem-per-cpu=2G]",
		"-p short -Aneuro -Hc4":             "[--partition=short --account=neuro --hold --cpus-per-task=4]",
		"--exclusive --nice=5 --requeue":    "[--exclusive --nice=5 --requeue]",
		"--job=a --cpus-per-t 2 --time 5":   "[--job-name=a --cpus-per-task=2 --time=5]",
		"--cluster two --tasks-per-node=3":  "[--clusters=two --ntasks-per-node=3]",
		"--comment --time --export=ALL,A=b": "[--comment=--time --export=ALL,A=b]",
		"--plug-in value --switch-of-site":  "[--plug-in=value --switch-of-site]",
	} {
		if got, err := ParseOptions(strings.Fields(words)); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s is read as %v (%v), want %s", words, got, err, want)
		}
	}
	for _, words := range [][]string{{"--qos"}, {"--hold", "script.sh"}, {":"}, {"-Z"}, {"--comment=a\nb"}, {"--a b"}} {
		if got, err := ParseOptions(words); !input.IsError(err) {
			t.Errorf("%q is read as %v (%v)", words, got, err)
		}
	}
}
