package cycle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/krylov"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
)

// A Geometry says what it means for a run to return.
type Geometry int

const (
	// Points is the usual geometry, in which a run must return to its start.
	Points Geometry = iota
	// Cone is for a problem that looks the same at every size. A run must return to the
	// direction of its start, and may have grown.
	Cone
)

// An Orbit is a repeated run that keeps moving. The zero Orbit is none.
type Orbit struct {
	// Start is a state of the run, which with momentum or jitter is more than x. See [Launch].
	Start []float64
	Moves []reference.Move
	// Closed says that one pass of the moves returns to the start, to rounding.
	Closed bool
	// Strength is the mean length of a step or, in a cone, the growth per step.
	Strength float64
}

const (
	// atRest is a motion, as a share of x or of the first motion, that is dying out.
	atRest = 1e-7
	// runaway is a size of x well short of overflow.
	runaway = 1e100
	// closingIn is a gap, as a share of the motion, from which the period is in no doubt.
	closingIn = 1e-6
	// closeEnough is such a gap from which the checker can close the orbit.
	closeEnough = 1e-10
	// longestLap is the most passes that an orbit may take to return.
	longestLap = 6
	// firstWait is the passes in which the fast modes die, before Newton's method is tried on
	// the slow ones. Each later wait is twice as long.
	firstWait = 8
	// Over a wait, a motion that keeps less than fadingShare is dying out, and one that keeps
	// steadyShare is evidence even if it never closes.
	fadingShare = 0.7
	steadyShare = 0.999

	// A Newton step solves its system to krylovAccuracy, in up to krylovPasses.
	krylovAccuracy = 1e-4
	krylovPasses   = 30
	// It is tried whole and then as a shortStep, and must gain sufficientFall of what it
	// promises: Armijo's condition.
	shortStep      = 0.25
	sufficientFall = 0.25
)

// A pass is one play of a run's moves. It applies the return map Φ: end = Φ(start).
type pass struct {
	start, end []float64
	// motion is the mean length of a step, and strength is as for an orbit.
	motion, strength float64
}

// gapFrom returns how far the pass ends from a point.
func (p pass) gapFrom(x []float64) float64 {
	return floats.Distance(x, p.end, 1)
}

// gap returns how far the pass ends from its own start.
func (p pass) gap() float64 {
	return p.gapFrom(p.start)
}

// residual is (Φ(x) − x)/motion. Without the divisor, standing still would make it zero.
func (p pass) residual() []float64 {
	r := floats.SubTo(make([]float64, len(p.end)), p.end, p.start)
	floats.Scale(1/p.motion, r)
	return r
}

// A returnMap plays one pass of some moves.
type returnMap interface {
	// apply returns the state in which a pass ends, and the mean length of its steps.
	apply(start []float64) (end []float64, motion float64)
	// ProjectState makes a state feasible.
	ProjectState(state []float64)
	// repeated returns the moves of that many passes, which no later pass changes.
	repeated(passes int) []reference.Move
}

// sweptMap is the return map of a run that the sweeps have steered.
type sweptMap struct{ *adjoint.Run }

func (m sweptMap) apply(start []float64) (end []float64, motion float64) {
	m.SetState(start)
	m.PlayIterates()
	steps := len(m.Moves)
	for t := range steps {
		motion += floats.Distance(m.X(t), m.X(t+1), 1) / float64(steps)
	}
	return m.State(steps), motion
}

func (m sweptMap) repeated(passes int) []reference.Move {
	return adjoint.CloneMoves(slices.Repeat(m.Moves, passes))
}

// A shooter looks for a fixed point of the return map of one run.
type shooter struct {
	ctx context.Context
	run returnMap
	// A pass has that many steps, and a state begins with that many variables.
	steps, variables int
	geometry         Geometry
	// played counts the passes, of which about allowed may be made.
	played, allowed int
}

// Shoot is the shooting method. It repeats a run from its start until that returns after a
// few passes, or is seen to come to rest. Where a slow mode would take thousands of passes to
// die out, Newton's method solves Φ(x) = x. It also says how many passes it played.
func Shoot(ctx context.Context, run *adjoint.Run, passes int, geometry Geometry) (o Orbit, played int) {
	s := &shooter{ctx: ctx, run: sweptMap{run}, steps: len(run.Moves), variables: run.Problem.Dim(), geometry: geometry, allowed: passes}
	o = s.shoot(run.State(0))
	return o, s.played
}

