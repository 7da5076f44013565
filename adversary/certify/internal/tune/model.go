// Package tune chooses the multipliers of a shaped certificate.
//
// Its matrix is Re K(ω) times Γ⁻¹ − N(ω), where N depends on the multipliers. The
// level, the greatest eigenvalue of Γ^½ N(ω) Γ^½ over all ω, is therefore 1 over
// the largest multiple of the stepsizes that they can prove. Tuning lowers it.
//
// For a rate, the stepsizes are fixed, and a level below 1 proves it.
// docs/theory/shaped.md has the notation.
package tune

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/proofs/ordering"
	"example.com/stalemate/reference"
)

// A Family is the multipliers K that may be used.
type Family int

// The families, each within the next.
const (
	Constant  Family = iota // holds with rests, and proves descent for a quadratic
	ZamesFalb               // holds through any projection or soft threshold
	Free                    // holds with neither
)

// A Task says what to tune.
type Task struct {
	Problem   *reference.Problem
	Q         *reference.Matrix // the Hessian or, if that varies, its upper bound U
	Stepsizes []float64         // by agent or by variable

	Family     Family
	Ball       bool // leave the remainders unshaped, which is quicker
	ByVariable bool // give each variable its own weight, and not each agent

	// Widening treats every window of ages as that much wider, towards fresh reads.
	Widening int

	// Prices, if not nil, frees the stepsizes to trade against each other, with
	// Σ Prices_i/γ_i held fixed.
	Prices []float64

	// Tuning stops once the level is below Goal, or plainly cannot get below
	// Rival. Either may be zero.
	Goal, Rival float64

	Effort   float64
	Share    float64 // of the work that this effort allows
	Seed     uint64
	Progress func(done float64)

	// Early, if not nil, is given a first solution where the rest of the tuning will take long.
	Early func(Solution)
}

// A model is the part of N(ω) that does not depend on ω, in the units that make
// Γ = I. Where N is not real, each variable has a row for its real part and one
// for its imaginary part.
type model struct {
	Task
	envelope
	*filters
	rows   []row
	groups int
	// members holds the agent, or the variable, of each group.
	members []int
	cells   []cell
	links   []link
	feeds   []feed
}

type row struct {
	group    int
	step     int     // its place in Stepsizes
	ownClass int     // that of its agent's reads of itself
	heavier  float64 // its agent's β, less the least
	own      float64 // γ·L_ii/2 where the Hessian varies, and otherwise 0
}

// A cell is one entry of the lower triangle of −Herm(Q∘ψ):
//
//	q · (table[out] + sign·table[back]),
//
// where a table lists the real and the imaginary part of ψ for each class.
type cell struct {
	row, column, out, back int
	q, sign                float64
}

// A link is a nonzero L_ij between groups, whose reads leave a remainder.
type link struct {
	reader, feed int
	norm         float64
}

// A feed is the links of one class from one source, which share a term of B.
type feed struct{ source, class int }

// newModel refuses a task that is too costly, before it stores anything for each entry of Q.
func newModel(task Task) (*model, error) {
	return newPatchModel(task, task.Problem.Owners(task.Problem.Agents()))
}

// newPatchModel leaves out all but some agents, which are listed in rising order.
func newPatchModel(task Task, patch []int) (*model, error) {
	p := task.Problem
	m := &model{Task: task, filters: newFilters(task), members: patch}
	var variables []int
	for _, i := range patch {
		for k, to := p.Block(i); k < to; k++ {
			variables = append(variables, k)
		}
	}
	if task.ByVariable {
		m.members = variables
	}
	m.groups = len(m.members)
	q := linear.Principal(task.Q, variables)
	width := 1
	if !m.varying && slices.ContainsFunc(p.Links(), func(l reference.Link) bool {
		return m.agesOf(p, l.Reader, l.Source) != m.agesOf(p, l.Source, l.Reader)
	}) {
		width = 2
	}
	agents, places := p.Owners(p.Dim()), make([]int, len(variables))
	var first []int
	for _, local := range ordering.Narrow(q) {
		k := variables[local]
		i := agents[k]
		r := row{group: local, step: i, ownClass: m.classOf(p, i, i), heavier: p.Momentum(i) - m.lightest}
		if !task.ByVariable {
			r.group, _ = slices.BinarySearch(patch, i)
		}
		if len(task.Stepsizes) == p.Dim() {
			r.step = k
		}
		if m.varying {
			r.own = task.Stepsizes[r.step] * p.Lipschitz().At(i, i) / 2
		}
		places[local] = len(first)
		for range width {
			m.rows, first = append(m.rows, r), append(first, len(first))
		}
	}
	eachCell := func(visit func(cell)) {
		for e := range q.Entries() {
			if i, j := agents[variables[e.Row]], agents[variables[e.Column]]; places[e.Column] <= places[e.Row] {
				m.visitCells(visit, places[e.Row], places[e.Column], width, m.classOf(p, i, j), m.classOf(p, j, i), e.Value)
			}
		}
	}
	eachCell(func(c cell) { first[c.row] = min(first[c.row], c.column) })
	m.envelope = newEnvelope(first)
	if cost := m.factorCost(); cost > factorLimit*task.Effort*min(2*task.Share, 1) || m.size() > cellLimit {
		return nil, fmt.Errorf("it is too costly at this size: each frequency needs a Cholesky factor of %.2g operations", cost)
	}
	eachCell(func(c cell) { m.cells = append(m.cells, c) })
	m.addLinks(q)
	return m, nil
}

