// Package rate finds how fast Algorithm 1 converges in the worst case, from both sides: a rate
// that package certify proves for every schedule, and a schedule that is proved to be slower
// than another. docs/rates.md explains the result.
//
// A rate is a factor ρ for each step: the distance to the minimiser is O(ρ^t). [Tenfold] turns
// it into steps.
package rate

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Options steer both searches. The zero value is a sensible default.
type Options struct {
	Seed uint64

	// Order restricts the witness, as in package adversary. A certificate holds for every order.
	Order reference.Order

	// Effort multiplies the work done. Zero means 1.
	Effort float64

	// Progress, if not nil, is told how much is done, from 0 to 1. Calls do not overlap.
	Progress func(done float64)
}

// A Result brackets the worst-case rate.
type Result struct {
	// Certificate has been accepted by package proofs, which gave the Guarantee. Its Rate is the
	// upper end, and it gives budgets of steps. Both are nil if no rate was proved.
	Certificate *proofs.Certificate
	Guarantee   *proofs.Guarantee

	// Witness has been accepted by package proofs, which gave the Finding. It claims
	// [proofs.Slow], and the finding's Rate is the lower end, unless the finding breaks
	// convergence. Both are nil if nothing was proved, as with constraints or l1.
	Witness *proofs.Witness
	Finding *proofs.Finding

	// Evidence is the slowest run found, if no witness comes near it. It claims nothing.
	Evidence *proofs.Witness

	// Slowest, Fresh and Random are float64 estimates of the rate: under the slowest schedule
	// found, with fresh reads, and with random delays. Each is 0 for a run that comes to rest,
	// at least 1 for one that does not converge, and NaN if it was not measured.
	Slowest, Fresh, Random float64

	// Minimiser is a float64 estimate of where those runs tend, or nil.
	Minimiser []float64

	// Notes say why an end is missing, and what was skipped.
	Notes []string

	// Stopped says that the context ended early. What was proved by then is kept.
	Stopped bool
}

// Tenfold returns the steps in which a rate lowers the distance tenfold: ln 10 / −ln ρ, to within
// a few roundings. It is +Inf for a rate of 1 or more.
func Tenfold(rate float64) float64 {
	if rate >= 1 {
		return math.Inf(1)
	}
	return math.Ln10 / -math.Log(rate)
}

// Where each phase ends on the bar of progress.
const afterEstimates, afterProofs = 0.1, 0.6

// Find brackets the worst-case rate at the given stepsizes. An error means bad input, unless it
// wraps [proofs.ErrContradiction]: the result then holds both proofs.
func Find(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Result, error) {
	lower, err := newLowerSide(p, stepsizes, options)
	if err != nil {
		return Result{}, err
	}
	bar := progress.New(options.Progress)
	lower.estimate(ctx)
	bar.Show(afterEstimates)

	// The two ends are proved side by side, so that each has something to show after a stop.
	var upper certify.Result
	group, working := errgroup.WithContext(ctx)
	proving := certify.Options{
		Seed: options.Seed, Effort: options.Effort, Slowest: lower.knownRate(),
		Progress: bar.Part(afterEstimates, afterProofs).Show,
	}
	group.Go(func() (err error) {
		upper, err = certify.ProveRate(working, p, stepsizes, proving)
		return err
	})
	lower.proveEstimates(working)
	lower.measureRandom(working)
	if err := group.Wait(); err != nil {
		return Result{}, err
	}
	if err := lower.lookFurther(ctx, upper.Guarantee, bar.Part(afterProofs, 1)); err != nil {
		return Result{}, err
	}
	bar.Show(1)

	r := lower.result()
	r.Certificate, r.Guarantee, r.Stopped = upper.Certificate, upper.Guarantee, ctx.Err() != nil
	if !r.Finding.BreaksConvergence() { // which is reason enough that no certificate was found
		r.Notes = slices.Concat(upper.Notes, r.Notes)
	}
	return r, r.consistent(ctx)
}

// consistent holds the certificate against the witness.
func (r Result) consistent(ctx context.Context) error {
	if r.Certificate == nil || r.Witness == nil {
		return nil
	}
	return proofs.Consistent(context.WithoutCancel(ctx),
		r.Certificate.Conclusion("the certificate", r.Guarantee), r.Witness.Conclusion("the witness", r.Finding))
}
