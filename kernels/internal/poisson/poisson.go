// Package poisson gives Poisson probabilities that keep their digits at any count. The plain formula, which
// gonum uses, loses as many as the count has. The method is Loader's, "Fast and accurate computation of binomial
// probabilities".
package poisson

import "math"

// Probability is mean^n exp(-mean) / n!, for any real n >= 0. Excess is n - mean, which the caller can often
// form without cancellation.
func Probability(n, mean, excess float64) float64 {
	const stirlingFrom = 16
	switch {
	case n == 0:
		return math.Exp(-mean)
	case mean <= 0:
		return 0
	case n < stirlingFrom:
		return math.Exp(n*math.Log(mean)-mean) / math.Gamma(n+1)
	}
	s := 1 / (n * n)
	exponent := -(1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s/1188)))) / n
	if mean < n/2 {
		exponent += n*math.Log(mean/n) + excess
	} else {
		exponent += n * LogBeyondLinear(-excess/n)
	}
	return math.Exp(exponent) / math.Sqrt(2*math.Pi*n)
}

// LogBeyondLinear is log(1 + x) - x.
func LogBeyondLinear(x float64) float64 {
	if math.Abs(x) > 0.1 {
		return math.Log1p(x) - x
	}
	// The logarithm is 2 artanh(u).
	u := x / (2 + x)
	s := u * u
	return u * (2*s*(1.0/3+s*(1.0/5+s*(1.0/7+s*(1.0/9+s*(1.0/11+s/13))))) - x)
}
