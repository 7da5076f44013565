package audit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// Options steer an audit. The zero value is a sensible default.
type Options struct {
	// Single allows for a solver that computes in single precision.
	Single bool

	// Tolerance lets each value v be off by Tolerance·max(1, |v|) more than rounding
	// explains, for a solver that caches its gradient or prints few digits.
	Tolerance float64

	// FreeRunning is for a solver that enforces no bound on its delays, gaps or threads.
	// Passing those that the problem declares is then not among [Report.Findings].
	FreeRunning bool
}

// A Report is what a history shows.
type Report struct {
	Updates int // the whole lines
	Steps   int // the length of the run in logical time

	// LeftOut counts the updates that came after a version that a killed run lost.
	// They are checked where that is possible, and are in none of the other figures.
	LeftOut int

	Outcome Outcome

	// OneThread is the trend of a float64 replay with the same stepsizes and momentum, in which
	// the agents take turns on one thread with no delays. If that is [Diverged], or [Stalled],
	// which here means that it swings, staleness is not what made the run fail.
	// It is empty if the run converged or has a wrong update, or if the replay shows nothing.
	// With momentum, where turns fail and all agents ran at once, they may move together instead.
	OneThread Trend

	// Faulty counts the updates that are wrong, and Faults lists the first 100 by step.
	Faulty int
	Faults []Fault

	// Slip is what seems to explain the faults, if one thing does, or nil.
	Slip *Slip

	// LikelyMomentum is the β from which the updates seem to follow: one for all agents, or
	// one for each. It is nil unless the Slip is of the kind [OtherMomentum].
	LikelyMomentum []float64

	// Consequences counts the updates that disagree only with a faulty value that
	// they read, and are right for the value that it should have been.
	Consequences int

	// Unchecked counts the updates that overflowed, or read a value that is not
	// finite or was lost.
	Unchecked int

	// Observed is the problem with the delays, own delays, gaps and threads that occurred. A pair of
	// agents with no link has delay 0. It has a jitter only if some link's least age was above 0.
	// It has no random draw, since no history can show that the draws were independent.
	Observed *reference.Problem

	// Threads is the most updates in one step.
	Threads int
	Ages    Ages

	// WithinDeclared says that no delay, gap or count of threads was above the problem's own, and
	// that no read was fresher than its jitter allows. Otherwise BeyondDeclared says which, and by how much.
	WithinDeclared bool
	BeyondDeclared string

	// Stepsizes are those that the run used.
	Stepsizes []float64
	Rule      Rule

	Descent Descent

	// X holds every agent's last version, and Residual is ‖X − Π[X − ∇f(X)]‖.
	X        []float64
	Residual float64

	// CutLine is the number of the last line that was cut short and left out, or 0.
	CutLine int

	// Notes say what is unusual about the run, in plain words.
	Notes []string

	Timeline Timeline

	// These are for [Report.Findings].
	lost         []int // the agents that miss a version
	ascended     bool  // f ends above its start, by more than rounding
	swings       bool
	surelyBeyond bool
	freeRunning  bool
}

// Valid reports whether no update was found wrong. It says nothing of the
// stepsizes, the delays or convergence.
func (r *Report) Valid() bool { return r.Faulty == 0 }

// OneRate reports whether all the run's stepsizes are the same.
func (r *Report) OneRate() bool { return slices.Min(r.Stepsizes) == slices.Max(r.Stepsizes) }

// supported lists the features whose updates an audit knows how to check.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

