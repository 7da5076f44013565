package stationary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/catalog"
)

// mostFaces is the number of catalog.Faces of a box in 6 dimensions.
const mostFaces = 729

// faces returns nil if X is not a polyhedron, or has too many faces. Each direction lies within one block.
func (s *surveyor) faces() []catalog.Face {
	n := s.p.Dim()
	all := []catalog.Face{{Origin: make([]float64, n), Tilt: make([]float64, n)}}
	// multiply takes in the faces of the variables that begin at first.
	multiply := func(first int, factor []catalog.Face) {
		if len(all)*len(factor) > mostFaces {
			all = nil
		}
		var product []catalog.Face
		for _, a := range all {
			for _, b := range factor {
				f := catalog.Face{Origin: slices.Clone(a.Origin), Directions: slices.Clone(a.Directions), Tilt: slices.Clone(a.Tilt)}
				copy(f.Origin[first:], b.Origin)
				copy(f.Tilt[first:], b.Tilt)
				for _, direction := range b.Directions {
					f.Directions = append(f.Directions, slices.Concat(make([]float64, first), direction, make([]float64, n-first-len(direction))))
				}
				product = append(product, f)
			}
		}
		all = product
	}
	for i, shape := range s.f.Shapes {
		switch from, _ := s.p.Block(i); {
		case shape.Separable:
			for k, lower := range shape.Hull.Lower {
				weight := 0.0
				if l1 := s.p.L1(); l1 != nil {
					weight = l1[from+k]
				}
				multiply(from+k, intervalFaces(lower, shape.Hull.Upper[k], weight))
			}
		case shape.Faces != nil:
			multiply(from, shape.Faces())
		default:
			return nil
		}
	}
	return all
}

// intervalFaces cuts the interval at the kink of weight·|x|.
func intervalFaces(lower, upper, weight float64) []catalog.Face {
	if lower == upper {
		return []catalog.Face{{Origin: []float64{lower}}}
	}
	along := func(tilt float64) catalog.Face {
		return catalog.Face{Directions: [][]float64{{1}}, Tilt: []float64{tilt}}
	}
	faces := []catalog.Face{along(weight)}
	if upper <= 0 {
		faces[0] = along(-weight)
	} else if lower < 0 && weight > 0 {
		faces = append(faces, along(-weight), catalog.Face{})
	}
	for _, bound := range []float64{lower, upper} {
		if !math.IsInf(bound, 0) {
			faces = append(faces, catalog.Face{Origin: []float64{bound}})
		}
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
func (s *surveyor) solveOn(f catalog.Face) (Point, float64) {
	if len(f.Directions) == 0 {
		return Point{X: f.Origin}, math.Inf(1)
	}
	n := s.p.Dim()
	basis := mat.NewDense(len(f.Directions), n, slices.Concat(f.Directions...))
	var reduced mat.Dense
	reduced.Product(basis, s.least, basis.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(len(f.Directions), reduced.RawMatrix().Data), true) {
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
	x := slices.Clone(f.Origin)
	gradient, _ := s.gradient(x, f.Tilt)
	for m, curvature := range curvatures {
		length := -floats.Dot(axes.RawRowView(m), gradient) / curvature
		for k, root := range s.roots {
			x[k] += length * axes.At(m, k) * root
		}
	}

	// The gradient that remains along the face bounds the error, whatever the solve did.
	gradient, remaining := s.gradient(x, f.Tilt)
	remaining += arith.Roundoff(n*n+4) * floats.Norm(gradient, 2)
	for _, direction := range f.Directions {
		remaining += math.Abs(floats.Dot(direction, gradient))
	}
	astray := s.distanceToHull(f, x)
	return Point{x, (remaining+s.greatest*astray)/modulus + astray}, modulus
}

// gradient returns Γ^½ (∇f(x) + tilt), and a bound on its error.
func (s *surveyor) gradient(x, tilt []float64) (scaled []float64, doubt float64) {
	for i := range s.p.Agents() {
		for _, entry := range s.f.Gradient(arith.Vector[arith.Ball](x), i) {
			entry, root := entry.Add(arith.Ball{Mid: tilt[len(scaled)]}), s.roots[len(scaled)]
			scaled, doubt = append(scaled, entry.Mid*root), doubt+entry.Radius*root
		}
	}
	return scaled, doubt
}

// distanceToHull bounds how far rounding has taken x from a face.
func (s *surveyor) distanceToHull(f catalog.Face, x []float64) float64 {
	miss := floats.SubTo(make([]float64, len(x)), x, f.Origin)
	for _, direction := range f.Directions {
		floats.AddScaled(miss, -floats.Dot(direction, miss), direction)
	}
	distance := 0.0
	for i := range s.p.Agents() {
		from, to := s.p.Block(i)
		rounding := s.f.ProjectionError(i, floats.Norm(x[from:to], 1)+floats.Norm(f.Origin[from:to], 1))
		distance += (floats.Norm(miss[from:to], 2) + float64(to-from)*rounding) / s.roots[from]
	}
	return distance
}
