package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// A model is a tiny problem in the keys of a problem file. It runs Algorithm 1 by
// itself, sharing no code with the product.
type model struct {
	Objective string      `json:"objective"`
	Q         [][]float64 `json:"Q,omitempty"`
	R         []float64   `json:"r,omitempty"`
	A         [][]float64 `json:"A,omitempty"`
	B         []float64   `json:"b,omitempty"`
	Ridge     float64     `json:"ridge,omitempty"`
	Blocks    []int       `json:"blocks"`
	Lower     []bound     `json:"lower,omitempty"`
	Upper     []bound     `json:"upper,omitempty"`
	Ball      float64     `json:"ball,omitempty"`
	Simplex   float64     `json:"simplex,omitempty"`
	L1        []float64   `json:"l1,omitempty"`
	Delays    [][]int     `json:"delays"`
	OwnDelay  []int       `json:"own_delay,omitempty"`
	Gaps      []int       `json:"gaps,omitempty"`
	Threads   int         `json:"threads,omitempty"`
	Momentum  []float64   `json:"momentum,omitempty"`
	Jitter    *int        `json:"jitter,omitempty"`

	owners []int // by variable
}

// A bound may be infinite, which JSON holds as text.
type bound float64

func (b bound) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(b), 0) {
		return fmt.Appendf(nil, `"%v"`, b), nil
	}
	return fmt.Append(nil, b), nil
}

// drawModel mixes every feature. Small whole numbers make zero rows, flat directions and ties common.
func drawModel(random *rand.Rand) *model {
	sometimes := func() bool { return random.IntN(3) == 0 }
	vector := func(n int) (v []float64) {
		for range n {
			v = append(v, float64(random.IntN(5)-2))
		}
		return v
	}
	m := &model{}
	for agent := range 1 + random.IntN(3) {
		m.Blocks = append(m.Blocks, 1+random.IntN(2)*random.IntN(2))
		m.owners = append(m.owners, slices.Repeat([]int{agent}, m.Blocks[agent])...)
	}
	n, agents := len(m.owners), len(m.Blocks)
	for range 1 + random.IntN(n+1) {
		m.A, m.B = append(m.A, vector(n)), append(m.B, float64(2*random.IntN(2)-1))
	}
	m.Objective = []string{"quadratic", "quadratic", "quadratic", "least-squares", "logistic", "cauchy"}[random.IntN(6)]
	if m.Objective == "quadratic" {
		m.makeQuadratic(random, vector(n))
	} else if sometimes() {
		m.Ridge = 0.5
	}
	switch random.IntN(6) {
	case 0:
		m.Ball = 2
	case 1:
		m.Simplex = 1
	case 2, 3:
		m.Lower, m.Upper = slices.Repeat([]bound{bound(math.Inf(-1))}, n), slices.Repeat([]bound{bound(math.Inf(1))}, n)
		for k := range n {
			if !sometimes() {
				m.Lower[k] = bound(random.IntN(3) - 1)
			}
			if !sometimes() {
				m.Upper[k] = bound(1 + random.IntN(2))
			}
		}
	}
	for k := 0; k < n && m.Ball+m.Simplex == 0 && (k > 0 || sometimes()); k++ {
		m.L1 = append(m.L1, float64(random.IntN(3))/2)
	}
	m.Delays, m.OwnDelay = make([][]int, agents), make([]int, agents)
	longestOwn := []int{0, 0, 3}[random.IntN(3)]
	for i := range agents {
		for range agents {
			m.Delays[i] = append(m.Delays[i], random.IntN(4))
		}
		m.Delays[i][i], m.OwnDelay[i] = 0, random.IntN(longestOwn+1)
	}
	if sometimes() {
		m.Threads = 1 + random.IntN(agents)
	}
	for i := 0; i < agents && (i > 0 || sometimes()); i++ {
		m.Gaps = append(m.Gaps, random.IntN(3)+min(m.Threads, 1)*agents) // long enough for turns
	}
	for i := 0; i < agents && (i > 0 || sometimes()); i++ {
		m.Momentum = append(m.Momentum, []float64{0, 0.5, 0.5, 0.9}[random.IntN(4)])
	}
	if sometimes() {
		m.Jitter = new(random.IntN(3))
	}
	return m
}

// makeQuadratic turns the data into a Q that is semidefinite, or is so but for rounding, or is neither.
func (m *model) makeQuadratic(random *rand.Rand, r []float64) {
	n := len(r)
	weight := []float64{1, 1, 0.1}[random.IntN(3)]
	m.Q = make([][]float64, n)
	for k := range n {
		m.Q[k] = make([]float64, n)
		for l := range n {
			for _, sample := range m.A {
				m.Q[k][l] += weight * (sample[k] * sample[l])
			}
		}
	}
	if k := random.IntN(n); random.IntN(4) == 0 {
		m.Q[k][k] = -float64(random.IntN(2))
	}
	if random.IntN(2) == 0 {
		m.R = r
	}
	m.A, m.B = nil, nil
}

