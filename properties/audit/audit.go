package audit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// Options steer an audit. The zero value is a sensible default.
type Options struct {
	// Single allows for a solver that computes in single precision.
	Single bool
}

// A Report is what a history shows.
type Report struct {
	Updates int // the whole lines
	Steps   int // the length of the run in logical time

	// Faulty counts the updates that are wrong, and Faults lists the first 100 by step.
	Faulty int
	Faults []Fault

	// Consequences counts the updates that disagree only with a faulty value that
	// they read, and are right for the value that it should have been.
	Consequences int

	// Unchecked counts the updates that overflowed, or read a value that is not
	// finite or was on a line cut short.
	Unchecked int

	// Observed is the problem with the delays and gaps that occurred. A pair of
	// agents with no link has delay 0.
	Observed *reference.Problem

	// WithinDeclared says that no delay or gap was above the problem's own.
	WithinDeclared bool

	// Stepsizes are those that the run used.
	Stepsizes []float64
	Rule      Rule

	Descent Descent

	// X holds every agent's last version, and Residual is ‖X − Π[X − ∇f(X)]‖.
	X        []float64
	Residual float64

	// CutLine is the number of a last line that was cut short and left out, or 0.
	CutLine int

	// Notes say what is unusual about the run, in plain words.
	Notes []string

	Timeline Timeline
}

// Valid reports whether no update was found wrong. It says nothing of the
// stepsizes, the delays or convergence.
func (r *Report) Valid() bool { return r.Faulty == 0 }

// Check audits a run that began at the problem's start. The history may be
// gzipped, or in UTF-16. One that is malformed or impossible gives a
// [*HistoryError], and wrong updates give a report and no error. Time and memory
// are linear in the size of the history.
func Check(ctx context.Context, p *reference.Problem, stepsizes []float64, history io.Reader, options Options) (*Report, error) {
	if p == nil || history == nil {
		return nil, errors.New("the problem or the history is missing")
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, err
	}
	l, err := readLog(ctx, p, history)
	if err != nil {
		return nil, err
	}
	r := &Report{Updates: l.count, CutLine: l.cutLine, Stepsizes: slices.Clone(stepsizes)}
	g, err := buildGraph(ctx, l)
	if err != nil {
		return nil, err
	}
	chosen := chooseLabelling(ctx, g)
	r.Steps, r.WithinDeclared = int(g.length(chosen.steps)), chosen.within(g.declared())
	if r.Observed, err = withBounds(p, chosen.bounds); err != nil {
		return nil, fmt.Errorf("the run's delays or gaps are too long for a problem: %w", err)
	}
	if err := r.follow(ctx, g, chosen.steps, stepsizes, options); err != nil {
		return nil, err
	}
	r.Residual, r.Notes = p.Residual(r.X), r.notes(g, chosen)
	return r, r.compareWithRule()
}

func withBounds(p *reference.Problem, b bounds) (observed *reference.Problem, err error) {
	spec := p.Spec()
	entries := make([]reference.Entry, len(b.delays))
	for k, link := range p.Links() {
		entries[k] = reference.Entry{Row: link.Reader, Column: link.Source, Value: float64(b.delays[k])}
	}
	if spec.Delays, err = reference.NewMatrix(p.Agents(), p.Agents(), entries); err != nil {
		return nil, err
	}
	spec.Gaps = make([]int, len(b.gaps))
	for i, gap := range b.gaps {
		spec.Gaps[i] = int(gap)
	}
	return reference.NewProblem(spec)
}

// f costs about as much as one update by every agent. It is computed at most
// this many times in such a round, unless that is all within spareCosts terms.
const costsPerRound, spareCosts = 8, 50_000_000

// follow goes through the run in logical time, and checks updates and descent.
func (r *Report) follow(ctx context.Context, g *graph, steps labelling, stepsizes []float64, options Options) error {
	p := g.problem
	constants, err := r.Observed.DescentConstants(stepsizes)
	if err != nil {
		return err
	}
	updater := enclose.NewUpdater(p, enclose.Of(options.Single))
	j := &judge{g, stepsizes, options.Single, updater, p.Start(), map[int32]correction{}, r}
	d := &descentCheck{updater: updater, stepsizes: stepsizes, constants: constants, x: p.Start(), offSet: make([]float64, p.Agents())}
	d.Start, d.startError = updater.Value(d.x)
	d.Cost, d.Bound = d.Start, d.Start
	trace := newTracer(r.Observed, r.Steps)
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
			trace.read(link+k, int(g.age(steps, t, read)))
		}
		gradient, tolerance := j.check(u, t)
		from, to := p.Block(agent)
		trace.squaredSteps += d.add(agent, d.x[from:to], g.valueOf(u), gradient, tolerance)
		d.ended = d.ended || u == g.lost
		if sinceCost++; k+1 == len(order) || steps[order[k+1]] > t && sinceCost >= spacing {
			d.check(int(t) + 1)
			sinceCost = 0
		}
	}
	for trace.due() <= r.Steps {
		trace.sample(p, d)
	}
	r.Descent, r.X, r.Timeline = d.Descent, d.x, trace.Timeline
	return nil
}
