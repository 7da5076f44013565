package reference_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

func TestBadSpecs(t *testing.T) {
	type spec = reference.Spec
	whole := func(set reference.Set, start ...float64) spec {
		return spec{Blocks: []int{2}, Sets: []reference.Set{set}, Start: start}
	}
	unit := reference.Box{Lower: []float64{0, 0}, Upper: []float64{1, 1}}
	for _, c := range []struct {
		spec        spec
		field, want string
	}{
		{spec{Blocks: []int{1}}, "blocks", "blocks hold 1 variables in all, but the objective has 2"},
		{spec{Blocks: []int{2, 0}}, "blocks", "blocks[1] is 0"},
		{spec{Delay: -1}, "delays", "delays is -1"},
		{spec{Delay: reference.MaxDelay + 1}, "delays", "delays is 10000001"},
		{spec{Delays: matrix([]float64{0})}, "delays", "delays is 1×1, but there are 2 agents"},
		{spec{Delays: matrix([]float64{0, 1.5}, []float64{0, 0})}, "delays", "delays[0][1] is 1.5"},
		{spec{Delays: matrix([]float64{0, 0}, []float64{0, 1}), OwnDelays: []int{2}}, "own_delay", "own_delay of 2, but delays[1][1] says 1"},
		{spec{OwnDelays: []int{1, 2, 3}}, "own_delay", "own_delay has 3 entries"},
		{spec{OwnDelays: []int{1, -2}}, "own_delay", "own_delay[1] is -2"},
		{spec{Threads: -1}, "threads", "threads is -1"},
		{spec{Threads: 1, Gaps: []int{0, 5}}, "threads", "ask for 1.17 updates a step"},
		{spec{L1: []float64{1, 2, 3}}, "l1", "l1 has 3 entries"},
		{spec{L1: []float64{0, -1}}, "l1", "l1[1] is -1"},
		{spec{L1: []float64{math.NaN()}}, "l1", "l1[0] is NaN"},
		{spec{L1: []float64{1}, Sets: []reference.Set{nil, reference.Ball{Radius: 1}}}, "l1", "l1 works with boxes"},
		{spec{Gaps: []int{1}}, "gaps", "gaps has 1 entries"},
		{spec{Gaps: []int{0, -1}}, "gaps", "gaps[1] is -1"},
		{spec{Sets: []reference.Set{nil}}, "sets", "1 sets for 2 agents"},
		{whole(reference.Box{Lower: []float64{0}}), "sets", "1 lower and 0 upper bounds"},
		{whole(reference.Box{Lower: unit.Upper, Upper: unit.Lower}), "sets", "the box is empty"},
		{whole(reference.Box{Lower: []float64{0, math.NaN()}, Upper: unit.Upper}), "sets", "NaN"},
		{whole(reference.Ball{Radius: -1}), "sets", "the ball is empty"},
		{whole(reference.Ball{Radius: 1, Center: []float64{0}}), "sets", "center has 1 entries"},
		{whole(reference.Simplex{Total: -1}), "sets", "the simplex is empty"},
		{whole(reference.Ball{Radius: math.NaN()}), "sets", "radius is NaN"},
		{whole(reference.Simplex{Total: math.Inf(1)}), "sets", "total is +Inf"},
		{spec{Delay: reference.MaxDelay, Gaps: []int{0, -2}}, "gaps", "gaps[1] is -2"},
		{spec{Start: []float64{0}}, "start", "start has 1 entries"},
		{whole(unit, 0, math.Nextafter(1, 2)), "start", "infeasible"},
		{whole(&unit, 0, math.Nextafter(1, 2)), "start", "infeasible"},
		{whole(reference.Ball{Radius: 1}, 0.8, 0.61), "start", "infeasible"},
		{whole(reference.Ball{Radius: 1}, 1e308, 1e308), "start", "infeasible"},
		{whole(reference.Simplex{Total: 1}, 1.5, -0.5), "start", "infeasible"},
		{whole(reference.Simplex{Total: 1}, 1e308, 1e308), "start", "infeasible"},
		{spec{Objective: clique(2, 1e308, 1e308), Blocks: []int{2}}, "objective", "overflows"},
		{spec{Objective: givenConstants{clique(2, 1, 1), nil}}, "objective", "no constants"},
		{spec{Objective: givenConstants{clique(2, 1, 1), matrix([]float64{1})}}, "objective", "L is 1×1"},
		{spec{Objective: givenConstants{clique(2, 1, 1), clique(2, 1, -1).Q()}}, "objective", "L[0][1] is -1"},
	} {
		if c.spec.Objective == nil {
			c.spec.Objective = clique(2, 2, 1)
		}
		_, err := reference.NewProblem(c.spec)
		wantError(t, err, c.want)
		if fault, ok := errors.AsType[*reference.SpecError](err); !ok || fault.Field != c.field {
			t.Errorf("%q: got %#v, want a fault in %s", c.want, err, c.field)
		}
	}
	_, err := reference.NewProblem(spec{})
	wantError(t, err, "the objective is missing")
}

