package adjoint

import (
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// A quadratic is a [reference.Quadratic], or the objective of a linear system, which embeds one.
type quadratic interface {
	Q() *reference.Matrix
	R() []float64
}

// linked derivatives are those of a quadratic with one variable per agent. They hold Q
// link by link, and so form no agent's copy of x.
type linked struct {
	*Run
	couplings                 []coupling
	diagonal, linear, product []float64
}

// A coupling is the entry of Q that is read over one link.
type coupling struct {
	source int
	q      float64
}

func newLinked(r *Run, affine *recurrence.Affine) *linked {
	l := &linked{Run: r, linear: affine.R, diagonal: make([]float64, r.n), product: make([]float64, r.n)}
	for _, link := range r.Problem.Links() {
		l.couplings = append(l.couplings, coupling{source: link.Source})
	}
	for i := range r.n {
		columns, values, links := affine.Row(i)
		for e, link := range links {
			if link != recurrence.NoLink {
				l.couplings[link].q = values[e]
			} else if columns[e] == i {
				l.diagonal[i] = values[e]
			}
		}
	}
	return l
}

// reads returns agent i's couplings, and their ages at step t.
func (l *linked) reads(t, i int) ([]coupling, []int) {
	first, last := l.Problem.LinksOf(i)
	return l.couplings[first:last], l.Moves[t].Ages[first:last]
}

func (l *linked) descend(target []float64, t int) {
	x, n, now := l.x, l.n, (l.depth+t)*l.n
	for i, own := range l.X(t) {
		gradient := l.linear[i] + l.diagonal[i]*own
		couplings, ages := l.reads(t, i)
		for k, c := range couplings {
			gradient += c.q * x[now-ages[k]*n+c.source]
		}
		target[i] = own - l.Stepsizes[i]*gradient
	}
}

func (l *linked) readSensitivity(t, i int, u []float64) []float64 {
	weight := -l.Stepsizes[i] * u[0]
	couplings, _ := l.reads(t, i)
	for _, c := range couplings {
		l.product[c.source] = weight * c.q
	}
	return l.product
}

func (l *linked) passBack(t, i int, u []float64) {
	adjoint, n, now, weight := l.adjoint, l.n, (l.depth+t)*l.n, -l.Stepsizes[i]*u[0]
	adjoint[now+i] += u[0] + weight*l.diagonal[i]
	couplings, ages := l.reads(t, i)
	for k, c := range couplings {
		adjoint[now-ages[k]*n+c.source] += weight * c.q
	}
}