func (s *shooter) shoot(x []float64) Orbit {
	s.run.ProjectState(x)
	if s.geometry == Cone {
		floats.Scale(1/floats.Norm(x, 1), x)
	}
	p := s.play(x)
	firstMotion := p.motion

	var unclosed Orbit // a run that has kept moving, if there is one
	var recent []pass  // the passes of this wait
	wait := firstWait
	for ; s.played <= s.allowed && s.ctx.Err() == nil; p = s.play(p.end) {
		size := floats.Norm(p.end, 1)
		if !(p.motion > atRest*max(size, firstMotion) && size < runaway) {
			return Orbit{}
		}
		recent = append(recent, p)
		if lap := closedLap(recent); lap != nil {
			return s.closedOrbit(lap)
		}
		if len(recent) < wait {
			continue
		}
		if s.geometry == Points && s.drifts(recent) {
			return Orbit{}
		}

		waited := p.motion
		p = s.newton(p)
		if p.gap() <= closeEnough*p.motion {
			return s.closedOrbit([]pass{p})
		}
		// The first wait may only have shed a transient, if Newton's method then made a step.
		fading := waited < fadingShare*recent[0].motion && (wait > firstWait || p.motion == waited)
		if fading && p.gap() > closingIn*p.motion {
			return Orbit{}
		}
		if waited > steadyShare*recent[0].motion && wait > 2*firstWait {
			unclosed = Orbit{Start: p.start, Moves: s.run.repeated(1), Strength: p.motion}
		}
		recent = nil
		wait *= 2
	}
	return unclosed
}

// play makes one pass. In a cone, it scales the end to length 1.
func (s *shooter) play(start []float64) pass {
	s.played++
	p := pass{start: start}
	p.end, p.motion = s.run.apply(start)
	p.strength = p.motion
	if size := floats.Norm(p.end, 1); s.geometry == Cone && size > 0 {
		floats.Scale(1/size, p.end)
		p.motion /= max(size, 1)
		p.strength = math.Log(size/floats.Norm(start, 1)) / float64(s.steps)
	}
	return p
}

// drifts reports whether the passes head one way: they end over half their path from where they began.
func (s *shooter) drifts(passes []pass) bool {
	last := passes[len(passes)-1]
	path := float64(len(passes)*s.steps) * last.motion
	n := s.variables
	return floats.Distance(passes[0].start[:n], last.end[:n], 1) > path/2
}

// closedLap returns the fewest of the latest passes that end where they began, or nil.
func closedLap(passes []pass) []pass {
	last := passes[len(passes)-1]
	for count := 1; count <= min(len(passes), longestLap); count++ {
		lap := passes[len(passes)-count:]
		gap := last.gapFrom(lap[0].start)
		if gap <= stationary.RoundingLevel*floats.Norm(last.end, 1) {
			return lap
		}
		if gap <= closingIn*last.motion {
			break // this lap is about to close, and a longer one would only repeat it
		}
	}
	return nil
}

func (s *shooter) closedOrbit(lap []pass) Orbit {
	o := Orbit{
		Start:  lap[len(lap)-1].end,
		Moves:  s.run.repeated(len(lap)),
		Closed: true,
	}
	for _, p := range lap {
		o.Strength += p.strength / float64(len(lap))
	}
	return o
}

// newton takes Newton steps until the orbit is close enough, or a step fails.
func (s *shooter) newton(p pass) pass {
	for s.played <= s.allowed && p.gap() > closeEnough*p.motion {
		next, better := s.lineSearch(p, s.newtonStep(p))
		if !better {
			break
		}
		p = next
	}
	return p
}

// lineSearch looks along a step for a start whose residual is clearly smaller.
func (s *shooter) lineSearch(p pass, step []float64) (next pass, better bool) {
	// A long step along a slow mode excites fast ones, which these passes damp.
	const dampingPasses = 2
	residual := floats.Norm(p.residual(), 2)
	for _, length := range []float64{1, shortStep} {
		x := floats.AddScaledTo(make([]float64, len(step)), p.start, length, step)
		s.run.ProjectState(x)
		for range dampingPasses {
			x = s.play(x).end
		}
		next = s.play(x)
		moves := next.motion > atRest*p.motion
		if moves && floats.Norm(next.residual(), 2) < (1-sufficientFall*length)*residual {
			return next, true
		}
	}
	return pass{}, false
}

// newtonStep solves J·step = −residual. Each product with the Jacobian J is a finite
// difference, and costs a pass.
func (s *shooter) newtonStep(p pass) []float64 {
	residual := p.residual()
	jacobian := func(product, v []float64) {
		nudged := floats.AddTo(make([]float64, len(v)), p.start, v)
		floats.SubTo(product, s.play(nudged).residual(), residual)
	}
	method := krylov.ConjugateResiduals{
		Accuracy:     krylovAccuracy,
		MostProducts: krylovPasses,
		ProbeLength:  adjoint.RootEpsilon * (floats.Norm(p.start, 2) + p.motion),
	}
	step := method.Solve(s.ctx, jacobian, residual)
	floats.Scale(-1, step)
	return step
}
