package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/semidefinite"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Advice is what is proved about the stepsizes of a run, and about ways to change
// it. Package proofs has accepted each of its certificates. Their Q is mended
// by [semidefinite.Raise] where it must be, with a note.
type Advice struct {
	// AsRun proves the run's stepsizes safe on [Report.Observed], with its Guarantee.
	// Both are nil if the verdict is unknown.
	AsRun     *proofs.Certificate
	Guarantee *proofs.Guarantee

	// FewerThreads proves the run's stepsizes safe with the same delays, no least ages and the
	// most threads that the local rule allows. It is nil if that is none, or AsRun is set.
	FewerThreads *proofs.Certificate

	// OneThread proves the run's stepsizes safe on one thread with no delays, by the
	// local rule. It is nil if that does not cover them, or AsRun is set.
	OneThread *proofs.Certificate

	// SafeRate proves one rate for all agents safe on [Report.Observed]. It is looked
	// for only if the run had one rate, and AsRun is nil.
	SafeRate *proofs.Certificate

	// Caps are by rising delay. The last discards nothing.
	Caps []Cap

	// Mended says that the certificates are for a mended Q.
	Mended bool

	// Unbounded wraps [proofs.ErrUnbounded] if f is proved unbounded below, and is otherwise nil.
	Unbounded error

	// Notes say why something was not proved.
	Notes []string
}

// A Cap is a limit on staleness that a solver could enforce, by discarding or
// redoing each update that is older. A discarded update must leave any momentum as it was.
type Cap struct {
	Delay int

	// Discarded is the share of this run's updates that were older than Delay.
	Discarded float64

	// Certificate has the stepsizes, which are one rate if the run's were. Its problem has the
	// run's threads, Delay on every link, the same own delay if any own read was stale, no least
	// ages, and rests of any bounded length.
	Certificate *proofs.Certificate

	// CoversRun says that the run's own stepsizes were proved safe under the cap too.
	CoversRun bool
}

// capQuantiles are the shares of the updates that the caps keep.
var capQuantiles = [...]float64{0.5, 0.9, 0.99, 1}

// Advise gives the verdict on a run's stepsizes, and proves others under caps on
// staleness. A run that is not valid gets no advice, since the proofs are about
// Algorithm 1. If ctx ends, it returns what it has proved so far. Of the options it
// uses the seed, the effort and the progress.
func (r *Report) Advise(ctx context.Context, options certify.Options) (Advice, error) {
	var a Advice
	if !r.Valid() {
		return a, nil
	}
	var delays []int
	for _, share := range capQuantiles {
		delays = append(delays, r.Ages.quantile(share))
	}
	delays = slices.Compact(delays)
	part := func(k int) certify.Options {
		o := certify.Options{Seed: options.Seed, Effort: options.Effort}
		if options.Progress != nil {
			o.Progress = func(done float64) { options.Progress((float64(k) + done) / float64(len(delays)+2)) }
		}
		return o
	}
	// Raise fails only when ctx ends, and then hands back the problem as it is.
	p, raised, _ := semidefinite.Raise(ctx, r.Observed)
	if raised != "" {
		a.Mended = true
		a.Notes = append(a.Notes, "The updates were checked with Q as given. For the proofs: "+raised)
	}
	asRun, err := certify.Prove(ctx, p, r.Stepsizes, part(0))
	if errors.Is(err, proofs.ErrUnbounded) {
		a.Unbounded = err
		a.Notes = append(a.Notes, fmt.Sprintf("The stepsizes were not proved safe: %v.", err))
		return a, nil
	} else if err != nil {
		return a, err
	}
	a.AsRun, a.Guarantee = asRun.Certificate, asRun.Guarantee
	if a.AsRun == nil && r.OneRate() {
		if err := r.findSafeRate(ctx, &a, p, part(1)); err != nil {
			return a, err
		}
	}
	if a.AsRun == nil {
		a.FewerThreads = r.fewerThreads(ctx, p)
		a.OneThread = accepted(ctx, proofs.Certificate{Kind: proofs.LocalRule, Problem: serial(p)}, r.Stepsizes)
	}
	for k, delay := range delays {
		c, err := r.capAt(ctx, p, delay, part(k+2))
		if err != nil {
			return a, err
		}
		if c.Certificate != nil {
			a.Caps = append(a.Caps, c)
		}
	}
	if ctx.Err() != nil {
		a.Notes = append(a.Notes, "The search for proofs was stopped early, so more may be provable.")
	} else if a.AsRun == nil && a.Caps == nil {
		a.Notes = append(a.Notes, asRun.Notes...)
	}
	return a, nil
}

