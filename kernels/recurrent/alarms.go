package recurrent

import "container/heap"

// An alarm is a time at which to look at a neuron again.
type alarm struct {
	time   float64
	neuron int32
}

// alarms is a heap, earliest first. It grows and shrinks through heap.Fix, since Push and Pop would allocate.
type alarms []alarm

func (a *alarms) Len() int           { return len(*a) }
func (a *alarms) Less(i, j int) bool { return (*a)[i].time < (*a)[j].time }
func (a *alarms) Swap(i, j int)      { (*a)[i], (*a)[j] = (*a)[j], (*a)[i] }
func (a *alarms) Push(x any)         { a.add(x.(alarm)) }
func (a *alarms) Pop() any           { return a.take() }

func (a *alarms) add(next alarm) {
	*a = append(*a, next)
	heap.Fix(a, len(*a)-1)
}

func (a *alarms) take() alarm {
	first, last := (*a)[0], len(*a)-1
	(*a)[0], *a = (*a)[last], (*a)[:last]
	if last > 0 {
		heap.Fix(a, 0)
	}
	return first
}
