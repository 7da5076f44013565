package flags

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/formula"
	"example.com/stalemate/cmd/adversary/internal/input"
)

// RuleUsage describes --rule.
const RuleUsage = "each agent's stepsize as a `FORMULA`, such as \"2 / sum(L * (1 + Din + Dout))\""

// Stepsizes is the flags that give stepsizes, and a multiple of them.
type Stepsizes struct {
	flags      *pflag.FlagSet
	scale      float64
	list, rule string
}

// Register adds the flags to a command.
func (f *Stepsizes) Register(cmd *cobra.Command) {
	f.flags = cmd.Flags()
	f.flags.Float64Var(&f.scale, "scale", 0, "`A` times the stepsizes given, or else times each agent's bound in Theorem 1")
	f.flags.StringVar(&f.list, "stepsizes", "", "the stepsizes `S`: a number, a list or a file with one for each agent or variable, or jacobi")
	f.flags.StringVar(&f.rule, "rule", "", RuleUsage)
}

// Given reports whether the command line has any of the flags.
func (f *Stepsizes) Given() bool {
	return slices.ContainsFunc([]string{"scale", "stepsizes", "rule"}, f.flags.Changed)
}

// Load returns the stepsizes that the flags give, or else the local rule's at the given scale.
func (f *Stepsizes) Load(ctx context.Context, p *input.Problem, scale float64) (s input.Stepsizes, err error) {
	if f.flags.Changed("scale") {
		scale = f.scale
	} else if f.Given() {
		scale = 1
	}
	values, unit, err := f.direction(ctx, p)
	if err != nil {
		return s, err
	}
	if floats.Scale(scale, values); unit == input.PaperBound {
		values = p.LocalRule(scale)
	}
	if s, err = input.Measure(p.Problem, values); err != nil {
		return s, fmt.Errorf("at scale %v the stepsizes do not fit in float64: %w", scale, err)
	}
	if s.Unit = unit; unit == input.PaperBound {
		s.Scales = []float64{scale}
	}
	if outright := unit == input.LearningRate || unit == input.Listed; !outright || f.flags.Changed("scale") {
		s.Multiple = scale
	}
	return s, nil
}

// direction returns what --scale multiplies, or nil for the local rule.
func (f *Stepsizes) direction(ctx context.Context, p *input.Problem) (values []float64, unit input.Unit, err error) {
	flag := "stepsizes"
	switch listed, ruled := f.flags.Changed("stepsizes"), f.flags.Changed("rule"); {
	case listed && ruled:
		return nil, unit, errors.New("give --stepsizes or --rule, not both")
	case ruled:
		var rule *formula.Formula
		flag, unit = "rule", input.Rule
		if rule, err = formula.Parse(f.rule); err == nil {
			values, err = rule.Stepsizes(p.Problem)
		}
	case !listed:
		return nil, input.PaperBound, nil
	case f.list == "jacobi":
		unit = input.Damping
		values, err = p.JacobiRule(1)
	default:
		unit = input.Listed
		values, err = p.Vector(ctx, f.list, p.Agents())
		if errors.Is(err, input.ErrNoVector) {
			err = fmt.Errorf("%w, nor the word jacobi", err)
		} else if err == nil {
			err = p.CheckStepsizes(values)
		}
	}
	if err != nil {
		return nil, unit, fmt.Errorf("--%s: %w", flag, err)
	}
	if unit == input.Listed && slices.Min(values) == 1 && slices.Max(values) == 1 {
		unit = input.LearningRate
	}
	return values, unit, nil
}
