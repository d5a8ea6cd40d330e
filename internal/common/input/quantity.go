package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// The electrical units. A pF over a nS is a ms, and a pA over a nS is a mV.
const (
	Picoampere  = kernels.Picoampere
	Picofarad   = kernels.Picofarad
	Nanosiemens = kernels.Nanosiemens
)

// A writtenUnit is factor times the unit that ifsweep works in. A nil factor is 1.
type writtenUnit struct {
	base   kernels.Unit
	factor *big.Rat
}

var writtenUnits = map[string]writtenUnit{
	"us":   {kernels.Millisecond, big.NewRat(1, 1000)},
	"ms":   {kernels.Millisecond, nil},
	"msec": {kernels.Millisecond, nil},
	"s":    {kernels.Millisecond, big.NewRat(1000, 1)},
	"sec":  {kernels.Millisecond, big.NewRat(1000, 1)},
	"min":  {kernels.Millisecond, big.NewRat(60_000, 1)},
	"h":    {kernels.Millisecond, big.NewRat(3_600_000, 1)},
	"uv":   {kernels.Millivolt, big.NewRat(1, 1000)},
	"mv":   {kernels.Millivolt, nil},
	"v":    {kernels.Millivolt, big.NewRat(1000, 1)},
	"hz":   {kernels.Hertz, nil},
	"khz":  {kernels.Hertz, big.NewRat(1000, 1)},
	"pa":   {Picoampere, nil},
	"na":   {Picoampere, big.NewRat(1000, 1)},
	"pf":   {Picofarad, nil},
	"nf":   {Picofarad, big.NewRat(1000, 1)},
	"ns":   {Nanosiemens, nil},
}

// furtherUnits count only where their kind of quantity is expected, and only as they are spelt. Elsewhere they could be
// taken for times, or for names.
var furtherUnits = map[string]writtenUnit{
	"pS": {Nanosiemens, big.NewRat(1, 1e3)},
	"uS": {Nanosiemens, big.NewRat(1e3, 1)},
	"mS": {Nanosiemens, big.NewRat(1e6, 1)},
	"S":  {Nanosiemens, big.NewRat(1e9, 1)},
	"uA": {Picoampere, big.NewRat(1e6, 1)},
	"A":  {Picoampere, big.NewRat(1e12, 1)},
	"uF": {Picofarad, big.NewRat(1e6, 1)},
	"F":  {Picofarad, big.NewRat(1e12, 1)},
}

var unitChoices = map[kernels.Unit]string{
	kernels.Millisecond:   "this is a time, in us, ms, s, min or h",
	kernels.Millivolt:     "this is a voltage, in uV, mV or V",
	kernels.Hertz:         "this is a rate, in Hz or kHz",
	Picoampere:            "this is a current, in pA, nA, uA or A",
	Picofarad:             "this is a capacitance, in pF, nF, uF or F",
	Nanosiemens:           "this is a conductance, in pS, nS, uS, mS or S",
	kernels.Dimensionless: "this number has no unit",
}

var (
	leadingNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	micro         = strings.NewReplacer("µ", "u", "μ", "u")
)

// Quantity reads a number with or without a unit, such as "2", "0.002 s" or "15mV", and returns it in the given
// unit. The conversion is decimal, so "0.0003 s" is exactly what "0.3" is.
func Quantity(text string, unit kernels.Unit) (float64, error) {
	text = strings.TrimSpace(text)
	digits := text
	// Long lists are of bare numbers, which can skip the regular expression.
	if !isBareNumber(text) {
		digits = leadingNumber.FindString(text)
	}
	suffix := strings.TrimSpace(text[len(digits):])
	if err := checkNumber(text, digits, suffix); err != nil {
		return 0, err
	}
	value, _ := strconv.ParseFloat(digits, 64)
	if suffix != "" {
		written, err := findUnit(suffix, unit)
		if err != nil {
			return 0, err
		}
		if written.factor != nil && !math.IsInf(value, 0) {
			exact := Decimal(value)
			value, _ = exact.Mul(exact, written.factor).Float64()
		}
	}
	if math.IsInf(value, 0) {
		return 0, fmt.Errorf("%s is too large", Quote(text))
	}
	return value + 0, nil // -0 becomes 0
}

// isBareNumber reports whether the text is a finite decimal number and nothing else.
func isBareNumber(text string) bool {
	value, err := strconv.ParseFloat(text, 64)
	return err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) && !strings.ContainsAny(text, "xX_")
}

