package adjoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// hessian holds what gradients and Hessian products need.
type hessian struct {
	// coupling holds Q's entry for each link, and diagonal for each agent, when
	// f is a quadratic with one variable per agent. Others go through the objective.
	coupling         []coupling
	diagonal, linear []float64

	view, product, through, scaled []float64
}

type coupling struct {
	source int
	q      float64
}

func newHessian(p *reference.Problem) hessian {
	n := p.Dim()
	h := hessian{view: p.Start(), product: make([]float64, n), through: make([]float64, n), scaled: make([]float64, n)}
	if f, ok := p.Objective().(quadratic); ok && p.Agents() == n {
		h.linear = f.R()
		for i := range n {
			h.diagonal = append(h.diagonal, f.Q().At(i, i))
		}
		for _, link := range p.Links() {
			if link.Source == link.Reader {
				h.diagonal[link.Source] = 0 // the link carries it
			}
			h.coupling = append(h.coupling, coupling{link.Source, f.Q().At(link.Reader, link.Source)})
		}
	}
	return h
}

type quadratic interface {
	Q() *reference.Matrix
	R() []float64
}

// gradientCost is the work of one gradient per agent, beyond visiting the links.
func gradientCost(p *reference.Problem) float64 {
	switch f := p.Objective().(type) {
	case quadratic:
		if p.Agents() == p.Dim() {
			return 0
		}
		return 2 * float64(f.Q().Nonzeros())
	case *reference.Regression:
		cost := 0.0
		for sample := range f.B() {
			columns, _ := f.A().Row(sample)
			cost += float64(min(len(columns), p.Agents()) * (2*len(columns) + 60))
		}
		return cost
	default:
		return 20 * float64(p.Lipschitz().Nonzeros()) * math.Pow(float64(p.Dim())/float64(p.Agents()), 2)
	}
}

// setView sets the view to agent i's copy at step t.
func (r *Run) setView(t, i int) {
	from, to := r.Problem.Block(i)
	copy(r.view[from:to], r.X(t)[from:to]) // unless an own link overwrites it
	first, last := r.Problem.LinksOf(i)
	for k, link := range r.Problem.Links()[first:last] {
		from, to := r.Problem.Block(link.Source)
		copy(r.view[from:to], r.X(t - r.Moves[t].Ages[first+k])[from:to])
	}
}

// gradient sets dst to the gradient that agent i sees at step t.
func (r *Run) gradient(dst []float64, t, i int) {
	if r.diagonal == nil {
		r.setView(t, i)
		from, _ := r.Problem.Block(i)
		r.Problem.Objective().Gradient(dst, r.view, from)
		return
	}
	dst[0] = r.scalarGradient(t, i)
}

func (r *Run) scalarGradient(t, i int) float64 {
	first, last := r.Problem.LinksOf(i)
	x, n, links := r.x, r.n, r.coupling[first:last]
	now, ages := (r.depth+t)*n, r.Moves[t].Ages[first:last]
	sum := r.linear[i] + r.diagonal[i]*x[now+i]
	for k, link := range links {
		sum += link.q * x[now-ages[k]*n+link.source]
	}
	return sum
}

// readSensitivity returns −∇²f·Γu for a u in agent i's block: the sensitivity to each
// value that it reads at step t. Only the blocks that it reads are meaningful.
func (r *Run) readSensitivity(t, i int, u []float64) []float64 {
	first, last := r.Problem.LinksOf(i)
	if r.diagonal != nil {
		weight := -r.Stepsizes[i] * u[0]
		r.product[i] = weight * r.diagonal[i]
		for _, link := range r.coupling[first:last] {
			r.product[link.source] = weight * link.q
		}
		return r.product
	}
	if !r.Problem.ConstantHessian() {
		r.setView(t, i)
	}
	for _, link := range r.Problem.Links()[first:last] {
		from, to := r.Problem.Block(link.Source)
		clear(r.product[from:to])
	}
	from, to := r.Problem.Block(i)
	clear(r.product[from:to])
	for k, v := range u {
		r.scaled[k] = -r.stepsize(i, from+k) * v
	}
	AddHessianProduct(r.Problem.Objective(), r.product, r.view, r.scaled[:len(u)], from)
	return r.product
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

// nudge adds h·direction to x, for the h that suits a forward difference.
func nudge(x, direction []float64) (h float64) {
	if length := floats.Norm(direction, 2); length > 0 {
		h = 0x1p-26 * (1 + floats.Norm(x, 2)) / length
		floats.AddScaled(x, h, direction)
	}
	return h
}

// throughProx applies the derivative of agent i's proximal map at step t,
// which is symmetric, to p_i(t+1), and reports whether anything is left.
func (r *Run) throughProx(t, i int) (u []float64, passes bool) {
	from, to := r.Problem.Block(i)
	u, target := r.through[from:to], r.target[t*r.n:][from:to]
	copy(u, r.sensitivity(t + 1)[from:to])
	if r.boxed {
		for k, y := range target {
			width := 0.0
			if l1 := r.Problem.L1(); l1 != nil {
				width = r.stepsize(i, from+k) * l1[from+k]
			}
			if next := softThreshold(y, width); math.Abs(y) < width || next < r.box.Lower[from+k] || next > r.box.Upper[from+k] {
				u[k] = 0
			}
		}
	} else {
		set := r.Problem.Set(i)
		here, there := slices.Clone(target), slices.Clone(target)
		if h := nudge(there, u); h > 0 {
			set.Project(here)
			set.Project(there)
			floats.ScaleTo(u, 1/h, floats.SubTo(u, there, here))
		}
	}
	for _, v := range u {
		passes = passes || v != 0
	}
	return u, passes
}
