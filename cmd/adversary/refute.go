package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/formula"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/proofs"
)

type refuteCommand struct {
	*app
	rule   string
	scale  float64
	search flags.Search
	claim  proofs.Claim
	expect flags.Expect
}

func newRefuteCommand(a *app) *cobra.Command {
	c := &refuteCommand{app: a}
	cmd := &cobra.Command{
		Use:   "refute --rule FORMULA",
		Short: "Look for a small problem and network that break a stepsize rule",
		Long: `Look for any small quadratic, network and schedule on which a rule's stepsizes
fail, and shrink them until they can be checked by hand. The verdict is then
broken, and a witness file is saved. Otherwise it is unknown, which does not
show that the rule is safe.

FORMULA is agent i's stepsize. L, Din and Dout are lists, over i and its
neighbours j, of L_ij, delays[i][j] and delays[j][i]. Lii is its own constant,
N the number of agents and B the greatest delay. Arithmetic acts on each entry
of a list, and sum, max, min, mean, norm and len reduce one to a number.
docs/commands.md has the rest.`,
		Example: `  adversary refute --rule "2 / sum(L * (1 + Din))" --out witness.json
  adversary refute --rule "2 / sum(L * (1 + Din + Dout))" --scale 0.99 --expect unknown`,
		Args: argumentCount(0, 0, "no arguments"),
		RunE: a.action(c.run),
	}
	cmd.Flags().StringVar(&c.rule, "rule", "", flags.RuleUsage)
	cmd.Flags().Float64Var(&c.scale, "scale", 1, "`A` times the rule")
	c.search.Register(cmd)
	_ = cmd.Flags().MarkHidden("keep-start") // there is no start to keep
	c.expect.Register(cmd, answer.Broken)
	a.registerHTML(cmd)
	flags.Choice(cmd, &c.claim, "claim", "the `FAILURE` to look for", proofs.Divergence, proofs.Ascent, proofs.Cycle)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the witness as `FILE` (default rule.witness.json)")
	return cmd
}

func (c *refuteCommand) run(ctx context.Context, _ []string) error {
	options, err := c.search.Options(c.seed)
	if err = cmp.Or(err, flags.Positive("scale", c.scale)); err != nil {
		return err
	}
	if c.rule == "" || options.KeepStart {
		return errors.New(`refute needs --rule, such as "2 / sum(L * (1 + Din))", and chooses the problem and its start itself`)
	}
	rule, err := formula.Parse(c.rule)
	if err != nil {
		return fmt.Errorf("--rule: %w", err)
	}
	out, err := outfile.Prepare(c.out, "rule.witness.json", nil)
	if err != nil {
		return err
	}
	if err := c.prepareHTML(nil, out, out.Evidence()); err != nil {
		return err
	}

	bar := c.StartProgress("Refuting")
	options.Claim, options.Progress = c.claim, bar.Set
	result, err := adversary.Refute(ctx, rule.Rule(c.scale), options)
	bar.Finish()
	if err != nil {
		return fmt.Errorf("--rule: %w", err)
	}
	a, err := answer.NewRefute(ctx, c.rule, c.scale, result, out)
	if err != nil {
		return err
	}
	return cmp.Or(c.deliver(ctx, "refute", a, pages.Sources{}), c.expect.Check(a.Verdict))
}
