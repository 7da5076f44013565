package reference_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/reference"
)

// halfBox embeds a built-in set, and is another set.
type halfBox struct{ reference.Box }

func (h halfBox) Project(x []float64) { x[0] = min(max(x[0], h.Lower[0]/2), h.Upper[0]/2) }

func TestASetThatEmbedsABuiltInOneIsTheUsersOwn(t *testing.T) {
	own := halfBox{reference.Box{Lower: []float64{-2}, Upper: []float64{2}}}
	slope := must(reference.NewQuadratic(clique(1, 0, 0).Q(), []float64{8}))
	for _, set := range []reference.Set{own, &own} {
		p := problem(reference.Spec{Objective: slope, Sets: []reference.Set{set}})
		wantError(t, p.BuiltIn(), "the set of agent 0 is the user's own")
		if _, boxed := p.Bounds(); boxed || p.Residual([]float64{0}) != 1 || !cmp.Equal(p.Set(0), set) {
			t.Errorf("%T is taken for the box that it embeds", set)
		}
	}
}

func TestFacts(t *testing.T) {
	box := reference.Box{Lower: []float64{-1}, Upper: []float64{2}}
	p := problem(reference.Spec{Objective: clique(3, 2, 1), Sets: []reference.Set{nil, &box, (*reference.Ball)(nil)}})
	wantError(t, p.BuiltIn(), "")
	inf := math.Inf(1)
	if got, _ := p.Bounds(); !cmp.Equal(got, reference.Box{Lower: []float64{-inf, -1, -inf}, Upper: []float64{inf, 2, inf}}) {
		t.Errorf("the bounds are %v", got)
	}
	for name, f := range everyObjective() {
		if got := problem(reference.Spec{Objective: f}).ConstantHessian(); got != (name == "quadratic" || strings.HasSuffix(name, "least-squares")) {
			t.Errorf("%s: ConstantHessian is %v", name, got)
		}
	}
	own := problem(reference.Spec{Objective: givenConstants{clique(1, 1, 0), matrix([]float64{1})}})
	if wantError(t, own.BuiltIn(), "objective is the user's own"); own.ConstantHessian() {
		t.Error("a user's objective is taken for a quadratic")
	}
}

// The grid passes within 1/512 of each extreme, where the curvature's own second derivative is under 1.
func TestEachLossMeetsItsFactsAndNoMore(t *testing.T) {
	if got := reference.Losses(); !slices.Equal(got, []reference.Loss{reference.LeastSquares, reference.Logistic, reference.Cauchy}) {
		t.Errorf("the losses are %v", got)
	}
	for _, loss := range reference.Losses() {
		f := must(reference.NewRegression(loss, matrix([]float64{1}), []float64{1}, 0))
		least, greatest, lowest := math.Inf(1), math.Inf(-1), math.Inf(1)
		for u := -32.0; u <= 32; u += 1.0 / 256 {
			curvature := hessian(f, []float64{u}).At(0, 0)
			least, greatest, lowest = min(least, curvature), max(greatest, curvature), min(lowest, f.Value([]float64{u}))
		}
		facts := loss.Facts()
		for _, room := range []float64{least - facts.LeastCurvature, facts.GreatestCurvature - greatest} {
			if room < 0 || room > 0x1p-19 {
				t.Errorf("%s: the curvature runs from %v to %v, but its facts are %+v", loss, least, greatest, facts)
			}
		}
		if facts.Nonnegative != (lowest >= 0) {
			t.Errorf("%s: its least value is %v, but its facts are %+v", loss, lowest, facts)
		}
	}
	if facts := reference.Loss("hinge").Facts(); facts.Nonnegative || !math.IsInf(facts.LeastCurvature, -1) || !math.IsInf(facts.GreatestCurvature, 1) {
		t.Errorf("an unknown loss has the facts %+v", facts)
	}
}
