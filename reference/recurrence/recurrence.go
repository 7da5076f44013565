// Package recurrence states the update of Algorithm 1 as data, for the checker's replays and
// the search's sweeps. Before its projection, an update takes variable k to
//
//	y_0 + Σ_m Past[m][k]·(y_m − y_{m+1}) − γ_k·g_k.
//
// Here y_0 is the variable's present value, and y_m is the value that it had before its agent's
// m-th last update, or its start if there have been fewer. So y_0 − y_1 is the step of the last
// update, however long the agent has rested since. The gradient g is taken at values whose ages
// lie in the window of each link. On a quadratic, g is [Affine].
//
// The weights are on steps and not on values. So a stationary point stays fixed whatever they
// are, and no weight is a rounded sum such as 1 + β.
package recurrence

import (
	"iter"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// stated lists the features whose whole effect on a step is in a [Recurrence] or its projection.
// A draw decides only who takes a step.
const stated = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

// A Recurrence is the part of an update that does not depend on the objective. Its slices
// may be shared, and must not be changed.
type Recurrence struct {
	Problem *reference.Problem
	// Stepsizes holds γ for each variable.
	Stepsizes []float64
	// Past has a row for each earlier step that an update adds, from the latest, with a weight
	// for each variable. It is empty for the paper's update.
	Past [][]float64
	// LeastAges holds the least age of each of the problem's links. It is nil if all may be read fresh.
	LeastAges []int
}

// New returns the recurrence of a problem, whose stepsizes must pass
// [reference.Problem.CheckStepsizes]. It refuses by name any feature that it does not state.
func New(p *reference.Problem, stepsizes []float64) (*Recurrence, error) {
	if err := stated.Check("the recurrence", p.Features()); err != nil {
		return nil, err
	}
	r := &Recurrence{Problem: p, Stepsizes: p.VariableStepsizes(stepsizes), LeastAges: p.LeastAges()}
	if p.Features().Has(feature.Momentum) {
		var weights []float64
		for _, i := range p.Owners(p.Dim()) {
			weights = append(weights, p.Momentum(i))
		}
		r.Past = [][]float64{weights}
	}
	return r, nil
}

// For returns the same update at other stepsizes, on a problem that has the same variables and links.
func (r *Recurrence) For(p *reference.Problem, stepsizes []float64) *Recurrence {
	other := *r
	other.Problem = p
	other.Stepsizes = p.VariableStepsizes(stepsizes)
	return &other
}

// Plain reports whether the update is the paper's: it adds no earlier step, and any read may be fresh.
func (r *Recurrence) Plain() bool { return len(r.Past) == 0 && r.LeastAges == nil }

// Terms yields each m and weight with which the past adds weight·y_m to variable k. An m may come twice.
func (r *Recurrence) Terms(k int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for m, weights := range r.Past {
			if !yield(m, weights[k]) || !yield(m+1, -weights[k]) {
				return
			}
		}
	}
}

// NoLink stands for the link of an agent's own block, where that is always read fresh.
const NoLink = -1

// Window returns the least and the greatest age of one of the problem's links, or of [NoLink].
func (r *Recurrence) Window(link int) (least, greatest int) {
	if link == NoLink {
		return 0, 0
	}
	if r.LeastAges != nil {
		least = r.LeastAges[link]
	}
	return least, r.Problem.Links()[link].Delay
}

// An Affine recurrence has the gradient g_k = R_k + Σ_j Q_kj·x_j(t − age). Q is its coupling,
// and −γ·R is its shift.
type Affine struct {
	*Recurrence
	Q *reference.Matrix
	// R is nil if there is no shift.
	R []float64

	links  []int32 // for each entry of Q
	starts []int   // where each row begins among them
}

// Affine returns the recurrence on a quadratic: the problem's own, or its linearisation at some point.
func (r *Recurrence) Affine(q *reference.Matrix, linear []float64) *Affine {
	p := r.Problem
	a := &Affine{Recurrence: r, Q: q, R: linear, links: make([]int32, 0, q.Nonzeros()), starts: make([]int, 1, p.Dim()+1)}
	owners, links := p.Owners(p.Dim()), p.Links()
	for k, reader := range owners {
		// A row's columns and an agent's links are both in the order of their sources.
		link, end := p.LinksOf(reader)
		columns, _ := q.Row(k)
		for _, j := range columns {
			for link < end && links[link].Source < owners[j] {
				link++
			}
			if link < end && links[link].Source == owners[j] {
				a.links = append(a.links, int32(link))
			} else {
				a.links = append(a.links, NoLink)
			}
		}
		a.starts = append(a.starts, len(a.links))
	}
	return a
}

// Row returns the entries in row k of Q, and the link over which each is read.
func (a *Affine) Row(k int) (columns []int, values []float64, links []int32) {
	columns, values = a.Q.Row(k)
	return columns, values, a.links[a.starts[k]:a.starts[k+1]]
}
