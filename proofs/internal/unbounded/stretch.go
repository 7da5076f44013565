package unbounded

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// Stretched reports whether some run is proved unbounded under this schedule, which repeats: the
// first steps of the plan, restarted K times for a large enough K, and then a turn. In the turn,
// each agent that rested all through those steps updates alone, with fresh reads. Those that are
// not coupled to the stretch's agents go first, and the rest follow in rising order.
//
// Let Φ be the matrix of the stretch, M its block on the variables that it updates, and T the
// matrix of the turn. With G the same block of (Φ − I)T,
//
//	tr(TΦ^(K+1)) − tr(TΦ^K) = tr(M^K·G).
//
// If that is unbounded, some TΦ^K has an eigenvalue outside the unit circle. Only M and G are
// formed, so the rest of the problem costs one update of each neighbour. It needs the paper's update.
func Stretched(meter *work.Meter, plan *replay.Plan, steps int) (bool, error) {
	if !plan.Plain() {
		return false, nil
	}
	s, err := newStretch(meter, plan, steps)
	if err != nil || len(s.variables) == 0 {
		return false, err
	}
	m, g, err := s.matrices()
	if err != nil {
		return false, err
	}
	return m.somePower(meter, float64(len(g)), func(power ballMatrix) bool { return power.traceOutgrows(g) })
}

// A stretch is the first steps of a plan, with the turn that follows them.
type stretch struct {
	meter *work.Meter
	plan  *replay.Plan
	steps int
	// variables are those that the stretch updates, in rising order. For each, inner holds
	// the entries of its row of Q that lie among them.
	variables []int
	inner     [][]innerEntry
	// updates says, for each row of the plan that is used, which of the variables update in it.
	updates [][]bool
	// neighbours are the other agents that read any of the variables, in rising order.
	neighbours []int
}

type innerEntry struct {
	inRow, inVariables int
	value              exact.Number
}

func newStretch(meter *work.Meter, plan *replay.Plan, steps int) (*stretch, error) {
	n, rows := plan.Form.Dim(), min(steps, plan.Period)
	if err := meter.Spend(10 * float64(rows) * float64(n)); err != nil {
		return nil, err
	}
	s := &stretch{meter: meter, plan: plan, steps: steps}
	resting, moves := make([]bool, n), make([]bool, n)
	for t := range rows {
		plan.MarkResting(resting, t)
		for k, rests := range resting {
			moves[k] = moves[k] || !rests
		}
	}
	for k := range moves {
		if moves[k] {
			s.variables = append(s.variables, k)
		}
	}
	for t := range rows {
		plan.MarkResting(resting, t)
		updates := make([]bool, len(s.variables))
		for place, k := range s.variables {
			updates[place] = !resting[k]
		}
		s.updates = append(s.updates, updates)
	}

	owners, neighbours := plan.Problem.Owners(n), map[int]bool{}
	for _, k := range s.variables {
		var inner []innerEntry
		columns, values := plan.Form.Row(k)
		for e, j := range columns {
			if place, inside := slices.BinarySearch(s.variables, j); inside {
				inner = append(inner, innerEntry{inRow: e, inVariables: place, value: values[e]})
			} else {
				neighbours[owners[j]] = true // Q is symmetric, so that agent reads k
			}
		}
		s.inner = append(s.inner, inner)
	}
	s.neighbours = slices.Sorted(maps.Keys(neighbours))
	return s, nil
}

// matrices encloses M, and the columns of G in the same scale.
func (s *stretch) matrices() (m ballMatrix, g [][]ball, err error) {
	size, n := len(s.variables), s.plan.Form.Dim()
	if !s.meter.Affords(math.Pow(float64(size), 4) * exact.ProductCost(1, 1)) { // for one test of the traces
		return m, nil, work.ErrTooCostly
	}
	stepsizes := make([]float64, size)
	for place, k := range s.variables {
		stepsizes[place] = s.plan.Stepsizes[k]
	}
	m.places = placesFor(stepsizes)

	// The errors do not depend on the values, and a turn only adds to them.
	bounds, err := s.follow(&arithmetic{meter: s.meter, ofErrors: true}, make([]exact.Number, n), s.neighbours)
	if err != nil {
		return m, nil, err
	}
	rounded := &arithmetic{meter: s.meter, places: m.places + exact.Norm(bounds).Log2()}
	for place, k := range s.variables {
		axis := make([]exact.Number, n)
		axis[k] = exact.Power(0)
		alone, err := s.follow(rounded, axis, nil)
		if err != nil {
			return m, nil, err
		}
		alone[place] = alone[place].Add(exact.Power(0))
		afterTurn, err := s.follow(rounded, axis, s.neighbours)
		if err != nil {
			return m, nil, err
		}
		m.columns = append(m.columns, ballsAround(alone, m.places))
		g = append(g, ballsAround(afterTurn, m.places))
	}
	return m, g, nil
}

