package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/proofs"
)

// An attack is what search and refute share.
type attack struct {
	*app
	search flags.Search
	claim  proofs.Claim
	expect flags.Expect
}

func (c *attack) register(cmd *cobra.Command, name string) {
	c.search.Register(cmd)
	c.expect.Register(cmd, answer.Broken)
	c.registerHTML(cmd)
	flags.Choice(cmd, &c.claim, "claim", "the `FAILURE` to look for", proofs.Divergence, proofs.Ascent, proofs.Cycle)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the witness as `FILE` (default "+name+".witness.json)")
}

// carryOut checks where the results will go, calls find, and delivers its answer.
func (c *attack) carryOut(ctx context.Context, title, fallback string, inputs []string, find func(adversary.Options, outfile.File) (answer.Attack, error)) error {
	out, err := outfile.Prepare(c.out, fallback, inputs)
	err = cmp.Or(err, c.prepareHTML(inputs, out, out.Evidence(), out.Ascent()))
	if err != nil {
		return err
	}
	bar := c.StartProgress("Searching")
	options := c.search.Options(c.seed)
	options.Claim, options.Progress = c.claim, bar.Set
	a, err := find(options, out)
	bar.Finish()
	if err != nil {
		return err
	}
	unmet := c.expect.Check(a.Outcome())
	if c.expect.Wanted == answer.Safe && a.Outcome() == answer.Unknown {
		unmet = console.FailedCheck("--expect safe is not met: a search never proves safety; to fail only on a counterexample, use --expect unknown")
	}
	return cmp.Or(c.deliver(ctx, title, a, pages.Sources{Order: options.Order}), unmet)
}

type searchCommand struct {
	attack
	problem   flags.Problem
	stepsizes flags.Stepsizes
	goal      answer.Goal
	steps     int
}

func newSearchCommand(a *app) *cobra.Command {
	c := &searchCommand{attack: attack{app: a}}
	cmd := &cobra.Command{
		Use:   "search [FILE]",
		Short: "Look for a schedule of delays that breaks the given stepsizes",
		Long: `Look for a schedule, within the problem's delays and gaps, under which
Algorithm 1 fails at the given stepsizes. A failure is reported only once it is
proved: the verdict is then broken, and a witness file is saved. Otherwise the
verdict is unknown, as it is for growth that was not proved unbounded. A search
never shows that stepsizes are safe.

Without constraints it looks for divergence; with them for a cycle, and then
for an ascent: a run that ends above its start. With --order fifo, no agent
reads an older value than it has already read.

Where nothing can break, --goal finds the schedule that slows convergence most,
or the one that leaves the least slack in the descent inequality.

` + flags.ProblemHelp,
		Example: `  adversary search
  adversary search problem.yaml --scale 2 --out witness.json
  adversary search matrix.mtx.gz --delay 4 --stepsizes 0.01 --order fifo
  adversary search problem.yaml --stepsizes steps.txt --expect unknown
  adversary search problem.yaml --scale 0.95 --goal slowest --steps 2000`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.Register(cmd)
	c.stepsizes.Register(cmd)
	c.register(cmd, "NAME")
	flags.Choice(cmd, &c.goal, "goal", "in place of a failure, look for the `RUN` that is", answer.Slowest, answer.Tightest)
	cmd.Flags().IntVar(&c.steps, "steps", 500, "the length `N` of the run, for --goal slowest")
	return cmd
}

func (c *searchCommand) run(ctx context.Context, args []string) error {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return err
	}
	scale, kind := in.Example.Scale, "witness"
	switch {
	case c.problem.Changed("steps") && c.goal != answer.Slowest:
		return errors.New("--steps goes with --goal slowest")
	case c.goal != "" && c.claim != "":
		return errors.New("give --goal or --claim, not both")
	case c.goal != "":
		scale, kind = in.UsualScale(), string(c.goal)
	case scale == 0 && !c.stepsizes.Given():
		return errors.New("search needs the stepsizes to attack: give --stepsizes, or --scale (1 is the paper's bound), or --rule")
	}
	steps, err := c.stepsizes.Load(ctx, in, scale)
	if err != nil {
		return err
	}
	return c.carryOut(ctx, "search: "+in.Name, in.Stem()+"."+kind+".json", in.Files, func(options adversary.Options, out outfile.File) (answer.Attack, error) {
		if c.goal != "" {
			return c.stress(ctx, in, steps, options, out)
		}
		result, err := adversary.Search(ctx, in.Problem, steps.Values, options)
		if err != nil {
			return nil, in.Blame(err)
		}
		return answer.NewSearch(ctx, in, steps, result, out)
	})
}

func (c *searchCommand) stress(ctx context.Context, in *input.Problem, steps input.Stepsizes, options adversary.Options, out outfile.File) (answer.Attack, error) {
	var found adversary.Stress
	err := proofs.BoundedBelow(ctx, in.Problem)
	switch {
	case errors.Is(err, proofs.ErrUnbounded):
	case c.goal == answer.Slowest:
		found, err = adversary.Slowest(ctx, in.Problem, steps.Values, c.steps, options)
	default:
		found, err = adversary.Tightest(ctx, in.Problem, steps.Values, options)
	}
	if err != nil {
		return nil, in.Blame(err)
	}
	return answer.NewStress(ctx, in, steps, c.goal, found, c.seed, out)
}