func dot(a, b []float64) (sum float64) {
	for k := range a {
		sum += a[k] * b[k]
	}
	return sum
}

func (m *model) slope(k int, x []float64) float64 {
	if m.Q != nil && m.R != nil {
		return dot(m.Q[k], x) + m.R[k]
	} else if m.Q != nil {
		return dot(m.Q[k], x)
	}
	slope := m.Ridge * x[k]
	for s, sample := range m.A {
		u, b := dot(sample, x), m.B[s]
		switch m.Objective {
		case "least-squares":
			slope += sample[k] * (u - b)
		case "logistic":
			slope -= sample[k] * b / (1 + math.Exp(b*u))
		case "cauchy":
			slope += sample[k] * (u - b) / (1 + (u-b)*(u-b))
		}
	}
	return slope
}

// project acts on a block of one or two variables, the first of which is in place first.
func (m *model) project(block []float64, first int) {
	length := math.Sqrt(dot(block, block))
	for k := range block {
		if m.Ball > 0 {
			block[k] *= min(1, m.Ball/length)
		} else if m.Lower != nil {
			block[k] = min(max(block[k], float64(m.Lower[first+k])), float64(m.Upper[first+k]))
		}
	}
	if m.Simplex > 0 && len(block) == 1 {
		block[0] = 1
	} else if m.Simplex > 0 {
		block[0] = min(max((1+block[0]-block[1])/2, 0), 1)
		block[1] = 1 - block[0]
	}
}

// updates says who moves at step t: P agents in turn under a thread limit, or else
// everyone, or only those whose gap has run out.
func (m *model) updates(agent, t int, lazy bool) bool {
	switch agents := len(m.Blocks); {
	case m.Threads > 0:
		return (agent+agents-t*m.Threads%agents)%agents < m.Threads
	case m.Gaps != nil && lazy:
		return t%(m.Gaps[agent]+1) == 0
	}
	return true
}

// leastAge is that of a link with the given delay.
func (m *model) leastAge(delay int) int {
	if m.Jitter == nil {
		return 0
	}
	return max(0, delay-*m.Jitter)
}

// stepLengths runs from a random start, and returns the greatest change in a variable at each step.
// Each read is older than it must be by what lag picks, from 0 to the most that its link allows.
func (m *model) stepLengths(random *rand.Rand, stepsizes []float64, steps int, lag func(t, most int) int) []float64 {
	n, lazy := len(m.owners), random.IntN(2) == 0
	past, view, lengths := [][]float64{make([]float64, n)}, make([]float64, n), make([]float64, steps)
	for k := range n {
		past[0][k] = 3 * random.NormFloat64()
	}
	for agent, size := range m.Blocks {
		first := slices.Index(m.owners, agent)
		m.project(past[0][first:first+size], first)
	}
	lastStep := make([]float64, n)
	for t := range steps {
		next := slices.Clone(past[t])
		for agent, size := range m.Blocks {
			if !m.updates(agent, t, lazy) {
				continue
			}
			for source, delay := range m.Delays[agent] {
				if source == agent {
					delay = m.OwnDelay[agent]
				}
				from := slices.Index(m.owners, source)
				age := m.leastAge(delay) + lag(t, delay-m.leastAge(delay))
				copy(view[from:from+m.Blocks[source]], past[max(0, t-age)][from:])
			}
			first := slices.Index(m.owners, agent)
			for k := first; k < first+size; k++ {
				stepsize := stepsizes[agent]
				if len(stepsizes) == n {
					stepsize = stepsizes[k]
				}
				next[k] -= stepsize * m.slope(k, view)
				if m.Momentum != nil {
					next[k] += m.Momentum[agent] * lastStep[k]
				}
				if m.L1 != nil {
					next[k] = math.Copysign(max(math.Abs(next[k])-stepsize*m.L1[k], 0), next[k])
				}
			}
			m.project(next[first:first+size], first)
			for k := first; k < first+size; k++ {
				lastStep[k] = next[k] - past[t][k]
			}
		}
		for k := range n {
			lengths[t] = max(lengths[t], math.Abs(next[k]-past[t][k]))
		}
		past = append(past, next)
	}
	return lengths
}

// settles reports whether the steps shrink under the stalest, sawtooth and random ages. A run
// that cycles, diverges or falls for ever keeps its steps, however near the edge it is.
func (m *model) settles(random *rand.Rand, stepsizes []float64) bool {
	const steps, negligible = 4000, 1e-9
	for _, lag := range []func(t, most int) int{
		func(_, most int) int { return most },
		func(t, most int) int { return t % (most + 1) },
		func(_, most int) int { return random.IntN(most + 1) },
	} {
		lengths := m.stepLengths(random, stepsizes, steps, lag)
		earlier, last := slices.Max(lengths[steps/4:steps/2]), slices.Max(lengths[3*steps/4:])
		if !(last < negligible || last < earlier*(1-negligible)) {
			return false
		}
	}
	return true
}