// ballsAround encloses, times 2^places, numbers that are known to within 2^−places.
func ballsAround(x []exact.Number, places int) []ball {
	balls := make([]ball, len(x))
	for k := range x {
		balls[k] = ball{middle: x[k].Scaled(places), radius: big.NewInt(2)}
	}
	return balls
}

// follow updates some agents in turn, whose blocks of x must be 0, and then returns the change
// that the stretch makes in its variables. The turn overwrites x.
func (s *stretch) follow(a *arithmetic, x []exact.Number, turn []int) ([]exact.Number, error) {
	for _, i := range turn {
		from, to := s.plan.Problem.Block(i)
		block := make([]exact.Number, to-from)
		for k := from; k < to; k++ {
			a.addRow(s.plan, k, x)
			block[k-from] = a.step(s.plan.Stepsizes[k])
		}
		copy(x[from:to], block)
		if err := a.pay(); err != nil {
			return nil, err
		}
	}
	gradient := make([]exact.Number, len(s.variables))
	for place, k := range s.variables {
		a.addRow(s.plan, k, x)
		gradient[place] = a.sum.Take()
	}
	return s.change(a, gradient)
}

// change returns x(steps) − x(0) on the stretch's variables, given the gradient there at x(0).
func (s *stretch) change(a *arithmetic, gradient []exact.Number) ([]exact.Number, error) {
	// recent holds the latest changes since x(0), the newest last. Any earlier read gives the oldest.
	recent := [][]exact.Number{make([]exact.Number, len(s.variables))}
	for t := range s.steps {
		newest := len(recent) - 1
		next := slices.Clone(recent[newest])
		for place, k := range s.variables {
			if !s.updates[t%s.plan.Period][place] {
				continue
			}
			a.add(exact.Power(0), gradient[place])
			for _, entry := range s.inner[place] {
				read := recent[max(0, newest-s.plan.Age(t, k, entry.inRow))]
				a.add(entry.value, read[entry.inVariables])
			}
			next[place] = next[place].Add(a.step(s.plan.Stepsizes[k]))
		}
		recent = append(recent[max(0, len(recent)-s.plan.Depth):], next)
		if err := a.pay(); err != nil {
			return nil, err
		}
	}
	return recent[len(recent)-1], nil
}

// An arithmetic sums a gradient exactly, and rounds the step that it gives down to some binary
// places. That of errors bounds instead, in last places, how far such rounded values can be off.
type arithmetic struct {
	meter    *work.Meter
	places   int
	ofErrors bool
	sum      exact.Sum
	unpaid   float64
}

func (a *arithmetic) add(weight, x exact.Number) {
	if a.ofErrors {
		weight = weight.Abs()
	}
	a.sum.AddProduct(weight, x)
	a.unpaid += exact.ProductCost(weight.Words(), x.Words())
}

// addRow adds row k of Q times x.
func (a *arithmetic) addRow(plan *replay.Plan, k int, x []exact.Number) {
	columns, values := plan.Form.Row(k)
	for e, j := range columns {
		if x[j].Sign() != 0 {
			a.add(values[e], x[j])
		}
	}
	a.unpaid += float64(2 * len(columns))
}

// step returns −stepsize times the sum, and empties that.
func (a *arithmetic) step(stepsize float64) exact.Number {
	step := a.sum.Take().Mul(exact.Float(stepsize))
	a.unpaid += 10 * exact.ProductCost(1, step.Words())
	if a.ofErrors { // one last place for the rounding of the value, and one for that of this bound
		return step.Floor(0).Add(exact.Power(1))
	}
	return step.Neg().Floor(a.places)
}

func (a *arithmetic) pay() error {
	const overhead = 100
	due := a.unpaid + overhead
	a.unpaid = 0
	return a.meter.Spend(due)
}
