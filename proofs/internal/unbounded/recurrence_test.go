package unbounded

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// single is the recurrence of Q = [1] with an own delay.
func single(t *testing.T, delay int, stepsize float64, past ...float64) *recurrence.Recurrence {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, unit, nil), OwnDelays: []int{delay}}
	return prooftest.Rule(t, prooftest.Must(reference.NewProblem(spec))(t), []float64{stepsize}, past...)
}

// powers is the table of x(t) = z^t.
func powers(z float64, steps int) *Table {
	table := &Table{Multiplier: 1, Variables: []int{0}, Steered: 1}
	for range steps {
		table.Multiplier *= z
		table.Rows = append(table.Rows, []float64{table.Multiplier})
	}
	return table
}

func tableHolds(t *testing.T, table *Table, rule *recurrence.Recurrence, schedule *reference.Recorded) bool {
	meter, plan := layOut(t, rule, schedule)
	return prooftest.Must(table.Check(meter, plan, 1))(t)
}

// On x(t) = (−2)^t, the values up to x(0) are ¼, −½ and 1, so the last two steps are −¾ and 1½.
func TestATableHonoursTheRecurrence(t *testing.T) {
	prooftest.Edge(t, "one weight", 3+1.5*0.9, false, func(stepsize float64) bool {
		return tableHolds(t, powers(-2, 4), single(t, 1, stepsize, 0.9), oneRow)
	})
	prooftest.Edge(t, "two weights", 3+1.5*0.9-0.75*0.4, false, func(stepsize float64) bool {
		return tableHolds(t, powers(-2, 4), single(t, 1, stepsize, 0.9, 0.4), oneRow)
	})
	prooftest.Edge(t, "a least age", 3/0.25, false, func(stepsize float64) bool {
		rule := single(t, 2, stepsize)
		rule.LeastAges = []int{1}
		return tableHolds(t, powers(-2, 4), rule, oneRow)
	})
}

func TestATableAllowsForTheErrorsOfTheOwnPast(t *testing.T) {
	_, plan := layOut(t, single(t, 1, 4, 0.5), oneRow)
	u := newTube(NewNetwork(plan, []int{0}, 1, 1), doubling())
	rounding, _ := u.allowances(0, []float64{3}, []float64{0})
	prooftest.Bound(t, "the rounding", rounding, 11*0x1p-52*3*(1+2*0.5+4))
	u.Look(0, [][]float64{{0}, {0}}, [][]float64{{8}, {1}})
	if low, high := u.Reach(0); low != 1+4+0.5*9 || high != -low {
		t.Errorf("the radii leave the interval from %v to %v", low, high)
	}
}

func TestATableRefusesWhatItsProofDoesNotCover(t *testing.T) {
	pair := func(past ...float64) *recurrence.Recurrence {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.01), nil), OwnDelays: []int{2, 0}}
		return prooftest.Rule(t, prooftest.Must(reference.NewProblem(spec))(t), []float64{20, 1}, past...)
	}
	late, constant, tooLate := pair(), single(t, 2, 12), single(t, 3, 20)
	late.LeastAges, constant.LeastAges, tooLate.LeastAges = []int{1, 0, 0}, []int{2}, []int{2}
	rests := &reference.Recorded{Ages: make([][]int, 2), Idle: [][]int{{}, {0}}}
	for name, c := range map[string]struct {
		rule     *recurrence.Recurrence
		schedule *reference.Recorded
		depth    int
		want     bool
	}{
		"the paper's update drifts":      {rule: pair(), schedule: oneRow, depth: 3, want: true},
		"an own past drifts":             {rule: pair(0.5), schedule: oneRow, depth: 3},
		"a least age drifts":             {rule: late, schedule: oneRow, depth: 3},
		"the paper's update rests":       {rule: single(t, 1, 4), schedule: rests, depth: 3, want: true},
		"an own past rests":              {rule: single(t, 1, 4, 0.5), schedule: rests, depth: 3},
		"a past longer than the table":   {rule: single(t, 1, 4, 0.5, 0.5), schedule: oneRow, depth: 1},
		"a window older than the table":  {rule: tooLate, schedule: oneRow, depth: 1},
		"a window that leaves no choice": {rule: constant, schedule: oneRow, depth: 3},
	} {
		if _, plan := layOut(t, c.rule, c.schedule); (NewNetwork(plan, []int{0}, 1, c.depth) != nil) != c.want {
			t.Errorf("%s: got %v", name, !c.want)
		}
	}
}

// The interval of a steered agent must be just what trying every age gives.
func TestReachIsThatOfANaiveLoop(t *testing.T) {
	const agents, delay = 3, 3
	for seed := range 30 {
		random := prooftest.Rand(seed)
		q := prooftest.Gram(prooftest.Data(random, 4, agents))
		p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: prooftest.Quadratic(t, q, nil), Delay: delay, OwnDelays: []int{delay}}))(t)
		rule := prooftest.RandomRule(t, random, reference.Run{Problem: p, Stepsizes: p.LocalRule(2)}, seed%4)
		for range p.Links() {
			rule.LeastAges = append(rule.LeastAges, random.IntN(delay))
		}
		_, plan := layOut(t, rule, oneRow)
		network, past := NewNetwork(plan, []int{0, 1, 2}, agents, delay), prooftest.Data(random, delay+1, agents)
		network.Look(0, past, nil)
		for i := range agents {
			values := []float64{past[delay][i]}
			for m, weights := range rule.Past {
				values[0] += weights[i] * (past[delay-m][i] - past[delay-m-1][i])
			}
			for j := range agents {
				var longer []float64
				for _, value := range values {
					for age := rule.LeastAges[i*agents+j]; age <= delay; age++ {
						longer = append(longer, value-rule.Stepsizes[i]*q[i][j]*past[delay-age][j])
					}
				}
				values = longer
			}
			if low, high := network.Reach(i); math.Abs(low-slices.Min(values))+math.Abs(high-slices.Max(values)) > 1e-12 {
				t.Errorf("seed %d: agent %d reaches from %v to %v, want %v to %v", seed, i, low, high, slices.Min(values), slices.Max(values))
			}
		}
	}
}

// At γ = 3 fresh reads diverge. They do not with a weight of 0.9, and a least age forbids them.
func TestFreshReadsAndRestartsNeedThePapersUpdate(t *testing.T) {
	late := single(t, 1, 3)
	late.LeastAges = []int{1}
	for rule, want := range map[*recurrence.Recurrence]bool{single(t, 1, 3): true, single(t, 1, 3, 0.9): false, late: false} {
		meter, plan := layOut(t, rule, oneRow)
		one := exact.Floats([]float64{1})
		fresh, restarted := prooftest.Must(Fresh(meter, plan, []float64{1}))(t), prooftest.Must(Restarted(meter, plan, one, one, 1))(t)
		if fresh != want || restarted != want {
			t.Errorf("with the past %v and least ages %v: got %v and %v", rule.Past, rule.LeastAges, fresh, restarted)
		}
	}
}
