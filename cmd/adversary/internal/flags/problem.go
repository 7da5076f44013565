// Package flags defines the flags that several commands share, and turns them into input.
package flags

import (
	"context"
	"errors"
	"fmt"
	"math"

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
	example, start string
	delay, gap     int
	ridge          float64
	options        problemfile.Options
}

// Register adds the flags to a command.
func (f *Problem) Register(cmd *cobra.Command) {
	f.FlagSet = cmd.Flags()
	f.StringVar(&f.example, "example", "", "use the built-in problem `NAME` in place of FILE")
	f.IntVar(&f.delay, "delay", 0, "let every read be up to `D` steps old, whatever FILE says")
	f.IntVar(&f.gap, "gap", 0, "let every agent rest up to `G` steps in a row, whatever FILE says")
	f.StringVar(&f.start, "start", "", "the start `X`, whatever FILE says: a number, a list or a file")
	objectives := []string{"quadratic"}
	for _, loss := range reference.Losses() {
		objectives = append(objectives, string(loss))
	}
	Choice(cmd, &f.options.Objective, "objective", "the `KIND` of f, for a bare matrix or data set", objectives...)
	f.Float64Var(&f.ridge, "ridge", 0, "add `R`/2 times |x|^2 to an objective made from data")
	f.StringVar(&f.options.Label, "label", "", "the `COLUMN` of a table that holds the targets: a name, first, last or a number from 0")
}

// ifGiven returns nil for a flag that is not on the command line.
func ifGiven[T any](flags *pflag.FlagSet, name string, value T) *T {
	if !flags.Changed(name) {
		return nil
	}
	return &value
}

// Load reads the problem that args[0] names, or else a built-in one.
func (f *Problem) Load(ctx context.Context, args []string) (p *input.Problem, err error) {
	for _, name := range []string{"delay", "gap"} {
		if steps, _ := f.GetInt(name); steps < 0 || steps > reference.MaxDelay {
			return nil, fmt.Errorf("--%s is %d, but it must be a whole number of steps from 0 to %d", name, steps, reference.MaxDelay)
		}
	}
	options := f.options
	options.Delay, options.Gap, options.Ridge = ifGiven(f.FlagSet, "delay", f.delay), ifGiven(f.FlagSet, "gap", f.gap), ifGiven(f.FlagSet, "ridge", f.ridge)
	switch named := f.Changed("example"); {
	case len(args) > 0 && named:
		err = errors.New("give FILE or --example, not both")
	case len(args) > 0:
		p, err = input.Read(ctx, args[0], options)
	case named:
		p, err = input.ReadExample(f.example, options)
	default:
		p, err = input.ReadExample(input.DefaultExample, options)
	}
	if err != nil || !f.Changed("start") {
		return p, err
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

// Stepsizes is --scale and --stepsizes.
type Stepsizes struct {
	flags *pflag.FlagSet
	scale float64
	list  string
}

// Register adds the flags to a command.
func (f *Stepsizes) Register(cmd *cobra.Command) {
	f.flags = cmd.Flags()
	f.flags.Float64Var(&f.scale, "scale", 0, "stepsizes as `A` times each agent's bound in Theorem 1")
	f.flags.StringVar(&f.list, "stepsizes", "", "the stepsizes `S` themselves: a number, a list such as 0.1,0.2, or a file")
}

// Given reports whether the command line has any of the flags.
func (f *Stepsizes) Given() bool { return f.flags.Changed("scale") || f.flags.Changed("stepsizes") }

// Load returns the stepsizes that the flags give, or else those at the given scale.
func (f *Stepsizes) Load(ctx context.Context, p *input.Problem, scale float64) (s input.Stepsizes, err error) {
	if f.flags.Changed("stepsizes") {
		if f.flags.Changed("scale") {
			return s, errors.New("give --scale or --stepsizes, not both")
		}
		if s.Values, err = p.Vector(ctx, f.list, p.Agents()); err == nil {
			s, err = input.Measure(p.Problem, s.Values)
		}
		if err != nil {
			return s, fmt.Errorf("--stepsizes: %w", err)
		}
		return s, nil
	}
	if f.Given() {
		scale = f.scale
	}
	if err := Positive("scale", scale); err != nil {
		return s, err
	}
	s = input.Stepsizes{Values: p.LocalRule(scale), Scales: []float64{scale}}
	if err := p.CheckStepsizes(s.Values); err != nil {
		return s, fmt.Errorf("at scale %v the stepsizes do not fit in float64: %w", scale, err)
	}
	return s, nil
}

// Positive refuses a flag's value unless it is finite and positive.
func Positive(name string, value float64) error {
	if !(value > 0) || math.IsInf(value, 0) {
		return fmt.Errorf("--%s is %v, but it must be finite and positive", name, value)
	}
	return nil
}
