package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/experiment"
	"example.com/stalemate/cmd/adversary/internal/chart"
)

type paperCommand struct {
	*app
	instances int
	effort    float64
	out       string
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
	if c.instances < 1 {
		return fmt.Errorf("--instances is %d, but it must be at least 1", c.instances)
	}
	if err := checkEffort(c.effort); err != nil {
		return err
	}
	out, err := prepareOut(c.out, "figure1.svg", nil)
	if err != nil {
		return err
	}
	format := chart.Format(strings.ToLower(filepath.Ext(out.path)))
	if format != chart.SVG && format != chart.PNG {
		return fmt.Errorf("--out is %s, but it must end in %s or %s", out.path, chart.SVG, chart.PNG)
	}

	bar := c.startProgress("Simulating")
	result, err := experiment.Run(ctx, experiment.Options{Seed: c.seed, Instances: c.instances, Effort: c.effort, Progress: bar.set})
	bar.finish()
	if err != nil && ctx.Err() != nil {
		return checkFailed("stopped by %s before the first instance was finished", stoppedBy(ctx))
	}
	if err != nil {
		return err
	}

	answer := newPaperAnswer(result)
	if result.Stopped {
		answer.Notes = append(answer.Notes, fmt.Sprintf("The experiment was stopped by %s after %d of %s.",
			stoppedBy(ctx), result.Instances, count(c.instances, "instance")))
	}
	image, err := chart.Draw(result, format)
	if err != nil {
		return err
	}
	if answer.Figure, err = out.save(image); err != nil {
		return err
	}
	return c.print(answer)
}

type paperAnswer struct {
	Instances      int        `json:"instances"`
	Infrequent     comparison `json:"infrequent"`
	Slowest        comparison `json:"slowest"`
	Straggler      comparison `json:"straggler"`
	Figure         string     `json:"figure"`
	FigureInstance int        `json:"figure_instance"`
	Stopped        bool       `json:"stopped"`
	Notes          []string   `json:"notes"`
}

type comparison struct {
	Local   ruleRuns `json:"local"`
	Stated  ruleRuns `json:"stated"`
	Printed ruleRuns `json:"printed"`
}

type ruleRuns struct {
	LeastStepsize    spread `json:"least_stepsize"`
	GreatestStepsize spread `json:"greatest_stepsize"`
	Stop             spread `json:"stop"`
	StopsInWindow    int    `json:"stops_in_window"`
	StopsInHorizon   int    `json:"stops_in_horizon"`
	Settle           spread `json:"settle"`
	Speedup          spread `json:"speedup"`
	Sooner           []int  `json:"sooner"`
	Lower            int    `json:"lower"`
	Higher           int    `json:"higher"`
}

type spread struct {
	Median   number `json:"median"`
	Least    number `json:"least"`
	Greatest number `json:"greatest"`
}

func newPaperAnswer(r *experiment.Result) *paperAnswer {
	spreadOf := func(s experiment.Spread) spread { return spread{number(s.Median), number(s.Least), number(s.Greatest)} }
	runsOf := func(r experiment.Runs) ruleRuns {
		return ruleRuns{
			spreadOf(r.LeastStepsize), spreadOf(r.GreatestStepsize), spreadOf(r.Stop), r.StopsInWindow, r.StopsInHorizon,
			spreadOf(r.Settle), spreadOf(r.Speedup), append([]int{}, r.Sooner...), r.Lower, r.Higher,
		}
	}
	compared := func(c experiment.Comparison) comparison {
		return comparison{runsOf(c.Local), runsOf(c.Stated), runsOf(c.Printed)}
	}
	return &paperAnswer{
		Instances: r.Instances, FigureInstance: r.Typical, Stopped: r.Stopped, Notes: []string{},
		Infrequent: compared(r.Infrequent), Slowest: compared(r.Slowest), Straggler: compared(r.Straggler),
	}
}

