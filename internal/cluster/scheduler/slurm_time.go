package scheduler

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Unlimited is the wall time of a job that has no limit.
const Unlimited = time.Duration(math.MaxInt64)

var slurmTime = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,7}(?::\d{1,6}){0,2})$`)

// ParseSlurmTime reads the forms of sbatch(1): minutes, minutes:seconds, hours:minutes:seconds, days-hours,
// days-hours:minutes and days-hours:minutes:seconds; and UNLIMITED, INFINITE and -1.
func ParseSlurmTime(text string) (_ time.Duration, ok bool) {
	switch strings.ToUpper(text) {
	case "UNLIMITED", "INFINITE", "-1":
		return Unlimited, true
	}
	parts := slurmTime.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	fields := strings.Split(parts[2], ":")
	units := []int{3600, 60, 1}
	if parts[1] == "" && len(fields) < len(units) {
		units = units[1:]
	}
	days, _ := strconv.Atoi(parts[1])
	seconds := 86400 * days
	for i, field := range fields {
		n, _ := strconv.Atoi(field)
		seconds += n * units[i]
	}
	const century = 100 * 365 * 86400
	return time.Duration(seconds) * time.Second, seconds < century
}

// FormatTime writes hours:minutes:seconds, which Slurm and PBS both read.
func FormatTime(wallTime time.Duration) string {
	if wallTime == Unlimited {
		return "UNLIMITED"
	}
	seconds := int(wallTime.Seconds())
	return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

// WholeMinutes rounds a wall time up, as Slurm does.
func WholeMinutes(wallTime time.Duration) time.Duration {
	if wallTime == Unlimited {
		return Unlimited
	}
	return (wallTime + time.Minute - 1).Truncate(time.Minute)
}
