package audit

import (
	"context"
	"slices"
)

// The search for a labelling may do the work of this many passes over the
// history, and spareSearch more. So it is linear, and thorough on short runs.
const searchPasses, spareSearch = 40, 10_000_000

// A candidate is a true labelling, and the delays and gaps under it.
type candidate struct {
	steps labelling
	bounds
}

// A labeller chooses among the true labellings of a history.
type labeller struct {
	*graph
	budget int64
	mover  *postponer
	spare  labelling
}

// inParallel labels a history as agents on their own processors would, each
// updating as early as it can.
//
// It keeps within the problem's own bounds if it can, or else within all but its jitter, and
// else within its delays. There it makes the longest delay short, and then lowers what delays
// and gaps it can without raising any other. It also reports whether it has shown
// that no labelling at all keeps the problem's delays, jitter and gaps.
func inParallel(ctx context.Context, g *graph) (best candidate, impossible bool) {
	l := &labeller{graph: g, budget: searchPasses*g.cost() + spareSearch}
	earliest := candidate{g.earliest, g.measure(g.earliest)}
	declared, free := g.declared(), g.uniform(unbounded, unbounded)
	choices := []bounds{declared}
	if declared.keepsJitter {
		choices = append(choices, bounds{delays: declared.delays, gaps: declared.gaps})
	}
	// Real runs begin and end raggedly, and the local rule asks nothing of the gaps.
	choices = append(choices, bounds{delays: declared.delays, gaps: free.gaps}, free)
	var limits bounds
	for _, limits = range choices {
		var found bool
		if best, found = l.attempt(ctx, earliest, limits); found {
			break
		}
		impossible = impossible || l.mover != nil && !l.mover.gaveUp
	}
	if slices.Max(best.gaps) == 0 {
		return best, impossible // the agents ran in lockstep, and any other labelling would invent rests
	}
	// One delay may fall only because others rise, so the sum decides.
	if even := l.lower(ctx, best, func(candidate) bounds { return limits.clone() }, allDelays); g.load(even.delays) <= g.load(best.delays) {
		best = even
	}
	return l.tighten(ctx, best), impossible
}

// load is Σ L_ij D_ij, which is what the delays take from the stepsizes.
func (g *graph) load(delays []int32) float64 {
	sum := 0.0
	for k, link := range g.links {
		sum += float64(g.problem.Lipschitz().At(link.Reader, link.Source) * float64(delays[k]))
	}
	return sum
}

// attempt returns the earliest labelling within limits that is no earlier than from.
func (l *labeller) attempt(ctx context.Context, from candidate, limits bounds) (candidate, bool) {
	if from.within(limits) {
		return from, true
	}
	if l.exhausted(ctx) {
		return from, false
	}
	if l.mover == nil {
		l.mover = newPostponer(l.graph)
	}
	l.spare = append(l.spare[:0], from.steps...)
	steps := l.spare
	found := l.mover.meet(ctx, steps, limits, l.budget/2) // so that no one attempt takes it all
	l.budget -= l.mover.work
	if !found {
		return from, false
	}
	l.spare = nil
	l.budget -= l.cost()
	return candidate{steps, l.measure(steps)}, true
}

func (l *labeller) exhausted(ctx context.Context) bool { return l.budget <= 0 || ctx.Err() != nil }

// lower bisects for the least cap on some of a candidate's bounds, which part
// selects. The bounds that it is not to pass come from limits.
func (l *labeller) lower(ctx context.Context, best candidate, limits func(candidate) bounds, part func(bounds) []int32) candidate {
	for least := int32(0); len(part(best.bounds)) > 0 && !l.exhausted(ctx); {
		most := slices.Max(part(best.bounds))
		if least >= most {
			break
		}
		limit, capped := (least+most)/2, limits(best)
		for k, bound := range part(capped) {
			part(capped)[k] = min(bound, limit)
		}
		var found bool
		if best, found = l.attempt(ctx, best, capped); !found {
			least = limit + 1
		}
	}
	return best
}

func allDelays(b bounds) []int32 { return b.delays }
func allGaps(b bounds) []int32   { return b.gaps }

// tighten lowers the longest delays, the longest gaps, and then each in turn.
func (l *labeller) tighten(ctx context.Context, best candidate) candidate {
	own := candidate.clone
	best = l.lower(ctx, best, own, allDelays)
	best = l.lower(ctx, best, own, allGaps)
	for _, part := range []func(bounds) []int32{allDelays, allGaps} {
		for k := range part(best.bounds) {
			best = l.lower(ctx, best, own, func(b bounds) []int32 { return part(b)[k : k+1] })
		}
	}
	return best
}
