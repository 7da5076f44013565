package main

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// An app holds what every command shares: the output and the global flags.
type app struct {
	*console
	seed    uint64
	timeout timeLimit
	args    []string // the command line, for a report to repeat
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, out *console) int {
	root := newRoot(&app{console: out, args: args})
	root.SetArgs(args)
	root.SetOut(out.stdout)
	root.SetErr(out.stderr)
	return out.exitStatus(root.ExecuteContext(ctx))
}

func newRoot(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "adversary",
		Short: "Find the delays that break asynchronous gradient descent",
		Long: `Which stepsizes are safe for asynchronous block coordinate descent on your
problem and your network, and what does the failure look like past that?

Stepsizes are given as a scale: a multiple of the bound in Ubl and Hale's
Theorem 1, which covers every scale below 1. A verdict is safe (proved),
broken (proved) or unknown.

Exit status: 0 it ran, 1 a check failed, 2 bad input.`,
		Example: `  adversary bracket                      what is safe and what breaks, on an example
  adversary example pair > problem.json  start a problem of your own
  adversary search problem.json --scale 4 --out witness.json
  adversary verify witness.json`,
		Version:                    version(),
		Args:                       refuseUnknownCommand,
		RunE:                       func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		SuggestionsMinimumDistance: 2,
		SilenceErrors:              true,
		SilenceUsage:               true,
	}
	root.AddCommand(
		newBracketCommand(a),
		newSearchCommand(a),
		newCertifyCommand(a),
		newVerifyCommand(a),
		newSolveCommand(a),
		newConformCommand(a),
		newAuditCommand(a),
		newPaperCommand(a),
		newExampleCommand(a),
	)
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print the result as JSON")
	flags.Uint64Var(&a.seed, "seed", 0, "seed `N` of every random choice: the same seed gives the same answer")
	flags.Var(&a.timeout, "timeout", "stop after this `TIME`, such as 30s or 5m, and keep what is already proved")
	root.SetFlagErrorFunc(usageError)
	return root
}

// action turns a command's body into cobra's RunE. Its context ends at
// --timeout or Ctrl-C.
func (a *app) action(run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		ctx, cancel := a.timeout.apply(cmd.Context())
		defer cancel()
		return run(ctx, args)
	}
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w (see \"%s --help\")", err, cmd.CommandPath())
}

func refuseUnknownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command %q: did you mean %q?", args[0], near[0])
	}
	return usageError(cmd, fmt.Errorf("unknown command %q", args[0]))
}

// argumentCount accepts from least to most arguments, and says what it wants.
func argumentCount(least, most int, wanted string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return usageError(cmd, fmt.Errorf("%s takes %s, but got %s", cmd.Name(), wanted, count(len(args), "argument")))
		}
		return nil
	}
}

// version is the module version that the go command stamped into the binary.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "" {
		return "(devel)"
	}
	return info.Main.Version
}
