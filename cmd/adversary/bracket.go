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
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/proofs"
)

type bracketCommand struct {
	*app
	problem   flags.Problem
	direction flags.Stepsizes
	search    flags.Search
}

func newBracketCommand(a *app) *cobra.Command {
	c := &bracketCommand{app: a}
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

` + flags.ProblemHelp,
		Example: `  adversary bracket
  adversary bracket problem.yaml --out proofs
  adversary bracket problem.yaml --stepsizes 1
  adversary bracket matrix.mtx.gz --delay 4 --timeout 1m --json`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.Register(cmd)
	c.direction.Register(cmd)
	c.search.Register(cmd)
	a.registerHTML(cmd)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificates and witnesses in the folder `DIR` (default NAME.bracket)")
	return cmd
}

func (c *bracketCommand) run(ctx context.Context, args []string) error {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return err
	}
	in.RestoreDominance(ctx)
	along, err := c.direction.Load(ctx, in, 1)
	if err != nil {
		return err
	}
	if along.Multiple != 0 && along.Multiple != 1 { // --scale has made a unit of its own
		along.Unit = input.Listed
	}
	search := c.search.Options(c.seed)
	options := bracket.Options{Seed: c.seed, Order: search.Order, KeepStart: search.KeepStart, Effort: search.Effort}
	if along.Unit != input.PaperBound {
		options.Direction = along.Values
	}
	folder, err := outfile.PrepareFolder(c.out, in.Stem()+".bracket", in.Files, "convergence", "descent")
	defer folder.RemoveIfUnused()
	if err != nil {
		return err
	}
	if err := c.prepareHTML(in.Files, folder.Files()...); err != nil {
		return err
	}

	bar := c.StartProgress("Bracketing")
	options.Progress = func(p bracket.Progress) {
		bar.Label(answer.BracketSoFar(p))
		bar.Set(p.Done)
	}
	result, fault := bracket.Find(ctx, in.Problem, options)
	bar.Finish()
	if fault != nil && !errors.Is(fault, proofs.ErrContradiction) {
		return in.Blame(fault)
	}
	a, err := answer.NewBracket(ctx, in, along, result, folder)
	if err != nil {
		return err
	}
	if fault != nil {
		return console.FailedCheck(fmt.Sprintf("%v: they are in %s", fault, folder.Path))
	}
	return c.deliver(ctx, "bracket: "+in.Name, a, pages.Sources{})
}