// Check audits a run that began at the problem's start. The history may be
// gzipped, or in UTF-16. One that is malformed or impossible gives a
// [*HistoryError], and wrong updates give a report and no error. Time and memory
// are linear in the size of the history.
func Check(ctx context.Context, p *reference.Problem, stepsizes []float64, history io.Reader, options Options) (*Report, error) {
	if p == nil || history == nil {
		return nil, errors.New("the problem or the history is missing")
	}
	if err := supported.Check("an audit", p.Features()); err != nil {
		return nil, err
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, err
	}
	if !(options.Tolerance >= 0 && options.Tolerance < 1) {
		return nil, fmt.Errorf("the tolerance is %v, but it must be at least 0 and below 1", options.Tolerance)
	}
	if err := enclose.CheckAccuracy(p.Objective()); err != nil {
		return nil, err
	}
	l, err := readLog(ctx, p, history)
	if err != nil {
		return nil, err
	}
	r, cutLines := &Report{Updates: l.count, Stepsizes: slices.Clone(stepsizes)}, l.cutLines
	if len(cutLines) > 0 {
		r.CutLine = cutLines[len(cutLines)-1]
	}
	g, err := buildGraph(ctx, l)
	if err != nil {
		return nil, err
	}
	chosen, err := chooseAccount(ctx, g, stepsizes)
	if err != nil {
		return nil, err
	}
	r.Steps, r.LeftOut = int(g.length(chosen.steps)), r.Updates-int(g.size()-g.first())
	r.Observed, r.Threads, r.Ages, r.WithinDeclared = chosen.observed, chosen.threads, chosen.ages, chosen.withinAll
	r.BeyondDeclared, r.surelyBeyond, r.freeRunning = g.beyondDeclared(chosen), chosen.surelyBeyond, options.FreeRunning
	if g.remainder != nil {
		r.lost = g.remainder.lost
	}
	if err := r.follow(ctx, g, chosen.candidate, options); err != nil {
		return nil, err
	}
	r.Notes = r.notes(g, chosen.candidate, cutLines)
	return r, r.compareWithRule()
}

// f costs about as much as one update by every agent. It is computed at most
// this many times in such a round, unless that is all within spareCosts terms.
const costsPerRound, spareCosts = 8, 50_000_000

// follow goes through the run in logical time, and checks updates and descent.
func (r *Report) follow(ctx context.Context, g *graph, chosen candidate, options Options) error {
	p, steps := g.problem, chosen.steps
	constants, err := r.Observed.DescentConstants(r.Stepsizes)
	if err != nil {
		return err
	}
	updater := enclose.NewUpdater(p, enclose.Of(options.Single))
	j := newJudge(g, r, updater, options)
	d := r.newDescentCheck(updater, constants)
	trace := newTracer(g.network, chosen.delays, r.Steps)
	spacing, sinceCost := 1, 0
	if int64(r.Steps)*int64(p.Agents()+len(p.Links())) > spareCosts {
		spacing = p.Agents() / costsPerRound
	}
	order := g.inOrder(steps)
	for k, u := range order {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		t, agent := steps[u], int(g.nodes[u].agent)
		for trace.due() <= int(t) {
			trace.sample(p, d)
		}
		reads, link := g.linkReads(u)
		for k, read := range reads {
			trace.read(link+k, int(g.age(steps, t, read, link+k)))
		}
		gradient, tolerance := j.check(u, t)
		from, to := p.Block(agent)
		trace.squaredSteps += d.add(agent, d.x[from:to], g.valueOf(u), gradient, tolerance)
		if sinceCost++; k+1 == len(order) || steps[order[k+1]] > t && sinceCost >= spacing {
			d.check(int(t) + 1)
			sinceCost = 0
		}
	}
	for trace.due() <= r.Steps {
		trace.sample(p, d)
	}
	if g.remainder != nil {
		j.checkRemainder(g.remainder)
	}
	j.guessFromPattern()
	r.Descent, r.X, r.Residual, r.Timeline, r.Slip = d.Descent, d.x, p.Residual(d.x), trace.Timeline, j.findSlip()
	r.Outcome, r.ascended = r.outcome(d.noise()), d.ascended
	if r.Outcome.Trend == Converged {
		return nil
	}
	r.swings = r.Updates/p.Agents() >= r.settlingRounds() && swings(r.Timeline.Samples, trace.kinetic, r.unseenStep(updater))
	if r.Valid() {
		r.OneThread, err = r.onOneThread(ctx, updater)
	}
	return err
}
