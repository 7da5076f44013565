package draw

import (
	"cmp"
	"context"
	"math"
	"sync"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
)

// A goal is what the adversary is asked for.
type goal int

const (
	counterexample goal = iota
	tightest
	slowest
)

// A request is one call of the adversary.
type request struct {
	goal   goal
	seed   uint64
	effort float64
}

const (
	// fullEffort is that of the command's search.
	fullEffort = 1
	// sharedSeeds is how many tightest and slowest runs are found for cases that are alike.
	sharedSeeds = 3
	// slowSteps is the length of a slowest run, beyond its longest delay.
	slowSteps = 32
)

// An Attacker gives each case a schedule from package adversary.
type Attacker struct {
	// Alike says that all cases have one problem and the same stepsizes. They then share one search at
	// full effort, in place of a brief one each. They share a few other schedules, and try them from their own starts.
	Alike bool

	mutex   sync.Mutex
	answers map[request]*proofs.Witness
}

// Attack mostly looks for a counterexample, and failing that takes the tightest run or the slowest.
func (a *Attacker) Attack(ctx context.Context, s Source, c properties.Case) (properties.Case, error) {
	search := request{goal: counterexample, seed: uint64(s(0, math.MaxInt32)), effort: effort}
	stress := request{goal: OneOf(s, tightest, slowest), seed: search.seed, effort: effort}
	if a.Alike {
		search = request{goal: counterexample, effort: fullEffort}
		stress.seed %= sharedSeeds
	}
	var w *proofs.Witness
	var err error
	if !s.OneIn(3) {
		w, err = a.answer(ctx, search, c)
	}
	found := w != nil
	if !found && err == nil {
		w, err = a.answer(ctx, stress, c)
	}
	if err != nil {
		return c, err
	}
	hard, usable, err := caseOf(w, c.Steps)
	if !usable {
		return c, err
	}
	if a.Alike && !found && !s.OneIn(4) {
		hard.Start = c.Start
	}
	return hard, nil
}

func (a *Attacker) answer(ctx context.Context, r request, c properties.Case) (*proofs.Witness, error) {
	if !a.Alike {
		return r.run(ctx, c)
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if w, known := a.answers[r]; known {
		return w, nil
	}
	w, err := r.run(ctx, c)
	if err != nil {
		return nil, err
	}
	if a.answers == nil {
		a.answers = map[request]*proofs.Witness{}
	}
	a.answers[r] = w
	return w, nil
}

// run uses only the problem and the stepsizes of c. It returns nil if it finds no counterexample.
func (r request) run(ctx context.Context, c properties.Case) (*proofs.Witness, error) {
	options := adversary.Options{Seed: r.seed, Effort: r.effort}
	switch r.goal {
	case tightest:
		stress, err := adversary.Tightest(ctx, c.Problem, c.Stepsizes, options)
		return stress.Run, cmp.Or(err, ctx.Err())
	case slowest:
		stress, err := adversary.Slowest(ctx, c.Problem, c.Stepsizes, c.Problem.LongestDelay()+slowSteps, options)
		return stress.Run, cmp.Or(err, ctx.Err())
	default:
		found, err := adversary.Search(ctx, c.Problem, c.Stepsizes, options)
		return cmp.Or(found.Witness, found.Evidence), cmp.Or(err, ctx.Err())
	}
}
