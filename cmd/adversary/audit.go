package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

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
}

func newAuditCommand(a *app) *cobra.Command {
	c := &auditCommand{app: a}
	cmd := &cobra.Command{
		Use:   "audit FILE HISTORY",
		Short: "Check a recorded run of your own solver, and measure its delays",
		Long: `Check that each update in HISTORY is Algorithm 1's for the values that it read.
Report the delays and gaps that occurred, and how the stepsizes compare with the
local rule for those delays.

HISTORY is JSON Lines, or - for standard input, with one update a line in any order:

  {"agent": 0, "version": 3, "read": {"1": 2}, "value": [0.25]}

Version 0 is FILE's start. A wrong update gives exit status 1, and a malformed or
impossible history 2. Stepsizes beyond the rule are reported, and fail the check
only under --expect safe. docs/your-solver.md has the details.`,
		Example: `  adversary audit problem.yaml history.jsonl --stepsizes 0.1,0.2
  cat agent-*.jsonl | adversary audit problem.yaml - --scale 0.95 --expect safe`,
		Args: argumentCount(2, 2, "a problem FILE and a HISTORY"),
		RunE: a.action(c.run),
	}
	c.problem.Register(cmd)
	_ = cmd.Flags().MarkHidden("example") // it cannot go with FILE
	c.stepsizes.Register(cmd)
	c.precision.Register(cmd)
	a.registerHTML(cmd)
	flags.Choice(cmd, &c.expect.Wanted, "expect", "exit 1 unless this is the `VERDICT` of the local rule for the delays that occurred", answer.Safe, answer.Unknown)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the problem with the delays and gaps that occurred as `FILE`")
	return cmd
}

func (c *auditCommand) run(ctx context.Context, args []string) error {
	if !c.stepsizes.Given() {
		return errors.New("audit needs the stepsizes that the run used: give --stepsizes, or --scale for the local rule with FILE's delays")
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
	a := answer.NewAudit(in, report, declared)
	found := c.decide(ctx, a)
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
	return c.expect.Check(found)
}

// loadProblem also takes a problem with no delays, unless --scale needs them.
func (c *auditCommand) loadProblem(ctx context.Context, path string) (in *input.Problem, declared bool, err error) {
	in, err = c.problem.Load(ctx, []string{path})
	if !errors.Is(err, problemfile.ErrNoDelays) || c.problem.Changed("scale") {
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
	report, err := audit.Check(ctx, in.Problem, stepsizes, history, audit.Options{Single: c.precision.Single()})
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

// decide proves the local rule for the delays that occurred, if --expect asks for a verdict.
func (c *auditCommand) decide(ctx context.Context, a *answer.Audit) answer.Verdict {
	if c.expect.Wanted == "" {
		return answer.Unknown
	}
	guarantee, err := a.Report.Prove(ctx)
	if err != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("The stepsizes were not proved safe: %v.", err))
	}
	if guarantee == nil {
		return answer.Unknown
	}
	a.Proved = guarantee.Statement
	return answer.Safe
}
