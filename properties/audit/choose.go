package audit

import (
	"context"
	"fmt"
	"slices"

	"example.com/stalemate/reference"
)

// An account is one true labelling of a history, and the network that it shows.
type account struct {
	candidate
	least    []int32 // each link's least age
	threads  int
	ages     Ages
	observed *reference.Problem

	withinDelays bool // the problem's own delays and thread limit
	withinAll    bool // and its gaps and jitter
	load         float64

	// surelyBeyond says that no other labelling is within all of those either.
	surelyBeyond bool
}

// chooseAccount labels a history in two ways: as agents that run in parallel, and
// as threads that take turns. It prefers what the problem declares, and then the
// one that asks less of the stepsizes.
func chooseAccount(ctx context.Context, g *graph, stepsizes []float64) (*account, error) {
	early, impossible := inParallel(ctx, g)
	parallel, _ := g.account(early, stepsizes) // the other may fit where this does not
	if parallel != nil {
		parallel.surelyBeyond = impossible
	}
	if parallel != nil && slices.Max(parallel.gaps) == 0 && g.problem.Threads() == g.problem.Agents() {
		return parallel, nil // the agents ran in lockstep
	}
	steps := byTurns(ctx, g, g.problem.Threads())
	if steps == nil {
		return nil, ctx.Err()
	}
	turns, err := g.account(candidate{steps, g.measure(steps)}, stepsizes)
	chosen := parallel
	if parallel == nil || turns != nil && turns.beats(parallel) {
		chosen = turns
	}
	if chosen == nil {
		return nil, err
	}
	// If every read must be fresh, the updates that cannot take turns must share a
	// step. So taking turns keeps the thread limit if any labelling does.
	allFresh := slices.Max(g.declared().delays) == 0
	chosen.surelyBeyond = impossible || allFresh && turns != nil && !turns.withinDelays
	return chosen, nil
}

// One slow update can be labelled as stale itself, or as making every update in
// the meantime stale. The first is the one that a cap can mend, and has the lower
// ages in all. It wins if they are far lower, or if its load is much the same.
const farLower, muchTheSame = 2, 1.25

func (a *account) beats(other *account) bool {
	ages, otherAges := a.ages.total, other.ages.total
	switch {
	case a.withinAll != other.withinAll:
		return a.withinAll
	case a.withinDelays != other.withinDelays:
		return a.withinDelays
	case farLower*ages < otherAges, ages < otherAges && a.load < muchTheSame*other.load:
		return a.load < 1 || other.load >= 1
	}
	return a.load < other.load || a.load == other.load && a.threads < other.threads
}

func (g *graph) account(c candidate, stepsizes []float64) (*account, error) {
	a := &account{candidate: c, threads: g.threads(c.steps), ages: g.ages(c.steps)}
	a.least, a.delays = g.windows(c.steps)
	declared := g.declared()
	a.withinDelays = a.threads <= g.problem.Threads() && a.within(bounds{delays: declared.delays, gaps: a.gaps})
	a.withinAll = a.withinDelays && a.within(declared)
	var err error
	if a.observed, err = g.withBounds(a.bounds, a.least, a.threads); err != nil {
		return nil, fmt.Errorf("the run's delays or gaps are too long for a problem: %w", err)
	}
	a.load = slices.Max(loads(a.observed, stepsizes))
	return a, nil
}

// withBounds returns the problem on the network that a labelling shows.
func (g *graph) withBounds(b bounds, least []int32, threads int) (observed *reference.Problem, err error) {
	spec, agents := g.problem.Spec(), g.problem.Agents()
	if spec.Delays, err = g.matrixOf(b.delays); err != nil {
		return nil, err
	}
	if err := g.setJitter(&spec, least, b.delays); err != nil {
		return nil, err
	}
	spec.Draw = reference.AnyDraw
	spec.OwnDelays, spec.Threads, spec.Gaps = nil, 0, make([]int, agents)
	if threads < agents {
		spec.Threads = threads
	}
	for i, gap := range b.gaps {
		spec.Gaps[i] = int(gap)
	}
	if observed, err = reference.NewProblem(spec); err == nil {
		return observed, nil
	}
	// A short run can keep gaps that its threads could not keep for ever. A round always fits.
	for i, gap := range spec.Gaps {
		spec.Gaps[i] = max(gap, (agents-1)/threads)
	}
	return reference.NewProblem(spec)
}
