package main

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/flags"
	"example.com/stalemate/cmd/adversary/internal/outfile"
)

// An app holds what the commands share: the output and the flags that steer it.
type app struct {
	*console.Console
	seed    uint64
	timeout time.Duration // zero is no limit
	out     string
	html    outfile.File // its path is empty unless a page is wanted
	args    []string     // the command line, for a page to repeat
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, out *console.Console) int {
	root := newRoot(&app{Console: out, args: args})
	root.SetArgs(args)
	root.SetOut(out.Stdout)
	root.SetErr(out.Stderr)
	return out.Exit(root.ExecuteContext(ctx))
}

func newRoot(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "adversary",
		Short: "Find the delays that break asynchronous gradient descent",
		Long: `Which stepsizes are safe for asynchronous block coordinate descent on your
problem and your network, and what does the failure look like past that?

Stepsizes are given as numbers, as a formula, or as a scale: a multiple of the
bound in Ubl and Hale's Theorem 1, which covers every scale below 1. A verdict
is safe (proved), broken (proved) or unknown.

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
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	group("Choose stepsizes:", newExampleCommand(a), newBracketCommand(a), newCertifyCommand(a), newRateCommand(a), newSearchCommand(a), newRefuteCommand(a))
	group("Check and replay a result:", newVerifyCommand(a), newSolveCommand(a))
	group("Test your own solver:", newConformCommand(a), newAuditCommand(a))
	group("Test the paper:", newPaperCommand(a))
	global := root.PersistentFlags()
	global.BoolVar(&a.JSON, "json", false, "print the result as JSON")
	global.Uint64Var(&a.seed, "seed", 0, "seed `N` of every random choice: the same seed gives the same answer")
	global.Var(flags.TimeLimit(&a.timeout), "timeout", "stop after this `TIME`, such as 30s or 5m, and keep what is already proved")
	root.SetFlagErrorFunc(flagError)
	flags.ReadDecimals(root)
	return root
}

// flagError puts strconv's complaints about a flag's value into plain words.
func flagError(cmd *cobra.Command, err error) error {
	if number, ok := errors.AsType[*strconv.NumError](err); ok {
		cause := "is not a whole number"
		switch {
		case errors.Is(number, strconv.ErrRange):
			cause = "is out of range"
		case number.Func == "ParseFloat":
			cause = "is not a number"
		case number.Func == "ParseUint":
			cause += " from 0 up"
		case number.Func == "ParseBool":
			cause = "is not true or false"
		}
		err = errors.New(strings.Replace(err.Error(), number.Error(), strconv.Quote(number.Num)+" "+cause, 1))
	}
	return usageError(cmd, err)
}

// action turns a command's body into cobra's RunE. Its context ends at
// --timeout or Ctrl-C.
func (a *app) action(run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := flags.CheckRanges(cmd.Flags()); err != nil {
			return err
		}
		ctx := cmd.Context()
		if a.timeout != 0 {
			limited, cancel := context.WithTimeout(ctx, a.timeout)
			defer cancel()
			ctx = limited
		}
		return flags.Blame(cmd.Flags(), run(ctx, args))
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

var optionalFile = argumentCount(0, 1, "at most one FILE")

// argumentCount accepts from least to most arguments, and says what it wants.
func argumentCount(least, most int, wanted string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return usageError(cmd, fmt.Errorf("%s takes %s, but got %s", cmd.Name(), wanted, console.Count(len(args), "argument")))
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
