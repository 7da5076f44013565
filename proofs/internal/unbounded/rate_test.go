package unbounded

import (
	"errors"
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// checkMode checks a mode of Q = [1] from the start 1, under so many rows of one age.
func checkMode(t *testing.T, m *Mode, rule *recurrence.Recurrence, rows int, rho float64) error {
	meter, plan := layOut(t, rule, prooftest.Must(reference.Record(rule.Problem, reference.Stalest(), rows))(t))
	one := exact.Floats([]float64{1})
	return m.Check(meter, plan, one, one, rate.Rate(rho))
}

func slowTable(t *testing.T, table *Table, rule *recurrence.Recurrence, rho float64) bool {
	meter, plan := layOut(t, rule, oneRow)
	holds, _ := table.Check(meter, plan, rate.Rate(rho))
	return holds
}

func TestAModeIsProvedSlowJustBelowItsMultiplier(t *testing.T) {
	for name, c := range map[string]struct {
		mode *Mode
		rule *recurrence.Recurrence
		rows int
		rate float64
	}{
		"a real one":     {mode: &Mode{Polynomial: []float64{-0.75}, Pivots: []int{0}, Vector: []float64{1}}, rule: single(t, 0, 0.25), rows: 1, rate: 0.75},
		"of three steps": {mode: &Mode{Polynomial: []float64{0.125}, Pivots: []int{0}, Vector: []float64{1}}, rule: single(t, 0, 1.5), rows: 3, rate: 0.5},
		// The multipliers of an age of 1 solve z² − z + γ = 0, and those of a weight β solve z² − (1 + β − γ)z + β = 0.
		"a complex pair": {mode: &Mode{Polynomial: []float64{0.64, -1}, Pivots: []int{0, 1}, Vector: []float64{1, 0}}, rule: single(t, 1, 0.64), rows: 1, rate: 0.8},
		"a real pair":    {mode: &Mode{Polynomial: []float64{0.21, -1}, Pivots: []int{0, 1}, Vector: []float64{1, 0}}, rule: single(t, 1, 0.21), rows: 1, rate: 0.3},
		"an own past":    {mode: &Mode{Polynomial: []float64{0.81, -1}, Pivots: []int{0, 1}, Vector: []float64{1, 0}}, rule: single(t, 0, 0.81, 0.81), rows: 1, rate: 0.9},
	} {
		for factor, want := range map[float64]bool{1 - 1e-12: true, 1 + 1e-12: false, 1 / c.rate: false} {
			if err := checkMode(t, c.mode, c.rule, c.rows, c.rate*factor); (err == nil) != want {
				t.Errorf("%s, at %v times its rate: got %v", name, factor, err)
			}
		}
	}
}

func TestTheCircleAllowsForEveryPolynomialInTheBox(t *testing.T) {
	grows := func(c ...float64) func(delta float64) bool {
		return func(delta float64) bool { return (&Mode{Polynomial: c}).grows(delta, 0.5) }
	}
	prooftest.Edge(t, "one root", 0.25, true, grows(0.75))
	prooftest.Edge(t, "the product of two", 0.125, true, grows(0.375, 0))
	prooftest.Edge(t, "the lesser of two", (1.25-0.5*2)/1.5, true, grows(1, 2))
}

// With γ = 0.1 and ages 0 or 1, fresh reads are the slowest, and multiply x by 0.9.
func TestATableIsProvedSlowJustBelowItsMultiplier(t *testing.T) {
	rule := single(t, 1, 0.1)
	for _, steps := range []int{2, 7} {
		prooftest.Edge(t, "the rate", 0.895, true, func(rho float64) bool { return slowTable(t, powers(0.895, steps), rule, rho) })
		prooftest.Edge(t, "the table", 0.9, true, func(z float64) bool { return slowTable(t, powers(z, steps), rule, 0.5) })
	}
}

func TestWhatNeedsGrowthIsRefusedBelowOne(t *testing.T) {
	rule := func(q [][]float64, spec reference.Spec, stepsizes ...float64) *recurrence.Recurrence {
		spec.Objective = prooftest.Quadratic(t, q, nil)
		return prooftest.Rule(t, prooftest.Must(reference.NewProblem(spec))(t), stepsizes)
	}
	weak, stale := prooftest.Clique(2, 1e-9), reference.Spec{OwnDelays: []int{1, 0}}
	if slowTable(t, powers(0.895, 2), rule(weak, stale, 0.1, 1), 0.5) || !slowTable(t, powers(-2, 2), rule(weak, stale, 4, 1), 0.5) {
		t.Error("a drift is allowed just where the table does not grow")
	}
	if slowTable(t, powers(-1, 2), single(t, 1, 4), 0.5) {
		t.Error("a multiplier of 1 holds")
	}

	// The l1 term ends this run at 0 within a few steps.
	lasso := rule(unit, reference.Spec{OwnDelays: []int{1}, L1: []float64{1}}, 0.1)
	mode := &Mode{Polynomial: []float64{-0.75}, Pivots: []int{0}, Vector: []float64{1}}
	if err := checkMode(t, mode, lasso, 1, 0.5); !errors.Is(err, feature.ErrUnsupported) || slowTable(t, powers(0.895, 2), lasso, 0.5) {
		t.Errorf("with l1: got %v", err)
	}
	for _, rho := range []float64{0, -0.5, 1.5, math.NaN()} {
		if checkMode(t, mode, single(t, 0, 0.25), 1, rho) == nil || slowTable(t, doubling(), single(t, 1, 4), rho) {
			t.Errorf("a rate of %v holds", rho)
		}
	}
}

func TestTheTubeOfAShrinkingTableShrinksWithIt(t *testing.T) {
	_, plan := layOut(t, single(t, 1, 0.1), oneRow)
	table := powers(0.75, 2)
	u := newTube(NewNetwork(plan, []int{0}, 1, 1), table)
	prooftest.Edge(t, "the radius that closes", 0.5*table.Multiplier, true, func(radius float64) bool {
		u.radii[0][0], u.radii[len(u.radii)-2][0] = 0.5, radius
		return u.closes(0)
	})
}
