package stationary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// A Survey is the shape of a problem as given stepsizes see it. Distances are
// √(Σ_i ‖x^[i]‖²/γ_i), and gradients have the length √(Σ_i γ_i ‖g^[i]‖²).
//
// Let ξ be ∇f(y) plus any normal to X, and any slope of an l1 term, at y. Then y is within ‖ξ‖/Modulus of one of
// the Points or Decoys, and f(y) is within ‖ξ‖²/(2·Modulus) of f there.
type Survey struct {
	// Modulus is 0, and there are no points, unless X* was found to be finite (Assumption 7).
	Modulus        float64
	StronglyConvex bool
	// Points is X*.
	Points []Point
	// Decoys are stationary for the affine hull of a face of X, but not for X.
	Decoys []Point
}

// A Point is within the distance Doubt of X.
type Point struct {
	X     []float64
	Doubt float64
}

// largestSurveyed is the most variables for which dense eigenvalues are quick.
const largestSurveyed = 256

type surveyor struct {
	p         *reference.Problem
	f         *enclose.Objective
	stepsizes []float64     // by variable
	roots     []float64     // √γ, by variable
	least     *mat.SymDense // Γ^½ ∇²f Γ^½ is at least this everywhere, and equal to it if f is quadratic
	greatest  float64       // bounds its norm everywhere
	margin    float64       // bounds the error of an eigenvalue
	modulus   float64       // at most the least eigenvalue
}

// NewSurvey finds X* by a direct solve on each face of X, for a small quadratic or
// least-squares problem without balls. For any other strongly convex problem it
// uses synchronous projected gradient descent, and bounds the error afterwards.
func NewSurvey(ctx context.Context, p *reference.Problem, f *enclose.Objective, stepsizes []float64) (Survey, error) {
	s := newSurveyor(p, f, stepsizes)
	if s == nil {
		return Survey{}, nil
	}
	survey := s.enumerate(ctx)
	if s.modulus > s.margin {
		guess := make([]float64, p.Dim())
		if len(survey.Points) > 0 {
			guess = survey.Points[0].X // then descending only bounds its error
		}
		survey = Survey{Modulus: s.modulus, StronglyConvex: true, Points: []Point{s.descend(ctx, guess)}}
	}
	return survey, ctx.Err()
}

// Isolated reports whether a survey can show that X* is finite, and bound the distance to it (Assumptions 6 and 7).
func Isolated(ctx context.Context, p *reference.Problem) bool {
	s := newSurveyor(p, enclose.NewObjective(p), p.LocalRule(1))
	return s != nil && (s.modulus > s.margin || s.enumerate(ctx).Modulus > 0)
}

// newSurveyor returns nil if the eigenvalues are out of reach.
func newSurveyor(p *reference.Problem, f *enclose.Objective, stepsizes []float64) *surveyor {
	if !f.Known() || p.Dim() > largestSurveyed {
		return nil
	}
	s := &surveyor{p: p, f: f, stepsizes: p.VariableStepsizes(stepsizes)}
	for _, stepsize := range s.stepsizes {
		s.roots = append(s.roots, math.Sqrt(stepsize))
	}
	s.measureCurvature()
	var eigen mat.EigenSym
	// Without the vectors, gonum panics on a matrix with a tiny uncoupled part.
	if math.IsNaN(s.greatest) || math.IsInf(s.greatest, 0) || !eigen.Factorize(s.least, true) {
		return nil
	}
	s.modulus = eigen.Values(nil)[0] - s.margin
	return s
}

func (s *surveyor) measureCurvature() {
	n, terms := s.p.Dim(), 0
	s.least = mat.NewSymDense(n, nil)
	if f := s.f; f.Quadratic() {
		for e := range f.Matrix.Entries() {
			s.least.SetSym(e.Row, e.Column, s.roots[e.Row]*e.Value*s.roots[e.Column])
		}
		s.greatest = mat.Norm(s.least, 2)
	} else {
		loss := f.Loss.Facts()
		for _, row := range f.Matrix.Dense() {
			for k := range row {
				row[k] *= s.roots[k]
				s.greatest += f.Weight() * max(-loss.LeastCurvature, loss.GreatestCurvature) * row[k] * row[k]
			}
			s.least.SymRankOne(s.least, f.Weight()*loss.LeastCurvature, mat.NewVecDense(n, row))
			terms++
		}
		for k, root := range s.roots {
			s.least.SetSym(k, k, s.least.At(k, k)+f.Ridge*root*root)
			s.greatest += f.Ridge * root * root
		}
	}
	// The symmetric QR algorithm is backward stable, with a modest polynomial in n for its constant.
	s.margin = arith.Roundoff(4*n*n+terms+8) * s.greatest
	s.greatest += s.margin
}

// step takes a synchronous step with a share of each stepsize. It returns the
// new point, the distance moved, and a bound on the error of both.
func (s *surveyor) step(x []float64, share float64) (next []float64, moved, doubt float64) {
	at := arith.Vector[arith.Ball](x)
	for i := range s.p.Agents() {
		from, to := s.p.Block(i)
		for k, entry := range s.f.Descend(at, i, floats.ScaleTo(make([]float64, to-from), share, s.stepsizes[from:to])) {
			next = append(next, entry.Mid)
			moved = math.Hypot(moved, (entry.Mid-x[from+k])/s.roots[from+k])
			doubt = math.Hypot(doubt, entry.Radius/s.roots[from+k])
		}
	}
	return next, moved, doubt
}

// descend is Nesterov's method. Its bound relies only on this: a step of length m, from
// any point and at the share 1/greatest, ends where ‖ξ‖ ≤ 2·greatest·m.
func (s *surveyor) descend(ctx context.Context, x []float64) Point {
	const patience = 5000
	root := math.Sqrt(s.modulus / s.greatest)
	momentum, ahead := (1-root)/(1+root), slices.Clone(x)
	for k := 0; ; k++ {
		next, moved, doubt := s.step(ahead, 1/s.greatest)
		if moved <= doubt || k == patience || ctx.Err() != nil {
			return Point{next, 2*s.greatest*(moved+doubt)/s.modulus + doubt}
		}
		floats.AddScaledTo(ahead, next, momentum, floats.SubTo(ahead, next, x))
		x = next
	}
}
