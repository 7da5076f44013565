package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference/problemfile"
)

type auditCommand struct {
	*app
	problem   problemFlags
	stepsizes stepsizeFlags
	precision precision
	expect    expectation
	out       string
	html      htmlFlag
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
	c.problem.register(cmd)
	_ = cmd.Flags().MarkHidden("example") // it cannot go with FILE
	c.stepsizes.register(cmd)
	c.precision.register(cmd)
	c.html.register(cmd)
	addChoice(cmd, &c.expect.wanted, "expect", "exit 1 unless this is the `VERDICT` of the local rule for the delays that occurred", safe, unknown)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the problem with the delays and gaps that occurred as `FILE`")
	return cmd
}

func (c *auditCommand) run(ctx context.Context, args []string) error {
	if !c.stepsizes.given() {
		return errors.New("audit needs the stepsizes that the run used: give --stepsizes, or --scale for the local rule with FILE's delays")
	}
	in, declared, err := c.loadProblem(ctx, args[0])
	if err != nil {
		return err
	}
	used, err := c.stepsizes.load(ctx, in, 0)
	if err != nil {
		return err
	}
	var out outFile
	if c.out != "" {
		if out, err = prepareOut(c.out, "", append(in.files, args[1])); err != nil {
			return err
		}
	}
	if err := c.html.prepare(append(in.files, args[1]), c.out); err != nil {
		return err
	}
	report, err := await(ctx, args[1], func() (*audit.Report, error) { return c.check(ctx, in, used.values, args[1]) })
	if err != nil {
		return err
	}
	answer := newAuditAnswer(in, report, declared)
	found := c.decide(ctx, answer)
	var unsaved error
	if c.out != "" {
		unsaved = answer.save(out)
	}
	if err := errors.Join(c.print(answer), unsaved); err != nil {
		return err
	}
	if err := c.report(ctx, c.html, "audit: "+args[1], answer, func(d *drawing) { d.audit(answer) }); err != nil {
		return err
	}
	if !answer.Valid {
		return exitWith(statusCheckFailed)
	}
	return c.expect.check(found)
}

// loadProblem also takes a problem with no delays, unless --scale needs them.
func (c *auditCommand) loadProblem(ctx context.Context, path string) (in *input, declared bool, err error) {
	in, err = c.problem.load(ctx, []string{path})
	if !errors.Is(err, problemfile.ErrNoDelays) || c.problem.flags.Changed("scale") {
		return in, true, err
	}
	if err := c.problem.flags.Set("delay", "0"); err != nil {
		return nil, false, err
	}
	in, err = c.problem.load(ctx, []string{path})
	return in, false, err
}

func (c *auditCommand) check(ctx context.Context, in *input, stepsizes []float64, path string) (*audit.Report, error) {
	file, name := os.Stdin, "standard input"
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
		}
		defer func() { _ = file.Close() }()
		name = path
	}
	history := &meteredReader{Reader: file, bar: c.startProgress("Auditing")}
	defer history.bar.finish()
	if info, err := file.Stat(); err == nil {
		history.size = info.Size()
	}
	report, err := audit.Check(ctx, in.Problem, stepsizes, history, audit.Options{Single: c.precision.single()})
	switch {
	case err == nil:
		return report, nil
	case errors.Is(err, ctx.Err()):
		return nil, checkFailed("stopped by %s while auditing %s", stoppedBy(ctx), name)
	default:
		return nil, fmt.Errorf("%s: %w", name, withoutPath(err))
	}
}

// A meteredReader shows its progress as the first half of the work.
type meteredReader struct {
	io.Reader
	bar        *progress
	done, size int64
}

func (m *meteredReader) Read(buffer []byte) (int, error) {
	n, err := m.Reader.Read(buffer)
	if m.done += int64(n); m.size > 0 {
		m.bar.set(float64(m.done) / float64(m.size) / 2)
	}
	return n, err
}

// decide proves the local rule for the delays that occurred, if --expect asks for a verdict.
func (c *auditCommand) decide(ctx context.Context, a *auditAnswer) verdict {
	if c.expect.wanted == "" {
		return unknown
	}
	guarantee, err := a.report.Prove(ctx)
	if err != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("The stepsizes were not proved safe: %v.", err))
	}
	if guarantee == nil {
		return unknown
	}
	a.Proved = guarantee.Statement
	return safe
}
