package rate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/slow"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

const (
	// Ends whose decays are within this share of each other have met.
	metShare = 0.02
	// The sweeps get fullWork, like those for a divergence. A certificate shows that the
	// threshold is not near, where an oscillation seldom wins, and they then get briefWork.
	fullWork, briefWork = 1.4e10, 1e9
)

// A lowerSide is the search for the slowest schedule, and what it has found so far.
type lowerSide struct {
	problem   *reference.Problem
	stepsizes []float64
	options   Options
	// search is nil for a problem that cannot be searched, and finder until that has begun.
	search *search.Search
	finder *slow.Finder

	// estimates holds the runs that have yet to be proved.
	estimates              []slow.Run
	slowest, fresh, random slow.Run

	witness *proofs.Witness
	finding *proofs.Finding
	// refusal is why the checker did not prove the slowest run that it was given.
	refusal error
	notes   []string
}

func newLowerSide(p *reference.Problem, stepsizes []float64, options Options) (*lowerSide, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	settings := search.Settings{Seed: options.Seed, Effort: options.Effort, Order: options.Order}
	if option, err := settings.Check(); err != nil {
		return nil, &adversary.OptionError{Option: option, Err: err}
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, err
	}
	none := slow.Unmeasured()
	l := &lowerSide{problem: p, stepsizes: slices.Clone(stepsizes), options: options, slowest: none, fresh: none, random: none}
	task, err := search.NewTask(p, l.stepsizes, settings)
	if err != nil { // the certificate may still be had
		l.note("No slow schedule was sought, since %v.", err)
		return l, nil
	}
	l.search = search.New(task, search.GivenStepsizes(l.stepsizes))
	return l, nil
}

func (l *lowerSide) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

// estimate measures the schedules with constant ages.
func (l *lowerSide) estimate(ctx context.Context) {
	if l.search == nil {
		return
	}
	finder, err := slow.New(ctx, l.search)
	if err != nil {
		if ctx.Err() == nil {
			l.note("No slow schedule was sought, since %v.", err)
		}
		return
	}
	l.finder = finder
	symmetric := finder.Symmetric(ctx)
	steady := finder.Steady(ctx, symmetric)
	fresh, stalest := finder.Plain(ctx, steady)
	l.fresh = fresh
	l.consider(symmetric, steady, fresh, stalest)
}

func (l *lowerSide) consider(runs ...slow.Run) {
	for _, run := range runs {
		if run.SlowerThan(l.slowest, 0) {
			l.slowest = run
		}
		known := slices.ContainsFunc(l.estimates, func(other slow.Run) bool { return other.Decay == run.Decay })
		if run.Decay > 0 && !math.IsInf(run.Decay, 1) && !known {
			l.estimates = append(l.estimates, run)
		}
	}
}

// knownRate is the rate of a real schedule, which no certificate can beat, or 0.
func (l *lowerSide) knownRate() float64 {
	if !stationary.IsLinear(l.problem) || !(l.slowest.Decay > 0) {
		return 0
	}
	return math.Exp(-l.slowest.Decay)
}

func (l *lowerSide) measureRandom(ctx context.Context) {
	if l.finder != nil {
		l.random = l.finder.Random(ctx, l.fresh)
	}
}

// finished reports whether the work was stopped, or there is nothing more to look for.
func (l *lowerSide) finished(ctx context.Context) bool {
	return ctx.Err() != nil || l.search == nil || l.sawEverything()
}

