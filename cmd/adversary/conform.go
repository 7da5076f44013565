package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/conform"
)

type conformCommand struct {
	*app
	flags     *pflag.FlagSet
	cases     int
	extended  bool
	with      []string
	precision flags.Precision
	patience  time.Duration
	replay    string
}

func newConformCommand(a *app) *cobra.Command {
	c := &conformCommand{app: a, patience: 15 * time.Second}
	cmd := &cobra.Command{
		Use:   "conform [flags] -- COMMAND [ARG...]",
		Short: "Test your own implementation of Algorithm 1, in any language",
		Long: `Start COMMAND once, and write one line of JSON to it for each case:

  {"problem": ..., "stepsizes": ..., "start": ..., "schedule": ..., "steps": T}

It must answer each with one line, {"x": [x(0), ..., x(T)]}, and flush it. Every
step is compared with Algorithm 1 up to rounding. A failure is shrunk, explained
and saved, and the exit status is 1. docs/conform.md has the details.`,
		Example: `  adversary conform -- python3 solver.py
  adversary conform --precision single --extended -- ./solver
  adversary conform --with l1,own_delay,momentum -- python3 solver.py
  adversary conform --replay conform.case.json -- python3 solver.py`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 || cmd.ArgsLenAtDash() > 0 {
				return usageError(cmd, errors.New("conform takes a command after --, as in: conform -- python3 solver.py"))
			}
			return nil
		},
		RunE: a.action(c.run),
	}
	c.precision.Register(cmd)
	c.flags = cmd.Flags()
	c.flags.IntVar(&c.cases, "cases", 300, "run `N` cases")
	c.flags.BoolVar(&c.extended, "extended", false, "add blocks, one-sided bounds, balls, simplices and the objectives made from data")
	c.flags.StringSliceVar(&c.with, "with", nil, "also send these `ADDITIONS`: l1, own_delay, threads, momentum, jitter, and with --extended mean and variable_stepsizes; all is every one but momentum and jitter")
	c.flags.Var(flags.TimeLimit(&c.patience), "answer-timeout", "the `TIME` allowed for each answer, start-up included; 0 for no limit")
	c.flags.StringVar(&c.replay, "replay", "", "run only the case in this `FILE`: a saved failure, or any witness")
	c.flags.StringVarP(&c.out, "out", "o", "", "save a failing case as `FILE` (default conform.case.json)")
	return cmd
}

func (c *conformCommand) run(ctx context.Context, command []string) error {
	additions, err := properties.ParseAdditions(c.with...)
	if err != nil {
		return fmt.Errorf("--with: %w", err)
	}
	saved, out, err := c.prepare(ctx, command)
	if err != nil {
		return err
	}
	process, err := conform.Start(command, c.patience)
	if err != nil {
		return err
	}
	defer process.Close()
	bar := c.StartProgress("Testing")
	options := conform.Options{Seed: c.seed, Cases: c.cases, Single: c.precision.Single(), Extended: c.extended, Additions: additions, Progress: bar.Set}
	var passed conform.Summary
	if saved == nil {
		passed, err = conform.Check(ctx, process.Solve, options)
	} else if err = conform.Compare(ctx, process.Solve, *saved, options); err == nil {
		passed = conform.Summary{Cases: 1, Steps: saved.Steps}
	}
	bar.Finish()
	process.Close()

	check := answer.ConformCheck{Extended: c.extended, With: c.with, Precision: string(c.precision), Replay: c.replay, Rerun: func(path string) string { return c.rerun(path, command) }}
	a, unsaved := answer.NewConform(ctx, check, passed, err, out)
	if a == nil {
		return unsaved
	}
	if !a.Valid {
		a.Stderr = process.Stderr()
	}
	if err := errors.Join(c.Print(a), unsaved); err != nil || a.Valid {
		return err
	}
	return console.FailedCheck("")
}

// prepare returns the case to replay, or else the place to save one.
func (c *conformCommand) prepare(ctx context.Context, command []string) (*conform.Case, outfile.File, error) {
	if !c.flags.Changed("replay") {
		out, err := outfile.Prepare(c.out, "conform.case.json", command)
		return nil, out, err
	}
	for _, name := range []string{"cases", "extended", "with", "out"} {
		if c.flags.Changed(name) {
			return nil, outfile.File{}, fmt.Errorf("--%s cannot go with --replay, which runs one saved case", name)
		}
	}
	saved, err := input.Parse(ctx, c.replay, conform.ParseCase)
	return &saved, outfile.File{}, err
}

// rerun is the command line that puts a saved case to the solver again.
func (c *conformCommand) rerun(path string, command []string) string {
	words := []string{"adversary conform --replay", console.Path(path)}
	if c.precision.Single() {
		words = append(words, "--precision single")
	}
	if c.flags.Changed("answer-timeout") {
		words = append(words, "--answer-timeout", c.patience.String())
	}
	return strings.Join(append(words, "--", console.Arguments(command...)), " ")
}
