// Package adjoint steers finite runs. It hands them to package lanes where it
// can, and otherwise sweeps them one at a time in float64. That handles every
// problem that the reference solver does and every admissible move: blocks,
// projections, l1, any smooth objective, own delays, resting, threads and
// in-order delivery.
//
// A backward pass finds p(t), the sensitivity of a goal to x(t). A forward pass
// then makes, at each step, the move that does most for the goal to first order.
package adjoint

import (
	"context"
	"math"

	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// Supports refuses, by name, the features of a problem that a [Run] does not follow.
func Supports(p *reference.Problem) error {
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter
	return supported.Check("the float64 sweep", p.Features())
}

// A Run is a run of fixed length, with its moves, iterates and adjoint.
type Run struct {
	*recurrence.Recurrence
	Moves []reference.Move
	// Objective gives the derivatives. It is the problem's, and may be replaced by an equal one.
	Objective reference.Objective

	order reference.Order
	// looped says that a pass goes on from the state in which the last one ended.
	looped bool
	// n counts the variables, and depth is the longest delay.
	n, depth int
	// box is X, if boxed says that X is one.
	box   reference.Box
	boxed bool
	f     derivatives
	// x and adjoint have a row for each time from −depth on.
	x, adjoint []float64
	// earlier holds the values y_1, y_2, … of the recurrence at each time from 0 on, and owed their adjoint.
	earlier, owed []float64
	// targets has a row for each step: the update before the proximal map, resting or not.
	targets []float64
	// skipsRests lets a pass leave the targets of resting agents meaningless.
	skipsRests bool
	// scratch is one row, which no method expects another to keep.
	scratch []float64

	// ctx, if not nil, ends a pass early. Then cut says that the iterates are not those of the moves.
	ctx context.Context
	cut bool
}

// NewRun returns a run of the given length, with reads as fresh and rests as few as the problem
// allows. The problem must pass [Supports].
func NewRun(rule *recurrence.Recurrence, steps int, order reference.Order) *Run {
	p := rule.Problem
	n, depth := p.Dim(), p.LongestDelay()
	r := &Run{
		Recurrence: rule, Objective: p.Objective(), order: order, n: n, depth: depth,
		x: make([]float64, (depth+1+steps)*n), adjoint: make([]float64, (depth+1+steps)*n),
		earlier: make([]float64, len(rule.Past)*(1+steps)*n), owed: make([]float64, len(rule.Past)*(1+steps)*n),
		targets: make([]float64, steps*n), scratch: make([]float64, n),
	}
	r.box, r.boxed = p.Bounds()
	r.f = newDerivatives(r)
	for range steps {
		move := reference.Move{Ages: make([]int, len(p.Links())), Idle: make([]bool, p.Agents())}
		copy(move.Ages, rule.LeastAges)
		r.Moves = append(r.Moves, move)
	}
	if roster.Needed(p) {
		roster.Fit(p, r.Moves)
	}
	return r
}

// X returns x(t), for t from −D to the run's length.
func (r *Run) X(t int) []float64 { return r.x[(r.depth+t)*r.n:][:r.n] }

func (r *Run) sensitivity(t int) []float64 { return r.adjoint[(r.depth+t)*r.n:][:r.n] }

func (r *Run) target(t int) []float64 { return r.targets[t*r.n:][:r.n] }

// SetStepsizes takes one for each agent or each variable.
func (r *Run) SetStepsizes(stepsizes []float64) { r.Recurrence = r.For(r.Problem, stepsizes) }

// SetStart gives every agent the copy x.
func (r *Run) SetStart(x []float64) {
	for t := -r.depth; t <= 0; t++ {
		copy(r.X(t), x)
	}
	for m := range r.Past {
		copy(r.y(m+1, 0), x)
	}
}

// SetMoves repeats the given moves to fill the run. Unless it is a loop, reads from
// before step 0 become reads of step 0, which give the same value. A
// rest that would grow too long is cut short, and an update with no thread is dropped.
func (r *Run) SetMoves(moves []reference.Move) {
	for t, move := range r.Moves {
		copy(move.Idle, moves[t%len(moves)].Idle)
		for k, age := range moves[t%len(moves)].Ages {
			newest, oldest := r.ages(t, k)
			move.Ages[k] = min(max(age, newest), oldest)
		}
	}
	roster.Fit(r.Problem, r.Moves)
	if r.looped {
		r.fitSeam()
	}
}

// ages returns the least age of link k, and the greatest that is worth giving it at step t.
func (r *Run) ages(t, k int) (newest, oldest int) {
	least, greatest := r.Window(k)
	if r.looped {
		return least, greatest
	}
	return least, max(least, min(t, greatest))
}

// CloneMoves returns a deep copy.
func CloneMoves(moves []reference.Move) []reference.Move {
	clone := make([]reference.Move, len(moves))
	for t, move := range moves {
		clone[t] = move.Clone()
	}
	return clone
}

// Play runs the moves as they are.
func (r *Run) Play() {
	for t := range r.Moves {
		if r.stopped() {
			return
		}
		r.update(t)
		r.rest(t)
	}
}

// PlayIterates is [Run.Play] for a caller that needs no backward pass. It is faster where agents
// rest, since it need not form the updates that they would have made.
func (r *Run) PlayIterates() {
	r.skipsRests = true
	r.Play()
	r.skipsRests = false
}

// StopWith lets a context cut the passes short, for a run that is too long to wait for. From
// then on no goal can measure the run, and a climb leaves its moves and its value as they were.
func (r *Run) StopWith(ctx context.Context) { r.ctx = ctx }

// Cut reports whether a pass was cut short, so that the iterates mean nothing.
func (r *Run) Cut() bool { return r.cut }

// stopped is asked before each step of a pass, which must end if it says so.
func (r *Run) stopped() bool {
	r.cut = r.ctx != nil && r.ctx.Err() != nil
	return r.cut
}

// update is step t of Algorithm 1, as if no agent rested.
func (r *Run) update(t int) {
	target := r.target(t)
	r.f.descend(target, t)
	r.addPast(target, t)
	r.prox(r.X(t+1), target)
}

// prox sets next to the proximal map of target.
func (r *Run) prox(next, target []float64) {
	copy(next, target)
	for k, lambda := range r.Problem.L1() {
		next[k] = softThreshold(target[k], r.Stepsizes[k]*lambda)
	}
	if r.boxed {
		r.box.Project(next) // with no call for each agent, since closing an orbit takes many steps
	} else {
		r.Problem.Project(next)
	}
}

func softThreshold(y, width float64) float64 { return math.Copysign(max(math.Abs(y)-width, 0), y) }

// rest takes back the updates of the agents that rest at step t.
func (r *Run) rest(t int) {
	for i, idle := range r.Moves[t].Idle {
		if idle {
			from, to := r.Problem.Block(i)
			for m := range len(r.Past) + 1 {
				copy(r.y(m, t+1)[from:to], r.y(m, t)[from:to])
			}
		}
	}
}
