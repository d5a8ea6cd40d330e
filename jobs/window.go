package jobs

// This file decides how many jobs are open at once.

// reserve is the number of jobs that wait in the queue, so that no core waits for its next.
func (s *schedule) reserve() int { return max(2, s.cores/4) }

// window returns the most jobs that may be open: one for each core and the reserve, if the queue can hold them.
func (s *schedule) window() int {
	window := s.cores + s.reserve()
	for _, limit := range []int{s.capacity, s.room} {
		if limit > 0 {
			window = min(window, limit)
		}
	}
	return window
}

// needsRefill reports whether enough jobs have closed to issue more. Many together cost the broker less.
func (s *schedule) needsRefill() bool {
	const largestRefill = 64
	spare := s.window() - s.cores
	return s.window()-s.jobs > min(max(0, spare/8), largestRefill)
}

// widenRoom allows one more open job than the server was found to store, or lifts that limit once it is no hindrance.
func (s *schedule) widenRoom() {
	if s.room > 0 {
		s.room++
	}
	if s.room > s.cores+s.reserve() {
		s.room = 0
	}
}
