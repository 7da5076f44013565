// Package pages decides what the web page of each answer shows, and simulates
// the runs for it. Package report lays the page out.
package pages

import (
	"context"
	"fmt"
	"strings"
	"time"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// drawingGrace is how long a page may still simulate once a command has been stopped.
const drawingGrace = 500 * time.Millisecond

// Sources are what a page needs besides the answer.
type Sources struct {
	Order reference.Order // of a search
	Trace *report.Trace   // of a solve, from [NewTrace]
}

// NewTrace returns a trace to follow a simulation while it runs.
func NewTrace(s *input.Simulation) (*report.Trace, error) {
	if s.Replayed {
		return report.NewTrace(fileSchedule, s.Run)
	}
	return report.NewTrace(s.Schedule+" delays", s.Run)
}

// Draw returns the answer's own text, with the sections that suit it.
func Draw(ctx context.Context, result console.Answer, seed uint64, sources Sources) report.Page {
	text := console.Describe(result)
	ctx, cancel := console.Linger(ctx, drawingGrace)
	defer cancel()
	d := &drawing{report.Page{Tone: report.Neutral, Headline: strings.Join(text.Headline, " "), Facts: text.Facts}, ctx, seed}
	switch a := result.(type) {
	case *answer.Search:
		d.search(a, sources.Order)
	case *answer.Refute:
		if a.Witness != "" {
			d.search(a.Search, sources.Order)
		}
	case *answer.Stress:
		d.stress(a.Goal, a.Found)
		d.place(a.Problem.Problem, a.Stepsizes, proofs.Conclusion{})
	case *answer.Bracket:
		d.bracket(a)
	case *answer.Rate:
		d.rate(a)
	case *answer.Tolerance:
		d.tolerance(a)
	case *answer.Curve:
		d.Curve = report.ImageOf(a.Image)
	case *answer.Verify:
		d.verify(a.Files[0])
	case *answer.Solve:
		d.solve(a, sources.Trace)
	case *answer.Audit:
		d.audit(a)
	}
	return d.Page
}

func (d *drawing) search(a *answer.Search, order reference.Order) {
	var proved proofs.Conclusion
	switch r := a.Result; {
	case r.Witness != nil:
		d.Tone, proved = report.Bad, r.Witness.Conclusion("", r.Finding)
		d.witness("The counterexample", adversarial, r.Witness)
	case r.Evidence != nil:
		d.witness("A run that fails, but was not proved to", adversarial, r.Evidence)
	default:
		d.slowest(a.Problem.Problem, a.Stepsizes.Values, order)
	}
	d.place(a.Problem.Problem, a.Stepsizes, proved)
}

func (d *drawing) bracket(a *answer.Bracket) {
	var properties []report.Property
	var shown *proofs.Witness
	for _, side := range a.Sides() {
		known := side.Interval
		property := report.Property{Safe: known.Safe.Scale, Random: known.Random, Stalest: known.Stalest}
		scale := a.Along.Unit.Say(rounding.Up, known.Broken.Scale)
		if w := known.Broken.Witness; w != nil {
			if property.Broken = known.Broken.Scale; w != shown { // one witness may break both
				d.witness(fmt.Sprintf("At %s, %s", scale, answer.Failure(known.Broken.Finding)), adversarial, w)
			}
			shown = w
		} else if w := known.Broken.Evidence; w != nil {
			d.witness(fmt.Sprintf("At %s, %s fails but was not proved to", scale, side.Property), adversarial, w)
		}
		properties = append(properties, property)
	}
	unit := report.Unit{Bound: 1 / a.Along.Scale()}
	if a.Along.Unit != input.PaperBound {
		unit.Title = a.Along.Unit.Title
	}
	d.Scale = report.NewScale(unit, properties[0], properties[1], nil)

	var choices []report.Choice
	choose := func(name string, tone report.Tone, side rounding.Direction, scale float64, stepsizes []float64) {
		if stepsizes != nil {
			choices = append(choices, report.Choice{Name: name + " " + side.Figure(scale), Tone: tone, Side: side, Stepsizes: stepsizes})
		}
	}
	leading := a.Leading()
	choose("safe", report.Good, rounding.Down, leading.Interval.Safe.Scale, leading.SafeStepsizes)
	choose("broken", report.Bad, rounding.Up, leading.Interval.Broken.Scale, leading.BrokenStepsizes)
	if choices == nil {
		choose("scale", report.Neutral, rounding.Nearest, a.Problem.UsualScale(), a.Problem.LocalRule(a.Problem.UsualScale()))
	}
	d.agents(a.Problem.Problem, choices...)
}

func (d *drawing) tolerance(a *answer.Tolerance) {
	if a.Always {
		d.Tone = report.Good
	}
	if broken := a.Result.Broken; broken.Witness != nil {
		d.witness(fmt.Sprintf("At %s, %s", a.Say(broken.Value), answer.Failure(broken.Finding)), adversarial, broken.Witness)
	}
}

func (d *drawing) verify(file answer.CheckedFile) {
	d.Headline = fmt.Sprintf("%s: the file's claim was not proved.", file.Outcome)
	if file.Outcome == proofs.Rejected {
		d.Tone = report.Bad
	}
	w, c := file.Checked.Witness, file.Checked.Certificate
	var run reference.Run
	switch {
	case w != nil:
		run = w.Run()
	case c != nil:
		run = reference.Run{Problem: c.Problem, Stepsizes: c.Stepsizes}
	default: // the command was stopped before it had read the file
		return
	}
	steps, err := input.Measure(run.Problem, run.Stepsizes)
	switch {
	case !d.drawn("The run", err):
		return
	case c != nil:
		if file.Valid {
			d.Tone, d.Headline = report.Good, fmt.Sprintf("a valid %s certificate at scale %s.", c.Kind, rounding.Down.Span(steps.Scales))
		}
		d.slowest(c.Problem, c.Stepsizes, reference.AnyOrder)
	case file.Valid && w.Claim == proofs.Slow:
		d.Headline = fmt.Sprintf("a valid witness: at scale %s, %s.", rounding.Nearest.Span(steps.Scales), answer.Failure(file.Checked.Finding))
		d.witness("The listed run", fileSchedule, w)
	case file.Valid:
		d.Tone, d.Headline = report.Bad, fmt.Sprintf("a valid witness: at scale %s, %s.", rounding.Up.Span(steps.Scales), answer.Failure(file.Checked.Finding))
		d.witness("The counterexample", fileSchedule, w)
	default:
		d.witness("The file's run, which was not proved to fail", fileSchedule, w)
	}
	d.place(run.Problem, steps, file.Checked.Conclusion)
}

func (d *drawing) solve(a *answer.Solve, trace *report.Trace) {
	if a.Converged {
		d.Tone = report.Good
	}
	name, schedule := randomDelays, reference.Random(d.seed)
	if a.Simulation.Schedule == "random" {
		name, schedule = "stalest delays", reference.Stalest()
	}
	d.addRuns("The run", a.Simulation.Run, trace, name, schedule)
	d.place(a.Problem.Problem, a.Stepsizes, proofs.Conclusion{})
}
