package cycle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

const (
	// launchWork is the budget for one launch.
	launchWork = 2e9
	// The first flight lasts firstFlight spans, in which a run forgets that it began at rest.
	// Each of the later flights is twice as long.
	firstFlight = 8
	flights     = 8
	// Each flight gets up to this many corrections of its start.
	corrections = 8
	// A run that ends within the share onOrbit of the orbit's width needs no more correction.
	// One that ends within nearOrbit is left to get there by itself.
	onOrbit   = 1e-10
	nearOrbit = 1e-4
	// A correction that leaves more than this share of the miss is the flight's last.
	poorProgress = 0.8
	// A correction is made only if the budget holds this many, which leaves some for longer flights.
	correctionsLeft = 2
	// mostSlopes bounds the matrix of a correction. The checker could not follow a larger state.
	mostSlopes = 1 << 21
)

// dampings are the charges on the length of a correction, of which the one that ends nearest is
// taken. A small one reaches modes that have all but died, and a large one stays where the slopes hold.
var dampings = []float64{1e-6, 1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 1}

// Launch returns a start, and an orbit's moves from some row, whose run leads to that orbit. The
// start is nil if none was found. Under the paper's update they are the orbit's own.
//
// With momentum or jitter no run begins on the orbit, since a start has no history. The checker
// must follow the run until it is there, and slow modes would make that very long. So the
// Levenberg–Marquardt method moves the start until those modes are not excited.
func Launch(ctx context.Context, rule *recurrence.Recurrence, o Orbit) (start []float64, moves []reference.Move) {
	p := rule.Problem
	if rule.Plain() || !o.Closed {
		return o.Start[:p.Dim()], o.Moves
	}
	l := newLauncher(ctx, rule, o)
	start = slices.Clone(l.target[:p.Dim()])
	miss := math.Inf(1)
	l.passes = 1 + firstFlight*schedules.Span(p)/len(o.Moves)
	for range flights {
		if !l.affords(1) {
			break
		}
		before := miss
		start, miss = l.aim(start)
		// A miss that stays the same is that of another orbit, which does as well.
		if miss <= onOrbit*l.width || math.Abs(miss-before) <= nearOrbit*miss {
			return start, l.run.Moves
		}
		l.passes *= 2
	}
	if !(miss <= nearOrbit*l.width) {
		return nil, nil
	}
	return start, l.run.Moves
}

// A launcher plays flights: some passes of the moves from a start with no history.
type launcher struct {
	ctx context.Context
	run *adjoint.Run
	// target is the orbit's state at the first row, and width is how far the orbit gets from that.
	target []float64
	width  float64
	passes int
	// work is what is left of the budget.
	work float64
}

// newLauncher begins the moves at the row where the orbit is most nearly at rest, as a start is.
func newLauncher(ctx context.Context, rule *recurrence.Recurrence, o Orbit) *launcher {
	run := adjoint.NewLoop(rule, len(o.Moves), reference.AnyOrder)
	run.Objective = lanes.Objective(rule.Problem)
	run.SetMoves(o.Moves)
	run.SetState(o.Start)
	run.Play()
	unrest := make([]float64, len(o.Moves))
	for t := range unrest {
		for x := range slices.Chunk(run.State(t), len(run.X(t))) {
			unrest[t] += floats.Distance(x, run.X(t), 2)
		}
	}
	first := floats.MinIdx(unrest)
	l := &launcher{ctx: ctx, run: run, target: run.State(first), work: launchWork}
	for t := range o.Moves {
		l.width = max(l.width, floats.Distance(run.State(t), l.target, 2))
	}
	run.Moves = slices.Concat(run.Moves[first:], run.Moves[:first])
	return l
}

func (l *launcher) flightCost() float64 {
	return float64(l.passes*len(l.run.Moves)) * adjoint.StepCost(l.run.Problem, reference.AnyOrder) / adjoint.PlaysPerSweep
}

func (l *launcher) affords(flights int) bool {
	return float64(flights)*l.flightCost() <= l.work && l.ctx.Err() == nil
}

// fly returns the state in which a flight ends, less the target.
func (l *launcher) fly(start []float64) []float64 {
	l.work -= l.flightCost()
	state := start
	for pass := 0; pass < l.passes && (pass == 0 || l.ctx.Err() == nil); pass++ {
		l.run.SetState(state)
		l.run.Play()
		state = l.run.State(len(l.run.Moves))
	}
	floats.Sub(state, l.target)
	return state
}

// aim corrects a start for as long as that pays, and returns it with its miss.
func (l *launcher) aim(start []float64) (better []float64, miss float64) {
	residual := l.fly(start)
	miss = floats.Norm(residual, 2)
	for range corrections {
		if !(miss > onOrbit*l.width) || !l.affords(correctionsLeft*(len(start)+len(dampings))) || len(start)*len(residual) > mostSlopes {
			break
		}
		before := miss
		for _, next := range l.corrected(start, residual) {
			nextResidual := l.fly(next)
			if nextMiss := floats.Norm(nextResidual, 2); nextMiss < miss {
				start, residual, miss = next, nextResidual, nextMiss
			}
		}
		if miss > poorProgress*before {
			break
		}
	}
	return start, miss
}

// corrected returns the start after a Gauss–Newton step with each of the dampings.
func (l *launcher) corrected(start, residual []float64) (starts [][]float64) {
	var svd mat.SVD
	if !svd.Factorize(l.slopes(start, residual), mat.SVDThin) {
		return nil
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	wanted := mat.NewVecDense(len(residual), residual)
	for _, damping := range dampings {
		next := mat.NewVecDense(len(start), slices.Clone(start))
		for k, value := range svd.Values(nil) {
			length := mat.Dot(left.ColView(k), wanted) * value / (value*value + damping*damping)
			next.AddScaledVec(next, -length, right.ColView(k))
		}
		l.run.Problem.Project(next.RawVector().Data)
		starts = append(starts, next.RawVector().Data)
	}
	return starts
}

// slopes returns the derivative of a flight's end in its start. A variable that is at a bound stays there.
func (l *launcher) slopes(start, residual []float64) *mat.Dense {
	p := l.run.Problem
	bounds, boxed := p.Bounds()
	nudge := adjoint.RootEpsilon * max(l.width, floats.Norm(start, math.Inf(1)))
	slopes := mat.NewDense(len(residual), len(start), nil)
	for k := range start {
		if boxed && (start[k] == bounds.Lower[k] || start[k] == bounds.Upper[k]) {
			continue
		}
		moved := slices.Clone(start)
		moved[k] += nudge
		p.Project(moved)
		for row, end := range l.fly(moved) {
			if slope := (end - residual[row]) / nudge; math.Abs(slope) < runaway {
				slopes.Set(row, k, slope)
			}
		}
	}
	return slopes
}
