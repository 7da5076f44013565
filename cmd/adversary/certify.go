package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
)

type certifyCommand struct {
	*app
	problem   flags.Problem
	stepsizes flags.Stepsizes
	expect    flags.Expect
	effort    float64
}

func newCertifyCommand(a *app) *cobra.Command {
	c := &certifyCommand{app: a}
	cmd := &cobra.Command{
		Use:   "certify [FILE]",
		Short: "Prove stepsizes safe, or recommend the fastest that can be proved",
		Long: `Prove that Algorithm 1 converges at the given stepsizes, from every start and
under every schedule within the problem's delays and gaps. The verdict is then
safe, and a certificate file is saved. Otherwise it is unknown, which does not
mean that the stepsizes are unsafe.

Given no stepsizes, it looks for those that converge fastest among the ones that
it can prove, and times them against the paper's rule. To use them, give the
certificate file to --stepsizes.

` + flags.ProblemHelp,
		Example: `  adversary certify problem.yaml --out certificate.json
  adversary solve problem.yaml --stepsizes certificate.json
  adversary certify matrix.mtx --delay 8 --stepsizes steps.txt --expect safe`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.Register(cmd)
	c.stepsizes.Register(cmd)
	c.expect.Register(cmd, answer.Safe)
	cmd.Flags().Float64Var(&c.effort, "effort", 1, "do `E` times the usual work before giving up")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificate as `FILE` (default NAME.certificate.json)")
	return cmd
}

func (c *certifyCommand) run(ctx context.Context, args []string) error {
	in, err := c.problem.Load(ctx, args)
	if err != nil {
		return err
	}
	var steps input.Stepsizes
	if c.stepsizes.Given() {
		if steps, err = c.stepsizes.Load(ctx, in, 0); err != nil {
			return err
		}
	}
	out, err := outfile.Prepare(c.out, in.Stem()+".certificate.json", in.Files)
	if err != nil {
		return err
	}

	bar := c.StartProgress("Certifying")
	options := certify.Options{Seed: c.seed, Effort: c.effort, Progress: bar.Set}
	var found certify.Recommendation
	if c.stepsizes.Given() {
		found.Result, err = certify.Prove(ctx, in.Problem, steps.Values, options)
		if err == nil && found.Certificate == nil && in.RestoreDominance(ctx) {
			found.Result, err = certify.Prove(ctx, in.Problem, steps.Values, options)
		}
	} else {
		found, err = certify.Recommend(ctx, in.Problem, options)
	}
	bar.Finish()
	if err != nil {
		return in.Blame(err)
	}
	a, err := answer.NewCertify(ctx, in, steps, found, out)
	if err != nil {
		return err
	}
	return cmp.Or(c.Print(a), c.expect.Check(a.Verdict))
}
