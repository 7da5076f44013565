// Package flags defines the flags that several commands share, and turns them into input.
package flags

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// ProblemHelp ends the help of each command that takes a problem.
const ProblemHelp = `FILE is a problem file in JSON or YAML, or a bare matrix Q with --delay, or a
data set with --objective too. Without FILE, it runs the example ` + input.DefaultExample + `.`

// Problem is the flags that choose a problem and adjust it.
type Problem struct {
	*pflag.FlagSet // of the whole command
	// AsWritten keeps a Q that is semidefinite only up to rounding, to compare a run with.
	AsWritten bool

	example, start, l1, header, momentum string
	delay, jitter, gap, threads, agents  int
	ridge                                float64
	mean                                 bool
	options                              problemfile.Options
}

// Register adds the flags to a command.
func (f *Problem) Register(cmd *cobra.Command) {
	f.FlagSet = cmd.Flags()
	f.StringVar(&f.example, "example", "", "use the built-in problem `NAME` in place of FILE")
	f.IntVar(&f.delay, "delay", 0, "let every read be up to `D` steps old, whatever FILE says")
	f.IntVar(&f.jitter, "jitter", 0, "keep every age within `J` steps of its link's delay: 0 is constant delays")
	f.IntVar(&f.gap, "gap", 0, "let every agent rest up to `G` steps in a row, whatever FILE says")
	f.IntSliceVar(&f.options.OwnDelay, "own-delay", nil, "let an agent's own block be up to `D` steps old in its gradient: a number or a list")
	f.IntVar(&f.threads, "threads", 0, "let at most `P` agents update in one step")
	Choice(cmd, &f.options.Draw, "draw", "`HOW` the agents that get the threads are chosen", "any", string(reference.RandomDraw))
	f.StringVar(&f.momentum, "momentum", "", "add `BETA` times an agent's last step to its next: a number, a list or a file")
	f.IntSliceVar(&f.options.Blocks, "blocks", nil, "each agent's number of variables, `SIZES`: a number or a list")
	f.IntVar(&f.agents, "agents", 0, "share the variables among `N` agents, as evenly as can be")
	f.StringVar(&f.start, "start", "", "the start `X`, whatever FILE says: a number, a list or a file")
	objectives := []string{"quadratic"}
	for _, loss := range reference.Losses() {
		objectives = append(objectives, string(loss))
	}
	Choice(cmd, &f.options.Objective, "objective", "the `KIND` of f, for a bare matrix or data set", objectives...)
	f.Float64Var(&f.ridge, "ridge", 0, "add `R`/2 times |x|^2 to an objective made from data")
	f.StringVar(&f.l1, "l1", "", "add `LAMBDA` times |x_k| for each variable: a number, a list or a file")
	f.BoolVar(&f.mean, "mean", false, "divide the loss by the number of samples")
	f.StringVar(&f.options.Label, "label", "", "the `COLUMN` of a table that holds the targets: a name, first, last or a number from 0")
	Choice(cmd, &f.header, "header", "the `ANSWER` to whether a table's first row is names, whatever it looks like", "yes", "no")
	f.StringSliceVar(&f.options.Drop, "drop", nil, "leave out these `COLUMNS` of a table, each named as for --label")
}

// ifGiven returns nil for a flag that is not on the command line.
func ifGiven[T any](f *Problem, name string, value T) *T {
	if !f.Changed(name) {
		return nil
	}
	return &value
}

// overrides returns what the flags change in a file, and the files that they name.
func (f *Problem) overrides(ctx context.Context) (o problemfile.Options, files []string, err error) {
	if f.Changed("blocks") && f.Changed("agents") {
		return o, nil, errors.New("give --blocks or --agents, not both")
	}
	o = f.options
	o.Delay, o.Gap = ifGiven(f, "delay", f.delay), ifGiven(f, "gap", f.gap)
	o.Jitter = ifGiven(f, "jitter", f.jitter)
	o.Threads, o.Agents = ifGiven(f, "threads", f.threads), ifGiven(f, "agents", f.agents)
	o.Ridge, o.Mean = ifGiven(f, "ridge", f.ridge), ifGiven(f, "mean", f.mean)
	o.Header = ifGiven(f, "header", f.header == "yes")
	var source input.Problem
	if f.Changed("l1") {
		if o.L1, err = oneOrEach(ctx, &source, f.l1); err != nil {
			return o, nil, fmt.Errorf("--l1: %w", err)
		}
	}
	if f.Changed("momentum") {
		if o.Momentum, err = oneOrEach(ctx, &source, f.momentum); err != nil {
			return o, nil, fmt.Errorf("--momentum: %w", err)
		}
	}
	return o, source.Files, nil
}

// oneOrEach reads a flag that is one number for all, a list or a file.
func oneOrEach(ctx context.Context, source *input.Problem, value string) ([]float64, error) {
	values, err := source.Vector(ctx, value, 1)
	if _, typed := input.ParseList(value); err == nil && len(values) == 1 && !typed {
		err = errors.New("the file has one entry: for one value for all, give the number itself")
	}
	return values, err
}

// Load reads the problem that args[0] names, or else a built-in one.
func (f *Problem) Load(ctx context.Context, args []string) (p *input.Problem, err error) {
	options, files, err := f.overrides(ctx)
	if err != nil {
		return nil, err
	}
	switch named := f.Changed("example"); {
	case len(args) > 0 && named:
		err = errors.New("give FILE or --example, not both")
	case len(args) > 0:
		if p, err = input.Read(ctx, args[0], options); err == nil && !f.AsWritten {
			p.MendRounding(ctx)
		}
	case named:
		p, err = input.ReadExample(f.example, options)
	default:
		p, err = input.ReadExample(input.DefaultExample, options)
	}
	if err != nil {
		return nil, err
	}
	if p.Files = append(p.Files, files...); !f.Changed("start") {
		return p, nil
	}
	spec := p.Spec()
	if spec.Start, err = p.Vector(ctx, f.start, p.Dim()); err == nil {
		p.Problem, err = reference.NewProblem(spec)
	}
	if err != nil {
		return nil, fmt.Errorf("--start: %w", err)
	}
	return p, nil
}
