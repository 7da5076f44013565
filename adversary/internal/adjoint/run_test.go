package adjoint

import (
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

type hidden struct{ reference.Objective }

// problems returns each problem with the paper's update, and with a varied one.
func problems() map[string]*recurrence.Recurrence {
	random := rand.New(rand.NewPCG(1, 1))
	q, r := fixture.Gram(6, 3, random), []float64{1, -2, 0, 3, 1, -1}
	box := reference.Box{Lower: []float64{-0.4, -0.4}, Upper: []float64{0.4, 0.4}}
	blocks := reference.Spec{
		Blocks: []int{2, 2, 2}, Delays: fixture.Delays(3, 3, random), Gaps: []int{2, 0, 1},
		Sets: []reference.Set{box, reference.Ball{Radius: 0.3}, reference.Simplex{Total: 1}},
	}
	all := map[string]*reference.Problem{
		"scalar": fixture.Quadratic(q, r, reference.Spec{Delays: fixture.Delays(6, 4, random), Gaps: []int{0, 1, 3, 0, 0, 2}}),
		"sets":   fixture.Quadratic(q, r, blocks),
	}
	additions := reference.Spec{Delay: 2, OwnDelays: []int{2}, L1: []float64{1.5}, Threads: 2}
	all["scalar additions"] = fixture.Quadratic(q, r, additions)
	additions.Blocks, additions.Gaps, additions.OwnDelays = []int{2, 2, 2}, []int{1, 3, 3}, []int{0, 1, 3}
	additions.Sets = []reference.Set{box, reference.Space{}, box}
	all["block additions"] = fixture.Quadratic(q, r, additions)
	blocks.Objective = fixture.Must(reference.NewRegression(reference.Cauchy, fixture.Must(reference.DenseMatrix(q)), r, 0.5))
	all["cauchy"] = fixture.Must(reference.NewProblem(blocks))
	blocks.Objective = hidden{blocks.Objective}
	all["no curvature method"] = fixture.Must(reference.NewProblem(blocks))
	rules := map[string]*recurrence.Recurrence{}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		rules[name] = fixture.Rule(all[name], all[name].LocalRule(2))
		rules[name+", varied"] = fixture.Varied(rules[name], random)
	}
	return rules
}

func randomised(rule *recurrence.Recurrence, order reference.Order, random *rand.Rand) *Run {
	p := rule.Problem
	stepsizes := p.LocalRule(2)
	if p.L1() != nil { // give each variable its own
		stepsizes = p.VariableStepsizes(stepsizes)
		for k := range stepsizes {
			stepsizes[k] *= 1 + random.Float64()
		}
	}
	run := NewRun(rule.For(p, stepsizes), 9, order)
	start := make([]float64, p.Dim())
	for k := range start {
		start[k] = random.NormFloat64()
	}
	p.Project(start)
	run.SetStart(start)
	run.SetMoves(roster.Random(run.Problem, len(run.Moves), run.order, random))
	return run
}

type listed []reference.Move

func (l listed) Moves(*reference.Problem) (iter.Seq[reference.Move], error) {
	return slices.Values(l), nil
}

func recorded(p *reference.Problem, moves []reference.Move, order reference.Order) (*reference.Recorded, error) {
	schedule, err := reference.Record(p, listed(moves), len(moves))
	if err == nil {
		schedule.Order = order
	}
	return schedule, err
}

func TestClimbsAreAdmissibleRunsOfAlgorithm1(t *testing.T) {
	for name, rule := range problems() {
		p := rule.Problem
		for _, order := range []reference.Order{reference.AnyOrder, reference.FIFO} {
			random := rand.New(rand.NewPCG(2, 2))
			c := NewClimber(randomised(rule, order, random), Rise{}, false, random)
			first, stepsizes := c.Value, c.Stepsizes
			if p.L1() == nil { // a ball or a simplex takes one for its whole block
				stepsizes = p.AgentStepsizes(stepsizes)
			}
			group := NewGroup([]*Climber{c}, nil)
			for range 15 {
				before := c.Value
				group.Climb()
				if c.Value < before {
					t.Fatalf("%s: the value fell from %v to %v", name, before, c.Value)
				}
				schedule := fixture.Must(recorded(p, c.Moves, order))
				run := reference.Run{Problem: p, Stepsizes: stepsizes, Start: c.X(0), Schedule: schedule}
				end, err := run.Observe(t.Context(), len(c.Moves), nil)
				if !rule.Plain() {
					end = fixture.Naive(c.Recurrence, c.X(0), c.Moves)[len(c.Moves)]
				}
				if err != nil || !fixture.KeepsLeastAges(rule, c.Moves) || !floats.EqualApprox(end, c.X(len(c.Moves)), 1e-9) {
					t.Fatalf("%s: the reference ends at %v (%v), and the climb at %v", name, end, err, c.X(len(c.Moves)))
				}
			}
			if c.Value <= first {
				t.Errorf("%s: the value stayed at %v", name, first)
			}
		}
	}
}

