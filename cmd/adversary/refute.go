package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/formula"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/proofs"
)

type refuteCommand struct {
	attack
	rule  string
	scale float64
	least bool
}

func newRefuteCommand(a *app) *cobra.Command {
	c := &refuteCommand{attack: attack{app: a}}
	cmd := &cobra.Command{
		Use:   "refute --rule FORMULA",
		Short: "Look for a small problem and network that break a stepsize rule",
		Long: `Look for any small quadratic, network and schedule on which a rule's stepsizes
fail, and shrink them until they can be checked by hand. The verdict is then
broken, and a witness file is saved. Otherwise it is unknown, which does not
show that the rule is safe. Beside a divergence, it saves a shorter run that
ends above its start, if it finds one.

With --least it finds the least multiple of the rule that it can make diverge.
No constant in front of the rule can be that large.

FORMULA is agent i's stepsize. L, Din and Dout are lists, over i and its
neighbours j, of L_ij, delays[i][j] and delays[j][i]. Lii is its own constant,
N the number of agents and B the greatest delay. Arithmetic acts on each entry
of a list, and sum, max, min, mean, norm and len reduce one to a number.
docs/commands.md has the rest.`,
		Example: `  adversary refute --rule "2 / sum(L * (1 + Din))" --out witness.json
  adversary refute --rule "2 / sum(L * (1 + Din + Dout))" --scale 0.99 --expect unknown
  adversary refute --rule "1 / sum(L * (1 + Din + Dout))" --least`,
		Args: argumentCount(0, 0, "no arguments"),
		RunE: a.action(c.run),
	}
	cmd.Flags().StringVar(&c.rule, "rule", "", flags.RuleUsage)
	cmd.Flags().Float64Var(&c.scale, "scale", 1, "`A` times the rule")
	cmd.Flags().BoolVar(&c.least, "least", false, "find the least multiple of the rule that breaks")
	c.register(cmd, "rule")
	_ = cmd.Flags().MarkHidden("keep-start") // there is no start to keep
	return cmd
}

func (c *refuteCommand) run(ctx context.Context, _ []string) error {
	if c.rule == "" || c.search.Options(c.seed).KeepStart {
		return errors.New(`refute needs --rule, such as "2 / sum(L * (1 + Din))", and chooses the problem and its start itself`)
	}
	rule, err := formula.Parse(c.rule)
	if err != nil {
		return fmt.Errorf("--rule: %w", err)
	}
	if c.least && c.scale != 1 {
		return errors.New("give --scale or --least, not both")
	}
	return c.carryOut(ctx, "refute", "rule.witness.json", nil, func(options adversary.Options, out outfile.File) (answer.Attack, error) {
		if c.least {
			found, err := adversary.RefuteLeast(ctx, rule.Rule(1), options)
			if err != nil {
				return nil, fmt.Errorf("--rule: %w", err)
			}
			return answer.NewLeastRefuted(ctx, c.rule, found, out)
		}
		result, err := adversary.Refute(ctx, rule.Rule(c.scale), options)
		if err != nil && c.scale != 1 {
			return nil, fmt.Errorf("--rule, times --scale %v: %w", c.scale, err)
		}
		if err != nil {
			return nil, fmt.Errorf("--rule: %w", err)
		}
		a, err := answer.NewRefute(ctx, c.rule, c.scale, result, out)
		if err != nil || c.claim != "" || result.Witness == nil || result.Witness.Claim == proofs.Ascent || out.Ascent() == out {
			return a, err
		}
		options.Claim, options.Progress = proofs.Ascent, nil
		ascent, _ := adversary.Refute(ctx, rule.Rule(c.scale), options) // the answer stands even if the rule has no value on these problems
		return a, a.AddAscent(ctx, ascent, out.Ascent())
	})
}
