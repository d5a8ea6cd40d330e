package input

import (
	"fmt"
	"strings"

	"github.com/ifsweep/ifsweep/kernels"
)

// MixedUnits watches values that belong together, such as the ends of a range or the items of a list. A unit holds
// only for the number that it follows, but in "0.01 to 0.03 s" people mean it for both. The zero value is ready.
type MixedUnits struct {
	// bare is the first number other than 0 that has no unit, and unit the first unit that is not ifsweep's own.
	bare, unit string
}

// Add takes note of a value that Quantity has accepted.
func (m *MixedUnits) Add(text string) {
	text = strings.TrimSpace(text)
	if isBareNumber(text) {
		if m.bare == "" && strings.Trim(strings.Split(strings.ToLower(text), "e")[0], "+-0.") != "" {
			m.bare = text
		}
		return
	}
	suffix := strings.TrimSpace(text[len(leadingNumber.FindString(text)):])
	unit := micro.Replace(suffix)
	if m.unit == "" && (writtenUnits[strings.ToLower(unit)].factor != nil || furtherUnits[unit].factor != nil) {
		m.unit = suffix
	}
}

// Warning gives both readings of a number that has no unit beside one that has. It is "" if there is no such doubt.
func (m *MixedUnits) Warning(own kernels.Unit) string {
	if m.bare == "" || m.unit == "" {
		return ""
	}
	other, err := Quantity(m.bare+" "+m.unit, own)
	if asWritten, _ := Quantity(m.bare, own); err != nil || other == asWritten {
		return ""
	}
	return fmt.Sprintf("%[1]s has no unit, so it is read as %[1]s %[2]s, and not as %[1]s %[3]s (%[4]g %[2]s) like "+
		"the value beside it; write a unit after each number", m.bare, own, m.unit, other)
}
