package unbounded

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// planOf gives the first agent, alone, an own delay of 1.
func planOf(t *testing.T, q [][]float64, schedule *reference.Recorded, stepsizes ...float64) (*work.Meter, *replay.Plan) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, q, nil), OwnDelays: []int{1, 0}[:len(q)]}
	return layOut(t, prooftest.Rule(t, prooftest.Must(reference.NewProblem(spec))(t), stepsizes), schedule)
}

func layOut(t *testing.T, rule *recurrence.Recurrence, schedule *reference.Recorded) (*work.Meter, *replay.Plan) {
	meter := work.NewMeter(t.Context(), 1e9)
	form := prooftest.Must(quadratic.New(meter, rule.Problem.Objective()))(t)
	return meter, prooftest.Must(replay.NewPlan(meter, rule, form, schedule, 10))(t)
}

var (
	oneRow = &reference.Recorded{Ages: [][]int{{}}}
	unit   = [][]float64{{1}}
)

// doubling is x(t) = (−2)^t, which a fresh read reaches when γ = 3.
func doubling() *Table { return &Table{4, []int{0}, 1, [][]float64{{-2}, {4}}} }

func holds(t *testing.T, table *Table, schedule *reference.Recorded, stepsize float64) bool {
	meter, plan := planOf(t, unit, schedule, stepsize)
	return prooftest.Must(table.Check(meter, plan, 1))(t)
}

func TestATableNeedsRoomForItsRounding(t *testing.T) {
	// The step is rounded by up to 9·2⁻⁵²·(1 + γ), which is 18 ulps of γ.
	for ulps, want := range map[float64]bool{-1e9: false, 0: false, 15: false, 21: true, 1e9: true} {
		if got := holds(t, doubling(), oneRow, 3+ulps*0x1p-51); got != want {
			t.Errorf("%v ulps past 3: got %v", ulps, got)
		}
	}
	// x(t) = 2^t needs x(t) − γ·x(t−1) to rise, and no read makes it.
	if holds(t, &Table{4, []int{0}, 1, [][]float64{{2}, {4}}}, oneRow, 5) {
		t.Error("a table above its intervals holds")
	}
}

func TestATableMustGrowAndBeWellFormed(t *testing.T) {
	flip := func(multiplier float64) *Table { return &Table{multiplier, []int{0}, 1, [][]float64{{-1}, {1}}} }
	if !holds(t, flip(math.Nextafter(1, 2)), oneRow, 4) || !holds(t, doubling(), oneRow, 4) {
		t.Fatal("a true table does not hold")
	}
	for name, table := range map[string]*Table{
		"no growth": flip(1), "decay": flip(0.9), "a huge multiplier": flip(1e100), "no multiplier": flip(math.NaN()),
		"zero":             {4, []int{0}, 1, [][]float64{{0}, {0}}},
		"not a number":     {4, []int{0}, 1, [][]float64{{-2}, {math.NaN()}}},
		"no rows":          {4, []int{0}, 1, nil},
		"no stale read":    {-2, []int{0}, 1, [][]float64{{1}}},
		"a short row":      {4, []int{0}, 1, [][]float64{{-2}, {}}},
		"nobody steers":    {4, []int{0}, 0, [][]float64{{-2}, {4}}},
		"too many steer":   {4, []int{0}, 2, [][]float64{{-2}, {4}}},
		"an unknown agent": {4, []int{1}, 1, [][]float64{{-2}, {4}}},
		"one agent twice":  {4, []int{0, 0}, 1, [][]float64{{-2, -2}, {4, 4}}},
	} {
		if holds(t, table, oneRow, 4) {
			t.Errorf("%s: it holds", name)
		}
	}
	if holds(t, doubling(), &reference.Recorded{Ages: make([][]int, 3)}, 4) {
		t.Error("a table holds that is no whole number of passes")
	}
	if _, plan := planOf(t, prooftest.Clique(2, 0.5), oneRow, 1, 1); NewNetwork(plan, []int{0, 1}, 2, 1) != nil {
		t.Error("an agent with no stale read is steered")
	}
}

