package catalog

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/reference"
)

// A Shape is a set as its definition gives it. It makes no use of the projection,
// and so can judge that.
type Shape struct {
	Name func() string
	// Hull is a box that holds the set. Separable says that it is the set.
	Hull      reference.Box
	Separable bool
	// Shift is the 1-norm of any point that a projection subtracts and adds back.
	Shift float64

	// Breaches returns numbers that are at most 0 on the set, besides those of its hull.
	Breaches func(x []arith.Ball) []arith.Ball
	// Extreme returns the point of the set that lies furthest in the direction v, or nil.
	Extreme func(v []float64) []arith.Ball
	// Without returns a like set without variable k.
	Without func(k int) reference.Set
	// Faces is nil unless the set is a polyhedron other than its hull.
	Faces func() []Face
}

// A Face is the affine hull of a face of a set: a point, and orthonormal directions.
type Face struct {
	Origin     []float64
	Directions [][]float64
	Tilt       []float64 // the gradient of any l1 term on it
}

// Shapes describes each agent's set.
func Shapes(p *reference.Problem) []Shape {
	shapes := make([]Shape, p.Agents())
	for i := range shapes {
		from, to := p.Block(i)
		shapes[i] = ShapeOf(p.Set(i), to-from)
	}
	return shapes
}

// ShapeOf describes a set in dim dimensions.
func ShapeOf(set reference.Set, dim int) Shape {
	s := Shape{
		Name:     named("a %T", set),
		Hull:     cube(dim, math.Inf(-1), math.Inf(1)),
		Breaches: func([]arith.Ball) []arith.Ball { return nil },
		Extreme:  func([]float64) []arith.Ball { return nil },
		Without:  func(int) reference.Set { return reference.Space{} },
	}
	switch set := set.(type) {
	case reference.Space:
		if s.Name, s.Separable = named("ℝ"), true; dim > 1 {
			s.Name = named("ℝ^%d", dim)
		}
	case reference.Box:
		s.box(set)
	case reference.Ball:
		s.ball(set, dim)
	case reference.Simplex:
		s.simplex(set, dim)
	default:
		requireUsersOwn(set)
	}
	return s
}

func named(format string, args ...any) func() string {
	return func() string { return fmt.Sprintf(format, args...) }
}

func cube(dim int, lower, upper float64) reference.Box {
	return reference.Box{Lower: slices.Repeat([]float64{lower}, dim), Upper: slices.Repeat([]float64{upper}, dim)}
}

func without(v []float64, k int) []float64 { return slices.Concat(v[:k], v[k+1:]) }

func (s *Shape) box(set reference.Box) {
	s.Hull, s.Separable = set, true
	s.Name = func() string {
		var sides []string
		for k, lower := range set.Lower {
			sides = append(sides, fmt.Sprintf("[%v, %v]", lower, set.Upper[k]))
		}
		return strings.Join(sides, " × ")
	}
	s.Extreme = func(v []float64) []arith.Ball {
		corner := make([]arith.Ball, len(v))
		for k := range v {
			if corner[k].Mid = set.Upper[k]; v[k] < 0 {
				corner[k].Mid = set.Lower[k]
			}
			if math.IsInf(corner[k].Mid, 0) {
				return nil
			}
		}
		return corner
	}
	s.Without = func(k int) reference.Set {
		return reference.Box{Lower: without(set.Lower, k), Upper: without(set.Upper, k)}
	}
}

func (s *Shape) ball(set reference.Ball, dim int) {
	s.Name, s.Hull = named("{‖x‖ ≤ %v}", set.Radius), cube(dim, -set.Radius, set.Radius)
	s.Without = func(int) reference.Set { return set }
	center, radius := make([]arith.Ball, dim), arith.Ball{Mid: set.Radius}
	if set.Center != nil {
		s.Name, s.Shift = named("{‖x − %v‖ ≤ %v}", set.Center, set.Radius), floats.Norm(set.Center, 1)
		s.Without = func(k int) reference.Set { return reference.Ball{Center: without(set.Center, k), Radius: set.Radius} }
		for k, c := range set.Center {
			center[k].Mid = c
			s.Hull.Lower[k], s.Hull.Upper[k] = -radius.Sub(center[k]).Upper(), radius.Add(center[k]).Upper()
		}
	}
	s.Breaches = func(x []arith.Ball) []arith.Ball {
		return []arith.Ball{arith.Distance(x, center).Sub(radius)}
	}
	s.Extreme = func(v []float64) []arith.Ball {
		direction := arith.Vector[arith.Ball](v)
		return arith.Along(center, radius.Div(arith.Norm(direction)), direction)
	}
}

func (s *Shape) simplex(set reference.Simplex, dim int) {
	s.Name, s.Hull = named("{x ≥ 0, Σx = %v}", set.Total), cube(dim, 0, set.Total)
	s.Without = func(int) reference.Set { return set }
	s.Breaches = func(x []arith.Ball) []arith.Ball {
		surplus := arith.Ball{Mid: -set.Total}
		for _, entry := range x {
			surplus = surplus.Add(entry)
		}
		return []arith.Ball{surplus, arith.Ball{}.Sub(surplus)}
	}
	s.Extreme = func(v []float64) []arith.Ball {
		vertex := make([]arith.Ball, dim)
		vertex[floats.MaxIdx(v)].Mid = set.Total
		return vertex
	}
	s.Faces = func() []Face { return simplexFaces(dim, set.Total) }
}

// largestListedSimplex is the most variables whose supports are few enough to list.
const largestListedSimplex = 9

// simplexFaces has one face for each support, with Helmert's contrasts for directions.
func simplexFaces(dim int, total float64) []Face {
	var faces []Face
	for subset := 1; dim <= largestListedSimplex && subset < 1<<dim; subset++ {
		f := Face{Origin: make([]float64, dim)}
		var support []int
		for k := range dim {
			if subset>>k&1 == 0 {
				continue
			}
			if count := float64(len(support)); count == 0 {
				f.Origin[k] = total
			} else {
				direction := make([]float64, dim)
				for _, earlier := range support {
					direction[earlier] = 1 / math.Sqrt(count*(count+1))
				}
				direction[k] = -count * direction[support[0]]
				f.Directions = append(f.Directions, direction)
			}
			support = append(support, k)
		}
		faces = append(faces, f)
	}
	return faces
}
