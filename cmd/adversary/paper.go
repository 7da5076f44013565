package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/experiment"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/chart"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/outfile"
)

type paperCommand struct {
	*app
	instances int
	effort    float64
}

func newPaperCommand(a *app) *cobra.Command {
	c := &paperCommand{app: a}
	cmd := &cobra.Command{
		Use:   "paper",
		Short: "Rerun the paper's experiment, and draw its Figure 1",
		Long: `Rerun the simulation of Ubl and Hale's Section IV, and print their numbers
beside ours. The paper does not give its Q, so this draws many and reports
medians and ranges. It repeats the comparison under the slowest schedule that
the adversary finds, and with one straggler.

The figure shows the instance with the median speed-up. Everything here is a
float64 simulation. The default run takes about half a minute on two cores.`,
		Example: `  adversary paper
  adversary paper --instances 10 --out figure.png`,
		Args: argumentCount(0, 0, "no arguments"),
		RunE: a.action(c.run),
	}
	cmd.Flags().IntVar(&c.instances, "instances", 100, "draw `N` problems")
	cmd.Flags().Float64Var(&c.effort, "effort", 1, "do `E` times the usual work to find each slowest schedule")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the figure as `FILE`, which ends in .svg or .png (default figure1.svg)")
	return cmd
}

func (c *paperCommand) run(ctx context.Context, _ []string) error {
	out, err := outfile.Prepare(c.out, "figure1.svg", nil)
	if err != nil {
		return err
	}
	format := chart.Format(strings.ToLower(filepath.Ext(out.Path)))
	if format != chart.SVG && format != chart.PNG {
		return fmt.Errorf("--out is %s, but it must end in %s or %s", out.Path, chart.SVG, chart.PNG)
	}

	bar := c.StartProgress("Simulating")
	result, err := experiment.Run(ctx, experiment.Options{Seed: c.seed, Instances: c.instances, Effort: c.effort, Progress: bar.Set})
	bar.Finish()
	if err != nil && ctx.Err() != nil {
		return console.Stopped(ctx, "before the first instance was finished")
	}
	if err != nil {
		return err
	}

	a := answer.NewPaper(result)
	if result.Stopped {
		a.Notes = append(a.Notes, fmt.Sprintf("The experiment was stopped by %s after %d of %s.",
			console.StoppedBy(ctx), result.Instances, console.Count(c.instances, "instance")))
	}
	image, err := chart.Draw(result, format)
	if err != nil {
		return err
	}
	if a.Figure, err = out.Save(image); err != nil {
		return err
	}
	return c.Print(a)
}
