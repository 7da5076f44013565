package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

type solveCommand struct {
	*app
	problem    flags.Problem
	stepsizes  flags.Stepsizes
	schedule   string
	steps      int
	tolerance  float64
	replay     string
	trajectory bool
}

func newSolveCommand(a *app) *cobra.Command {
	c := &solveCommand{app: a, schedule: "random"}
	cmd := &cobra.Command{
		Use:   "solve [FILE]",
		Short: "Run Algorithm 1 on a problem, or replay a witness",
		Long: `Run Algorithm 1 in float64 under simulated delays, at scale 0.95 unless told
otherwise, until the residual |x - Proj[x - grad f(x)]| meets the tolerance.
With --replay, run the problem, stepsizes, start and schedule of a witness file.

` + flags.ProblemHelp,
		Example: `  adversary solve problem.yaml
  adversary solve --example least-squares --schedule stalest --json
  adversary solve --replay witness.json --trajectory > run.csv`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.Register(cmd)
	c.stepsizes.Register(cmd)
	a.registerHTML(cmd)
	flags.Choice(cmd, &c.schedule, "schedule", "the `DELAYS` to simulate", "fresh", "stalest", "sawtooth", "random", "infrequent")
	cmd.Flags().IntVar(&c.steps, "steps", 0, fmt.Sprintf("stop after `N` steps (default %d; a replay runs until its failure shows)", input.LongRun))
	cmd.Flags().Float64Var(&c.tolerance, "tolerance", 1e-8, "the residual `R` that counts as converged")
	cmd.Flags().StringVar(&c.replay, "replay", "", "replay the run in this witness `FILE`")
	cmd.Flags().BoolVar(&c.trajectory, "trajectory", false, "print every iterate: as CSV, with the summary on standard error, or in the JSON")
	return cmd
}

func (c *solveCommand) run(ctx context.Context, args []string) error {
	plan := c.planSolve
	if c.problem.Changed("replay") {
		plan = c.planReplay
	}
	s, err := plan(ctx, args)
	if err != nil {
		return err
	}
	if c.problem.Changed("steps") {
		s.Steps = c.steps
	}
	if err := c.prepareHTML(s.Problem.Files); err != nil {
		return err
	}
	var sources pages.Sources
	if c.html.Path != "" {
		if sources.Trace, err = pages.NewTrace(s); err != nil {
			return err
		}
	}
	a, err := c.simulate(ctx, s, sources.Trace)
	if err != nil {
		return err
	}
	if c.trajectory && !c.JSON {
		c.Stdout = c.Stderr
	}
	return c.deliver(ctx, "solve: "+s.Problem.Name, a, sources)
}

func (c *solveCommand) planReplay(ctx context.Context, args []string) (*input.Simulation, error) {
	if len(args) > 0 {
		return nil, errors.New("give FILE or --replay, not both: a witness holds its own problem")
	}
	var clash error
	c.problem.Visit(func(given *pflag.Flag) {
		if !slices.Contains([]string{"replay", "steps", "tolerance", "trajectory", "html", "json", "seed", "timeout"}, given.Name) {
			clash = fmt.Errorf("--%s cannot go with --replay, which takes the whole run from the witness", given.Name)
		}
	})
	if clash != nil {
		return nil, clash
	}
	return input.Replay(ctx, c.replay, !c.problem.Changed("steps"))
}

func (c *solveCommand) planSolve(ctx context.Context, args []string) (*input.Simulation, error) {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return nil, err
	}
	steps, err := c.stepsizes.Load(ctx, in, in.UsualScale())
	if err != nil {
		return nil, err
	}
	schedules := map[string]reference.Schedule{
		"fresh": reference.Fresh(), "stalest": reference.Stalest(), "sawtooth": reference.Sawtooth(),
		"random": reference.Random(c.seed), "infrequent": reference.Infrequent(c.seed),
	}
	s := &input.Simulation{
		Problem: in, Stepsizes: steps, Schedule: c.schedule, Steps: input.LongRun,
		Run:  reference.Run{Problem: in.Problem, Stepsizes: steps.Values, Start: in.Start(), Schedule: schedules[c.schedule]},
		Done: func([]float64) bool { return false },
	}
	switch err := proofs.BoundedBelow(ctx, in.Problem); {
	case errors.Is(err, proofs.ErrUnbounded):
		return nil, in.Blame(err)
	case err != nil && ctx.Err() == nil:
		in.Notes = append(in.Notes, fmt.Sprintf("There may be no minimum: %v.", err))
	}
	if in.Residual(s.Run.Start) <= c.tolerance {
		in.Notes = append(in.Notes, "The start already meets the tolerance. To see a run, give another with --start.")
	}
	return s, nil
}

// simulate carries out a run, and shows each step to trace unless that is nil.
func (c *solveCommand) simulate(ctx context.Context, s *input.Simulation, trace *report.Trace) (*answer.Solve, error) {
	rows := c.newTrajectory(s.Problem.Problem)
	bar := &console.Progress{}
	if rows.csv == nil { // a bar would cut into the rows
		bar = c.StartProgress("Running")
	}
	visit := func(t int, x []float64) bool { return rows.add(t, x) && !s.Done(x) }
	limit, taken := s.Steps, 0
	if !visit(0, s.Run.Start) {
		limit = 0
	}
	observe := func(step reference.Step) bool {
		taken = step.Time + 1
		if trace != nil {
			trace.Add(step)
		}
		bar.Set(float64(taken) / float64(limit))
		return visit(taken, step.After)
	}
	var end reference.Solution
	var ended error
	if s.Replayed {
		end.X, ended = s.Run.Observe(ctx, limit, observe)
	} else {
		end, ended = s.Run.SolveObserved(ctx, c.tolerance, limit, observe)
	}
	bar.Finish()
	a, err := answer.NewSolve(ctx, s, end.X, taken, c.tolerance, ended)
	if err == nil {
		a.Trajectory = rows.kept
	}
	return a, cmp.Or(rows.finish(), err)
}
