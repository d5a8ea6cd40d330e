package inhibitory

import "math/bits"

// A neuron holds what a kick touches, in a quarter of a cache line.
type neuron struct {
	// due is when it will fire unless it is kicked again. Its voltage is 1 less the time until then.
	due   float64
	kicks uint32 // since its last spike
	next  int32  // on its page of the calendar
}

const none = -1

// A calendar finds the next neuron to fire in constant time. Kicks only ever postpone a spike, so they leave the
// calendar alone: a neuron that turns out not to be due when its page comes up is filed again.
//
// It reaches only to the end of a season, a small part of a mean interval. Each season begins with one pass over all
// neurons, which costs less than the cache misses of filing each of them again and again.
type calendar struct {
	neurons []neuron
	// pages is a ring of lists, each for an equal stretch of time.
	pages        []int32
	pagesPerTime float64
	// page is the open one, and the next season begins at page horizon.
	page, horizon, season int64
	// today holds the neurons of the open page, with the times that they were filed under, latest first.
	today []entry
}

type entry struct {
	due    float64
	neuron int32
}

func newCalendar(neurons int, in inhibition) calendar {
	const spikesPerPage, seasonsPerInterval = 4, 32
	// Pages suit the highest rate that there can be, unless kicks are so large that most would be empty.
	pagesPerTime := float64(neurons) / (spikesPerPage * max(1, in.delta))
	season := int64(pagesPerTime*in.typicalInterval()/seasonsPerInterval) + 1
	return calendar{
		neurons: make([]neuron, neurons), pages: make([]int32, 1<<bits.Len64(uint64(min(season, int64(neurons/2))))),
		pagesPerTime: pagesPerTime, season: season,
	}
}

// restart empties the calendar, with the clock at 0.
func (c *calendar) restart() {
	for i := range c.pages {
		c.pages[i] = none
	}
	c.page, c.horizon, c.today = -1, 0, c.today[:0]
}

func (c *calendar) file(i int32) {
	n := &c.neurons[i]
	switch page := int64(n.due * c.pagesPerTime); {
	case page >= c.horizon:
	case page > c.page:
		head := &c.pages[page&int64(len(c.pages)-1)]
		n.next, *head = *head, i
	default:
		c.fileToday(entry{n.due, i})
	}
}

func (c *calendar) beginSeason() {
	c.horizon += c.season
	neurons, pagesPerTime, horizon := c.neurons, c.pagesPerTime, float64(c.horizon)
	for i := range neurons {
		if neurons[i].due*pagesPerTime < horizon {
			c.file(int32(i))
		}
	}
}

func (c *calendar) fileToday(e entry) {
	at := len(c.today)
	c.today = append(c.today, e)
	for ; at > 0 && c.today[at-1].due < e.due; at-- {
		c.today[at] = c.today[at-1]
	}
	c.today[at] = e
}

// take removes the first neuron that is due before end, or returns none.
func (c *calendar) take(end float64) int32 {
	for {
		for len(c.today) == 0 {
			if c.page >= int64(end*c.pagesPerTime) {
				return none
			}
			c.turnPage()
		}
		first := c.today[len(c.today)-1]
		if first.due >= end {
			return none
		}
		if c.today = c.today[:len(c.today)-1]; c.neurons[first.neuron].due == first.due {
			return first.neuron
		}
		c.file(first.neuron)
	}
}

func (c *calendar) turnPage() {
	if c.page+1 == c.horizon {
		c.beginSeason()
	}
	c.page++
	head := &c.pages[c.page&int64(len(c.pages)-1)]
	i := *head
	for *head = none; i != none; {
		next := c.neurons[i].next
		c.file(i)
		i = next
	}
}