// accepted returns a certificate with other stepsizes, or nil if package proofs rejects that.
func accepted(ctx context.Context, c proofs.Certificate, stepsizes []float64) *proofs.Certificate {
	c.Stepsizes = stepsizes
	if _, err := c.Verify(ctx); err != nil {
		return nil
	}
	return &c
}

func (r *Report) fewerThreads(ctx context.Context, observed *reference.Problem) *proofs.Certificate {
	var allowed *reference.Problem // bisection meets the limits that pass in rising order
	sort.Search(r.Threads-1, func(k int) bool {
		spec := withoutJitter(observed)
		spec.Threads, spec.Gaps = k+1, nil
		p, err := reference.NewProblem(spec)
		if err != nil || !insideRule(p, slices.Max(loads(p, r.Stepsizes))) {
			return true
		}
		allowed = p
		return false
	})
	if allowed == nil {
		return nil
	}
	return accepted(ctx, proofs.Certificate{Kind: proofs.LocalRule, Problem: allowed}, r.Stepsizes)
}

func (r *Report) capAt(ctx context.Context, observed *reference.Problem, delay int, options certify.Options) (Cap, error) {
	c := Cap{Delay: delay, Discarded: float64(r.Ages.older(delay)) / float64(r.Ages.older(-1))}
	// An update that is discarded is a rest, so no gap that occurred still holds. Nor does a least age.
	spec := withoutJitter(observed)
	spec.Delays, spec.Delay, spec.Threads, spec.Gaps = nil, delay, r.Threads, nil
	if spec.OwnDelays != nil {
		spec.OwnDelays = []int{delay}
	}
	p, err := reference.NewProblem(spec)
	if err != nil {
		return c, err
	}
	edge, err := r.edge(ctx, p, options)
	if edge == nil {
		return c, err
	}
	c.Certificate = clearOf(ctx, edge)
	c.CoversRun = accepted(ctx, *edge, r.Stepsizes) != nil
	return c, nil
}

// findSafeRate sets SafeRate, or else AsRun if the search gets as far as the run's own rate.
func (r *Report) findSafeRate(ctx context.Context, a *Advice, observed *reference.Problem, options certify.Options) error {
	edge, err := r.edge(ctx, observed, options)
	if edge == nil {
		return err
	}
	asRun := *edge
	asRun.Stepsizes = r.Stepsizes
	if guarantee, rejected := asRun.Verify(ctx); rejected == nil {
		a.AsRun, a.Guarantee = &asRun, guarantee
	} else {
		a.SafeRate = clearOf(ctx, edge)
	}
	return nil
}

// edge proves the largest stepsizes that it can on a network, or returns nil. They are
// one rate if the run's were, and otherwise a multiple of the thread rule.
func (r *Report) edge(ctx context.Context, p *reference.Problem, options certify.Options) (*proofs.Certificate, error) {
	options.Direction = p.ThreadRule(1)
	if r.OneRate() {
		options.Direction = slices.Repeat([]float64{1}, p.Agents())
	}
	edge, _, err := certify.LargestSafe(ctx, p, options)
	return edge.Certificate, err
}

// clearOf lowers a certificate's stepsizes to the share that is advised, if it still holds there.
func clearOf(ctx context.Context, edge *proofs.Certificate) *proofs.Certificate {
	stepsizes := slices.Clone(edge.Stepsizes)
	floats.Scale(advisedShare, stepsizes)
	return cmp.Or(accepted(ctx, *edge, stepsizes), edge)
}
