package table

import "github.com/ifsweep/ifsweep/internal/common/axis"

// Snap returns the one of the ascending values from which x differs only by rounding, as 20.000000000000004 does from
// 20. If there is none, it returns x.
func Snap(ascending []float64, x float64) float64 { return axis.Snap(ascending, x) }
