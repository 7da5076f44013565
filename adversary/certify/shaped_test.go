package certify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Each threshold is a stepsize at which a known schedule keeps the linear part from
// settling. The tuned proof must come near it, and must be refused at it.
func TestShapedStopsShortOfKnownThresholds(t *testing.T) {
	lone := func(delay int, spec reference.Spec) *reference.Problem {
		spec.OwnDelays = []int{delay}
		return fixture.Quadratic([][]float64{{1}}, nil, spec)
	}
	box := []reference.Set{reference.Box{Lower: []float64{-1}, Upper: []float64{1}}}
	// Two samples with opposite labels have their greatest curvature, 2, at the minimiser.
	logistic := fixture.Must(reference.NewRegression(reference.Logistic, fixture.Must(reference.DenseMatrix([][]float64{{2}, {2}})), []float64{1, -1}, 0))
	for name, c := range map[string]struct {
		p                *reference.Problem
		least, threshold float64
	}{
		"own delay 1": {lone(1, reference.Spec{}), 0.9, 1},
		"own delay 3": {lone(3, reference.Spec{}), 0.395, 0.42265},
		"own delay 8": {lone(8, reference.Spec{}), 0.163, 0.17608},
		"in a box":    {lone(3, reference.Spec{Sets: box}), 0.39, 0.42265},
		"with l1":     {lone(3, reference.Spec{L1: []float64{1e-3}}), 0.39, 0.42265},
		"logistic":    {fixture.Must(reference.NewProblem(reference.Spec{Objective: logistic, OwnDelays: []int{3}})), 0.18, 0.42265 / 2},
		"triple":      {triple(reference.Spec{Delay: 1}), 1.49 * 2 / 7.125, 1.493 * 2 / 7.125},
	} {
		got, _ := largestSafe(t, c.p, certify.Options{Direction: slices.Repeat([]float64{1}, c.p.Agents())})
		moved := *got.Certificate
		moved.Stepsizes = slices.Repeat([]float64{c.threshold}, c.p.Agents())
		if _, err := moved.Verify(t.Context()); err == nil || moved.Kind != proofs.Shaped || got.Scale < c.least {
			t.Errorf("%s: %s proves %v, and at %v gives %v", name, moved.Kind, got.Scale, c.threshold, err)
		}
	}
}

// extended draws a strongly coupled regression on a network with one-way links and
// a straggler, and with the additions that the bits of the seed ask for.
func extended(seed int) (p *reference.Problem, direction []float64) {
	random := rand.New(rand.NewPCG(uint64(seed), 7))
	has := func(bit int) bool { return seed>>bit&1 == 1 }
	a, labels := make([][]float64, 8), make([]float64, 8)
	for k := 0; k < len(a); k += 2 { // opposite labels keep the minimiser where a logistic loss curves most
		shared := random.NormFloat64()
		for range 4 {
			a[k] = append(a[k], 2*shared+random.NormFloat64())
		}
		a[k+1], labels[k], labels[k+1] = a[k], 1, -1
	}
	loss := map[bool]reference.Loss{false: reference.LeastSquares, true: reference.Logistic}[has(0)]
	f := fixture.Must(reference.NewRegression(loss, fixture.Must(reference.DenseMatrix(a)), labels, 0.01))
	spec := reference.Spec{Objective: f.Mean(), Blocks: []int{2, 1, 1}, Start: []float64{0.5, 0.5, -1, 0.3}}
	spec.Delays = fixture.Must(reference.DenseMatrix([][]float64{{0, 0, 5}, {float64(random.IntN(4)), 0, 5}, {2, float64(random.IntN(3)), 0}}))
	if has(1) {
		spec.OwnDelays = []int{1, 0, 3}
	}
	switch seed >> 2 % 6 {
	case 1:
		spec.L1 = []float64{0.02}
	case 2:
		spec.Sets = []reference.Set{reference.Ball{Radius: 1}, nil, reference.Box{Lower: []float64{0}, Upper: []float64{math.Inf(1)}}}
	case 3:
		spec.Sets = []reference.Set{reference.Simplex{Total: 1}, nil, nil}
	case 4:
		spec.Gaps = []int{1, 0, 2}
	case 5:
		spec.Threads = 2
	}
	if p = fixture.Must(reference.NewProblem(spec)); spec.Sets == nil {
		direction = fixture.Must(p.JacobiRule(1))
	}
	return p, direction
}

func TestNothingBreaksTheEdgeOfACertificate(t *testing.T) {
	const enoughBroken = 2
	shaped, broken, seeds := 0, 0, []int{1, 2, 5, 6, 8, 11, 12, 17, 18, 22} // each addition, and each loss with several
	for seed := 24; seed < 48 && os.Getenv("STALEMATE_CORPUS") != ""; seed++ {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		p, direction := extended(seed)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			got, _ := largestSafe(t, p, certify.Options{Direction: direction, Effort: 0.4})
			stepsizes := slices.Clone(got.Certificate.Stepsizes)
			found := fixture.Must(adversary.Search(t.Context(), p, stepsizes, quickAttack))
			if found.Finding.BreaksConvergence() || got.Guarantee.Descent && found.Finding.BreaksDescent() {
				t.Errorf("%s proves %v, against %+v", got.Certificate.Kind, stepsizes, found.Finding)
			}
			if got.Certificate.Kind == proofs.Shaped {
				shaped++
			}
			if broken >= enoughBroken { // the attack has shown its strength
				return
			}
			for k := range stepsizes {
				stepsizes[k] *= 3
			}
			if fixture.Must(adversary.Search(t.Context(), p, stepsizes, quickAttack)).Finding.BreaksConvergence() {
				broken++
			}
		})
	}
	if shaped < len(seeds)*2/3 || broken < enoughBroken {
		t.Errorf("too little was tested: %d shaped, and %d broken at three times the edge", shaped, broken)
	}
}