func TestARestingAgentKeepsItsValue(t *testing.T) {
	rests := &reference.Recorded{Ages: make([][]int, 2), Idle: [][]int{{}, {0}}}
	if holds(t, doubling(), rests, 4) {
		t.Error("an agent moved while it rested")
	}
}

func TestTheDriftOfTheFreshAgents(t *testing.T) {
	const q, steered, fresh = 0.5, 4, 0.25
	meter, plan := planOf(t, prooftest.Clique(2, q), oneRow, steered, fresh)
	table := &Table{4, []int{0}, 1, [][]float64{{-2}, {4}}} // agent 1 counts as 0, though it is pushed
	u := newTube(NewNetwork(plan, table.Variables, 1, 1), table)
	u.drift, u.radii[1][0] = 3, 0.125
	gained := prooftest.Must(u.pass(meter))(t)
	// From 1 ± ⅛ the first step reaches −2 less what agent 1's radius of 3·√γ can take back.
	radius := (1 + 0.125) - steered*(1-0.125-q*1.5) + 2
	prooftest.Bound(t, "the first radius", u.radii[2][0], radius)
	prooftest.Bound(t, "the drift's gain", gained, math.Sqrt(fresh)*q*(1+0.125+2+radius))

	// With no coupling, all that is left is rounding.
	meter, plan = planOf(t, prooftest.Clique(2, 0), oneRow, steered, fresh)
	for _, drift := range []float64{0, 3} {
		u = newTube(NewNetwork(plan, []int{0, 1}, 1, 1), &Table{4, []int{0, 1}, 1, [][]float64{{-2, 0}, {4, 0}}})
		u.drift = drift
		size := max(drift*math.Sqrt(fresh), 0x1p-300)
		prooftest.Bound(t, "the gain from rounding", prooftest.Must(u.pass(meter))(t), 2*replay.Roundings(1)*size*(1+fresh)/math.Sqrt(fresh))
	}
	prooftest.Edge(t, "the drift that closes", 0.75*3, true, func(gained float64) bool {
		u.drift = 3
		return u.closes(gained)
	})
	prooftest.Edge(t, "the radius that closes", 0.5, true, func(radius float64) bool {
		u.radii[0][0], u.radii[len(u.radii)-2][0] = 0.5, radius
		return u.closes(0)
	})
	prooftest.Edge(t, "the radius that reaches 0", 4, true, func(radius float64) bool {
		u.radii[2][0], u.radii[3][0] = 9, radius
		return u.avoidsZero()
	})
}

func TestFreshReadsDivergeJustPastTwo(t *testing.T) {
	for stepsize, want := range map[float64]bool{2: false, math.Nextafter(2, 3): true} {
		meter, plan := planOf(t, unit, oneRow, stepsize)
		for _, u := range [][]float64{{0.3}, {0}, {math.NaN()}, {1, 1}} {
			if got := prooftest.Must(Fresh(meter, plan, u))(t); got != (want && slices.Equal(u, []float64{0.3})) {
				t.Errorf("γ = %v, u = %v: got %v", stepsize, u, got)
			}
		}
	}
}

func TestARestartCountsTheMoveAndNotThePosition(t *testing.T) {
	// The second variable would diverge, but starts at its minimiser, 1.
	meter, plan := planOf(t, prooftest.Clique(2, 0), oneRow, 0.5, 3)
	plan.Form.R[1] = exact.Float(-1)
	for start, want := range map[float64]bool{1: false, math.Nextafter(1, 2): true} {
		if got := prooftest.Must(Restarted(meter, plan, exact.Floats([]float64{1, start}), exact.Floats([]float64{1, start - 1}), 4))(t); got != want {
			t.Errorf("from %v: got %v", start, got)
		}
	}
}
