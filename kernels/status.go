package kernels

import "fmt"

// Status says how far a point's values can be trusted. Databases store its number, so the order is fixed.
type Status uint8

const (
	// OK values are as accurate as the method documents.
	OK Status = iota
	// BeyondValidity values come from an approximation that is expected to be over 5% off.
	BeyondValidity
	// Unconverged values did not reach the wanted precision.
	Unconverged
	// NotApplicable points are not covered by the method, and have no values.
	NotApplicable
	// Infeasible points describe no possible neuron or input, and have no values.
	Infeasible
	// Failed points crashed their kernel, and have no values.
	Failed
)

var statusNames = [...]string{"ok", "beyond-validity", "unconverged", "not-applicable", "infeasible", "failed"}

// Statuses returns every status, from best to worst.
func Statuses() []Status {
	return []Status{OK, BeyondValidity, Unconverged, NotApplicable, Infeasible, Failed}
}

// String returns the status as tables spell it.
func (s Status) String() string {
	if int(s) >= len(statusNames) {
		return fmt.Sprintf("status(%d)", uint8(s))
	}
	return statusNames[s]
}

// HasValues reports whether outputs are given under this status.
func (s Status) HasValues() bool {
	return s <= Unconverged
}

// Outcome is a point's status, with the reason where a kernel gives one.
type Outcome struct {
	Status Status
	Reason string
}
