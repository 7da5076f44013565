package proofs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A Kind is the argument by which a certificate shows stepsizes to be safe.
// docs/theory/certificates.md derives each.
type Kind string

// The kinds. All but Contraction need f bounded below (Assumption 2).
const (
	LocalRule   Kind = "local-rule"  // Theorem 1: descent and convergence
	Weighted    Kind = "weighted"    // the same, with a weight for each agent
	Signs       Kind = "signs"       // descent and convergence, for quadratics
	Contraction Kind = "contraction" // convergence, for quadratics in a box or unconstrained
	Gain        Kind = "gain"        // convergence, for quadratics with no constraints and no gaps
)

// An argument is all that the checker knows of one kind.
type argument struct {
	// scope says why the kind does not apply to a built-in problem, or returns "".
	scope func(p *reference.Problem) string
	// shapes checks the lengths and ranges of the multipliers.
	shapes     func(c *Certificate) error
	inequality func(meter *work.Meter, c *Certificate) error
	// boundsBelow is set where the inequality itself proves Assumption 2.
	boundsBelow bool
	guarantee   Guarantee
}

var arguments = map[Kind]argument{
	LocalRule: localRuleArgument, Weighted: weightedArgument, Contraction: contractionArgument,
	Signs: signsArgument, Gain: gainArgument,
}

// ErrOutOfScope reports a certificate whose kind does not apply to its problem.
var ErrOutOfScope = errors.New("the certificate does not apply to this problem")

// A Certificate says that stepsizes are safe on a problem, from every start and
// under every admissible schedule.
type Certificate struct {
	Kind      Kind
	Problem   *reference.Problem
	Stepsizes []float64
	Proof     Multipliers
}

// Multipliers are the free numbers in a certificate's inequality. No choice of
// them can make unsafe stepsizes pass. Those that a kind does not use are empty.
type Multipliers struct {
	// Weights are the positive v: one per variable for Contraction, and otherwise
	// one per agent or, for a quadratic, one per variable.
	Weights []float64 `json:"weights,omitempty"`

	// ReaderWeights are Gain's positive u, as many as Weights.
	ReaderWeights []float64 `json:"reader_weights,omitempty"`

	// Gain cuts the frequencies ω into bands, at values of tan(ω/4) that rise to
	// 1. The multiplier in band k, which ends at Ends[k], is
	//
	//	Sizes[k] · (1 + i·Turns[k]·sin ω).
	Ends  []float64 `json:"ends,omitempty"`
	Sizes []float64 `json:"sizes,omitempty"`
	Turns []float64 `json:"turns,omitempty"`
}

// A Guarantee is what [Certificate.Verify] proved, about Algorithm 1 in exact arithmetic.
type Guarantee struct {
	// Convergence says that the steps and the residual tend to 0.
	Convergence bool
	// Descent says that f never exceeds f(x(0)), and the steps are square summable.
	Descent bool
	// Statement says exactly what was proved, in plain words.
	Statement string
}

// The parts of a guarantee's statement.
const (
	everyRun = "From every feasible start and under every admissible schedule, "
	settles  = "the steps and the residual tend to 0"
)

// Verify checks that the certificate's kind applies to its problem, and proves
// its inequality. An error is the context's, or the reason for rejecting it.
func (c *Certificate) Verify(ctx context.Context) (*Guarantee, error) {
	if err := c.checkShapes(); err != nil {
		return nil, err
	}
	if err := c.Kind.Covers(c.Problem); err != nil {
		return nil, err
	}
	a, meter := arguments[c.Kind], work.NewMeter(ctx, workLimit)
	if !a.boundsBelow {
		if _, err := bounded.Prove(meter, c.Problem); err != nil {
			return nil, err
		}
	}
	if err := a.inequality(meter, c); err != nil {
		return nil, err
	}
	return &a.guarantee, nil
}

// Covers returns nil if this kind applies to p's objective, sets and gaps, and
// otherwise the reason. Assumption 2 is left to [BoundedBelow].
func (k Kind) Covers(p *reference.Problem) error {
	if p == nil {
		return errors.New("the problem is missing")
	}
	if err := k.check(); err != nil {
		return err
	}
	if err := p.BuiltIn(); err != nil {
		return fmt.Errorf("%w: %w", ErrUnsupported, err)
	}
	if reason := arguments[k].scope(p); reason != "" {
		return fmt.Errorf("%w: %s %s", ErrOutOfScope, k, reason)
	}
	return nil
}

func (k Kind) check() error {
	if _, known := arguments[k]; !known {
		return fmt.Errorf("the kind is %.40q, but it must be one of %q", k, slices.Sorted(maps.Keys(arguments)))
	}
	return nil
}

// checkShapes returns an error unless each list has the length that the kind
// and the problem ask for, and each number is in its range.
func (c *Certificate) checkShapes() error {
	if c == nil || c.Problem == nil {
		return errors.New("the problem is missing")
	}
	if err := c.Kind.check(); err != nil {
		return err
	}
	if err := c.Problem.CheckStepsizes(c.Stepsizes); err != nil {
		return err
	}
	return arguments[c.Kind].shapes(c)
}

// checkLists requires so many weights, reader weights and bands.
func (c *Certificate) checkLists(weights, readers, bands int) error {
	for _, list := range []struct {
		key       string
		values    []float64
		length    int
		low, high float64
	}{
		{"weights", c.Proof.Weights, weights, math.SmallestNonzeroFloat64, math.MaxFloat64},
		{"reader_weights", c.Proof.ReaderWeights, readers, math.SmallestNonzeroFloat64, math.MaxFloat64},
		{"ends", c.Proof.Ends, bands, 1 / circle.Range, 1},
		{"sizes", c.Proof.Sizes, bands, 1 / circle.Range, circle.Range},
		{"turns", c.Proof.Turns, bands, -circle.Range, circle.Range},
	} {
		if len(list.values) != list.length {
			return fmt.Errorf("proof.%s has %d entries, but this %s certificate needs %d", list.key, len(list.values), c.Kind, list.length)
		}
		for k, value := range list.values {
			if !(value >= list.low && value <= list.high) {
				return fmt.Errorf("proof.%s[%d] is %v, but it must be from %.3g to %.3g", list.key, k, value, list.low, list.high)
			}
		}
	}
	if ends := c.Proof.Ends; bands > 0 && (!slices.IsSorted(ends) || ends[bands-1] != 1) {
		return errors.New("proof.ends must rise to 1, so that the bands cover every frequency")
	}
	return nil
}
