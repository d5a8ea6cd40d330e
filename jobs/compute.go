package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ifsweep/ifsweep/kernels"
	"github.com/ifsweep/ifsweep/sweep"
)

// A jobContext is the context of a running job. Kernels call Err regularly to learn whether they should stop, so each
// call serves as a heartbeat. That is how the worker tells a point that takes an hour from one that hangs.
type jobContext struct {
	context.Context
	heartbeats atomic.Int64
	// point is the index of the point that is being computed.
	point atomic.Int64
}

func (c *jobContext) Err() error {
	c.heartbeats.Add(1)
	return c.Context.Err()
}

// compute evaluates a job's points in order, and puts the results in the report. It stops early if the job's time
// budget is spent or the context ends.
func compute(ctx *jobContext, plan *plan, job jobMessage, r *report, log *slog.Logger) {
	start := time.Now()
	var overdue atomic.Bool // reading the clock for each point would cost as much as an analytic point
	if job.Span.Len() > 1 {
		defer time.AfterFunc(job.Budget, func() { overdue.Store(true) }).Stop()
	}

	space := plan.borrow(job.Span.First)
	defer plan.giveBack(space)
	width := plan.layout.Width()
	batch := sweep.Batch{First: job.Span.First, Values: make([]float64, 0, int(job.Span.Len())*width)}
	for point := job.Span.First; point < job.Span.End && ctx.Err() == nil; point++ {
		ctx.point.Store(point)
		row := batch.Values[len(batch.Values) : len(batch.Values)+width]
		var outcome kernels.Outcome
		failure := space.err // without an evaluator, every point fails
		if failure == nil {
			outcome, failure = evaluate(ctx, space.evaluator, space.cursor.Point, row, log)
		}
		if failure != nil && ctx.Err() != nil {
			break // the point was interrupted, and has not failed
		}
		if failure != nil {
			outcome = kernels.Outcome{Status: kernels.Failed, Reason: failure.Error()}
			for i := range row {
				row[i] = math.NaN()
			}
		}
		if len(outcome.Reason) > maxReasonBytes {
			outcome.Reason = strings.ToValidUTF8(outcome.Reason[:maxReasonBytes], "")
		}
		batch.Append(outcome)
		batch.Values = batch.Values[:len(batch.Values)+width]
		space.cursor.Next()
		if overdue.Load() {
			break
		}
	}
	r.KernelVersion = plan.KernelVersion()
	r.Elapsed = time.Since(start)
	r.First = batch.First
	r.Outcomes = batch.Outcomes
	r.values = batch.Values
}

// evaluate computes one point. It turns a panic into an error, so that only this point fails.
func evaluate(
	ctx context.Context, evaluator *kernels.Evaluator, point kernels.Point, row []float64, log *slog.Logger,
) (outcome kernels.Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the kernel crashed: %s", strings.ToValidUTF8(fmt.Sprint(cause), "?"))
			log.Debug("a kernel crashed", "point", fmt.Sprint(point), "stack", string(debug.Stack()))
		}
	}()
	return evaluator.Evaluate(ctx, point, row)
}
