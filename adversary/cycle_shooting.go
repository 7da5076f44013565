package adversary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/krylov"
	"example.com/stalemate/reference"
)

// An orbit is a repeated run that keeps moving; its moves are nil if it does not.
type orbit struct {
	start []float64
	moves []reference.Move
	// closed says that one pass of the moves returns to the start, to rounding.
	closed bool
	// strength is the mean length of a step or, in a cone, the growth per step.
	strength float64
}

const (
	// roundingLevel is a change in x, as a share of x, that is only rounding.
	roundingLevel = 1e-14
	// atRest is a motion, as a share of x or of the first motion, that is dying out.
	atRest = 1e-7
	// As shares of the motion, closingIn is a gap past which the lap is settled, and
	// closeEnough one from which the checker can close the orbit.
	closingIn, closeEnough = 1e-6, 1e-10
	// longestLap is the most passes that an orbit may take to return.
	longestLap = 6
	// plainPasses let the fast modes die before Newton's method is tried on the slow ones.
	plainPasses = 8
	// A Newton step solves its system to krylovAccuracy, in up to krylovPasses.
	krylovPasses, krylovAccuracy = 30, 1e-4
	// It is tried whole and then as a shortStep, and must gain sufficientFall of what it promises.
	shortStep, sufficientFall = 0.25, 0.25
	// Over a wait, a motion that keeps less than the first share is dying out, and
	// one that keeps the second is evidence even if it never closes.
	fadingShare, steadyShare = 0.7, 0.999
	// runaway is a size of x well short of overflow.
	runaway = 1e100
)

// A pass is one play of a run's moves.
type pass struct {
	start, end []float64
	// motion is the mean length of a step, and strength is as for an orbit.
	motion, strength float64
}

func (p pass) gap(start []float64) float64 { return floats.Distance(start, p.end, 1) }

// residual is the gap for each unit of motion, which a run cannot make small by standing still.
func (p pass) residual() []float64 {
	r := floats.SubTo(make([]float64, len(p.end)), p.end, p.start)
	floats.Scale(1/p.motion, r)
	return r
}

// A shooting looks for a start to which a run's moves return.
type shooting struct {
	ctx context.Context
	run *adjoint.Run
	// cone says that only the direction of x matters, so each pass ends at length 1.
	cone   bool
	played int
}

func (s *shooting) play(start []float64) pass {
	s.played++
	s.run.SetStart(start)
	s.run.Play()
	steps := len(s.run.Moves)
	p := pass{start: start, end: slices.Clone(s.run.X(steps))}
	for t := range steps {
		p.motion += floats.Distance(s.run.X(t), s.run.X(t+1), 1) / float64(steps)
	}
	p.strength = p.motion
	if size := floats.Norm(p.end, 1); s.cone && size > 0 {
		floats.Scale(1/size, p.end)
		p.motion, p.strength = p.motion/max(size, 1), math.Log(size/floats.Norm(start, 1))/float64(steps)
	}
	return p
}

// closeOrbit repeats a run until it returns after a few passes, or is seen to be
// coming to rest, and says how many passes that took.
func closeOrbit(ctx context.Context, run *adjoint.Run, passes int, cone bool) (o orbit, played int) {
	s := &shooting{ctx: ctx, run: run, cone: cone}
	x := slices.Clone(run.X(0))
	if run.Problem.Project(x); cone {
		floats.Scale(1/floats.Norm(x, 1), x)
	}
	p := s.play(x)
	var recent []pass
	for first, wait := p.motion, plainPasses; s.played <= passes && ctx.Err() == nil; p = s.play(p.end) {
		if size := floats.Norm(p.end, 1); !(p.motion > atRest*max(size, first) && size < runaway) {
			return orbit{}, s.played
		}
		recent = append(recent, p)
		if o, closed := s.closed(recent); closed {
			return o, s.played
		}
		if len(recent) < wait {
			continue
		}
		if path := float64(len(recent)*len(run.Moves)) * p.motion; !cone && p.gap(recent[0].start) > path/2 {
			return orbit{}, s.played // it only drifts
		}
		before := p.motion
		for better := true; better && s.played <= passes && p.gap(p.start) > closeEnough*p.motion; {
			p, better = s.newton(p)
		}
		if p.gap(p.start) > closingIn*p.motion && before < fadingShare*recent[0].motion && (wait > plainPasses || p.motion == before) {
			return orbit{}, s.played // it is dying out
		}
		if before > steadyShare*recent[0].motion && wait > 2*plainPasses {
			o = orbit{p.start, adjoint.CloneMoves(run.Moves), false, p.motion}
		}
		if recent, wait = nil, 2*wait; p.gap(p.start) <= closeEnough*p.motion {
			return s.lap([]pass{p}), s.played
		}
	}
	return o, s.played
}

// closed looks for the fewest of the latest passes that return to where they began.
func (s *shooting) closed(recent []pass) (orbit, bool) {
	last := recent[len(recent)-1]
	for count := 1; count <= min(len(recent), longestLap); count++ {
		lap := recent[len(recent)-count:]
		if gap := last.gap(lap[0].start); gap <= roundingLevel*floats.Norm(last.end, 1) {
			return s.lap(lap), true
		} else if gap <= closingIn*last.motion {
			break
		}
	}
	return orbit{}, false
}

func (s *shooting) lap(passes []pass) orbit {
	o := orbit{start: passes[len(passes)-1].end, moves: adjoint.CloneMoves(slices.Repeat(s.run.Moves, len(passes))), closed: true}
	for _, p := range passes {
		o.strength += p.strength / float64(len(passes))
	}
	return o
}

// newton takes a damped Newton step on the residual, if that makes it smaller. A
// slow mode would otherwise take thousands of passes to die out.
func (s *shooting) newton(p pass) (next pass, better bool) {
	step := s.newtonStep(p)
	for _, length := range []float64{1, shortStep} {
		x := floats.AddScaledTo(make([]float64, len(step)), p.start, length, step)
		s.run.Problem.Project(x)
		// A long step along a slow mode excites fast ones, which a few passes damp.
		next = s.play(s.play(s.play(x).end).end)
		if next.motion > atRest*p.motion && floats.Norm(next.residual(), 2) < (1-sufficientFall*length)*floats.Norm(p.residual(), 2) {
			return next, true
		}
	}
	return p, false
}

// newtonStep solves the linearised equation by conjugate residuals, with a pass
// for each product with the Jacobian.
func (s *shooting) newtonStep(p pass) []float64 {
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
