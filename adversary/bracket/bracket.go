// Package bracket finds which stepsizes are safe: the largest scale that package
// certify proves safe, and the smallest that package adversary proves broken.
// docs/brackets.md explains the result.
package bracket

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Options are those of the search for failures. A certificate holds for every
// order and start, so its search takes only the seed, the effort and the direction.
type Options = adversary.Options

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
	// or zero. They prove nothing.
	Random, Stalest float64
}

// Find works on both ends at once, so that each has something to show if it is
// stopped. An error means bad input, unless it wraps [proofs.ErrContradiction]:
// the result then holds the proofs that contradict each other.
func Find(ctx context.Context, p *reference.Problem, options Options) (Result, error) {
	var r Result
	var random, stalest adversary.Simulation
	var randomErr, stalestErr error // the proofs stand without the simulations
	progress := halves(options.Progress)
	options.Progress = progress(0)
	proving := certify.Options{Seed: options.Seed, Effort: options.Effort, Direction: options.Direction, Progress: progress(1)}

	group, working := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		r.Convergence.Broken, r.Descent.Broken, err = adversary.LeastBroken(working, p, options)
		return err
	})
	group.Go(func() (err error) {
		r.Convergence.Safe, r.Descent.Safe, err = certify.LargestSafe(working, p, proving)
		return err
	})
	group.Go(func() error {
		random, randomErr = adversary.SimulateAlong(working, p, options.Direction, reference.Random(options.Seed), options.Seed)
		stalest, stalestErr = adversary.SimulateAlong(working, p, options.Direction, reference.Stalest(), options.Seed)
		return nil
	})
	if err := group.Wait(); err != nil {
		return Result{}, err
	}
	r.Convergence.Random, r.Descent.Random = random.Convergence, random.Descent
	r.Convergence.Stalest, r.Descent.Stalest = stalest.Convergence, stalest.Descent
	r.Unsimulated, r.Stopped = cmp.Or(randomErr, stalestErr), ctx.Err() != nil
	return r, r.consistent(ctx)
}

// halves shares one report of progress between two workers.
func halves(show func(done float64)) func(half int) func(done float64) {
	var lock sync.Mutex
	var done [2]float64
	return func(half int) func(float64) {
		return func(share float64) {
			lock.Lock()
			defer lock.Unlock()
			if done[half] = share; show != nil {
				show((done[0] + done[1]) / 2)
			}
		}
	}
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
