// Package tune chooses the multipliers of the signs and gain certificates.
//
// Their matrix is M(ω) = Γ⁻¹ − N(ω), where N depends on the multipliers. The
// level, the greatest eigenvalue of Γ^½ N(ω) Γ^½ over all ω, is therefore 1 over
// the largest multiple of the stepsizes that they can prove. Tuning lowers it.
package tune

import (
	"math"
	"math/cmplx"
	"slices"

	"example.com/stalemate/proofs/ordering"
	"example.com/stalemate/reference"
)

// A Task says what to tune.
type Task struct {
	Problem   *reference.Problem
	Q         *reference.Matrix
	Stepsizes []float64

	Gain       bool // tune a gain certificate, and not signs
	ByVariable bool // give each variable its own weight, and not each agent

	// Prices, if not nil, frees the stepsizes to trade against each other, with
	// Σ Prices_i/γ_i held fixed.
	Prices []float64

	// Goal, if not zero, is the only level that matters: tuning stops once it is
	// passed or is plainly out of reach.
	Goal float64

	Effort   float64
	Seed     uint64
	Progress func(done float64)
}

// A model is N(ω) in the units that make Γ = I. Where N is not real, each variable
// has two rows: one for its real part and one for its imaginary part.
type model struct {
	Task
	envelope
	groupOf, agentOf []int // by row
	groupAgents      []int
	cells            []cell
	links            []link
	delays           []int
}

// A cell is one entry of the lower triangle of −Herm(Q∘ψ):
//
//	q · (table[out] + sign·table[back]),
//
// where a table lists the real and the imaginary part of ψ for each delay.
type cell struct {
	row, column, out, back int
	q, sign                float64
}

// A link has R_ij·γ_i and R_ij·γ_j, for the groups i and j.
type link struct {
	reader, source     int
	atReader, atSource float64
}

func newModel(task Task) *model {
	p, m := task.Problem, &model{Task: task, delays: []int{0}}
	var owner, group []int
	for i := range p.Agents() {
		from, to := p.Block(i)
		for k := from; k < to; k++ {
			if k == from || task.ByVariable {
				m.groupAgents = append(m.groupAgents, i)
			}
			owner, group = append(owner, i), append(group, len(m.groupAgents)-1)
		}
	}
	width := 1
	for _, l := range p.Links() {
		m.delays = append(m.delays, l.Delay)
		if l.Delay != p.Delay(l.Source, l.Reader) {
			width = 2
		}
	}
	slices.Sort(m.delays)
	m.delays = slices.Compact(m.delays)

	places := make([]int, p.Dim())
	for place, k := range ordering.Narrow(task.Q) {
		places[k] = place
	}
	first := make([]int, width*len(places))
	m.groupOf, m.agentOf = slices.Clone(first), slices.Clone(first)
	for k, place := range places {
		for row := width * place; row < width*(place+1); row++ {
			first[row], m.groupOf[row], m.agentOf[row] = row, group[k], owner[k]
		}
	}
	for e := range task.Q.Entries() {
		m.addCells(width*places[e.Row], width*places[e.Column], width, e.Value)
	}
	for _, c := range m.cells {
		first[c.row] = min(first[c.row], c.column)
	}
	m.envelope = newEnvelope(first)
	m.addLinks()
	return m
}

func (m *model) addCells(row, column, width int, value float64) {
	if column > row {
		return
	}
	i, j := m.agentOf[row], m.agentOf[column]
	out, _ := slices.BinarySearch(m.delays, m.Problem.Delay(i, j))
	back, _ := slices.BinarySearch(m.delays, m.Problem.Delay(j, i))
	q := -value * math.Sqrt(m.Stepsizes[i]) * math.Sqrt(m.Stepsizes[j]) / 2
	for part := range width {
		m.cells = append(m.cells, cell{row + part, column + part, 2 * out, 2 * back, q, 1})
	}
	if out != back {
		m.cells = append(m.cells,
			cell{row + 1, column, 2*out + 1, 2*back + 1, q, -1}, cell{row, column + 1, 2*out + 1, 2*back + 1, -q, -1})
	}
}

