package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference/problemfile"
)

type auditCommand struct {
	*app
	problem   flags.Problem
	stepsizes flags.Stepsizes
	precision flags.Precision
	expect    flags.Expect
	tolerance float64
	effort    float64
}

// An audit looks for up to six certificates, and shares about one search's effort among them.
const effortPerProof = 0.2

func newAuditCommand(a *app) *cobra.Command {
	c := &auditCommand{app: a}
	cmd := &cobra.Command{
		Use:   "audit FILE HISTORY",
		Short: "Check a recorded run of your own solver, and measure its delays",
		Long: `Say whether the run in HISTORY converged, and check that each update is
Algorithm 1's for the values that it read. Report the threads, delays, least ages
and gaps that occurred, whether the stepsizes are proved safe for them, and which
stepsizes are proved safe if the stalest updates are discarded. Of a run that
failed, say whether staleness is to blame. If the updates follow from another
momentum than FILE's, say which.

HISTORY is JSON Lines, or - for standard input, with one update a line in any order:

  {"agent": 0, "version": 3, "read": {"1": 2}, "value": [0.25]}

Version 0 is FILE's start. A wrong update gives exit status 1, and a malformed or
impossible history 2. So does an f that is unbounded below, unless --expect is
given. Stepsizes that are not proved safe fail the check only under --expect
safe. docs/audit.md has the details.`,
		Example: `  adversary audit problem.yaml history.jsonl --stepsizes 0.1,0.2
  cat agent-*.jsonl | adversary audit problem.yaml - --scale 0.95 --expect safe`,
		Args: argumentCount(2, 2, "a problem FILE and a HISTORY"),
		RunE: a.action(c.run),
	}
	c.problem.AsWritten = true
	c.problem.Register(cmd)
	_ = cmd.Flags().MarkHidden("example") // it cannot go with FILE
	c.stepsizes.Register(cmd)
	c.precision.Register(cmd)
	a.registerHTML(cmd)
	flags.Choice(cmd, &c.expect.Wanted, "expect", "exit 1 unless this is the `VERDICT` for the delays and threads that occurred", answer.Safe, answer.Unknown)
	cmd.Flags().Float64Var(&c.tolerance, "tolerance", 0, "let each value v be off by `T`·max(1, |v|), for a solver that caches or prints few digits")
	cmd.Flags().Float64Var(&c.effort, "effort", 1, "do `E` times the usual work to prove stepsizes safe")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the problem with the delays, jitter, gaps and threads that occurred as `FILE`")
	return cmd
}

func (c *auditCommand) run(ctx context.Context, args []string) error {
	if !c.stepsizes.Given() {
		return errors.New("audit needs the stepsizes that the run used: give --stepsizes, or --scale for the local rule with FILE's delays")
	}
	if !(c.tolerance >= 0 && c.tolerance < 1) {
		return fmt.Errorf("--tolerance is %v, but it must be at least 0 and below 1", c.tolerance)
	}
	in, declared, err := c.loadProblem(ctx, args[0])
	if err != nil {
		return err
	}
	used, err := c.stepsizes.Load(ctx, in, 0)
	if err != nil {
		return err
	}
	var out outfile.File
	if c.out != "" {
		if out, err = outfile.Prepare(c.out, "", append(in.Files, args[1])); err != nil {
			return err
		}
	}
	if err := c.prepareHTML(append(in.Files, args[1]), out); err != nil {
		return err
	}
	report, err := console.Await(ctx, args[1], func() (*audit.Report, error) { return c.check(ctx, in, used.Values, args[1]) })
	if err != nil {
		return err
	}
	advice, err := c.advise(ctx, report)
	if err != nil {
		return in.Blame(err)
	}
	a := answer.NewAudit(in, report, advice, declared)
	var unsaved error
	if c.out != "" {
		unsaved = a.Save(out)
	}
	if err := errors.Join(c.Print(a), unsaved); err != nil {
		return err
	}
	if err := c.saveHTML(ctx, "audit: "+args[1], a, pages.Sources{}); err != nil {
		return err
	}
	if !a.Valid {
		return console.FailedCheck("")
	}
	// The report on the updates stands, although no stepsize could be safe. With --expect, the verdict sets the status.
	if advice.Unbounded != nil && c.expect.Wanted == "" {
		return in.Blame(advice.Unbounded)
	}
	return c.expect.Check(a.Verdict)
}

// loadProblem also takes a problem with no delays, unless --scale needs them.
func (c *auditCommand) loadProblem(ctx context.Context, path string) (in *input.Problem, declared bool, err error) {
	in, err = c.problem.Load(ctx, []string{path})
	if !errors.Is(err, problemfile.ErrNoDelays) || c.problem.Changed("scale") && !c.problem.Changed("stepsizes") || c.problem.Changed("rule") {
		return in, true, err
	}
	if err := c.problem.Set("delay", "0"); err != nil {
		return nil, false, err
	}
	in, err = c.problem.Load(ctx, []string{path})
	return in, false, err
}

func (c *auditCommand) check(ctx context.Context, in *input.Problem, stepsizes []float64, path string) (*audit.Report, error) {
	file, name := os.Stdin, "standard input"
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, fmt.Errorf("%s: %w", path, console.Cause(err))
		}
		defer func() { _ = file.Close() }()
		name = path
	}
	history := &meteredReader{Reader: file, bar: c.StartProgress("Auditing")}
	defer history.bar.Finish()
	if info, err := file.Stat(); err == nil {
		history.size = info.Size()
	}
	report, err := audit.Check(ctx, in.Problem, stepsizes, history, audit.Options{Single: c.precision.Single(), Tolerance: c.tolerance})
	switch {
	case err == nil:
		return report, nil
	case errors.Is(err, ctx.Err()):
		return nil, console.Stopped(ctx, "while auditing "+name)
	default:
		return nil, fmt.Errorf("%s: %w", name, console.Cause(err))
	}
}

// A meteredReader shows its progress as the first half of the work.
type meteredReader struct {
	io.Reader
	bar        *console.Progress
	done, size int64
}

func (m *meteredReader) Read(buffer []byte) (int, error) {
	n, err := m.Reader.Read(buffer)
	if m.done += int64(n); m.size > 0 {
		m.bar.Set(float64(m.done) / float64(m.size) / 2)
	}
	return n, err
}

func (c *auditCommand) advise(ctx context.Context, report *audit.Report) (audit.Advice, error) {
	bar := c.StartProgress("Proving")
	defer bar.Finish()
	return report.Advise(ctx, certify.Options{Seed: c.seed, Effort: c.effort * effortPerProof, Progress: bar.Set})
}
