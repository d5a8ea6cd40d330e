package adex

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
)

// A plainNeuron is the model as its description has it, in double precision. It shares no code with the kernel. Pulses
// arrive at their exact times, and short steps lie between them.
type plainNeuron struct {
	cM, gL, vRest, vT, deltaT, vTh, vReset, tauR, a, b, tauW, current float64
	rate, q, tau, e                                                   [2]float64

	random *rand.Rand
	// y holds V, w, g_e and g_i, and then the integrals of w and of the free voltage.
	y                                     plainState
	now, lastSpike, freeFrom, nextArrival float64
}

type plainState [6]float64

// A plainBatch sums over a stretch of time.
type plainBatch struct {
	intervals            []float64
	time, freeTime, w, v float64
}

func newPlainNeuron(arguments string, seed uint64) *plainNeuron {
	p := parse(arguments)
	for _, parameter := range parameters() {
		if _, given := p[parameter.Name]; !given {
			p[parameter.Name] = parameter.Default
		}
	}
	pair := func(name string) [2]float64 { return [2]float64{p[name+"_e"], p[name+"_i"]} }
	n := &plainNeuron{
		cM: p["c_m"], gL: p["g_l"], vRest: p["v_rest"], vT: p["v_t"], deltaT: p["delta_t"], vTh: p["v_th"],
		vReset: p["v_reset"], tauR: p["tau_r"], a: p["a"], b: p["b"], tauW: p["tau_w"], current: p["current"],
		rate: pair("rate"), q: pair("q"), tau: pair("tau"), e: pair("e"), random: rand.New(rand.NewPCG(seed, 7)),
	}
	if n.deltaT > 0 { // from there, infinity is under 1e-5 tau_m away
		n.vTh = min(n.vTh, n.vT+12*n.deltaT)
	}
	n.y[0] = min(n.vRest, n.vTh-1e-3)
	n.drawArrival()
	return n
}

func (n *plainNeuron) drawArrival() {
	n.nextArrival = n.now + 1000*n.random.ExpFloat64()/(n.rate[0]+n.rate[1])
}

func (n *plainNeuron) derivative(y plainState) (d plainState) {
	v, w := y[0], y[1]
	if n.now >= n.freeFrom {
		current := -n.gL*(v-n.vRest) - w + y[2]*(n.e[0]-v) + y[3]*(n.e[1]-v) + n.current
		if n.deltaT > 0 {
			current += n.gL * n.deltaT * math.Exp(min((v-n.vT)/n.deltaT, 30))
		}
		d[0], d[5] = current/n.cM, v
	}
	d[1], d[2], d[3], d[4] = (n.a*(v-n.vRest)-w)/n.tauW, -y[2]/n.tau[0], -y[3]/n.tau[1], w
	return d
}

func (y plainState) plus(h float64, d plainState) plainState {
	for i := range y {
		y[i] += h * d[i]
	}
	return y
}

// step goes on by the midpoint rule with Richardson's extrapolation, and halves the step until its error is small and
// it does not overshoot the cut-off.
func (n *plainNeuron) step(h float64) (taken float64) {
	midpoint := func(y, d plainState, h float64) plainState { return y.plus(h, n.derivative(y.plus(h/2, d))) }
	start := n.derivative(n.y)
	for ; ; h /= 2 {
		coarse, half := midpoint(n.y, start, h), midpoint(n.y, start, h/2)
		fine := midpoint(half, n.derivative(half), h/2)
		accurate := math.Abs(fine[0]-coarse[0]) < 1e-4*(1+math.Abs(start[0])) && max(fine[0], half[0]) < n.vTh
		if accurate || h < 1e-7 {
			n.y = fine.plus(1.0/3, fine.plus(-1, coarse))
			return h
		}
	}
}

func (n *plainNeuron) run(time float64) (batch plainBatch) {
	longest := min(0.2, n.tauW/10)
	for i, rate := range n.rate {
		if rate > 0 {
			longest = min(longest, n.tau[i]/8)
		}
	}
	n.y[4], n.y[5] = 0, 0
	h := longest
	for end := n.now + time; n.now < end; {
		stop, free := min(end, n.nextArrival), n.now >= n.freeFrom
		if !free {
			stop = min(stop, n.freeFrom)
		}
		taken := n.step(min(h, stop-n.now))
		if taken == stop-n.now {
			n.now = stop
		} else {
			n.now += taken
			h = min(longest, 2*taken)
		}
		if free {
			batch.freeTime += taken
		}
		if n.y[0] >= n.vTh {
			batch.intervals = append(batch.intervals, n.now-n.lastSpike)
			n.lastSpike, n.freeFrom = n.now, n.now+n.tauR
			n.y[0], n.y[1], h = n.vReset, n.y[1]+n.b, longest
		}
		if n.now >= n.nextArrival {
			kind := 1
			if n.random.Float64()*(n.rate[0]+n.rate[1]) < n.rate[0] {
				kind = 0
			}
			n.y[2+kind] += n.q[kind]
			n.drawArrival()
		}
	}
	batch.time, batch.w, batch.v = time, n.y[4], n.y[5]
	return batch
}

func plainOutputs(batches []plainBatch, leftOut int) map[string]float64 {
	var sum plainBatch
	for i, b := range batches {
		if i != leftOut {
			sum = plainBatch{
				append(sum.intervals, b.intervals...), sum.time + b.time, sum.freeTime + b.freeTime,
				sum.w + b.w, sum.v + b.v,
			}
		}
	}
	mean, deviation := stat.MeanStdDev(sum.intervals, nil)
	return map[string]float64{
		"rate": 1000 / mean, "cv": deviation / mean,
		"mean_w": sum.w / sum.time, "mean_v": sum.v / sum.freeTime,
	}
}

// plainSimulation returns the outputs of one long train, with standard errors from the jackknife over batches.
func plainSimulation(arguments string, seconds float64, seed uint64) map[string]float64 {
	const count = 32
	n := newPlainNeuron(arguments, seed)
	n.run(max(12*n.tauW, 100*seconds))
	batches := make([]plainBatch, count)
	for i := range batches {
		batches[i] = n.run(1000 * seconds / count)
	}
	outputs := plainOutputs(batches, -1)
	variances := map[string]float64{}
	for i := range batches {
		for name, value := range plainOutputs(batches, i) {
			variances[name] += (value - outputs[name]) * (value - outputs[name]) * (count - 1) / count
		}
	}
	for name, variance := range variances {
		outputs[name+"_se"] = math.Sqrt(variance)
	}
	return outputs
}