// checkNumber checks a text that has been split into its leading digits and the suffix after them.
func checkNumber(text, digits, suffix string) error {
	lower := strings.ToLower(strings.TrimLeft(text, "+-."))
	switch {
	case text == "":
		return errors.New("a number is missing")
	case lower == "nan", lower == "inf", lower == "infinity":
		return fmt.Errorf("%s is not a finite number", Quote(text))
	case digits != "" && strings.HasPrefix(suffix, ","):
		return fmt.Errorf("the comma in %s is ambiguous; write decimals with a point (1.5), "+
			"thousands without a mark (1500), and lists in brackets ([1, 500])", Quote(text))
	case digits == "", suffix != "" && strings.ContainsAny(suffix[:1], "0123456789._:/+-"):
		return fmt.Errorf("%s is not a number", Quote(text))
	}
	return nil
}

func findUnit(name string, want kernels.Unit) (writtenUnit, error) {
	if further, known := furtherUnits[micro.Replace(name)]; known && further.base == want {
		return further, nil
	}
	written, known := writtenUnits[strings.ToLower(micro.Replace(name))]
	if known && written.base == want {
		return written, nil
	}
	if unit, isProduct := strings.CutPrefix(name, "*"); isProduct {
		if _, err := findUnit(strings.TrimSpace(unit), want); err == nil {
			return written, fmt.Errorf("unknown unit %s; write the unit without Brian2's *", Quote(name))
		}
	}
	advice := cmp.Or(unitChoices[want], "this is in "+string(want)+", so write it without one")
	if want == kernels.Millivolt {
		advice += foreignUnitAdvice(name)
	}
	if known {
		return written, fmt.Errorf("wrong unit %s; %s", Quote(name), advice)
	}
	return written, fmt.Errorf("unknown unit %s; %s", Quote(name), advice)
}

// UnitOf returns the unit that ifsweep uses for quantities in the named one, such as ms for "s". No name is no unit.
func UnitOf(name string) (unit kernels.Unit, known bool) {
	written, known := writtenUnits[strings.ToLower(micro.Replace(name))]
	return written.base, known || name == ""
}

// Decimal returns the shortest decimal that reads back as x, which is the number that a person meant by it.
func Decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return exact
}

// Value reads a value of the parameter and checks its range.
func Value(text string, parameter *kernels.Parameter) (float64, error) {
	if parameter.Choices != nil {
		word, err := Choose("choice", text, parameter.Choices)
		return float64(slices.Index(parameter.Choices, word)), err
	}
	value, err := Quantity(text, parameter.Unit)
	if err != nil {
		return 0, err
	}
	return value, parameter.Check(value)
}

// Positive returns a reader of quantities above zero.
func Positive(unit kernels.Unit) func(string) (float64, error) {
	return func(text string) (float64, error) {
		return Value(text, &kernels.Parameter{Unit: unit, Min: math.SmallestNonzeroFloat64, Max: math.MaxFloat64})
	}
}

// Count reads a whole number that is not negative, such as "61", "010" or "1e6".
func Count(text string) (uint64, error) {
	if n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64); err == nil {
		return n, nil
	}
	value, err := Quantity(text, kernels.Dimensionless)
	if err != nil {
		return 0, err
	}
	exact := Decimal(value)
	if !exact.IsInt() || value < 0 {
		return 0, fmt.Errorf("must be a whole number that is not negative, but is %s", Quote(text))
	}
	if value > 1<<53 { // a float would have rounded it
		return 0, fmt.Errorf("%s is too large", Quote(text))
	}
	return uint64(value), nil
}

// Share reads a number between 0 and 1, written as "0.005" or "0.5%".
func Share(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := Quantity(number, kernels.Dimensionless)
	if err != nil {
		return 0, err
	}
	if percent {
		exact := Decimal(value)
		value, _ = exact.Quo(exact, big.NewRat(100, 1)).Float64()
	}
	if value <= 0 || value >= 1 {
		return 0, fmt.Errorf("must be above 0 and below 100%%, such as 0.5%% or 0.005, but is %s", Quote(text))
	}
	return value, nil
}

// Quote quotes text for a message, and cuts it short if it is long.
func Quote(text string) string {
	const longest = 60
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return strconv.Quote(text)
}
