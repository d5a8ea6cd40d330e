// Package ordered has a JSON object whose keys keep their order.
package ordered

import (
	"encoding/json"
	"math"
)

// Object is a list of named values.
type Object []Member

// Member is a key with its value, which is nil if it is missing.
type Member struct {
	Key   string
	Value any
}

// Add appends a member.
func (o *Object) Add(key string, value any) { *o = append(*o, Member{key, value}) }

// Number returns a value for a member: nil in the place of a number that JSON cannot hold.
func Number(x float64) any {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return x
}

// MarshalJSON writes the members in their order.
func (o Object) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, member := range o {
		value, err := json.Marshal(member.Value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		key, _ := json.Marshal(member.Key) // text always has an encoding
		text = append(append(append(text, key...), ':'), value...)
	}
	return append(text, '}'), nil
}
