package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs"
)

// A window is a stretch of Δ ages at one frequency: the sum V of its powers of z⁻¹, and Δ² − |V|².
type window struct {
	sum    complex128
	spread float64
}

// A shape is an ellipsoid through the q + 1 ages at the ends of its q windows, or
// the derivative of something in its parts. The best ellipsoid touches them all.
type shape struct {
	centre, bridge []float64 // c_k, and 1/(4τ_k)
	matrix         *mat.Dense

	points, steps, inverse *mat.Dense
	lengths                []float64
}

func zeroShape(q int) *shape {
	return &shape{centre: make([]float64, q), bridge: make([]float64, q), matrix: mat.NewDense(q, q, nil)}
}

// ballPath returns the path whose shape is the ball about the mean of the newest and the oldest value.
func ballPath(delay, q int) (path []float64) {
	for a := range q + 1 {
		for k := range q {
			width := (k+1)*delay/q - k*delay/q
			path = append(path, math.Copysign(math.Sqrt(float64(width)/float64(delay)), float64(a-k)-0.5))
		}
	}
	return path
}

// newShape returns the ellipsoid that a linear map takes to the unit sphere, where
// path lists the directions u_0, …, u_q to which the map takes the ages. With A the
// inverse of the matrix of steps u_k − u_{k−1}, it has M = A'A and c = −A'u_0.
func newShape(q int, path []float64) *shape {
	s := zeroShape(q)
	s.points, s.steps, s.inverse = mat.NewDense(q+1, q, slices.Clone(path)), mat.NewDense(q, q, nil), mat.NewDense(q, q, nil)
	for a := range q + 1 {
		s.lengths = append(s.lengths, floats.Norm(s.points.RawRowView(a), 2))
		floats.Scale(1/s.lengths[a], s.points.RawRowView(a))
	}
	for k := range q {
		step := floats.SubTo(s.steps.RawRowView(k), s.points.RawRowView(k+1), s.points.RawRowView(k))
		s.bridge[k] = 1 / floats.Dot(step, step)
	}
	if err := s.inverse.Inverse(s.steps); err != nil {
		s.inverse.Scale(math.NaN(), s.inverse) // no factor will exist
	}
	s.matrix.Mul(s.inverse.T(), s.inverse)
	for k, u := range s.points.RawRowView(0) {
		floats.AddScaled(s.centre, -u, s.inverse.RawRowView(k))
	}
	return s
}

// at returns the filter C and the energy φ of the remainder.
func (s *shape) at(windows []window) (centre complex128, energy float64) {
	for k, w := range windows {
		var image complex128
		for l, entry := range s.matrix.RawRowView(k) {
			image += times(entry, windows[l].sum)
		}
		centre, energy = centre+times(s.centre[k], w.sum), energy+dot(w.sum, image)+s.bridge[k]*w.spread
	}
	return centre, energy
}

// addSlopes adds to a derivative the part that comes through C and φ at one frequency.
func (s *shape) addSlopes(windows []window, byCentre complex128, byEnergy float64) {
	for k, w := range windows {
		s.centre[k] += dot(byCentre, w.sum)
		s.bridge[k] += byEnergy * w.spread
		row := s.matrix.RawRowView(k)
		for l := range row {
			row[l] += byEnergy * dot(w.sum, windows[l].sum)
		}
	}
}

// pathSlopes turns a derivative in the shape's parts into one in its path.
func (s *shape) pathSlopes(byPath []float64, by *shape) {
	q := len(s.centre)
	var byInverse, bySteps mat.Dense
	byInverse.Mul(s.inverse, by.matrix)
	byInverse.Scale(2, &byInverse)
	byInverse.RankOne(&byInverse, -1, s.points.RowView(0), mat.NewVecDense(q, by.centre))
	bySteps.Product(s.inverse.T(), &byInverse, s.inverse.T())
	byPoints := mat.NewDense(q+1, q, byPath)
	for k := range q {
		byPath[k] -= floats.Dot(s.inverse.RawRowView(k), by.centre)
		fall := bySteps.RawRowView(k)
		floats.AddScaled(fall, 2*by.bridge[k]*s.bridge[k]*s.bridge[k], s.steps.RawRowView(k))
		floats.Add(byPoints.RawRowView(k), fall)
		floats.Sub(byPoints.RawRowView(k+1), fall)
	}
	for a, length := range s.lengths {
		slope, u := byPoints.RawRowView(a), s.points.RawRowView(a)
		floats.AddScaled(slope, -floats.Dot(slope, u), u)
		floats.Scale(1/length, slope)
	}
}

// proof returns the shape, a little enlarged so that it strictly holds the ages.
func (s *shape) proof(longest int, logRadius float64) proofs.Shape {
	const room = 1e-7
	proof := proofs.Shape{Delay: longest, Radius: math.Exp(logRadius), Centre: s.centre}
	for k, bridge := range s.bridge {
		row := make([]float64, len(s.bridge))
		for l := range row {
			row[l] = s.matrix.At(min(k, l), max(k, l)) * (1 + room)
		}
		row[k] *= 1 + room
		proof.Matrix, proof.Splits = append(proof.Matrix, row), append(proof.Splits, (1-room/2)/(4*bridge))
	}
	return proof
}
