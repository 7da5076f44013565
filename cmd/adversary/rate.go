package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/proofs"
)

type rateCommand struct {
	*app
	problem   flags.Problem
	stepsizes flags.Stepsizes
	search    flags.Search
	target    answer.Target
}

func newRateCommand(a *app) *cobra.Command {
	c := &rateCommand{app: a}
	cmd := &cobra.Command{
		Use:   "rate [FILE]",
		Short: "Prove how fast the given stepsizes converge, from both sides",
		Long: `Find how many steps the distance to the minimiser takes to fall tenfold, in the
long run and in the worst case. It proves that no schedule takes more than one
figure, and that some schedule takes at least another, and saves a file that
proves each. Beside them it shows the same figure for fresh and random delays.

It also proves a budget: the steps after which the cost's excess over its
minimum has fallen by the factor --fall, from every start and under every
schedule. With --within, the exit status is 1 unless so many are proved enough.

Given no stepsizes, it takes those that "adversary certify" recommends.

` + flags.ProblemHelp,
		Example: `  adversary rate
  adversary rate problem.yaml --stepsizes 0.05 --out proofs
  adversary rate matrix.mtx --delay 4 --stepsizes jacobi --scale 0.9
  adversary rate problem.yaml --scale 0.95 --fall 1e-4 --within 5000`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.Register(cmd)
	c.stepsizes.Register(cmd)
	c.search.RegisterSchedules(cmd)
	a.registerHTML(cmd)
	cmd.Flags().Float64Var(&c.target.Fall, "fall", answer.UsualFall, "the budget is for the cost's excess to fall to `F` times its first value")
	cmd.Flags().IntVar(&c.target.Within, "within", 0, "exit 1 unless `N` steps are proved enough for that fall")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificate and the witness in the folder `DIR` (default NAME.rate)")
	return cmd
}

func (c *rateCommand) run(ctx context.Context, args []string) error {
	a, err := c.find(ctx, args)
	if err != nil {
		return err
	}
	return cmp.Or(c.deliver(ctx, "rate: "+a.Problem.Name, a, pages.Sources{}), a.CheckTarget())
}

// find does the work for one set of flags, and saves its proofs.
func (c *rateCommand) find(ctx context.Context, args []string) (*answer.Rate, error) {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return nil, err
	}
	steps, err := c.stepsizes.Load(ctx, in, in.UsualScale())
	if err != nil {
		return nil, err
	}
	folder, err := outfile.PrepareFolder(c.out, in.Stem()+".rate", in.Files, answer.RateTopic)
	defer folder.RemoveIfUnused()
	if err != nil {
		return nil, err
	}
	if err := c.prepareHTML(in.Files, folder.Files()...); err != nil {
		return nil, err
	}

	search := c.search.Options(c.seed)
	var recommended certify.Recommendation
	if !c.stepsizes.Given() {
		bar := c.StartProgress("Choosing stepsizes")
		recommended, err = certify.Recommend(ctx, in.Problem, certify.Options{Seed: c.seed, Effort: search.Effort, Progress: bar.Set})
		bar.Finish()
		if err != nil {
			return nil, in.Blame(err)
		}
	}
	if recommended.Certificate != nil {
		steps, _ = input.Measure(in.Problem, recommended.Certificate.Stepsizes) // they were proved, so they fit
	}

	bar := c.StartProgress("Bracketing the rate")
	options := rate.Options{Seed: c.seed, Order: search.Order, Effort: search.Effort, Progress: bar.Set}
	result, fault := rate.Find(ctx, in.Problem, steps.Values, options)
	bar.Finish()
	if fault != nil && !errors.Is(fault, proofs.ErrContradiction) {
		return nil, in.Blame(fault)
	}
	// After a stop, the recommendation's own certificate may be the better.
	if own := recommended.Rate.Guarantee; own != nil && (result.Guarantee == nil || own.Rate < result.Guarantee.Rate) {
		result.Certificate, result.Guarantee = recommended.Rate.Certificate, recommended.Rate.Guarantee
	}
	a, err := answer.NewRate(ctx, in, steps, result, c.target, folder)
	if err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, console.FailedCheck(fmt.Sprintf("%v: they are in %s", fault, folder.Path))
	}
	if !c.stepsizes.Given() {
		a.NoteChoice(recommended.Certificate != nil)
	}
	return a, nil
}
