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
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// A Run is a run of fixed length, with its moves, iterates and adjoint.
type Run struct {
	Problem *reference.Problem
	// Stepsizes are for each agent or each variable.
	Stepsizes []float64
	Moves     []reference.Move

	order    reference.Order
	n, depth int
	// box is X, if boxed says that X is one.
	box   reference.Box
	boxed bool
	// x and adjoint have a row for each time from −depth on.
	x, adjoint []float64
	// target has a row for each step: x − γ∇f before the proximal map, resting or not.
	target []float64
	hessian
	lookahead
}

// NewRun returns a run of the given length with fresh reads and as little resting as the threads allow.
func NewRun(p *reference.Problem, stepsizes []float64, steps int, order reference.Order) *Run {
	n, depth := p.Dim(), p.LongestDelay()
	r := &Run{
		Problem: p, Stepsizes: slices.Clone(stepsizes), order: order, n: n, depth: depth,
		x: make([]float64, (depth+1+steps)*n), adjoint: make([]float64, (depth+1+steps)*n),
		target: make([]float64, steps*n), hessian: newHessian(p),
	}
	r.box, r.boxed = p.Bounds()
	for range steps {
		r.Moves = append(r.Moves, reference.Move{Ages: make([]int, len(p.Links())), Idle: make([]bool, p.Agents())})
	}
	if roster.Needed(p) {
		r.roster, r.advantage = roster.New(p), make([]float64, p.Agents())
		roster.Fit(p, r.Moves)
	}
	return r
}

// StepCost is the work of one step of a backward and a choosing pass, in units
// of one multiplication of a replay. The weights are fitted to timings.
func StepCost(p *reference.Problem, order reference.Order) float64 {
	links, ages := float64(len(p.Links())), float64(p.LongestDelay()+1)
	n := float64(p.Dim())
	cost := 12*links + n*(4*ages+80)
	if order == reference.FIFO || p.Agents() < p.Dim() {
		cost += 4 * links * ages * n / float64(p.Agents())
	}
	return cost + 3*gradientCost(p)
}

// Bytes is the memory that a run of the given length holds.
func Bytes(p *reference.Problem, steps int, order reference.Order) int {
	perStep := 6*p.Dim() + 2*len(p.Links())
	if order == reference.FIFO {
		perStep += len(p.Links()) * (p.LongestDelay() + 1)
	}
	return 8 * (perStep*steps + 4*p.Dim()*(p.LongestDelay()+1))
}

// X returns x(t), for t from −D to the run's length.
func (r *Run) X(t int) []float64 { return r.x[(r.depth+t)*r.n:][:r.n] }

func (r *Run) sensitivity(t int) []float64 { return r.adjoint[(r.depth+t)*r.n:][:r.n] }

// stepsize returns that of variable k, which belongs to agent i.
func (r *Run) stepsize(i, k int) float64 {
	if len(r.Stepsizes) == r.n {
		return r.Stepsizes[k]
	}
	return r.Stepsizes[i]
}

// SetStepsizes takes one for each agent or each variable.
func (r *Run) SetStepsizes(stepsizes []float64) { r.Stepsizes = r.Problem.VariableStepsizes(stepsizes) }

// SetStart gives every agent the copy x.
func (r *Run) SetStart(x []float64) {
	for t := -r.depth; t <= 0; t++ {
		copy(r.X(t), x)
	}
}

// SetMoves repeats the given moves to fill the run. Reads from
// before step 0 become reads of step 0, which give the same value. A
// rest that would grow too long is cut short, and an update with no thread is dropped.
func (r *Run) SetMoves(moves []reference.Move) {
	for t, move := range r.Moves {
		copy(move.Idle, moves[t%len(moves)].Idle)
		for k, age := range moves[t%len(moves)].Ages {
			move.Ages[k] = min(age, r.oldest(t, k))
		}
	}
	roster.Fit(r.Problem, r.Moves)
}

// oldest returns the greatest age worth giving link k at step t.
func (r *Run) oldest(t, k int) int { return min(t, r.Problem.Links()[k].Delay) }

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
	for t, move := range r.Moves {
		if r.diagonal != nil && r.boxed && r.Problem.L1() == nil {
			r.playScalars(t)
			continue
		}
		for i, idle := range move.Idle {
			r.update(t, i)
			if idle {
				r.rest(t, i)
			}
		}
	}
}

// playScalars is step t of the general case, without its calls. Closing orbits takes many.
func (r *Run) playScalars(t int) {
	move, next, target := r.Moves[t], r.X(t+1), r.target[t*r.n:][:r.n]
	for i, x := range r.X(t) {
		target[i] = x - r.Stepsizes[i]*r.scalarGradient(t, i)
		if !move.Idle[i] {
			x = min(max(target[i], r.box.Lower[i]), r.box.Upper[i])
		}
		next[i] = x
	}
}

// update is Algorithm 1's update of agent i at step t.
func (r *Run) update(t, i int) {
	from, to := r.Problem.Block(i)
	now, next, target := r.X(t)[from:to], r.X(t + 1)[from:to], r.target[t*r.n:][from:to]
	r.gradient(target, t, i)
	for k, slope := range target {
		target[k] = now[k] - r.stepsize(i, from+k)*slope
	}
	r.prox(next, target, i)
}

// prox sets next to agent i's proximal map of target.
func (r *Run) prox(next, target []float64, i int) {
	copy(next, target)
	if l1 := r.Problem.L1(); l1 != nil {
		from, _ := r.Problem.Block(i)
		for k, y := range target {
			next[k] = softThreshold(y, r.stepsize(i, from+k)*l1[from+k])
		}
	}
	r.Problem.Set(i).Project(next)
}

func softThreshold(y, width float64) float64 { return math.Copysign(max(math.Abs(y)-width, 0), y) }

func (r *Run) rest(t, i int) {
	from, to := r.Problem.Block(i)
	copy(r.X(t + 1)[from:to], r.X(t)[from:to])
}

// backward turns the goal's partial derivatives, which the adjoint holds on
// entry, into total ones.
func (r *Run) backward() {
	links := r.Problem.Links()
	for t := len(r.Moves) - 1; t >= 0; t-- {
		move, now := r.Moves[t], r.sensitivity(t)
		for i, idle := range move.Idle {
			from, to := r.Problem.Block(i)
			if idle {
				for k, p := range r.sensitivity(t + 1)[from:to] {
					now[from+k] += p
				}
				continue
			}
			through, passes := r.throughProx(t, i)
			if !passes {
				continue
			}
			first, last := r.Problem.LinksOf(i)
			if r.diagonal != nil { // the general case below, without its indirection
				weight, row, ages := -r.Stepsizes[i]*through[0], (r.depth+t)*r.n, move.Ages[first:last]
				now[i] += through[0] + weight*r.diagonal[i]
				for k, link := range r.coupling[first:last] {
					r.adjoint[row-ages[k]*r.n+link.source] += weight * link.q
				}
				continue
			}
			toReads := r.readSensitivity(t, i, through)
			floats.Add(now[from:to], through)
			if _, stale := r.Problem.LinkIndex(i, i); !stale {
				floats.Add(now[from:to], toReads[from:to])
			}
			for k := first; k < last; k++ {
				read := r.adjoint[(r.depth+t-move.Ages[k])*r.n:]
				from, to := r.Problem.Block(links[k].Source)
				for v := from; v < to; v++ {
					read[v] += toReads[v]
				}
			}
		}
	}
}
