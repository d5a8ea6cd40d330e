package kernels

import "math"

// Request is what a Method is asked to compute.
type Request struct {
	Point      Point
	Simulation Simulation

	model  *Model
	wanted uint64
}

// Wants reports whether the output at this position of Model.Outputs is asked for. A method may skip the
// others, but no value may depend on what else is wanted.
func (r *Request) Wants(output int) bool {
	return r.wanted>>uint(output)&1 != 0
}

// Result receives a Method's answer. It starts with status OK and no values.
type Result struct {
	Outcome

	numbers []float64
}

const rateUpperSlot = 0

func valueSlot(output int) int { return 1 + 2*output }
func errorSlot(output int) int { return 2 + 2*output }

// Set gives the output at this position of Model.Outputs its value. An output with no meaning at the point
// is left unset; a value that is not finite fails the point.
func (r *Result) Set(output int, value float64) {
	r.set(valueSlot(output), value)
}

// SetMeasured gives a simulated output its value and standard error.
func (r *Result) SetMeasured(output int, value, standardError float64) {
	r.set(valueSlot(output), value)
	r.set(errorSlot(output), standardError)
}

// SetRateUpper records the 95% upper bound on the rate of a simulation that saw no spike.
func (r *Result) SetRateUpper(bound float64) {
	r.set(rateUpperSlot, bound)
}

func (r *Result) set(slot int, number float64) {
	if !(math.Abs(number) <= math.MaxFloat64) {
		r.Outcome = Outcome{Failed, "the kernel produced a number that is not finite"}
	}
	r.numbers[slot] = number + 0 // -0 becomes 0, as it would in SQLite
}