func (m *model) visitCells(visit func(cell), row, column, width, out, back int, value float64) {
	q := -value * math.Sqrt(m.Stepsizes[m.rows[row].step]) * math.Sqrt(m.Stepsizes[m.rows[column].step]) / 2
	for part := range width {
		visit(cell{row + part, column + part, 2 * out, 2 * back, q, 1})
	}
	if width == 2 && out != back {
		visit(cell{row + 1, column, 2*out + 1, 2*back + 1, q, -1})
		visit(cell{row, column + 1, 2*out + 1, 2*back + 1, -q, -1})
	}
}

// addLinks takes the model's part of Q.
func (m *model) addLinks(q *reference.Matrix) {
	norms, agents, places := q, m.Problem.Owners(m.Problem.Dim()), map[feed]int{}
	if !m.ByVariable {
		norms, agents = linear.Principal(m.Problem.Lipschitz(), m.members), m.Problem.Owners(m.Problem.Agents())
	}
	for e := range norms.Entries() {
		f := feed{source: e.Column, class: m.classOf(m.Problem, agents[m.members[e.Row]], agents[m.members[e.Column]])}
		if c := m.classes[f.class]; c.delay == 0 && c.drift == 0 {
			continue
		}
		if _, known := places[f]; !known {
			places[f], m.feeds = len(m.feeds), append(m.feeds, f)
		}
		m.links = append(m.links, link{e.Row, places[f], math.Abs(e.Value)})
	}
}

// A setting is a choice of everything that can be tuned, or a number for each such thing.
type setting struct {
	all []float64 // the rest are parts of this

	logU, logV      []float64   // by group
	logSteps        []float64   // by stepsize, if they are free: the change from the task's
	masses, smooths []float64   // by lag: see [filters.multipliers]
	logRadii        []float64   // by shape
	paths           [][]float64 // by shape: see [newShape]
}

// newSetting returns a setting that starts as a copy of values, and is otherwise zero.
func (m *model) newSetting(values []float64) setting {
	sizes := []int{m.groups, m.groups, len(m.Prices), m.used, 0, len(m.delays)}
	if m.varying {
		sizes[4] = len(m.lags)
	}
	for _, delay := range m.delays {
		sizes = append(sizes, (m.windows(delay)+1)*m.windows(delay))
	}
	total := 0
	for _, size := range sizes {
		total += size
	}
	all := make([]float64, total)
	copy(all, values)
	var parts [][]float64
	rest := all
	for _, size := range sizes {
		parts, rest = append(parts, rest[:size]), rest[size:]
	}
	return setting{all, parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6:]}
}

// An instance is a setting, with what all frequencies share worked out.
type instance struct {
	setting
	multipliers
	p      []float64 // P, by group
	b      []float64 // by feed: Σ L_ij·u_i/v_j
	ratios []float64 // by link: v_j/u_i
	steps  []float64 // by stepsize: the multiple of the task's
	spend  []float64 // by stepsize: its share of Σ Prices_i/γ_i
	roots  []float64 // by row: √steps
}

func (m *model) instantiate(s setting) *instance {
	in := &instance{
		setting: s, multipliers: m.multipliers(s), steps: slices.Repeat([]float64{1}, len(m.Stepsizes)),
		p: make([]float64, m.groups), b: make([]float64, len(m.feeds)), ratios: make([]float64, len(m.links)),
	}
	for k, l := range m.links {
		f := m.feeds[l.feed]
		in.ratios[k] = math.Exp(s.logV[f.source] - s.logU[l.reader])
		in.p[l.reader] += l.norm * in.ratios[k] * (in.radii[f.class] + m.classes[f.class].driftRadius())
		in.b[l.feed] += l.norm / in.ratios[k]
	}
	before, after := 0.0, 0.0
	for i, price := range m.Prices {
		in.steps[i] = math.Exp(s.logSteps[i])
		in.spend = append(in.spend, price/m.Stepsizes[i]/in.steps[i])
		before, after = before+price/m.Stepsizes[i], after+in.spend[i]
	}
	for i := range m.Prices {
		in.steps[i] *= after / before
		in.spend[i] /= after
	}
	for _, r := range m.rows {
		in.roots = append(in.roots, math.Sqrt(in.steps[r.step]))
	}
	return in
}

// A slice is N at one frequency.
type slice struct {
	*response
	diagonal []float64 // by row: what the remainders and the agent's own block add
}

func (m *model) sliceAt(in *instance, at *sample) slice {
	n := slice{m.respond(&in.multipliers, at), make([]float64, len(m.rows))}
	b := make([]float64, m.groups)
	for k, f := range m.feeds {
		b[f.source] += in.b[k] * n.energy[f.class]
	}
	for k, r := range m.rows {
		n.diagonal[k] = in.steps[r.step] * (m.Stepsizes[r.step]*(n.reader*in.p[r.group]+b[r.group]) - r.own*n.own[r.ownClass])
	}
	return n
}

// stepWeight multiplies the part of the coefficient of Γ⁻¹ that differs from 1. For a threshold the
// shift stands for 1/γ, so that part grows with it. A rate is for the stepsizes as they are.
func (m *model) stepWeight(shift float64) float64 {
	if m.decay > 0 {
		return 1
	}
	return shift
}

// factorAt sets a to the factor of shift·I − N, and reports whether it exists.
func (m *model) factorAt(a []float64, in *instance, n slice, shift float64) bool {
	if !m.usable(n.response) {
		return false
	}
	clear(a)
	for _, c := range m.cells {
		a[m.index(c.row, c.column)] = -c.q * (n.psi[c.out] + c.sign*n.psi[c.back]) * in.roots[c.row] * in.roots[c.column]
	}
	for row, added := range n.diagonal {
		a[m.index(row, row)] += shift - added + m.stepWeight(shift)*(n.step-m.rows[row].heavier*n.last-1)
	}
	return m.factorise(a)
}