func (s spread) show(format func(float64) string) string {
	median := format(float64(s.Median))
	if s.Least == s.Greatest {
		return median
	}
	return fmt.Sprintf("%s (%s to %s)", median, format(float64(s.Least)), format(float64(s.Greatest)))
}

func showStep(step float64) string {
	if math.IsInf(step, 1) {
		return fmt.Sprintf(">%d", experiment.Horizon)
	}
	return fmt.Sprintf("%.0f", step)
}

func showStepsize(stepsize float64) string {
	return strings.Replace(fmt.Sprintf("%.2e", stepsize), "e-0", "e-", 1)
}

// showRatio keeps two digits, so that a narrow loss does not read as 1.0.
func showRatio(ratio float64) string {
	switch {
	case ratio < 1:
		return fmt.Sprintf("%.2f", ratio)
	case ratio < 10:
		return fmt.Sprintf("%.1f", ratio)
	default:
		return fmt.Sprintf("%.0f", ratio)
	}
}

func (a *paperAnswer) describe(p *page) {
	p.line("The paper's experiment on %s, in float64: median (range).", count(a.Instances, "instance"))
	p.blank()
	usual := a.Infrequent
	beside := func(label, paper, ours string) { p.line("  %-27s%-8s%s", label, paper, ours) }
	stops := func(r ruleRuns) string {
		return fmt.Sprintf("%s; %d by step %d", r.Stop.show(showStep), r.StopsInWindow, experiment.Window)
	}
	beside("", "Paper", "Here")
	beside("Least local stepsize", "4.9e-4", usual.Local.LeastStepsize.show(showStepsize))
	beside("Greatest local stepsize", "2.8e-3", usual.Local.GreatestStepsize.show(showStepsize))
	beside("Global stepsize", "2.1e-4", usual.Stated.LeastStepsize.show(showStepsize)+" by the rule as stated")
	beside("Local run stops at step", "239", stops(usual.Local))
	beside("Global run, as printed", ">500", stops(usual.Printed))
	beside("Global run, as stated", "", stops(usual.Stated))

	a.Infrequent.describe(p, "Infrequent communication, as in the paper")
	a.Slowest.describe(p, "The slowest schedule found for each rule")
	a.Straggler.describe(p, "One straggler: delay 20 on its links, 0 to 2 elsewhere")
	p.blank()
	p.field("Settles", "The step from which the cost stays within 1% of its last value.")
	p.field("Loses", "On how many instances the local rule settles later than this one.")
	p.field("Minima", fmt.Sprintf("In the paper's setting, the stated global rule ends over 1%% lower than the local rule on %s, and over 1%% higher on %d.",
		count(usual.Stated.Lower, "instance"), usual.Stated.Higher))
	p.verbatim("Figure", fmt.Sprintf("%s (instance %d, the median speed-up)", a.Figure, a.FigureInstance))
	p.notes(a.Notes)
}

func (c comparison) describe(p *page, title string) {
	p.blank()
	p.line("%s", title)
	row := func(label, settles, speedup, loses string) {
		p.line("%s", strings.TrimRight(fmt.Sprintf("  %-17s%-21s%-20s%s", label, settles, speedup, loses), " "))
	}
	rival := func(label string, r ruleRuns) {
		row(label, r.Settle.show(showStep), r.Speedup.show(showRatio), listInstances(r.Sooner))
	}
	row("", "Settles", "Local's speed-up", "Loses")
	row("local", c.Local.Settle.show(showStep), "", "")
	rival("global, printed", c.Printed)
	rival("global, stated", c.Stated)
}

// listInstances gives their number, and names as many as fit in a column.
func listInstances(instances []int) string {
	const shown = 3
	var names []string
	for _, instance := range instances[:min(len(instances), shown)] {
		names = append(names, "#"+strconv.Itoa(instance))
	}
	if len(instances) > shown {
		names = append(names, "…")
	}
	return strings.TrimSuffix(fmt.Sprintf("%d: %s", len(instances), strings.Join(names, " ")), ": ")
}
