package elementary

import (
	"math"
	"testing"
)

func TestExp(t *testing.T) {
	for x := -699.0; x < 699; x += 0.0371 {
		if got, want := Exp(x), math.Exp(x); !(math.Abs(got-want) <= 1e-15*want) {
			t.Fatalf("exp(%v) = %v, want %v", x, got, want)
		}
	}
	if Exp(0) != 1 || Exp(math.Inf(-1)) != 0 {
		t.Error("exp misses its ends")
	}
}
