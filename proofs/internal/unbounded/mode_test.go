package unbounded

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/prooftest"
)

func TestOnlyRootsOutsideTheCircleGrow(t *testing.T) {
	for name, c := range map[string]struct {
		polynomial []float64
		delta      float64
		want       bool
	}{
		"a root of 1":             {[]float64{-1}, 0, false},
		"a root of −1.5":          {[]float64{1.5}, 0.49, true},
		"that may be −1":          {[]float64{1.5}, 0.5, false},
		"a rotation":              {[]float64{1, 0.5}, 0, false},
		"a spiral":                {[]float64{1.01, 0.5}, 0, true},
		"roots of 2 and 1":        {[]float64{2, -3}, 0, false},
		"roots of 2 and −1":       {[]float64{-2, -1}, 0, false},
		"roots of ±2":             {[]float64{-4, 0}, 1.49, true},
		"that may be 1 and −2.5":  {[]float64{-4, 0}, 1.5, false},
		"roots of 4 and one half": {[]float64{2, -4.5}, 0, false},
	} {
		if got := (&Mode{Polynomial: c.polynomial}).grows(c.delta, 1); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAMalformedModeDoesNotFit(t *testing.T) {
	one, two := []float64{2}, []float64{1, 2}
	for name, m := range map[string]Mode{
		"no pivots": {nil, nil, two}, "one pivot twice": {two, []int{1, 1}, two}, "too few coefficients": {one, []int{0, 1}, two},
		"a pivot below": {one, []int{-1}, two}, "a pivot above": {one, []int{2}, two}, "a short vector": {one, []int{0}, one},
		"not a number": {one, []int{0}, []float64{1, math.NaN()}}, "infinite": {[]float64{math.Inf(1)}, []int{0}, two},
	} {
		if m.Fits(2) {
			t.Errorf("%s fits", name)
		}
	}
}

// Each allowance is raised alone, until it takes all the room that docs/theory/divergence.md gives it.
func TestAModeHoldsJustWithinEachAllowance(t *testing.T) {
	const phi, c, v, roundings, unknown = 3, 9 + 2, 5, 10 * 0x1p-52, 0x1p-128
	const size = phi + c + 2*v
	decide := func(reach float64, change func(*newton), d ...float64) (grows, excited bool) {
		n := newton{Mode: &Mode{[]float64{9, -2}, []int{0, 1}, []float64{1, -v}}, defects: []float64{0, 0}, phi: phi}
		n.r = mat.NewDense(2, 2, []float64{reach / 2, -reach / 2, 0, 0})
		change(&n)
		return n.decide(append(d, 1, 0)[:2], 1)
	}
	grows := func(reach float64, change func(*newton)) bool {
		grows, _ := decide(reach, change)
		return grows
	}
	prooftest.Edge(t, "defect", 0.5, true, func(x float64) bool { return grows(1, func(n *newton) { n.defects[1] = x }) })
	prooftest.Edge(t, "rounding", 0.5/(2*roundings*phi*size), true, func(x float64) bool { return grows(x, func(*newton) {}) })
	prooftest.Edge(t, "residual", 0.5/(7*4*phi*2*7), true, func(x float64) bool { return grows(7, func(n *newton) { n.residual = x }) })
	prooftest.Edge(t, "error in Φ", 1, true, func(x float64) bool {
		return grows(0.5/(2*(phi+1)+c+v), func(n *newton) { n.within = x })
	})
	prooftest.Edge(t, "a small Φ counts as 1", 0.5/(4*2), true, func(x float64) bool {
		return grows(1, func(n *newton) { n.phi, n.residual = 0.01, x })
	})
	prooftest.Edge(t, "the root's distance from the circle", 0.01/2, true, func(x float64) bool {
		return grows(1, func(n *newton) { n.Polynomial, n.Pivots, n.residual = []float64{1.01}, []int{0}, x })
	})

	excited := func(defect float64, d ...float64) bool {
		_, excited := decide(2, func(n *newton) {
			n.defects[0] = defect
			n.r.Set(1, 1, 0.25)
			n.Pivots, n.Polynomial = []int{0}, []float64{9}
		}, d...)
		return excited
	}
	prooftest.Edge(t, "excitation against the defect", 0.1*2*0.25, false, func(x float64) bool { return excited(0.1, 1+x, 1) })
	prooftest.Edge(t, "excitation against the error of d", 2*unknown*(1+0.2)/(1-0.2), false, func(x float64) bool { return excited(0.1, x, 0) })
	for ulps, want := range map[float64]bool{16: false, 24: true} { // r·d is rounded by up to 2·10 of them
		_, got := decide(2, func(*newton) {}, 1+ulps*0x1p-52, 1)
		if got != want {
			t.Errorf("an excitation of %v ulps: got %v", ulps, got)
		}
	}
}
