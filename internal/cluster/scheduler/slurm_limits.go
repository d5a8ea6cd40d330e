package scheduler

import (
	"context"
	"regexp"
	"strconv"
	"time"

	"github.com/ifsweep/ifsweep/internal/common/input"
)

// questionTimeout bounds a question that need not be answered.
const questionTimeout = 8 * time.Second

// Offer is what Slurm would grant to a job.
type Offer struct {
	// Cores can be more than were asked for, as where only whole nodes are given out. It is 0 if Slurm did not say.
	Cores     int
	Partition string
}

var expectedStart = regexp.MustCompile(`using (\d+) processors on nodes .* in partition (\S+)`)

// Try asks whether Slurm would take the job, and submits nothing. An error for which input.IsError holds blames the
// request. Any other leaves the question open: Slurm also fails a sound request while all its nodes are down.
func (s *Slurm) Try(ctx context.Context, request Request) (offer Offer, err error) {
	ctx, cancel := context.WithTimeout(ctx, questionTimeout)
	defer cancel()
	request.Script = "#!/bin/sh\n"
	_, stderr, err := s.sbatch(request, "--test-only").run(ctx)
	if err != nil && refusal.MatchString(stderr) && !submitLimit.MatchString(stderr) {
		return offer, input.Errorf("Slurm would refuse the workers' jobs: %s", oneLine(stderr))
	}
	if fields := expectedStart.FindStringSubmatch(stderr); fields != nil {
		offer.Cores, _ = strconv.Atoi(fields[1])
		offer.Partition = fields[2]
	}
	return offer, err
}

// TimeLimit returns the longest wall time of a partition, which is Unlimited if Slurm does not say.
func (s *Slurm) TimeLimit(ctx context.Context, partition string) time.Duration {
	ctx, cancel := context.WithTimeout(ctx, questionTimeout)
	defer cancel()
	stdout, _, _ := s.command("sinfo", "--noheader", "--partition="+partition, "--format=%l").run(ctx)
	if limit, ok := ParseSlurmTime(lastLine(stdout)); ok && limit > 0 {
		return limit
	}
	return Unlimited
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`(?m)^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`)
)

// MaxArrayTasks returns the largest N for which sbatch takes --array=1-N. That is 0 if arrays are switched off. Where
// Slurm cannot be asked, it is Slurm's default.
func MaxArrayTasks(ctx context.Context, options Options) int {
	ctx, cancel := context.WithTimeout(ctx, questionTimeout)
	defer cancel()
	var s Slurm
	if clusters := options.Take("clusters"); len(clusters) > 0 {
		s.cluster = clusters[len(clusters)-1]
	}
	config, _, _ := s.command("scontrol", "show", "config").run(ctx)
	size := 1001
	if fields := maxArraySize.FindStringSubmatch(config); fields != nil {
		size, _ = strconv.Atoi(fields[1])
	}
	most := max(0, size-1) // the indices start at 0
	if fields := maxArrayTasks.FindStringSubmatch(config); fields != nil {
		tasks, _ := strconv.Atoi(fields[1])
		most = min(most, tasks)
	}
	return most
}
