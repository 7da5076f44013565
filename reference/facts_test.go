package reference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/floats"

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

func TestTheMostConvexLossComesFirst(t *testing.T) {
	first := []reference.Loss{reference.LeastSquares, reference.Logistic, reference.Cauchy}
	got := slices.DeleteFunc(reference.Losses(), func(l reference.Loss) bool { return !slices.Contains(first, l) })
	if !slices.Equal(got, first) {
		t.Errorf("the losses are %v", got)
	}
}

// The grid passes within 1/512 of each extreme, where the curvature's own second derivative is under 1.
func TestEachLossMeetsItsFactsAndNoMore(t *testing.T) {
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

func TestEachLossKeepsItsBoundsOnGrowth(t *testing.T) {
	const h, far = 1.0 / 256, 32
	for _, loss := range reference.Losses() {
		f, facts := must(reference.NewRegression(loss, matrix([]float64{1}), []float64{1}, 0)), loss.Facts()
		curvatureAt := func(u float64) float64 { return hessian(f, []float64{u}).At(0, 0) }
		lowest, slope, steepest, sharpest, growth := math.Inf(1), []float64{0}, 0.0, 0.0, 0.0
		for u := -1.0 * far; u < far; u += h {
			f.Gradient(slope, []float64{u}, 0)
			value, steepness, m := f.Value([]float64{u}), math.Abs(slope[0]), math.Abs(u)+1
			// By the mean value theorem, this is the third derivative somewhere.
			third := math.Abs(curvatureAt(u+h)-curvatureAt(u)) / h
			lowest, steepest, sharpest = min(lowest, value), max(steepest, steepness), max(sharpest, third)
			growth = max(growth, math.Abs(value)/m/m, steepness/m, math.Abs(curvatureAt(u)))
		}
		// Tolerances rest on these bounds, so a loose one is a fault too.
		for _, c := range []struct{ seen, bound float64 }{{steepest, facts.GreatestSlope}, {sharpest, facts.GreatestThird}, {growth, facts.Growth}} {
			if !(c.seen <= c.bound) || c.bound > 2*c.seen && !math.IsInf(c.bound, 1) {
				t.Errorf("%s reaches %v where its bound is %v, among the facts %+v", loss, c.seen, c.bound, facts)
			}
		}
		if stillFalling := f.Value([]float64{far}) < lowest; stillFalling != facts.Unattained {
			t.Errorf("%s: Unattained is %v", loss, facts.Unattained)
		}
		if least := curvatureAt(1 + facts.LeastCurvedAt); facts.LeastCurvature < 0 && least > facts.LeastCurvature+0x1p-50 {
			t.Errorf("%s has the curvature %v at LeastCurvedAt", loss, least)
		}
	}
}

func TestEachKindOfSetMeetsItsExtents(t *testing.T) {
	const dim, size = 3, 1.5
	random := rand.New(rand.NewPCG(1, 1))
	for _, kind := range reference.SetKinds() {
		vectors := [][]float64{nil, {2, -0.25, 0.125}}
		if kind.Vector == "" {
			vectors = vectors[:1]
		}
		for _, vector := range vectors {
			p := problem(reference.Spec{Objective: clique(dim, 1, 0), Blocks: []int{dim}, Sets: []reference.Set{kind.New(size, vector)}})
			if got, number, gotVector, ok := reference.KindOf(p.Set(0)); !ok || got.Key != kind.Key || number != size || !slices.Equal(gotVector, vector) {
				t.Errorf("%v is of the kind %q, with %v and %v", p.Set(0), got.Key, number, gotVector)
			}
			var anchor []float64
			for _, e := range p.Extents() {
				anchor = append(anchor, e.Anchor)
			}
			wantError(t, p.CheckStart(anchor), "")
			for range 200 {
				x := []float64{9 * random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
				p.Project(x)
				for k, e := range p.Extents() {
					rounding := (dim + 2) * 0x1p-50 * (size + floats.Norm(x, 1)) // what CheckStart allows a projection
					if e.Separable || x[k] < e.Lower-rounding || x[k] > e.Upper+rounding || math.Abs(x[k]-e.Anchor) > e.Radius+rounding {
						t.Fatalf("%v holds %v, but variable %d has the extent %+v", p.Set(0), x, k, e)
					}
				}
			}
		}
	}
}

func TestExtents(t *testing.T) {
	type embedded struct{ reference.Ball }
	inf := math.Inf(1)
	p := problem(reference.Spec{Objective: clique(7, 1, 0), Blocks: []int{1, 2, 1, 2, 1}, Sets: []reference.Set{
		nil, reference.Box{Lower: []float64{2, -3}, Upper: []float64{inf, -1}},
		reference.Ball{Center: []float64{5}, Radius: 2}, reference.Simplex{Total: 4}, embedded{reference.Ball{Radius: 1}},
	}})
	want := []reference.Extent{
		{Lower: -inf, Upper: inf, Separable: true, Radius: inf},
		{Lower: 2, Upper: inf, Separable: true, Anchor: 2, Radius: inf},
		{Lower: -3, Upper: -1, Separable: true, Anchor: -1, Radius: inf},
		{Lower: math.Nextafter(3, 0), Upper: math.Nextafter(7, 8), Anchor: 5, Radius: 2},
		{Upper: 4, Anchor: 4, Radius: 4},
		{Upper: 4, Radius: 4},
		{Lower: -inf, Upper: inf, Anchor: math.NaN(), Radius: inf},
	}
	if diff := cmp.Diff(want, p.Extents(), cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
	for k, e := range p.Extents() {
		if e.Bounded() != (k >= 2 && k <= 5) {
			t.Errorf("variable %d: Bounded is %v", k, e.Bounded())
		}
	}
	if _, _, _, ok := reference.KindOf(p.Set(4)); ok {
		t.Error("a user's type that embeds a ball is taken for one")
	}
}
