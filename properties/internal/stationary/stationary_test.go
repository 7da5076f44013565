package stationary

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestKnownAnswers(t *testing.T) {
	square := reference.Box{Lower: []float64{-1, -1}, Upper: []float64{1, 1}}
	for _, test := range []struct {
		name   string
		q      [][]float64
		r      []float64
		set    reference.Set
		floor  float64
		points [][]float64
	}{
		{"definite", [][]float64{{2, 1}, {1, 2}}, []float64{-3, 0}, nil, -3, [][]float64{{2, -1}}},
		{"definite in a box", [][]float64{{2, 1}, {1, 2}}, []float64{-3, 0}, square, -3, [][]float64{{1, -0.5}}},
		{"a saddle and two corners", [][]float64{{1, 2}, {2, 1}}, nil, square, -2, [][]float64{{0, 0}, {1, -1}, {-1, 1}}},
		{"concave on a simplex", [][]float64{{-1, 0}, {0, -3}}, nil, reference.Simplex{Total: 1}, -2, [][]float64{{1, 0}, {0, 1}, {0.75, 0.25}}},
		{"definite in a ball", [][]float64{{1, 0}, {0, 1}}, []float64{-3, -4}, reference.Ball{Radius: 1}, -7, [][]float64{{0.6, 0.8}}},
		{"a valley", [][]float64{{1, -1}, {-1, 1}}, []float64{1, -1}, nil, -0.5, nil},
		{"a sloping valley", [][]float64{{1, -1}, {-1, 1}}, []float64{1, 0}, nil, math.Inf(-1), nil},
	} {
		t.Run(test.name, func(t *testing.T) {
			f := must(reference.NewQuadratic(must(reference.DenseMatrix(test.q)), test.r))
			p := must(reference.NewProblem(reference.Spec{Objective: f, Blocks: []int{2}, Sets: []reference.Set{test.set}}))
			if floor := Floor(p); floor > test.floor || floor < test.floor-1e-12 {
				t.Errorf("the floor is %v, not %v", floor, test.floor)
			}
			objective := enclose.NewObjective(p)
			survey := must(NewSurvey(t.Context(), p, objective, []float64{0.25}))
			if len(survey.Points) != len(test.points) || (survey.Modulus > 0) != (test.points != nil) {
				t.Fatalf("X* is %v, with the modulus %v", survey.Points, survey.Modulus)
			}
			for _, want := range test.points {
				if !slices.ContainsFunc(survey.Points, func(point Point) bool {
					return floats.Distance(point.X, want, 2)/math.Sqrt(0.25) <= point.Doubt && point.Doubt < 1e-11
				}) {
					t.Errorf("%v is not among %v", want, survey.Points)
				}
			}
		})
	}
}

func TestATinyUncoupledPart(t *testing.T) {
	const tiny = 1e-130
	q := [][]float64{{2, 1, 0, 0}, {1, 2, 0, 0}, {0, 0, 2 * tiny, tiny}, {0, 0, tiny, 2 * tiny}}
	f := must(reference.NewQuadratic(must(reference.DenseMatrix(q)), nil))
	p := must(reference.NewProblem(reference.Spec{Objective: f}))
	objective := enclose.NewObjective(p)
	survey, err := NewSurvey(t.Context(), p, objective, []float64{1, 1, 1, 1})
	if err != nil || survey.StronglyConvex {
		t.Errorf("curvature below rounding was taken for strong convexity: %+v, %v", survey, err)
	}
}
