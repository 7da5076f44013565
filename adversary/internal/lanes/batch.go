package lanes

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// A Batch is up to [Count] finite runs of a problem with boxes and l1. A run that is
// shorter than the others stands still after its end, with a gain of 0.
type Batch struct {
	runs
	problem *reference.Problem
	frames  [Count]frame
	hessian sparse
	// saved holds the moves from before the last [Batch.Choose].
	saved [3][]vector
	// differences holds x(t+1) − x(t), and gradients ∇f at the start and at the end.
	differences []vector
	gradients   [2][]vector
	motion      [Count]float64
	free        []freedom
}

// A frame is the coordinates of one run: x = origin + size·Unit·z. They put its start
// at 0 and its steps near 1, where float32 has digits and range to spare.
type frame struct {
	origin []float64
	size   float64
	steps  int
}

// Applies reports whether a [Batch] can play runs of a problem.
func Applies(p *reference.Problem) bool { return Supports(p.Features()) == nil }

// BatchBytes is the memory that a [Batch] of the given length holds.
func (w *Network) BatchBytes(steps int) int { return 3 * w.Bytes(steps) }

// NewBatch has room for runs of up to the given length. The network's system must be
// that of p's whole Hessian.
func (w *Network) NewBatch(p *reference.Problem, steps int) *Batch {
	b := &Batch{
		runs: w.newRuns(steps, true), problem: p, differences: make([]vector, steps*w.n),
		gradients: [2][]vector{make([]vector, w.n), make([]vector, w.n)},
	}
	b.prox, b.guide = make([]proxTerm, w.n), newTable(0, steps, w.n)
	b.hessian = newSparse(w.n, func(add func(int, term) bool) {
		for c := range couplings(w.system) {
			add(c.reader, term{int32(c.source), -c.weight})
		}
	})
	for range steps {
		b.free = append(b.free, make(freedom, p.Agents()))
	}
	return b
}

// Load puts a run in an empty lane. x gives its iterates.
func (b *Batch) Load(lane int, moves []reference.Move, x func(t int) []float64) {
	f := &b.frames[lane]
	*f = frame{origin: slices.Clone(x(0)), steps: len(moves)}
	for t := range moves {
		for k, v := range x(t + 1) {
			f.size = max(f.size, math.Abs(v-x(t)[k])/b.system.Unit[k])
		}
	}
	if !(f.size > 0 && f.size < math.MaxFloat64) {
		f.size = 1
	}
	gradient, lambda := make([]float64, b.n), b.problem.L1()
	b.problem.Objective().Gradient(gradient, f.origin, 0)
	box, _ := b.problem.Bounds()
	for k, unit := range b.system.Unit {
		term := &b.prox[k]
		term.gradient[lane] = float32(gradient[k] * unit / f.size)
		term.lower[lane], term.upper[lane] = b.local(lane, k, box.Lower[k]), b.local(lane, k, box.Upper[k])
		if lambda != nil {
			term.lambda[lane], term.kink[lane] = float32(lambda[k]*unit/f.size), b.local(lane, k, 0)
		}
		for t := range moves {
			b.x.row(t + 1)[k][lane] = b.local(lane, k, x(t + 1)[k])
		}
	}
	b.setMoves(lane, moves)
	if b.windows != nil {
		b.setGuide(lane, moves)
	}
}

func (b *Batch) local(lane, k int, x float64) float32 {
	f := &b.frames[lane]
	return float32((x - f.origin[k]) / (f.size * b.system.Unit[k]))
}

// SetStart gives every agent of a lane the copy x.
func (b *Batch) SetStart(lane int, x []float64) {
	for k, v := range x {
		b.x.row(0)[k][lane] = b.local(lane, k, v)
	}
}

// SetStepsize gives a lane the multiple of the system's stepsizes that has this one first.
func (b *Batch) SetStepsize(lane int, first float64) {
	for t := range b.frames[lane].steps {
		b.gains[t][lane] = float32(first / (b.system.Unit[0] * b.system.Unit[0]))
	}
}

