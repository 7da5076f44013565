package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/properties/conform"
)

type conformCommand struct {
	*app
	flags     *pflag.FlagSet
	cases     int
	extended  bool
	precision precision
	patience  timeLimit
	replay    string
	out       string
}

// A precision is the value of --precision.
type precision string

func (p *precision) register(cmd *cobra.Command) {
	*p = "double"
	addChoice(cmd, p, "precision", "the solver's `ARITHMETIC`", "double", "single")
}

func (p precision) single() bool { return p == "single" }

func newConformCommand(a *app) *cobra.Command {
	c := &conformCommand{app: a, patience: timeLimit(15 * time.Second)}
	cmd := &cobra.Command{
		Use:   "conform [flags] -- COMMAND [ARG...]",
		Short: "Test your own implementation of Algorithm 1, in any language",
		Long: `Start COMMAND once, and write one line of JSON to it for each case:

  {"problem": ..., "stepsizes": ..., "start": ..., "schedule": ..., "steps": T}

It must answer each with one line, {"x": [x(0), ..., x(T)]}, and flush it. Every
step is compared with Algorithm 1 up to rounding. A failure is shrunk, explained
and saved, and the exit status is 1. docs/your-solver.md has the details.`,
		Example: `  adversary conform -- python3 solver.py
  adversary conform --precision single --extended -- ./solver
  adversary conform --replay conform.case.json -- python3 solver.py`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 || cmd.ArgsLenAtDash() > 0 {
				return usageError(cmd, errors.New("conform takes a command after --, as in: conform -- python3 solver.py"))
			}
			return nil
		},
		RunE: a.action(c.run),
	}
	c.precision.register(cmd)
	c.flags = cmd.Flags()
	c.flags.IntVar(&c.cases, "cases", 300, "run `N` cases")
	c.flags.BoolVar(&c.extended, "extended", false, "add blocks, one-sided bounds, balls, simplices and the objectives made from data")
	c.flags.Var(&c.patience, "answer-timeout", "the `TIME` allowed for each answer, start-up included; 0 for no limit")
	c.flags.StringVar(&c.replay, "replay", "", "run only the case in this `FILE`: a saved failure, or any witness")
	c.flags.StringVarP(&c.out, "out", "o", "", "save a failing case as `FILE` (default conform.case.json)")
	return cmd
}

func (c *conformCommand) run(ctx context.Context, command []string) error {
	saved, out, err := c.prepare(ctx, command)
	if err != nil {
		return err
	}
	process, err := conform.Start(command, time.Duration(c.patience))
	if err != nil {
		return err
	}
	defer process.Close()
	passed, err := c.check(ctx, process, saved)
	process.Close()

	answer := &conformAnswer{Valid: err == nil, Cases: passed.Cases, Adversarial: passed.Adversarial, Steps: passed.Steps,
		Stopped: err != nil && ctx.Err() != nil, Notes: []string{}, command: c}
	failure, failed := errors.AsType[*conform.Failure](err)
	if err != nil && !failed && !answer.Stopped {
		return err
	}
	if answer.Stopped {
		answer.Notes = append(answer.Notes, fmt.Sprintf("The check was stopped early by %s.", stoppedBy(ctx)))
	}
	var unsaved error
	if err != nil {
		answer.Stderr = process.Stderr()
	}
	if failed {
		path := c.replay
		if saved == nil {
			path, unsaved = saveCase(out, failure.Case)
		}
		answer.explain(failure, path)
		answer.rerun = c.rerun(path, command)
	}
	if err := errors.Join(c.print(answer), unsaved); err != nil || answer.Valid {
		return err
	}
	return exitWith(statusCheckFailed)
}

// prepare returns the case to replay, or else the place to save one.
func (c *conformCommand) prepare(ctx context.Context, command []string) (*conform.Case, outFile, error) {
	if !c.flags.Changed("replay") {
		if c.cases < 1 {
			return nil, outFile{}, fmt.Errorf("--cases is %d, but it must be at least 1", c.cases)
		}
		out, err := prepareOut(c.out, "conform.case.json", command)
		return nil, out, err
	}
	for _, name := range []string{"cases", "extended", "out"} {
		if c.flags.Changed(name) {
			return nil, outFile{}, fmt.Errorf("--%s cannot go with --replay, which runs one saved case", name)
		}
	}
	saved, err := parseFile(ctx, c.replay, conform.ParseCase)
	return &saved, outFile{}, err
}

func (c *conformCommand) check(ctx context.Context, process *conform.Process, saved *conform.Case) (conform.Summary, error) {
	bar := c.startProgress("Testing")
	defer bar.finish()
	options := conform.Options{Seed: c.seed, Cases: c.cases, Single: c.precision.single(), Extended: c.extended, Progress: bar.set}
	if saved == nil {
		return conform.Check(ctx, process.Solve, options)
	}
	if err := conform.Compare(ctx, process.Solve, *saved, options); err != nil {
		return conform.Summary{}, err
	}
	return conform.Summary{Cases: 1, Steps: saved.Steps}, nil
}

func saveCase(out outFile, c conform.Case) (string, error) {
	data, err := c.Marshal()
	if err != nil {
		return "", err
	}
	return out.save(data)
}

// rerun is the command line that puts a saved case to the solver again.
func (c *conformCommand) rerun(path string, command []string) string {
	words := []string{"adversary conform --replay", pathArgument(path)}
	if c.precision.single() {
		words = append(words, "--precision single")
	}
	if c.flags.Changed("answer-timeout") {
		words = append(words, "--answer-timeout", time.Duration(c.patience).String())
	}
	words = append(words, "--")
	for _, word := range command {
		words = append(words, shellQuote(word, runtime.GOOS == "windows"))
	}
	return strings.Join(words, " ")
}