// givenConstants is a user's objective with its own L.
type givenConstants struct {
	reference.Objective
	l *reference.Matrix
}

func (f givenConstants) Lipschitz([]int) (*reference.Matrix, error) { return f.l, nil }

func TestAsymmetricConstantsAreRaisedToSymmetry(t *testing.T) {
	p := problem(reference.Spec{Objective: givenConstants{clique(2, 1, 0), matrix([]float64{1, 0}, []float64{3, 1})}})
	if l := p.Lipschitz(); l.At(0, 1) != 3 || l.At(1, 0) != 3 || len(p.Links()) != 2 {
		t.Errorf("L is %v, with links %v", l.Dense(), p.Links())
	}
}

func TestAProblemDoesNotShareItsSpec(t *testing.T) {
	box := reference.Box{Lower: []float64{1}, Upper: []float64{2}}
	p := problem(reference.Spec{Objective: clique(2, 2, 1), Sets: []reference.Set{box, &box}})
	box.Lower[0] = 2
	if got := p.Start(); !slices.Equal(got, []float64{1, 1}) {
		t.Errorf("the start is %v", got)
	}
}

func TestProjections(t *testing.T) {
	for _, c := range []struct {
		set     reference.Set
		x, want []float64
	}{
		{reference.Space{}, []float64{-7, 7}, []float64{-7, 7}},
		{reference.Box{Lower: []float64{0, math.Inf(-1)}, Upper: []float64{1, 2}}, []float64{3, -9}, []float64{1, -9}},
		{reference.Ball{Radius: 5}, []float64{1, 2}, []float64{1, 2}},
		{reference.Ball{Radius: 5, Center: []float64{1, 1}}, []float64{7, 9}, []float64{4, 5}},
		{reference.Ball{Radius: 5}, []float64{1.2e308, 1.6e308}, []float64{3, 4}},
		{reference.Ball{}, []float64{1, 2}, []float64{0, 0}},
		{reference.Simplex{Total: 1}, []float64{1, 0.5, -3}, []float64{0.75, 0.25, 0}},
		{reference.Simplex{Total: 3}, []float64{0, 0, 0}, []float64{1, 1, 1}},
		{reference.Simplex{Total: 1}, []float64{1e300, 1e300, 0}, []float64{0.5, 0.5, 0}},
	} {
		got := slices.Clone(c.x)
		if c.set.Project(got); !floats.EqualApprox(got, c.want, 0x1p-50) {
			t.Errorf("%+v projects %v to %v, want %v", c.set, c.x, got, c.want)
		}
	}
}

func TestAProjectionIsAFeasibleStart(t *testing.T) {
	for _, set := range []reference.Set{
		reference.Ball{Radius: 0.1}, reference.Ball{Radius: 1e-3, Center: gaussian(8, 1, 7)[0]}, reference.Simplex{Total: 0.3},
	} {
		p := problem(reference.Spec{Objective: clique(7, 1, 0), Blocks: []int{7}, Sets: []reference.Set{set}})
		for _, x := range gaussian(9, 200, 7) {
			p.Project(x)
			wantError(t, p.CheckStart(x), "")
		}
	}
}
