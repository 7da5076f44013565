package pages

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	simulated    = "float64 simulation"
	adversarial  = "the adversary's schedule"
	fileSchedule = "the file's schedule"
	randomDelays = "random delays"

	// drawingWork bounds the reads of a run that is made only to be drawn.
	drawingWork = 1e8
	// A heat map shows whole periods of at least fewSteps, or someSteps of a schedule that has none.
	fewSteps, someSteps = 24, 100
)

// A drawing fills in the sections of a report. One that cannot be drawn becomes
// a note, since the answer itself stands.
type drawing struct {
	report.Page
	ctx  context.Context
	seed uint64
}

// drawn reports whether err is nil, and otherwise says on the page what is missing.
func (d *drawing) drawn(what string, err error) bool {
	if errors.Is(err, context.Canceled) {
		err = errors.New("the command was stopped")
	}
	if err != nil {
		d.Facts = append(d.Facts, report.Fact{Label: "Not drawn", Text: console.Printable(fmt.Sprintf("%s: %v.", what, err))})
	}
	return err == nil
}

// slowest stands in for a counterexample where there is none.
func (d *drawing) slowest(p *reference.Problem, stepsizes []float64, order reference.Order) {
	steps := min(max(20*(p.LongestDelay()+1), someSteps), input.ShortRun, max(affordableSteps(p)/100, fewSteps))
	found, err := adversary.Slowest(d.ctx, p, stepsizes, steps, adversary.Options{Seed: d.seed, Order: order, Effort: 0.1})
	if d.drawn("The slowest run", err) {
		d.stress(answer.Slowest, found)
	}
}

func (d *drawing) stress(goal answer.Goal, found adversary.Stress) {
	d.replay(fmt.Sprintf("The %s run found", goal), adversarial, found.Run, len(found.Run.Schedule.Ages), nil)
}

// witness draws a run for as long as its failure needs to show.
func (d *drawing) witness(heading, name string, w *proofs.Witness) {
	period := len(w.Schedule.Ages)
	switch w.Claim {
	case proofs.Ascent:
		d.replay(heading, name, w, period, nil)
	case proofs.Cycle:
		d.replay(heading, name, w, max(min(6*period, affordableSteps(w.Problem)), period, 60), nil)
	case proofs.Divergence:
		d.replay(heading, name, w, max(min(input.LongRun, affordableSteps(w.Problem)), period), input.HasGrown(period))
	default:
		d.replay(heading, name, w, max(min(input.ShortRun, affordableSteps(w.Problem)), period), nil)
	}
}

func affordableSteps(p *reference.Problem) int {
	f := p.Describe()
	reads := f.Entries + p.Dim()
	if f.Quadratic == nil { // each agent may pass over all the data
		reads = len(p.Links()) + p.Dim() + p.Agents()*f.Entries
	}
	return max(drawingWork/(reads+20), fewSteps)
}

func (d *drawing) replay(heading, name string, w *proofs.Witness, steps int, done func(x []float64) bool) {
	steps = min(steps, 10*affordableSteps(w.Problem)) // a file's period may be of any length
	if trace, err := d.trace(name, w.Run(), steps, done); d.drawn(heading, err) {
		d.addRuns(heading, w.Run(), trace, randomDelays, reference.Random(d.seed))
	}
}

// trace follows a run, and keeps what came before an overflow or a stop.
func (d *drawing) trace(name string, run reference.Run, steps int, done func(x []float64) bool) (*report.Trace, error) {
	trace, err := report.NewTrace(name, run)
	if err != nil {
		return nil, err
	}
	_, err = run.Observe(d.ctx, steps, func(step reference.Step) bool {
		trace.Add(step)
		return done == nil || !done(step.After)
	})
	if errors.Is(err, reference.ErrOverflow) || errors.Is(err, context.Canceled) && trace.Steps() > 0 {
		err = nil
	}
	return trace, err
}

// addRuns draws a run that has been traced, beside one under another schedule.
func (d *drawing) addRuns(heading string, run reference.Run, trace *report.Trace, otherName string, otherSchedule reference.Schedule) {
	shown, repeats := min(trace.Steps(), someSteps), ""
	if recorded, ok := run.Schedule.(*reference.Recorded); ok && len(recorded.Ages) > 0 {
		period := len(recorded.Ages)
		shown = min(trace.Steps(), (fewSteps+period-1)/period*period)
		if period == 1 {
			repeats = "Every step is the same. "
		} else if period < trace.Steps() {
			repeats = fmt.Sprintf("It repeats every %d steps. ", period)
		}
	}
	caption := fmt.Sprintf("%sThis is its first %s.", repeats, console.Count(shown, "step"))
	if shown == trace.Steps() {
		caption = repeats + "This is the whole run drawn above."
	}
	var ages *report.Schedule
	if shown > 0 {
		var err error
		ages, err = report.NewSchedule(d.ctx, trace, run.Schedule, shown, caption)
		d.drawn("The schedule", err)
	}

	run.Schedule = otherSchedule
	other, err := d.trace(otherName, run, min(trace.Steps(), affordableSteps(run.Problem)), nil)
	if !d.drawn("The run under "+otherName, err) {
		other = nil
	}
	runs := report.NewRuns(heading, simulated, trace, other)
	runs.Schedule = ages
	d.Runs = append(d.Runs, runs)
}

// place puts stepsizes on the scale axis with what was proved of them, and lists them.
func (d *drawing) place(p *reference.Problem, steps input.Stepsizes, proved proofs.Conclusion) {
	// A proof for other stepsizes than the local rule's says nothing of any scale.
	onAxis := floats.EqualFunc(p.VariableStepsizes(steps.Values), p.VariableStepsizes(p.LocalRule(steps.Scale())), nearlyEqual)
	marked := func(concluded bool) (property report.Property) {
		if onAxis && concluded && proved.Safe {
			property.Safe = steps.Scale()
		} else if onAxis && concluded {
			property.Broken = steps.Scale()
		}
		return property
	}
	convergence, descent := marked(proved.Convergence), marked(proved.Descent)
	if random, err := adversary.Simulate(d.ctx, p, reference.Random(d.seed), d.seed); d.drawn("Where random delays first fail", err) {
		convergence.Random, descent.Random = random.Convergence, random.Descent
	}
	side := answer.SideOf(proved)
	d.Scale = report.NewScale(report.Unit{Side: side}, convergence, descent, steps.Scales)
	d.agents(p, report.Choice{Side: side, Stepsizes: steps.Values})
}

// nearlyEqual allows for the few roundings between a stepsize and its scale.
func nearlyEqual(a, b float64) bool { return scalar.EqualWithinULP(a, b, 8) }

func (d *drawing) agents(p *reference.Problem, choices ...report.Choice) {
	var err error
	d.Agents, err = report.NewAgents(p, choices...)
	d.drawn("The agents", err)
}
