package sweep

import (
	"slices"
	"sort"
)

// Span is the half-open range of indices [First, End).
type Span struct {
	First int64 `json:"first"`
	End   int64 `json:"end"`
}

// Len returns the number of indices.
func (s Span) Len() int64 { return s.End - s.First }

// Spans is a set of indices, as ascending spans that neither touch nor overlap. The zero value is empty.
type Spans []Span

// Len returns the number of indices in the set.
func (s Spans) Len() (n int64) {
	for _, span := range s {
		n += span.Len()
	}
	return n
}

// touching returns the range s[from:to] of the spans that overlap or adjoin the given one.
func (s Spans) touching(span Span) (from, to int) {
	from = sort.Search(len(s), func(i int) bool { return s[i].End >= span.First })
	to = sort.Search(len(s), func(i int) bool { return s[i].First > span.End })
	return from, to
}

func (s Spans) contains(index int64) bool { return len(s.Missing(Span{index, index + 1})) == 0 }

// Add puts a span in the set, and returns the span of the set that now holds it.
func (s *Spans) Add(span Span) Span {
	if span.Len() <= 0 {
		return span
	}
	from, to := s.touching(span)
	if from < to {
		span = Span{min(span.First, (*s)[from].First), max(span.End, (*s)[to-1].End)}
	}
	*s = slices.Replace(*s, from, to, span)
	return span
}

// Remove takes a span out of the set.
func (s *Spans) Remove(span Span) {
	from, to := s.touching(span)
	if span.Len() <= 0 || from == to {
		return
	}
	var rest Spans
	rest.Add(Span{(*s)[from].First, span.First})
	rest.Add(Span{span.End, (*s)[to-1].End})
	*s = slices.Replace(*s, from, to, rest...)
}

// Missing returns the indices of the span that are not in the set.
func (s Spans) Missing(span Span) Spans {
	var missing Spans
	from, to := s.touching(span)
	for _, held := range s[from:max(from, to)] {
		missing.Add(Span{span.First, held.First})
		span.First = held.End
	}
	missing.Add(span)
	return missing
}