// Nothing of the float64 sweep runs in lanes, so each checks the other.
func TestLanesAgreeWithFloat64(t *testing.T) {
	for name, rule := range problems() {
		p := rule.Problem
		if !lanes.Applies(p) {
			continue
		}
		for _, order := range []reference.Order{reference.AnyOrder, reference.FIFO} {
			random := rand.New(rand.NewPCG(5, 5))
			first := randomised(rule, order, random)
			f, _ := p.Objective().(*reference.Quadratic)
			network := lanes.NewNetwork(fixture.Must(linear.New(first.Recurrence, f.Q())), order)
			var climbers []*Climber
			for steps := 9; steps > 3; steps-- {
				run := NewRun(rule.For(p, floats.ScaleTo(slices.Clone(first.Stepsizes), 1+random.Float64(), first.Stepsizes)), steps, order)
				run.SetStart(randomised(rule, order, random).X(0))
				run.SetMoves(roster.Random(run.Problem, len(run.Moves), run.order, random))
				climbers = append(climbers, NewClimber(run, Rise{}, false, random))
			}
			g := NewGroup(climbers, network)
			began := climbers[0].Value
			for range 3 {
				g.Climb()
			}
			g.sweep.differentiate()
			for k, c := range climbers {
				inLanes, gradient := c.Value, g.sweep.slope(k).gradient
				c.Moves = g.Moves(k)
				if err := p.CheckSchedule(reference.RecordMoves(p, c.Moves, order), len(c.Moves)); err != nil {
					t.Fatalf("%s, order %q: %v", name, order, err)
				}
				// Lanes keep about four digits.
				c.Refresh()
				if math.Abs(c.Value-inLanes) > 1e-4 {
					t.Errorf("%s, order %q: the rise is %v in lanes, and %v in float64", name, order, inLanes, c.Value)
				}
				scalar := scalarSweep{Climber: c}
				scalar.differentiate()
				if want := scalar.slope(0).gradient; floats.Distance(gradient, want, 2) > 1e-4*(1+floats.Norm(want, 2)) {
					t.Errorf("%s, order %q: the gradient is %v in lanes, and %v in float64", name, order, gradient, want)
				}
			}
			if climbers[0].Value <= began {
				t.Errorf("%s, order %q: the rise stayed at %v", name, order, began)
			}
		}
	}
}

func TestTheAdjointIsTheGradient(t *testing.T) {
	for name, rule := range problems() {
		p := rule.Problem
		allowance := fixture.Must(p.DescentConstants(p.LocalRule(2)))
		for _, goal := range []Goal{Rise{}, Rise{allowance, slices.Repeat([]float64{2}, p.Agents())}, MeanLogGap{-100, 1e-9}} {
			random := rand.New(rand.NewPCG(3, 3))
			c := NewClimber(randomised(rule, reference.AnyOrder, random), goal, false, random)
			sweep := scalarSweep{Climber: c}
			sweep.differentiate()
			gradient, start := sweep.slope(0).gradient, slices.Clone(c.X(0))
			for k := range start {
				const h = 1e-6
				at := func(shift float64) float64 {
					moved := slices.Clone(start)
					moved[k] += shift
					c.SetStart(moved)
					c.Refresh()
					return c.Value
				}
				// Forward differences inside the adjoint are good to about 10⁻⁷ of its size.
				if slope := (at(h) - at(-h)) / (2 * h); math.Abs(slope-gradient[k]) > 1e-5*floats.Norm(gradient, 2) {
					t.Errorf("%s, %T: ∂/∂x%d is %v, but the adjoint says %v", name, goal, k, slope, gradient[k])
				}
			}
		}
	}
}

// On a linear run, a linear goal gains just the payoff when one rest becomes an update.
func TestThePayoffOfAnUpdateCountsThePast(t *testing.T) {
	const agent, step = 2, 4
	rule := problems()["scalar, varied"]
	run := randomised(rule, reference.AnyOrder, rand.New(rand.NewPCG(4, 4)))
	end := func(idle bool) float64 {
		run.Moves[step].Idle[agent] = idle
		run.Play()
		return run.X(len(run.Moves))[0]
	}
	want := -end(true) + end(false)
	run.sensitivity(len(run.Moves))[0] = 1
	run.backward()
	if got := newChooser(run).updatePayoff(step, agent, run.X(step+1)); math.Abs(got-want) > 1e-12 || run.pastPayoff(step, agent) == 0 {
		t.Errorf("the payoff is %v, want %v", got, want)
	}
}
