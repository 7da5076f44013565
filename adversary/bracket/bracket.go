// Package bracket finds which stepsizes are safe: the largest scale that package
// certify proves safe, and the smallest that package adversary proves broken.
// docs/brackets.md explains the result. [Over] holds the stepsizes instead, and finds
// how much delay or how many threads they can bear, as docs/curves.md explains.
package bracket

import (
	"cmp"
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Options steer both searches. The zero value is a sensible default.
type Options struct {
	Seed uint64

	// Direction holds the stepsizes at scale 1. The default is the paper's bound.
	Direction []float64

	// Order and KeepStart restrict the witnesses, as in [adversary.Options]. A
	// certificate holds for every order and start.
	Order     reference.Order
	KeepStart bool

	// SkipDescent spends no work on descent, whose interval then holds only what came for free.
	// SkipSimulations leaves out the simulations.
	SkipDescent, SkipSimulations bool

	// Previous, if not nil, is the bracket of a like problem, such as this one with another
	// delay. Its witness is a warm start, and its ends for convergence are kept where they
	// are better and hold here too. So one call after another draws a curve.
	Previous *Result

	// Effort multiplies the work done. Zero means 1.
	Effort float64

	// Progress, if not nil, is told of each advance. Calls do not overlap.
	Progress func(Progress)
}

// A Result brackets the thresholds of both properties.
type Result struct {
	Convergence, Descent Interval
	// Unsimulated is why a simulation was left out, if one was.
	Unsimulated error
	// Stopped says that the context ended early. What was proved by then is kept.
	Stopped bool
}

// An Interval is what is known of one property. Its threshold lies between the
// scales of Safe's certificate and of Broken's witness, where those were found.
type Interval struct {
	Safe   certify.Bound
	Broken adversary.Breach
	// Random and Stalest are where a float64 run under those delays first fails,
	// or zero. They prove nothing, and are never at or below the scale of Safe.
	Random, Stalest float64
}

// Find works on both ends at once, so that each has something to show if it is
// stopped, and each stops once it meets the other. An error means bad input,
// unless it wraps [proofs.ErrContradiction]: the result then holds both proofs.
//
// Where agents are drawn at random there is no broken end, since no fixed schedule refutes
// what holds with probability one. The simulations then draw the agents too.
func Find(ctx context.Context, p *reference.Problem, options Options) (Result, error) {
	var r Result
	var random, stalest adversary.Simulation
	var randomErr, stalestErr error // the proofs stand without the simulations
	safe, broken := newSides(options.Progress)
	group, working := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		defer broken.end()
		if p != nil && p.Spec().Draw == reference.RandomDraw {
			return nil
		}
		r.Convergence.Broken, r.Descent.Broken, err = adversary.LeastBroken(working, p, adversary.Options{
			Seed: options.Seed, Effort: options.Effort, Direction: options.Direction, Order: options.Order, KeepStart: options.KeepStart,
			SkipDescent: options.SkipDescent, WarmStart: options.warmStart(),
			Progress: broken.advance, Proved: broken.prove, Opposite: broken.opposite,
		})
		return err
	})
	group.Go(func() (err error) {
		defer safe.end()
		r.Convergence.Safe, r.Descent.Safe, err = certify.LargestSafe(working, p, certify.Options{
			Seed: options.Seed, Effort: options.Effort, Direction: options.Direction, SkipDescent: options.SkipDescent,
			Progress: safe.advance, Proved: safe.prove, Opposite: safe.opposite,
		})
		return err
	})
	group.Go(func() error {
		if options.SkipSimulations {
			return nil
		}
		random, randomErr = adversary.SimulateAlong(working, p, options.Direction, reference.Random(options.Seed), options.Seed)
		stalest, stalestErr = adversary.SimulateAlong(working, p, options.Direction, reference.Stalest(), options.Seed)
		return nil
	})
	if err := group.Wait(); err != nil {
		return Result{}, err
	}
	r.keepPrevious(ctx, p, options)
	r.addSimulations(random, stalest)
	r.Unsimulated = cmp.Or(randomErr, stalestErr, r.Unsimulated)
	r.Stopped = ctx.Err() != nil
	return r, r.consistent(ctx)
}

// addSimulations fills in the figures of each simulation that the certificates do not refute.
func (r *Result) addSimulations(random, stalest adversary.Simulation) {
	randomErr, stalestErr := r.refutes(random), r.refutes(stalest)
	if randomErr == nil {
		r.Convergence.Random, r.Descent.Random = random.Convergence, random.Descent
	}
	if stalestErr == nil {
		r.Convergence.Stalest, r.Descent.Stalest = stalest.Convergence, stalest.Descent
	}
	r.Unsimulated = cmp.Or(randomErr, stalestErr)
}

// refutes returns an error if a simulation fails where a certificate says that no run can.
// A run of finite length can take very slow convergence for none.
func (r *Result) refutes(seen adversary.Simulation) error {
	const refuted = "it seemed to fail at %v, where %s is proved, so its runs were too short or too rounded to judge by"
	if seen.Convergence > 0 && seen.Convergence <= r.Convergence.Safe.Scale {
		return fmt.Errorf(refuted, seen.Convergence, "convergence")
	}
	if seen.Descent > 0 && seen.Descent <= r.Descent.Safe.Scale {
		return fmt.Errorf(refuted, seen.Descent, "descent")
	}
	return nil
}

// consistent holds every certificate against every witness.
func (r Result) consistent(ctx context.Context) error {
	var all []proofs.Conclusion
	for _, known := range []Interval{r.Convergence, r.Descent} {
		if s := known.Safe; s.Certificate != nil {
			all = append(all, s.Certificate.Conclusion(fmt.Sprintf("the certificate at scale %v", s.Scale), s.Guarantee))
		}
		if b := known.Broken; b.Witness != nil {
			all = append(all, b.Witness.Conclusion(fmt.Sprintf("the witness at scale %v", b.Scale), b.Finding))
		}
	}
	return proofs.Consistent(context.WithoutCancel(ctx), all...)
}
