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

// mostFaces is the number of faces of a box in 6 dimensions.
const mostFaces = 729

// A face is the affine hull of a face of X: a point, and orthonormal directions that each lie within one block.
type face struct {
	origin     []float64
	directions [][]float64
}

// faces returns nil if X is not a polyhedron, or has too many faces.
func (s *surveyor) faces() []face {
	n := s.p.Dim()
	all := []face{{origin: make([]float64, n)}}
	multiply := func(factor []face) {
		var product []face
		if len(all)*len(factor) <= mostFaces {
			for _, a := range all {
				for _, b := range factor {
					product = append(product, face{floats.AddTo(make([]float64, n), a.origin, b.origin), slices.Concat(a.directions, b.directions)})
				}
			}
		}
		all = product
	}
	for i := range s.p.Agents() {
		from, to := s.p.Block(i)
		switch set := s.p.Set(i).(type) {
		case reference.Space:
			for k := from; k < to; k++ {
				multiply(intervalFaces(n, k, math.Inf(-1), math.Inf(1)))
			}
		case reference.Box:
			for k := from; k < to; k++ {
				multiply(intervalFaces(n, k, set.Lower[k-from], set.Upper[k-from]))
			}
		case reference.Simplex:
			multiply(simplexFaces(n, from, to, set.Total))
		default:
			return nil
		}
	}
	return all
}

func intervalFaces(n, k int, lower, upper float64) []face {
	axis := func(length float64) []float64 {
		v := make([]float64, n)
		v[k] = length
		return v
	}
	if lower == upper {
		return []face{{origin: axis(lower)}}
	}
	faces := []face{{axis(0), [][]float64{axis(1)}}}
	for _, bound := range []float64{lower, upper} {
		if !math.IsInf(bound, 0) {
			faces = append(faces, face{origin: axis(bound)})
		}
	}
	return faces
}

// simplexFaces has one face for each support, with Helmert's contrasts for directions.
func simplexFaces(n, from, to int, total float64) []face {
	if math.Exp2(float64(to-from)) > mostFaces {
		return nil
	}
	var faces []face
	for subset := 1; subset < 1<<(to-from); subset++ {
		f := face{origin: make([]float64, n)}
		var support []int
		for k := from; k < to; k++ {
			if subset>>(k-from)&1 == 0 {
				continue
			}
			if count := float64(len(support)); count == 0 {
				f.origin[k] = total
			} else {
				direction := make([]float64, n)
				for _, earlier := range support {
					direction[earlier] = 1 / math.Sqrt(count*(count+1))
				}
				direction[k] = -count * direction[support[0]]
				f.directions = append(f.directions, direction)
			}
			support = append(support, k)
		}
		faces = append(faces, f)
	}
	return faces
}

// enumerate solves on every face. It gives up if f is flat along one, where X* may not be finite.
func (s *surveyor) enumerate(ctx context.Context) Survey {
	faces := s.faces()
	if !s.f.Affine() || faces == nil {
		return Survey{}
	}
	survey := Survey{Modulus: math.Inf(1)}
	for _, f := range faces {
		point, modulus := s.solveOn(f)
		if modulus <= s.margin || ctx.Err() != nil {
			return Survey{}
		}
		survey.Modulus = min(survey.Modulus, modulus)
		// The distance that a step moves is zero on X*, and has the Lipschitz constant 2 + greatest.
		if _, moved, doubt := s.step(point.X, 1); moved <= doubt+(2+s.greatest)*point.Doubt {
			survey.Points = append(survey.Points, point)
		} else {
			survey.Decoys = append(survey.Decoys, point)
		}
	}
	return survey
}

// solveOn returns the stationary point on a face, and the least size of a curvature along it.
func (s *surveyor) solveOn(f face) (Point, float64) {
	if len(f.directions) == 0 {
		return Point{X: f.origin}, math.Inf(1)
	}
	n := s.p.Dim()
	basis := mat.NewDense(len(f.directions), n, slices.Concat(f.directions...))
	var reduced mat.Dense
	reduced.Product(basis, s.least, basis.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(len(f.directions), reduced.RawMatrix().Data), true) {
		return Point{}, 0
	}
	var vectors, axes mat.Dense
	eigen.VectorsTo(&vectors)
	axes.Mul(vectors.T(), basis)
	curvatures, modulus := eigen.Values(nil), math.Inf(1)
	for _, curvature := range curvatures {
		modulus = min(modulus, math.Abs(curvature)-s.margin)
	}
	if modulus <= s.margin {
		return Point{}, 0
	}
	x := slices.Clone(f.origin)
	gradient, _ := s.gradient(x)
	for m, curvature := range curvatures {
		length := -floats.Dot(axes.RawRowView(m), gradient) / curvature
		for k, root := range s.roots {
			x[k] += length * axes.At(m, k) * root
		}
	}

	// The gradient that remains along the face bounds the error, whatever the solve did.
	gradient, remaining := s.gradient(x)
	remaining += arith.Roundoff(n*n+4) * floats.Norm(gradient, 2)
	for _, direction := range f.directions {
		remaining += math.Abs(floats.Dot(direction, gradient))
	}
	astray := s.distanceToHull(f, x)
	return Point{x, (remaining+s.greatest*astray)/modulus + astray}, modulus
}

// gradient returns Γ^½ ∇f(x), and a bound on its error.
func (s *surveyor) gradient(x []float64) (scaled []float64, doubt float64) {
	for k, entry := range s.f.Gradient(arith.Vector[arith.Ball](x), 0, len(x)) {
		scaled, doubt = append(scaled, entry.Mid*s.roots[k]), doubt+entry.Radius*s.roots[k]
	}
	return scaled, doubt
}

// distanceToHull bounds how far rounding has taken x from a face. It can only
// spoil the total of a simplex: no direction touches a variable that is at a bound.
func (s *surveyor) distanceToHull(f face, x []float64) float64 {
	distance := 0.0
	for i := range s.p.Agents() {
		if _, isSimplex := s.p.Set(i).(reference.Simplex); isSimplex {
			from, to := s.p.Block(i)
			miss := math.Abs(floats.Sum(x[from:to]) - floats.Sum(f.origin[from:to]))
			distance += (miss + enclose.Projection(s.p.Set(i), to-from, floats.Norm(x[from:to], 1))) / s.roots[from]
		}
	}
	return distance
}
