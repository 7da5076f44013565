package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	solveScale = 0.95
	solveSteps = 1_000_000
)

type solveCommand struct {
	*app
	flags      *pflag.FlagSet
	problem    problemFlags
	stepsizes  stepsizeFlags
	schedule   string
	steps      int
	tolerance  float64
	replay     string
	trajectory bool
	html       htmlFlag
}

func newSolveCommand(a *app) *cobra.Command {
	c := &solveCommand{app: a, schedule: "random"}
	cmd := &cobra.Command{
		Use:   "solve [FILE]",
		Short: "Run Algorithm 1 on a problem, or replay a witness",
		Long: `Run Algorithm 1 in float64 under simulated delays, at scale 0.95 unless told
otherwise, until the residual |x - Proj[x - grad f(x)]| meets the tolerance.
With --replay, run the problem, stepsizes, start and schedule of a witness file.

` + problemHelp,
		Example: `  adversary solve problem.yaml
  adversary solve --example least-squares --schedule stalest --json
  adversary solve --replay witness.json --trajectory > run.csv`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.register(cmd)
	c.stepsizes.register(cmd)
	c.html.register(cmd)
	addChoice(cmd, &c.schedule, "schedule", "the `DELAYS` to simulate", "fresh", "stalest", "sawtooth", "random", "infrequent")
	c.flags = cmd.Flags()
	c.flags.IntVar(&c.steps, "steps", 0, fmt.Sprintf("stop after `N` steps (default %d; a replay runs until its failure shows)", solveSteps))
	c.flags.Float64Var(&c.tolerance, "tolerance", 1e-8, "the residual `R` that counts as converged")
	c.flags.StringVar(&c.replay, "replay", "", "replay the run in this witness `FILE`")
	c.flags.BoolVar(&c.trajectory, "trajectory", false, "print every iterate: as CSV, with the summary on standard error, or in the JSON")
	return cmd
}

// A simulation is a run to carry out, and when to end it.
type simulation struct {
	problem   *input
	stepsizes stepsizes
	run       reference.Run
	schedule  string // in words
	legend    string // the same, for a chart
	replayed  bool
	steps     int
	// done reports whether to end the run early at this iterate. It sees each in turn.
	done  func(x []float64) bool
	notes []string
	trace *report.Trace // nil unless a report is wanted
}

func (c *solveCommand) run(ctx context.Context, args []string) error {
	if c.steps < 0 {
		return fmt.Errorf("--steps is %d, but it cannot be negative", c.steps)
	}
	if !(c.tolerance >= 0) {
		return fmt.Errorf("--tolerance is %v, but it must be zero or more", c.tolerance)
	}
	plan := c.planSolve
	if c.flags.Changed("replay") {
		plan = c.planReplay
	}
	s, err := plan(ctx, args)
	if err != nil {
		return err
	}
	if c.flags.Changed("steps") {
		s.steps = c.steps
	}
	if err := c.html.prepare(s.problem.files); err != nil {
		return err
	}
	if c.html.wanted() {
		if s.trace, err = report.NewTrace(s.legend, s.run); err != nil {
			return err
		}
	}
	answer, err := c.simulate(ctx, s)
	if err != nil {
		return err
	}
	out := c.console
	if c.trajectory && !c.json {
		out = &console{stdout: c.stderr}
	}
	if err := out.print(answer); err != nil {
		return err
	}
	return c.report(ctx, c.html, "solve: "+s.problem.name, answer, func(d *drawing) { d.solve(answer) })
}

func (c *solveCommand) planSolve(ctx context.Context, args []string) (*simulation, error) {
	in, err := c.problem.load(ctx, args)
	if err != nil {
		return nil, err
	}
	steps, err := c.stepsizes.load(ctx, in, solveScale)
	if err != nil {
		return nil, err
	}
	schedules := map[string]reference.Schedule{
		"fresh": reference.Fresh(), "stalest": reference.Stalest(), "sawtooth": reference.Sawtooth(),
		"random": reference.Random(c.seed), "infrequent": reference.Infrequent(c.seed),
	}
	s := &simulation{
		problem:   in,
		stepsizes: steps,
		run:       reference.Run{Problem: in.Problem, Stepsizes: steps.values, Start: in.Start(), Schedule: schedules[c.schedule]},
		schedule:  c.schedule,
		legend:    c.schedule + " delays",
		steps:     solveSteps,
		notes:     in.notes,
		done:      func(x []float64) bool { return in.Residual(x) <= c.tolerance },
	}
	switch err := proofs.BoundedBelow(ctx, in.Problem); {
	case errors.Is(err, proofs.ErrUnbounded):
		return nil, fmt.Errorf("%s: %w", in.name, err)
	case err != nil && ctx.Err() == nil:
		s.notes = append(s.notes, fmt.Sprintf("There may be no minimum: %v.", err))
	}
	if s.done(s.run.Start) {
		s.notes = append(s.notes, "The start already meets the tolerance. To see a run, give another with --start.")
	}
	return s, nil
}

// simulate carries out a run. Overflow and being stopped are results, not errors.
func (c *solveCommand) simulate(ctx context.Context, s *simulation) (*solveAnswer, error) {
	trace := c.newTrajectory(s.problem.Problem)
	bar := &progress{}
	if !c.trajectory || c.json { // a bar would cut into the rows
		bar = c.startProgress("Running")
	}
	visit := func(t int, x []float64) bool { return trace.add(t, x) && !s.done(x) }
	limit, taken := s.steps, 0
	if !visit(0, s.run.Start) {
		limit = 0
	}
	x, err := s.run.Observe(ctx, limit, func(step reference.Step) bool {
		if taken = step.Time + 1; s.trace != nil {
			s.trace.Add(step)
		}
		bar.set(float64(taken) / float64(limit))
		return visit(taken, step.After)
	})
	bar.finish()
	if err := trace.finish(); err != nil {
		return nil, err
	}
	overflowed, stopped := errors.Is(err, reference.ErrOverflow), ctx.Err() != nil && errors.Is(err, ctx.Err())
	if err != nil && !overflowed && !stopped {
		return nil, fmt.Errorf("%s: %w", s.problem.name, err)
	}
	answer := newSolveAnswer(s, x, taken, c.tolerance)
	answer.Overflowed, answer.Stopped, answer.Trajectory = overflowed, stopped, trace.kept
	if stopped {
		answer.Notes = append(answer.Notes, fmt.Sprintf("The run was stopped early by %s.", stoppedBy(ctx)))
	}
	return answer, nil
}

type solveAnswer struct {
	Converged  bool       `json:"converged"`
	Overflowed bool       `json:"overflowed"`
	Stopped    bool       `json:"stopped"`
	Steps      int        `json:"steps"`
	F          number     `json:"f"`
	Residual   number     `json:"residual"`
	X          []number   `json:"x"`
	Example    string     `json:"example,omitempty"`
	Scale      number     `json:"scale"`
	Stepsizes  []number   `json:"stepsizes"`
	Notes      []string   `json:"notes"`
	Trajectory [][]number `json:"trajectory,omitempty"`

	*simulation `json:"-"`
	tolerance   float64
}

func newSolveAnswer(s *simulation, x []float64, steps int, tolerance float64) *solveAnswer {
	residual := s.problem.Residual(x)
	a := &solveAnswer{
		Converged:  residual <= tolerance,
		Steps:      steps,
		F:          number(s.problem.Objective().Value(x)),
		Residual:   number(residual),
		X:          numbers(x),
		Scale:      number(s.stepsizes.scale()),
		Stepsizes:  numbers(s.stepsizes.values),
		Notes:      append([]string{}, s.notes...),
		simulation: s,
		tolerance:  tolerance,
	}
	if s.problem.example != nil {
		a.Example = s.problem.name
	}
	return a
}

func (a *solveAnswer) describe(p *page) {
	steps := count(a.Steps, "step")
	switch {
	case a.Overflowed:
		p.line("did not converge: the iterates overflowed float64 after %s.", steps)
	case a.replayed:
		p.line("replayed %s in float64.", steps)
	case a.Converged:
		p.line("converged in %s.", steps)
	default:
		p.line("did not converge in %s: the residual is still above %s.", steps, figure(a.tolerance))
	}
	p.blank()
	p.field("Problem", a.problem.summary())
	p.field("Stepsizes", a.stepsizes.summary())
	p.field("Schedule", a.schedule)
	compared := func(last number, first float64) string {
		return fmt.Sprintf("%s (%s at the start)", figure(float64(last)), figure(first))
	}
	p.field("f", compared(a.F, a.problem.Objective().Value(a.run.Start)))
	p.field("Residual", compared(a.Residual, a.problem.Residual(a.run.Start)))
	p.field("x", abridged(a.X))
	p.notes(a.Notes)
}
