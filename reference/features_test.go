package reference

import (
	"math"
	"reflect"
	"testing"

	"example.com/stalemate/reference/feature"
)

func TestEveryFieldOfSpecIsAccountedFor(t *testing.T) {
	spec := reflect.TypeFor[Spec]()
	for field := range spec.Fields() {
		if fieldFeatures[field.Name] == nil {
			t.Errorf("Spec.%s is not in fieldFeatures, so proofs would ignore it: give it a feature", field.Name)
		}
	}
	if len(fieldFeatures) > spec.NumField() {
		t.Error("fieldFeatures names a field that Spec lacks")
	}
}

type ownObjective struct{ Objective }

type ownSet struct{ Set }

func TestFeatures(t *testing.T) {
	q, _ := DenseMatrix([][]float64{{1, 0.5}, {0.5, 0}})
	quadratic, _ := NewQuadratic(q, nil)
	loss := func(l Loss) Objective {
		f, _ := NewRegression(l, q, []float64{1, -1}, 0)
		return f
	}
	halfLine := Box{Lower: []float64{0}, Upper: []float64{math.Inf(1)}}
	for name, c := range map[string]struct {
		spec Spec
		want feature.Set
	}{
		"plain":                     {Spec{Start: []float64{1, 2}, L1: []float64{0}, Gaps: []int{0, 0}, Threads: 2}, 0},
		"one block":                 {Spec{Blocks: []int{2}, Delay: 3}, feature.Blocks},
		"delays":                    {Spec{Delay: 3}, feature.Delays},
		"own delay":                 {Spec{OwnDelays: []int{1, 0}}, feature.OwnDelays},
		"own delay, no curvature":   {Spec{OwnDelays: []int{0, 1}}, 0},
		"gap":                       {Spec{Gaps: []int{0, 1}}, feature.Rests},
		"threads":                   {Spec{Threads: 1}, feature.Rests | feature.Threads},
		"a thread each, and no gap": {Spec{Threads: 2}, feature.Rests},
		"l1 in a box":               {Spec{L1: []float64{0, 1}, Sets: []Set{nil, &halfLine}}, feature.L1 | feature.Boxes},
		"ball":                      {Spec{Sets: []Set{Ball{Radius: 1}, nil}}, feature.JointSets},
		"own set":                   {Spec{Sets: []Set{ownSet{Space{}}, nil}}, feature.OwnSet},
		"least squares":             {Spec{Objective: loss(LeastSquares)}, 0},
		"logistic":                  {Spec{Objective: loss(Logistic)}, feature.ConvexLoss},
		"cauchy":                    {Spec{Objective: loss(Cauchy)}, feature.NonconvexLoss},
		"own objective":             {Spec{Objective: ownObjective{quadratic}}, feature.OwnObjective},
	} {
		if c.spec.Objective == nil {
			c.spec.Objective = quadratic
		}
		p, err := NewProblem(c.spec)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := p.Features(); got != c.want {
			t.Errorf("%s uses %q, want %q", name, got, c.want)
		}
	}
}
