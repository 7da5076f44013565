package main

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/reference/problemfile"
)

// runOver is bracket --over, which holds the stepsizes and moves the network.
func (c *bracketCommand) runOver(ctx context.Context, args []string) error {
	variesStepsizes := c.vary.Name == "scale" || c.vary.Name == "stepsizes"
	switch {
	case !c.stepsizes.Given() && !variesStepsizes:
		return errors.New("--over needs the stepsizes to hold: give --stepsizes, or --scale (1 is the paper's bound), or --rule")
	case c.simulate:
		return errors.New("--simulate goes with a bracket of stepsizes, and not with --over")
	case c.vary.Name == string(c.over) && c.link == nil:
		return fmt.Errorf("give --over %s or --vary %s, not both", c.over, c.over)
	}
	topic := "convergence"
	if c.descent {
		topic = "descent"
	}
	return c.ask(ctx, args, question{
		command: "bracket", extension: ".over-" + string(c.over), topics: []string{topic},
		load: c.loadOver, find: c.findOver,
	})
}

// loadOver does not make the user give the very number that is to be found, where the problem
// needs one. It does if the stepsizes may depend on that number, as a scale or a rule does.
func (c *bracketCommand) loadOver(ctx context.Context, args []string) (setting, error) {
	s, err := c.load(ctx, args)
	if err == nil || !c.problem.Changed("stepsizes") {
		return s, err
	}
	switch {
	case c.over == bracket.Delay && c.link == nil && errors.Is(err, problemfile.ErrNoDelays):
		err = c.problem.Set("delay", "0")
	case c.over == bracket.Threads && c.problem.Changed("draw") && !c.problem.Changed("threads"):
		err = c.problem.Set("threads", "1")
	}
	if err != nil {
		return s, err
	}
	return c.load(ctx, args)
}

func (c *bracketCommand) findOver(ctx context.Context, s setting, folder outfile.Folder) (answer.Row, error) {
	asked := bracket.Question{Quantity: c.over, Link: c.link, Descent: c.descent}
	bar := c.StartProgress("Bracketing")
	found, err := bracket.Over(ctx, s.in.Problem, s.steps.Values, asked, c.options(bar))
	bar.Finish()
	if err != nil {
		return nil, s.in.Blame(err)
	}
	return answer.NewTolerance(ctx, s.in, s.steps, asked, found, folder)
}
