package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A goal is what search aims for in place of a counterexample.
type goal string

const (
	slowest  goal = "slowest"
	tightest goal = "tightest"
)

type stressFlags struct {
	flags *pflag.FlagSet
	goal  goal
	steps int
}

func (f *stressFlags) register(cmd *cobra.Command) {
	f.flags = cmd.Flags()
	addChoice(cmd, &f.goal, "goal", "in place of a failure, look for the `RUN` that is", slowest, tightest)
	f.flags.IntVar(&f.steps, "steps", 500, "the length `N` of the run, for --goal slowest")
}

func (f *stressFlags) given() bool { return f.goal != "" || f.flags.Changed("steps") }

// A stressAnswer has the keys of every search, with nothing proved.
type stressAnswer struct {
	*searchAnswer
	Goal  goal     `json:"goal"`
	Run   optional `json:"run"`
	Steps int      `json:"steps"`
	Slack number   `json:"slack"`
	// Ends compares the run found with the usual schedules, from the same start.
	Ends map[string]runEnd `json:"ends,omitempty"`
}

type runEnd struct {
	F        number `json:"f"`
	Residual number `json:"residual"`
}

var comparedSchedules = []string{"slowest", "stalest", "random", "fresh"}

func (c *searchCommand) runStress(ctx context.Context, in *input, steps stepsizes, options adversary.Options) error {
	switch {
	case c.stress.flags.Changed("steps") && c.stress.goal != slowest:
		return errors.New("--steps goes with --goal slowest")
	case options.Claim != "":
		return errors.New("give --goal or --claim, not both")
	}
	out, err := prepareOut(c.out, fmt.Sprintf("%s.%s.json", in.stem(), c.stress.goal), in.files)
	if err != nil {
		return err
	}
	if err := c.html.prepare(in.files, out.path); err != nil {
		return err
	}
	if err := proofs.BoundedBelow(ctx, in.Problem); errors.Is(err, proofs.ErrUnbounded) {
		return fmt.Errorf("%s: %w", in.name, err)
	}

	bar := c.startProgress("Searching")
	options.Progress = bar.set
	var found adversary.Stress
	if c.stress.goal == slowest {
		found, err = adversary.Slowest(ctx, in.Problem, steps.values, c.stress.steps, options)
	} else {
		found, err = adversary.Tightest(ctx, in.Problem, steps.values, options)
	}
	bar.finish()
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}

	answer := &stressAnswer{
		searchAnswer: newSearchAnswer(ctx, in, steps, adversary.Result{Stopped: found.Stopped}),
		Goal:         c.stress.goal, Steps: len(found.Run.Schedule.Ages), Slack: number(found.Slack),
	}
	if answer.Run, err = saveProof(out, found.Run); err != nil {
		return err
	}
	if c.stress.goal == slowest {
		answer.compare(ctx, found.Run.Run(), c.seed)
	}
	if err := c.print(answer); err != nil {
		return err
	}
	if err := c.report(ctx, c.html, "search: "+in.name, answer, func(d *drawing) {
		d.stress(c.stress.goal, found)
		d.place(in.Problem, steps, unknown, unknown)
	}); err != nil {
		return err
	}
	return c.expect.check(answer.Verdict)
}

func (a *stressAnswer) compare(ctx context.Context, run reference.Run, seed uint64) {
	a.Ends = map[string]runEnd{}
	for k, schedule := range []reference.Schedule{run.Schedule, reference.Stalest(), reference.Random(seed), reference.Fresh()} {
		run.Schedule = schedule
		switch x, err := run.Observe(ctx, a.Steps, nil); {
		case err == nil:
			a.Ends[comparedSchedules[k]] = runEnd{number(run.Problem.Objective().Value(x)), number(run.Problem.Residual(x))}
		case errors.Is(err, reference.ErrOverflow):
			a.Ends[comparedSchedules[k]] = runEnd{number(math.Inf(1)), number(math.Inf(1))}
		}
	}
}

func (a *stressAnswer) describe(p *page) {
	p.line("The %s run found at scale %s (float64, not a proof).", a.Goal, span(a.stepsizes.scales))
	p.blank()
	p.field("Problem", a.problem.summary())
	p.field("Stepsizes", a.stepsizes.summary())
	label := fmt.Sprintf("Step %d", a.Steps)
	for _, name := range comparedSchedules {
		if end, ok := a.Ends[name]; ok {
			p.verbatim(label, fmt.Sprintf("%-8s f = %-13s residual %s", name, figure(float64(end.F)), figure(float64(end.Residual))))
			label = ""
		}
	}
	if slack := float64(a.Slack); !math.IsNaN(slack) {
		p.field("Slack", fmt.Sprintf("Over its %s, the run uses %.3g%% of what the descent inequality allows for curvature and delays.",
			count(a.Steps, "step"), 100*(1-slack)))
	}
	p.verbatim("Run", string(a.Run))
	p.verbatim("Replay it", fmt.Sprintf("adversary solve --replay %s --steps %d", pathArgument(string(a.Run)), a.Steps))
	p.notes(a.Notes)
}
