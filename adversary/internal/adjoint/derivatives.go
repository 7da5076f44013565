package adjoint

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// derivatives are those of f, at the copies of x that the agents of one run hold.
type derivatives interface {
	// descend sets target to x(t) − Γ∇f, where each agent's gradient is at its own copy.
	descend(target []float64, t int)
	// readSensitivity returns −∇²f·Γu for a u in agent i's block: the sensitivity to each
	// value that it reads at step t. Only the sources of its links are meaningful.
	readSensitivity(t, i int, u []float64) []float64
	// passBack takes u, the sensitivity to agent i's target at step t, back to the values
	// that made it, and adds it to their adjoint.
	passBack(t, i int, u []float64)
}

func newDerivatives(r *Run) derivatives {
	if f, ok := r.Problem.Objective().(quadratic); ok && r.Problem.Agents() == r.n {
		return newLinked(r, r.Affine(f.Q(), f.R()))
	}
	return &general{Run: r, view: r.Problem.Start(), scaled: make([]float64, r.n), product: make([]float64, r.n)}
}

// general derivatives form each agent's copy, and ask the objective.
type general struct {
	*Run
	view, scaled, product []float64
}

// setView sets the view to agent i's copy at step t.
func (g *general) setView(t, i int) {
	from, to := g.Problem.Block(i)
	copy(g.view[from:to], g.X(t)[from:to]) // unless an own link overwrites it
	first, last := g.Problem.LinksOf(i)
	for k, link := range g.Problem.Links()[first:last] {
		from, to := g.Problem.Block(link.Source)
		copy(g.view[from:to], g.X(t - g.Moves[t].Ages[first+k])[from:to])
	}
}

func (g *general) descend(target []float64, t int) {
	for i := range g.Problem.Agents() {
		from, to := g.Problem.Block(i)
		if g.skipsRests && g.Moves[t].Idle[i] {
			clear(target[from:to])
			continue
		}
		g.setView(t, i)
		g.Objective.Gradient(target[from:to], g.view, from)
	}
	for k, x := range g.X(t) {
		target[k] = x - g.Stepsizes[k]*target[k]
	}
}

func (g *general) readSensitivity(t, i int, u []float64) []float64 {
	if !g.Problem.ConstantHessian() {
		g.setView(t, i)
	}
	first, last := g.Problem.LinksOf(i)
	for _, link := range g.Problem.Links()[first:last] {
		from, to := g.Problem.Block(link.Source)
		clear(g.product[from:to])
	}
	from, to := g.Problem.Block(i)
	clear(g.product[from:to])
	for k, v := range u {
		g.scaled[k] = -g.Stepsizes[from+k] * v
	}
	AddHessianProduct(g.Objective, g.product, g.view, g.scaled[:len(u)], from)
	return g.product
}

func (g *general) passBack(t, i int, u []float64) {
	toReads := g.readSensitivity(t, i, u)
	from, to := g.Problem.Block(i)
	own := g.sensitivity(t)[from:to]
	floats.Add(own, u)
	if _, stale := g.Problem.LinkIndex(i, i); !stale {
		floats.Add(own, toReads[from:to])
	}
	first, last := g.Problem.LinksOf(i)
	for k, link := range g.Problem.Links()[first:last] {
		read := g.sensitivity(t - g.Moves[t].Ages[first+k])
		for v, to := g.Problem.Block(link.Source); v < to; v++ {
			read[v] += toReads[v]
		}
	}
}

// AddHessianProduct is [reference.Curvature] for any objective.
func AddHessianProduct(f reference.Objective, dst, x, v []float64, first int) {
	if f, ok := f.(reference.Curvature); ok {
		f.AddHessianProduct(dst, x, v, first)
		return
	}
	moved, gradient := slices.Clone(x), make([]float64, len(x))
	h := nudge(moved[first:first+len(v)], v)
	if h == 0 {
		return
	}
	f.Gradient(gradient, moved, 0)
	floats.AddScaled(dst, 1/h, gradient)
	f.Gradient(gradient, x, 0)
	floats.AddScaled(dst, -1/h, gradient)
}

// RootEpsilon is the relative length of a forward difference. It trades rounding against curvature.
const RootEpsilon = 0x1p-26

// nudge adds h·direction to x, for the h that suits a forward difference.
func nudge(x, direction []float64) (h float64) {
	if length := floats.Norm(direction, 2); length > 0 {
		h = RootEpsilon * (1 + floats.Norm(x, 2)) / length
		floats.AddScaled(x, h, direction)
	}
	return h
}