// lookFurther looks for a failure, unless a certificate rules that out, and then for a slower
// mode that oscillates.
func (l *lowerSide) lookFurther(ctx context.Context, upper *proofs.Guarantee, bar progress.Bar) error {
	if l.finished(ctx) {
		return nil
	}
	work := briefWork
	if insideBound := l.search.Task.Bound > 1; upper == nil && !insideBound {
		if err := l.attack(ctx, bar.Share(0, 2)); err != nil || l.finding.BreaksConvergence() {
			return err
		}
		work, bar = fullWork, bar.Share(1, 2)
	}
	met := upper != nil && l.slowest.Decay <= -math.Log(upper.Rate)*(1+metShare)
	if l.finder == nil || met {
		return nil
	}
	l.consider(l.finder.Oscillating(ctx, work, bar)...)
	l.proveEstimates(ctx)
	if l.refusal != nil && l.slowest.SlowerThan(l.proved(), evidenceShare) {
		l.consider(l.finder.Irregular(ctx))
		l.proveEstimates(ctx)
	}
	return nil
}

// sawEverything reports whether the network allows only one schedule, whose run is linear and was seen to converge.
func (l *lowerSide) sawEverything() bool {
	p := l.problem
	hasChoice := func(link reference.Link) bool { return p.LeastAge(link.Reader, link.Source) < link.Delay }
	single := schedules.LongestRest(p) == 0 && !schedules.LimitsThreads(p) && !slices.ContainsFunc(p.Links(), hasChoice)
	return single && stationary.IsLinear(p) && l.slowest.Decay > 0 && !l.slowest.Brief
}

// attack keeps a witness that breaks convergence, if the adversary finds one.
func (l *lowerSide) attack(ctx context.Context, bar progress.Bar) error {
	options := adversary.Options{Seed: l.options.Seed, Effort: l.options.Effort, Order: l.options.Order, Progress: bar.Show}
	found, err := adversary.Search(ctx, l.problem, l.stepsizes, options)
	switch {
	case errors.Is(err, feature.ErrUnsupported):
		l.note("No failure was sought, since %v.", err)
	case err != nil:
		return err
	case found.Finding.BreaksConvergence():
		l.witness, l.finding = found.Witness, found.Finding
	}
	return nil
}

func (l *lowerSide) result() Result {
	r := Result{
		Witness: l.witness, Finding: l.finding,
		Slowest: math.Exp(-l.slowest.Decay), Fresh: math.Exp(-l.fresh.Decay), Random: math.Exp(-l.random.Decay),
	}
	if l.finder != nil {
		r.Minimiser = l.finder.Minimiser
	}
	if l.finding.BreaksConvergence() {
		r.Slowest = max(1, l.finding.Rate)
		return r
	}
	if l.slowest.Moves != nil && l.slowest.SlowerThan(l.proved(), evidenceShare) {
		r.Evidence = l.newWitness(proofs.Unproved, l.slowest)
		l.explainEvidence()
	}
	if l.finding != nil && !(r.Slowest > l.finding.Rate) {
		r.Slowest = l.finding.Rate
	}
	if l.slowest.Moves != nil && l.problem.Spec().Gaps == nil && schedules.LimitsThreads(l.problem) {
		l.note("With no gaps, longer rests than those of the slow schedule are slower still.")
	}
	if l.slowest.Brief || l.fresh.Brief || l.random.Brief {
		l.note("Some runs were too slow to follow until their error had fallen far, so in the long run they may be slower than measured.")
	}
	r.Notes = l.notes
	if l.search != nil {
		r.Notes = append(r.Notes, l.search.Results.Notes()...)
	}
	return r
}

// explainEvidence says why the slowest run was not proved slow.
func (l *lowerSide) explainEvidence() {
	switch nonlinear := l.problem.Features() & (feature.Proximal | feature.Losses | feature.UsersOwn); {
	case !(l.slowest.Decay > 0):
		l.note("The slowest run found does not converge in float64, but no failure was proved.")
	case nonlinear != 0:
		l.note("No run can be proved slow with %v, so the slowest one found is only evidence. "+
			"The true rate may be faster than these figures.", nonlinear)
	case math.IsInf(l.slowest.Decay, 1):
	case l.refusal != nil:
		l.note("The slowest run found is only evidence, since %v.", l.refusal)
	}
}
