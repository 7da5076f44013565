package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/reference"
)

// stepsizeFlags are --scale and --stepsizes.
type stepsizeFlags struct {
	flags *pflag.FlagSet
	scale float64
	list  string
}

// stepsizes are each agent's γ_i, and how they compare with Theorem 1's bound.
type stepsizes struct {
	values []float64
	// scales holds each γ_i as a multiple of its bound, or just the one --scale.
	scales []float64
}

func (f *stepsizeFlags) register(cmd *cobra.Command) {
	f.flags = cmd.Flags()
	f.flags.Float64Var(&f.scale, "scale", 0, "stepsizes as `A` times each agent's bound in Theorem 1")
	f.flags.StringVar(&f.list, "stepsizes", "", "the stepsizes `S` themselves: a number, a list such as 0.1,0.2, or a file")
}

func (f *stepsizeFlags) given() bool {
	return f.flags.Changed("scale") || f.flags.Changed("stepsizes")
}

// load returns the stepsizes that the flags give, or else those at defaultScale.
func (f *stepsizeFlags) load(ctx context.Context, in *input, defaultScale float64) (stepsizes, error) {
	switch {
	case !f.given():
		return stepsizesAt(in.Problem, defaultScale)
	case !f.flags.Changed("stepsizes"):
		return stepsizesAt(in.Problem, f.scale)
	case f.flags.Changed("scale"):
		return stepsizes{}, errors.New("give --scale or --stepsizes, not both")
	}
	var s stepsizes
	values, err := in.readVector(ctx, f.list, in.Agents())
	if err == nil {
		s, err = measureStepsizes(in.Problem, values)
	}
	if err != nil {
		return s, fmt.Errorf("--stepsizes: %w", err)
	}
	return s, nil
}

func stepsizesAt(p *reference.Problem, scale float64) (stepsizes, error) {
	if !(scale > 0) || math.IsInf(scale, 0) {
		return stepsizes{}, fmt.Errorf("--scale is %v, but it must be finite and positive", scale)
	}
	s := stepsizes{p.LocalRule(scale), []float64{scale}}
	if err := p.CheckStepsizes(s.values); err != nil {
		return s, fmt.Errorf("at scale %v the stepsizes do not fit in float64: %w", scale, err)
	}
	return s, nil
}

func measureStepsizes(p *reference.Problem, values []float64) (stepsizes, error) {
	scales, err := p.Scales(values)
	return stepsizes{values, scales}, err
}

// scale is the greatest of the agents' scales.
func (s stepsizes) scale() float64 { return slices.Max(s.scales) }

// insideBound reports whether every scale is below 1 by more than its rounding:
// a sum of one term per agent, and a few products.
func (s stepsizes) insideBound() bool {
	return s.scale() < 1-float64(len(s.values)+4)*0x1p-52
}

func (s stepsizes) summary() string {
	return fmt.Sprintf("%s (%s times the paper's bound)", span(s.values), span(s.scales))
}
