package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/proofs"
)

type bracketCommand struct {
	inquiry
	over              bracket.Quantity
	link              *[2]int
	descent, simulate bool
	// previous is the bracket of the last value of --vary.
	previous *bracket.Result
}

func newBracketCommand(a *app) *cobra.Command {
	c := &bracketCommand{inquiry: inquiry{app: a}}
	cmd := &cobra.Command{
		Use:   "bracket [FILE]",
		Short: "Find the largest stepsizes proved safe and the smallest proved broken",
		Long: `Find the largest multiple of the paper's stepsizes that is proved safe, and the
smallest that is proved broken, and save a file that proves each. It does so
for convergence, and for descent: f never passes its value at the start.
Beside them it shows where a simulation with random or stalest delays would
first have shown trouble.

With --stepsizes or --rule it finds multiples of those instead: --stepsizes 1
gives one shared learning rate, and --stepsizes jacobi the damping.

With --over it holds the stepsizes, and finds the most delay, own delay, gap or
threads proved safe, and the least proved broken. With --vary it answers for
each value of another flag, and draws the curve. Both ask only about
convergence, unless you give --descent.

` + flags.ProblemHelp,
		Example: `  adversary bracket
  adversary bracket problem.yaml --out proofs
  adversary bracket problem.yaml --stepsizes 1
  adversary bracket problem.yaml --stepsizes 0.05 --over delay
  adversary bracket problem.yaml --stepsizes 1 --vary delay=1,2,4,8
  adversary bracket matrix.mtx.gz --delay 4 --timeout 1m --json`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.register(cmd)
	c.search.Register(cmd)
	flags.Choice(cmd, &c.over, "over", "hold the stepsizes, and move `WHAT`", bracket.Delay, bracket.OwnDelay, bracket.Gap, bracket.Threads)
	flags.Link(cmd, &c.link, "with --over delay, move only the link between the agents `I,J`, both ways")
	cmd.Flags().BoolVar(&c.descent, "descent", false, "ask about descent: with --over in place of convergence, and with --vary beside it")
	cmd.Flags().BoolVar(&c.simulate, "simulate", false, "with --vary, run the simulations too")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificates and witnesses in the folder `DIR` (default NAME.bracket)")
	return cmd
}

func (c *bracketCommand) run(ctx context.Context, args []string) error {
	switch {
	case c.link != nil && c.over != bracket.Delay:
		return errors.New("--link goes with --over delay")
	case c.over != "":
		return c.runOver(ctx, args)
	case c.vary.Name == "scale" || c.vary.Name == "stepsizes":
		return fmt.Errorf(`a bracket finds the stepsizes itself, so --vary %s goes with --over, or with "adversary rate"`, c.vary.Name)
	}
	topics := []string{"convergence", "descent"}
	return c.ask(ctx, args, question{command: "bracket", extension: ".bracket", topics: topics, load: c.load, find: c.find})
}

func (c *bracketCommand) load(ctx context.Context, args []string) (setting, error) {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return setting{}, err
	}
	in.RestoreDominance(ctx)
	steps, err := c.stepsizes.Load(ctx, in, 1)
	return setting{in: in, steps: steps}, err
}

// options returns what the flags say of the searches, which report to the bar.
func (c *bracketCommand) options(bar *console.Progress) bracket.Options {
	search := c.search.Options(c.seed)
	show := func(p bracket.Progress) {
		bar.Label(answer.BracketSoFar(p))
		bar.Set(p.Done)
	}
	return bracket.Options{Seed: c.seed, Order: search.Order, KeepStart: search.KeepStart, Effort: search.Effort, Progress: show}
}

func (c *bracketCommand) find(ctx context.Context, s setting, folder outfile.Folder) (answer.Row, error) {
	along := s.steps
	if along.Multiple != 0 && along.Multiple != 1 { // --scale has made a unit of its own
		along.Unit = input.Listed
	}
	bar := c.StartProgress("Bracketing")
	options := c.options(bar)
	if along.Unit != input.PaperBound {
		options.Direction = along.Values
	}
	if c.vary.Name != "" {
		options.SkipDescent, options.SkipSimulations, options.Previous = !c.descent, !c.simulate, c.previous
	}
	result, fault := bracket.Find(ctx, s.in.Problem, options)
	bar.Finish()
	if fault != nil && !errors.Is(fault, proofs.ErrContradiction) {
		return nil, s.in.Blame(fault)
	}
	c.previous = &result
	a, err := answer.NewBracket(ctx, s.in, along, options, result, folder)
	if err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, console.FailedCheck(fmt.Sprintf("%v: they are in %s", fault, folder.Path))
	}
	return a, nil
}
