package main

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// This file says which sections each command's report has.

// refutes returns the verdicts that a finding gives.
func refutes(proved *proofs.Finding) (converges, descends verdict) {
	verdicts := map[bool]verdict{true: broken, false: unknown}
	return verdicts[proved.BreaksConvergence()], verdicts[proved.BreaksDescent()]
}

func (d *drawing) search(in *input, steps stepsizes, result adversary.Result, order reference.Order) {
	converges, descends := unknown, unknown
	switch {
	case result.Witness != nil:
		d.Tone = report.Bad
		d.witness("The counterexample", adversarial, result.Witness)
		converges, descends = refutes(result.Finding)
	case result.Evidence != nil:
		d.witness("A run that fails, but was not proved to", adversarial, result.Evidence)
	default:
		d.slowest(in.Problem, steps.values, order)
	}
	d.place(in.Problem, steps, converges, descends)
}

func (d *drawing) bracket(a *bracketAnswer) {
	var properties []report.Property
	var shown *proofs.Witness
	for _, side := range a.sides() {
		b := side.bounds
		property := report.Property{Random: b.random, Stalest: b.stalest}
		if side.Safe != nil {
			property.Safe = b.safe.Scale
		}
		scale := figure(b.broken.Scale)
		if w := b.broken.Witness; w != nil {
			if property.Broken = b.broken.Scale; w != shown { // one witness may break both
				d.witness(fmt.Sprintf("At scale %s, %s", scale, failure(b.broken.Finding)), adversarial, w)
			}
			shown = w
		} else if w := b.broken.Evidence; w != nil {
			d.witness(fmt.Sprintf("At scale %s, %s fails but was not proved to", scale, side.property), adversarial, w)
		}
		properties = append(properties, property)
	}
	d.Scale = report.NewScale(properties[0], properties[1], nil)

	side := cmp.Or(a.worst(), &a.Convergence) // the one that the headline is about
	choice := func(name verdict, tone report.Tone, scale *number) report.Choice {
		return report.Choice{Name: fmt.Sprintf("%s %s", name, figure(float64(*scale))), Tone: tone, Stepsizes: a.problem.LocalRule(float64(*scale))}
	}
	var choices []report.Choice
	if side.Safe != nil {
		choices = append(choices, choice(safe, report.Good, side.Safe))
	}
	if side.Broken != nil {
		choices = append(choices, choice(broken, report.Bad, side.Broken))
	}
	if choices == nil {
		choices = append(choices, choice("scale", report.Neutral, new(number(solveScale))))
	}
	d.agents(a.problem.Problem, choices...)
}

func (d *drawing) verify(file checkedFile) {
	d.Headline = fmt.Sprintf("%s: the file's claim was not proved.", file.Outcome)
	if file.Outcome == outcomeRejected {
		d.Tone = report.Bad
	}
	if file.draw != nil { // unless the command was stopped before it had read the file
		file.draw(d, file)
	}
}

// checkedStepsizes names a file's problem, and reports whether its stepsizes can be drawn.
func (d *drawing) checkedStepsizes(file checkedFile, p *reference.Problem, values []float64) (stepsizes, bool) {
	summary := (&input{Problem: p, name: file.File}).summary()
	d.Facts = slices.Insert(d.Facts, 0, report.Fact{Label: "Problem", Text: printable(summary)})
	steps, err := measureStepsizes(p, values)
	return steps, d.drawn("The run", err)
}

func (d *drawing) checkedWitness(file checkedFile, w *proofs.Witness) {
	steps, ok := d.checkedStepsizes(file, w.Problem, w.Stepsizes)
	if !ok {
		return
	}
	heading, converges, descends := "The file's run, which was not proved to fail", unknown, unknown
	if file.Valid {
		d.Tone, d.Headline = report.Bad, fmt.Sprintf("a valid witness: at scale %s, %s.", span(steps.scales), failure(file.proved))
		heading = "The counterexample"
		converges, descends = refutes(file.proved)
	}
	d.witness(heading, fileSchedule, w)
	d.place(w.Problem, steps, converges, descends)
}

func (d *drawing) checkedCertificate(file checkedFile, c *proofs.Certificate) {
	steps, ok := d.checkedStepsizes(file, c.Problem, c.Stepsizes)
	if !ok {
		return
	}
	if file.Valid {
		d.Tone, d.Headline = report.Good, fmt.Sprintf("a valid %s certificate at scale %s.", c.Kind, span(steps.scales))
	}
	guarantees := func(proved *bool) verdict {
		if file.Valid && *proved {
			return safe
		}
		return unknown
	}
	d.slowest(c.Problem, c.Stepsizes, reference.AnyOrder)
	d.place(c.Problem, steps, guarantees(file.Convergence), guarantees(file.Descent))
}

func (d *drawing) solve(a *solveAnswer) {
	if a.Converged {
		d.Tone = report.Good
	}
	name, schedule := randomDelays, reference.Random(d.seed)
	if a.legend == randomDelays {
		name, schedule = "stalest delays", reference.Stalest()
	}
	d.addRuns("The run", a.run, a.trace, name, schedule)
	d.place(a.problem.Problem, a.stepsizes, unknown, unknown)
}

func (d *drawing) audit(a *auditAnswer) {
	if !a.Valid {
		d.Tone = report.Bad
	} else if a.WithinRule {
		d.Tone = report.Good
	}
	timeline, observed := a.report.Timeline, a.report.Observed
	var samples []report.Sample
	var edges []int
	for _, s := range timeline.Samples {
		samples, edges = append(samples, report.Sample{Time: s.Time, Cost: s.Cost, Bound: s.Bound, Step: s.Step}), append(edges, s.Time)
	}
	var links []reference.Link
	var ages [][]int
	for _, link := range timeline.Links {
		links, ages = append(links, link.Link), append(ages, link.Ages[1:])
	}
	title := fmt.Sprintf("All %d links", len(links))
	if len(links) < len(observed.Links()) {
		title = fmt.Sprintf("The %d of %d links with the longest delays", len(links), len(observed.Links()))
	}
	runs := report.NewRuns("The recorded run", "float64", report.SampledTrace("the history", samples), nil)
	runs.Schedule = report.SampledSchedule(title, "Steps are in logical time.", links, edges, ages)
	d.Runs = append(d.Runs, runs)
	d.place(observed, a.stepsizes, unknown, unknown)
	d.Scale.Note = "The bound here is for the delays that occurred."
}
