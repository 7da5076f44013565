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
	"example.com/stalemate/proofs"
)

type rateCommand struct {
	inquiry
	target answer.Target
	// answered counts the answers so far, and unmet is their first failure of --within.
	answered int
	unmet    error
}

func newRateCommand(a *app) *cobra.Command {
	c := &rateCommand{inquiry: inquiry{app: a}}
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

Given no stepsizes, it takes those that "adversary certify" recommends. With
--vary it answers for each value of another flag, and draws the curve.

` + flags.ProblemHelp,
		Example: `  adversary rate
  adversary rate problem.yaml --stepsizes 0.05 --out proofs
  adversary rate matrix.mtx --delay 4 --stepsizes jacobi --scale 0.9
  adversary rate problem.yaml --vary scale=0.5,1,1.5
  adversary rate problem.yaml --scale 0.95 --fall 1e-4 --within 5000`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.register(cmd)
	c.search.RegisterSchedules(cmd)
	cmd.Flags().Float64Var(&c.target.Fall, "fall", answer.UsualFall, "the budget is for the cost's excess to fall to `F` times its first value")
	cmd.Flags().IntVar(&c.target.Within, "within", 0, "exit 1 unless `N` steps are proved enough for that fall")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificate and the witness in the folder `DIR` (default NAME.rate)")
	return cmd
}

func (c *rateCommand) run(ctx context.Context, args []string) error {
	err := c.ask(ctx, args, question{command: "rate", extension: ".rate", topics: []string{answer.RateTopic}, load: c.load, find: c.find})
	if err == nil && c.target.Within > 0 && c.answered < len(c.vary.Values) {
		err = console.Stopped(ctx, "before --within was checked for every value")
	}
	return cmp.Or(err, c.unmet)
}

func (c *rateCommand) load(ctx context.Context, args []string) (setting, error) {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return setting{}, err
	}
	steps, err := c.stepsizes.Load(ctx, in, in.UsualScale())
	return setting{in: in, steps: steps}, err
}

func (c *rateCommand) find(ctx context.Context, s setting, folder outfile.Folder) (answer.Row, error) {
	in, steps := s.in, s.steps
	search := c.search.Options(c.seed)
	var recommended certify.Recommendation
	var err error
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
	if unmet := a.CheckTarget(); unmet != nil && c.unmet == nil {
		c.unmet = c.blameValue(c.answered, unmet)
	}
	c.answered++
	return a, nil
}
