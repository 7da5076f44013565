package proofs

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// band is a chain of agents, stable under fresh reads up to a stepsize of 0.4.
func band(t testing.TB, n int, spec reference.Spec, stepsize float64) *Witness {
	spec.Objective = prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, n, 1, 0.8, 0.6, 0.4, 0.2), nil))(t)
	return witness(t, Divergence, spec, stepsize, prooftest.Normals(prooftest.Rand(1), n), reference.Stalest(), 1)
}

// flippingRoot solves z = 1 − γ − γ/(4z²) near −1.
func flippingRoot(stepsize float64) float64 {
	z := -1.0
	for range 50 {
		z -= (z - 1 + stepsize + stepsize/(4*z*z)) / (1 - stepsize/(2*z*z*z))
	}
	return z
}

func TestAModeIsProvedOnlyPastTheKnownThreshold(t *testing.T) {
	for name, c := range map[string]struct {
		stepsize float64
		start    []float64
		want     bool
	}{
		// With an even age, (1, 1) flips at each step, and grows just when γ > 2/(1 + ¼).
		"barely past":   {1.6 + 1e-12, []float64{1, 0}, true},
		"barely inside": {1.6 - 1e-12, []float64{1, 0}, false},
		"not excited":   {1.6 + 1e-3, []float64{1, -1}, false},
		"just excited":  {1.6 + 1e-3, []float64{1, -1 + 1e-9}, true},
	} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.25), nil), Delay: 2}
		w := witness(t, Divergence, spec, c.stepsize, c.start, reference.Stalest(), 3)
		// The cells are x(0), x(−1) and x(−2), and a pass is three steps.
		root := flippingRoot(c.stepsize)
		mode := &Mode{Polynomial: []float64{-root * root * root}, Pivots: []int{0}, Vector: []float64{1, 1, 1 / root, 1 / root, 1 / root / root, 1 / root / root}}
		if got := hintHolds(t, w, Proof{Mode: mode}); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAFasterModeThatTheStartMissesDoesNotHideASlowerOne(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1, 0}, {0, 1}}, nil)}
	w := witness(t, Divergence, spec, 2.01, []float64{1, 0}, reference.Fresh(), 1)
	w.Stepsizes[1] = 50
	if rate := accepted(t, w, provedUnbounded).Rate; math.Abs(rate-1.01) > 1e-9 {
		t.Errorf("the rate is %v, want 1.01", rate)
	}
}

func TestARepeatedEigenvalueIsProvedByRestarts(t *testing.T) {
	// Twins that differ only in their last bits defeat a mode, whose eigenvalue must be simple.
	q := prooftest.Table(6, func(i, j int) float64 { return prooftest.Clique(3, 0.9)[i/2][j/2] * float64((i+j+1)%2) })
	w := witness(t, Divergence, reference.Spec{Objective: prooftest.Quadratic(t, q, nil), Delay: 3}, 0.5, []float64{1, 2, 0, 0, 0, 0}, reference.Stalest(), 1)
	if finding := accepted(t, w, "restarted every"); finding.Proof.Unroll == 0 || finding.ListedRun || !finding.Unbounded {
		t.Errorf("got %+v", finding)
	}
}

func TestEachProofOfUnboundedIteratesAndItsHint(t *testing.T) {
	resting := band(t, 300, reference.Spec{Delay: 3, Gaps: slices.Repeat([]int{1}, 300)}, 0.25)
	resting.Schedule.Ages = slices.Repeat(resting.Schedule.Ages, 2)
	resting.Schedule.Idle = [][]int{{7, 100, 150}, {8, 101}}
	var oneWay []reference.Entry
	for i := range 450 {
		for j := max(0, i-4); j < min(450, i+5) && i%3 != 0; j++ {
			oneWay = append(oneWay, reference.Entry{Row: i, Column: j, Value: float64(min(1, max(i-j, j-i)))})
		}
	}
	ordered := band(t, 40, reference.Spec{Delay: 3}, 0.2)
	ordered.Schedule.Order = reference.FIFO
	for name, c := range map[string]struct {
		w      *Witness
		listed bool
		has    func(Proof) bool
	}{
		"blocks, complex mode": {band(t, 40, reference.Spec{Delay: 3, Blocks: slices.Repeat([]int{2}, 20)}, 0.25), true, func(p Proof) bool { return len(p.Mode.Pivots) == 2 }},
		"fifo":                 {ordered, true, func(p Proof) bool { return p.Mode != nil }},
		"no delays":            {band(t, 900, reference.Spec{Blocks: slices.Repeat([]int{3}, 300)}, 0.45), false, func(p Proof) bool { return p.Fresh != nil }},
		"part of a long chain": {band(t, 2500, reference.Spec{Delay: 3}, 0.18), false, func(p Proof) bool { return len(p.Table.Variables) < 2500 }},
		"rests":                {resting, false, func(p Proof) bool { return p.Table != nil }},
		"agents with no delay": {band(t, 450, reference.Spec{Delays: prooftest.Must(reference.NewMatrix(450, 450, oneWay))(t)}, 0.39), false, func(p Proof) bool { return p.Table.Steered <= 300 }},
	} {
		t.Run(name, func(t *testing.T) {
			first := accepted(t, c.w, "are unbounded")
			if !first.BreaksConvergence() || first.ListedRun != c.listed || !c.has(first.Proof) {
				t.Fatalf("got %+v", first)
			}
			c.w.Proof = first.Proof
			saved := prooftest.Must(ParseWitness("saved", prooftest.Must(c.w.Marshal())(t)))(t)
			if again := withoutGuessing(t, saved); again.Proof != saved.Proof || again.Statement != first.Statement {
				t.Errorf("with its own hint: got %+v", again)
			}
			saved.Stepsizes = saved.Problem.LocalRule(0.99)
			if hintHolds(t, saved, saved.Proof) {
				t.Error("the hint proves safe stepsizes broken")
			}
		})
	}
}

func TestATableIsOfNoUseInOrderOrWithBlocks(t *testing.T) {
	const n = 300
	w := band(t, n, reference.Spec{Delay: 3}, 0.2)
	table := Proof{Table: accepted(t, w, "under some admissible schedule").Proof.Table}
	w.Schedule.Order = reference.FIFO
	blocks := band(t, n, reference.Spec{Delay: 3, Blocks: append([]int{2}, slices.Repeat([]int{1}, n-2)...)}, 0.2)
	for _, w := range []*Witness{w, blocks} {
		if hintHolds(t, w, table) {
			t.Error("reads that are tied to each other were averaged one by one")
		}
	}
}
