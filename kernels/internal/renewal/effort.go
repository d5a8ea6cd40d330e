package renewal

import "context"

// Work is counted in terms of the kernel rather than timed, so that a result does not depend on the machine.
const (
	// mostWork takes under a second.
	mostWork = 200_000_000
	// momentCost is the work of one transition law.
	momentCost = 40
	// mostSpeeds keeps the two matrices of a rung within 40 MB.
	mostSpeeds = 1500
	// workPerCheck is about a tenth of a millisecond.
	workPerCheck = 40_000
)

// effort ends a computation when its work is used up or its context ends.
type effort struct {
	ctx             context.Context
	left, nextCheck int
	err             error
}

func newEffort(ctx context.Context, work int) *effort {
	return &effort{ctx: ctx, left: work, nextCheck: work, err: ctx.Err()}
}

func (e *effort) remains() bool {
	return e.left > 0 && e.err == nil
}

func (e *effort) giveUp() {
	e.left = 0
}

// spend counts work and reports whether to go on.
func (e *effort) spend(work int) bool {
	e.left -= work
	if e.left < e.nextCheck && e.err == nil {
		e.nextCheck, e.err = e.left-workPerCheck, e.ctx.Err()
	}
	return e.remains()
}