func (m *model) addLinks() {
	norms := m.Problem.Lipschitz()
	if m.ByVariable {
		norms = m.Q
	}
	for e := range norms.Entries() {
		i, j := m.groupAgents[e.Row], m.groupAgents[e.Column]
		if half := float64(m.Problem.Delay(i, j)) / 2; half > 0 {
			norm := math.Abs(e.Value)
			m.links = append(m.links, link{e.Row, e.Column, norm * m.Stepsizes[i] * half, norm * m.Stepsizes[j] * half})
		}
	}
}

// tables returns ψ(ω) for each delay, and its derivative in the turn τ.
func (m *model) tables(omega, turn float64) (psi, slope []float64) {
	sin, cos := math.Sincos(omega)
	for _, delay := range m.delays {
		d := float64(delay)
		sum := complex(d, 0)
		if omega > 0 {
			sum = cmplx.Rect(math.Sin(d*omega/2)/math.Sin(omega/2), -(d+1)*omega/2)
		}
		rate := complex((1+cos)/2, 0) - complex(0, sin/2)*sum
		value := complex(turn, 0)*rate - (1+sum)/2
		psi, slope = append(psi, real(value), imag(value)), append(slope, real(rate), imag(rate))
	}
	return psi, slope
}

// A setting is a choice of everything that can be tuned.
type setting struct {
	logU, logV []float64 // by group
	logSteps   []float64 // by agent: the change from the task's stepsizes
	bands      []band
}

// A band is the frequencies from the previous band's end, or 0, to its own.
type band struct{ end, logSize, turn float64 }

func (s setting) clone() setting {
	return setting{slices.Clone(s.logU), slices.Clone(s.logV), slices.Clone(s.logSteps), slices.Clone(s.bands)}
}

func (s setting) beginning(band int) float64 {
	if band == 0 {
		return 0
	}
	return s.bands[band-1].end
}

// An instance is a setting, with what all frequencies share worked out.
type instance struct {
	setting
	p, b   []float64 // P and B, by group
	steps  []float64 // by agent: the multiple of the task's stepsize
	spend  []float64 // by agent: its share of Σ Prices_i/γ_i
	roots  []float64 // by row: √steps
	ratios []float64 // by link: v_j/u_i
}

func (m *model) instantiate(s setting) *instance {
	groups := len(m.groupAgents)
	in := &instance{setting: s, p: make([]float64, groups), b: make([]float64, groups), ratios: make([]float64, len(m.links))}
	for k, l := range m.links {
		in.ratios[k] = math.Exp(s.logV[l.source] - s.logU[l.reader])
		in.p[l.reader] += l.atReader * in.ratios[k]
		in.b[l.source] += l.atSource / in.ratios[k]
	}
	in.steps = slices.Repeat([]float64{1}, len(m.Stepsizes))
	if m.Prices != nil {
		before, after := 0.0, 0.0
		for i, price := range m.Prices {
			in.steps[i] = math.Exp(s.logSteps[i])
			in.spend = append(in.spend, price/m.Stepsizes[i]/in.steps[i])
			before, after = before+price/m.Stepsizes[i], after+in.spend[i]
		}
		for i := range in.steps {
			in.steps[i] *= after / before
			in.spend[i] /= after
		}
	}
	for _, i := range m.agentOf {
		in.roots = append(in.roots, math.Sqrt(in.steps[i]))
	}
	return in
}

// A sample is one frequency, under the multiplier of one band.
type sample struct {
	band  int
	omega float64
}

// factorAt sets a to the factor of shift·I − N at a sample, and reports whether it exists.
func (m *model) factorAt(a []float64, in *instance, at sample, shift float64) bool {
	band := in.bands[at.band]
	psi, _ := m.tables(at.omega, band.turn)
	size, theta := math.Exp(band.logSize), band.turn*math.Sin(at.omega)
	clear(a)
	for _, c := range m.cells {
		a[m.index(c.row, c.column)] = -c.q * (psi[c.out] + c.sign*psi[c.back]) * in.roots[c.row] * in.roots[c.column]
	}
	for row, g := range m.groupOf {
		a[m.index(row, row)] += shift - in.steps[m.agentOf[row]]*(size*(1+theta*theta)*in.p[g]+in.b[g]/size)/2
	}
	return m.factorise(a)
}
