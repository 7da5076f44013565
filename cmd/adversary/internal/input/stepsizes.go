package input

import (
	"fmt"
	"slices"

	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// A Unit is what a user's stepsizes are multiples of.
type Unit struct {
	// Key names it in JSON, and Title heads a table or an axis.
	Key, Title string
	phrase     string
}

// The units.
var (
	PaperBound   = Unit{"scale", "Scale", "scale %s"}
	LearningRate = Unit{"stepsize", "Stepsize", "stepsize %s"}
	Damping      = Unit{"damping", "Damping ω", "ω = %s"}
	Rule         = Unit{"rule", "Multiple of the rule", "%s times the rule"}
	Listed       = Unit{"given", "Multiple of those given", "%s times the given stepsizes"}
)

// Say puts a multiple into words, such as "scale 1.5".
func (u Unit) Say(side rounding.Direction, multiples ...float64) string {
	return fmt.Sprintf(u.phrase, side.Span(multiples))
}

// Stepsizes hold one γ for each agent or for each variable.
type Stepsizes struct {
	Values []float64
	// Scales holds each agent's as a multiple of its bound in Theorem 1, or just the one --scale.
	Scales []float64
	// Multiple is how many of Unit the user asked for. It is zero for stepsizes given outright.
	Multiple float64
	Unit     Unit
	// Side is where their figures may err, once something has been proved of them.
	Side rounding.Direction
}

// Measure compares stepsizes with the bound.
func Measure(p *reference.Problem, values []float64) (Stepsizes, error) {
	scales, err := rounding.Scales(p, values)
	return Stepsizes{Values: values, Scales: scales}, err
}

// Rounded returns the same stepsizes, with figures that err to one side.
func (s Stepsizes) Rounded(side rounding.Direction) Stepsizes {
	s.Side = side
	return s
}

// Scale is the greatest of the agents' scales.
func (s Stepsizes) Scale() float64 { return slices.Max(s.Scales) }

// Name is for a headline: a multiple of the user's unit, or else scales, with the stepsizes if they were given outright.
func (s Stepsizes) Name() string {
	switch scales := PaperBound.Say(s.Side, s.Scales...); {
	case s.Multiple != 0:
		return s.Unit.Say(s.Side, s.Multiple)
	case s.Unit == Unit{}:
		return scales
	case slices.Min(s.Values) == slices.Max(s.Values):
		return fmt.Sprintf("%s (%s)", scales, LearningRate.Say(s.Side, s.Values[0]))
	default:
		return fmt.Sprintf("%s (stepsizes %s)", scales, s.Side.Span(s.Values))
	}
}

// Summary gives the range of the stepsizes and of their scales.
func (s Stepsizes) Summary() string {
	return fmt.Sprintf("%s (%s times the paper's bound)", s.Side.Span(s.Values), s.Side.Span(s.Scales))
}