// Play runs the moves as they are.
func (b *Batch) Play() { b.forward(func(int) freedom { return nil }) }

func (b *Batch) forward(free func(t int) freedom) {
	for t := -b.depth; t < 0; t++ {
		copy(b.x.row(t), b.x.row(0))
	}
	for _, earlier := range b.earlier {
		copy(earlier.row(0), b.x.row(0))
	}
	clear(b.rested)
	b.front(b.look, func(w *tile, t int) { b.step(w, t, free(t)) })
	copy(b.differences, b.x.rows(1, b.steps))
	b.blend(b.differences, b.x.rows(0, b.steps-1), b.one, filled(-1))
	b.motion = [Count]float64{}
	b.addDot(&b.motion, b.differences, b.differences)
}

// backward takes as its goal what the adjoint holds, plus Σ weights·‖x(t+1) − x(t)‖²/2.
func (b *Batch) backward(weights vector) {
	b.blend(b.adjoint.rows(1, b.steps), b.differences, b.one, weights)
	for l := range weights {
		weights[l] = -weights[l]
	}
	b.blend(b.adjoint.rows(0, b.steps-1), b.differences, b.one, weights)
	b.front(func(w *tile, back int) { b.transmit(w, b.steps-1-back) }, func(w *tile, back int) { b.retreat(w, b.steps-1-back) })
	for t := -b.depth; t < 0; t++ { // the rows before step 0 repeat the start
		b.blend(b.adjoint.row(0), b.adjoint.row(t), b.one, b.one)
	}
	for _, owed := range b.owed { // and so does the own past
		b.blend(b.adjoint.row(0), owed.row(0), b.one, b.one)
	}
	// Processors differ in what they make of NaN, so no choice may rest on an overflow.
	var sizes [Count]float64
	b.addDot(&sizes, b.adjoint.all, b.adjoint.all)
	for l, size := range sizes {
		if !(size < math.MaxFloat32) {
			clearLane(b.adjoint.all, l)
			for _, owed := range b.owed {
				clearLane(owed.all, l)
			}
		}
	}
}

func (b *Batch) choices() [3][]vector { return [3][]vector{b.guide.all, b.ages.all, b.advantages.all} }

// Choose is the forward pass that follows the last backward one. In each lane, each agent
// reconsiders its move at each step with the lane's probability.
func (b *Batch) Choose(shares [Count]float64, random *rand.Rand) {
	for k, all := range b.choices() {
		b.saved[k] = append(b.saved[k][:0], all...)
	}
	for t, free := range b.free {
		guide, adjoint := b.guide.row(t+1), b.adjoint.row(t+1)
		for i := range free {
			draw := random.Float64()
			free[i] = 0
			for l, share := range shares {
				if draw >= share {
					free[i] |= 1 << l
				} else if b.windows != nil {
					guide[i][l] = adjoint[i][l]
				}
			}
		}
	}
	b.choose(func(t int) freedom { return b.free[t] })
}

func (b *Batch) choose(free func(t int) freedom) {
	copy(b.ages.row(-1), b.anyAge)
	for _, threads := range b.rosters {
		threads.Reset()
	}
	b.plan()
	b.forward(free)
}

// Undo gives a lane its moves from before the last [Batch.Choose].
func (b *Batch) Undo(lane int) {
	for k, all := range b.choices() {
		copyLane(all, lane, b.saved[k], lane)
	}
}

// Moves returns the moves that a lane last played, with no needless read from before step 0.
func (b *Batch) Moves(lane int) []reference.Move {
	moves := b.moves(lane, b.frames[lane].steps)
	for t, move := range moves[:min(len(moves), b.depth)] {
		for k, age := range move.Ages {
			least, _ := b.system.Window(k)
			move.Ages[k] = max(min(age, t), least)
		}
	}
	if b.shared {
		roster.Fit(b.problem, moves)
	}
	return moves
}
