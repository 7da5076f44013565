package proofs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/dominance"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A Kind is the argument by which a certificate shows stepsizes to be safe.
// docs/certificates.md derives each.
type Kind string

// The kinds. All but Contraction need f bounded below (Assumption 2).
const (
	LocalRule   Kind = "local-rule"  // Theorem 1: descent and convergence
	Weighted    Kind = "weighted"    // the same, with a weight for each agent
	Signs       Kind = "signs"       // descent and convergence, for quadratics
	Contraction Kind = "contraction" // convergence, for quadratics in a box or unconstrained
	Gain        Kind = "gain"        // convergence, for quadratics with no constraints and no gaps
)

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
	// Weights are the positive v: one per agent for Weighted, one per variable
	// for Contraction, and either for Signs and Gain.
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

// Verify checks that the certificate's kind applies to its problem, and proves
// its inequality. An error is the context's, or the reason for rejecting it.
func (c *Certificate) Verify(ctx context.Context) (*Guarantee, error) {
	if err := c.checkShapes(); err != nil {
		return nil, err
	}
	if err := c.Kind.Covers(c.Problem); err != nil {
		return nil, err
	}
	meter := work.NewMeter(ctx, workLimit)
	if c.Kind != Contraction { // its inequality makes Q definite
		if _, err := bounded.Prove(meter, c.Problem); err != nil {
			return nil, err
		}
	}
	if err := c.checkInequality(meter); err != nil {
		return nil, err
	}
	return c.Kind.guarantee(), nil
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
	switch f := p.Objective().(type) {
	case *reference.Quadratic:
	case *reference.Regression:
		if f.Loss() != reference.LeastSquares && k != LocalRule && k != Weighted {
			return fmt.Errorf("%w: %s needs a quadratic, and the %s loss is not one", ErrOutOfScope, k, f.Loss())
		}
	default:
		return fmt.Errorf("%w: its objective is the user's own, so its constants L_ij cannot be checked", ErrUnsupported)
	}
	for i := range p.Agents() {
		if err := k.coversSet(i, p.Set(i)); err != nil {
			return err
		}
		if k == Gain && p.Gap(i) > 0 {
			return fmt.Errorf("%w: gain allows no gaps, and agent %d may rest", ErrOutOfScope, i)
		}
	}
	return nil
}

func (k Kind) coversSet(agent int, set reference.Set) error {
	switch set.(type) {
	case reference.Space:
		return nil
	case reference.Box:
	case reference.Ball, reference.Simplex:
		if k == Contraction {
			return fmt.Errorf("%w: contraction allows only boxes, and agent %d has another set", ErrOutOfScope, agent)
		}
	default:
		return fmt.Errorf("%w: the set of agent %d is the user's own, so Assumption 1 cannot be checked", ErrUnsupported, agent)
	}
	if k == Gain {
		return fmt.Errorf("%w: gain allows no constraints, and agent %d has one", ErrOutOfScope, agent)
	}
	return nil
}

func (c *Certificate) checkInequality(meter *work.Meter) error {
	p, v := c.Problem, c.Proof.Weights
	if c.Kind == LocalRule {
		v = slices.Repeat([]float64{1}, p.Agents())
	}
	if c.Kind == LocalRule || c.Kind == Weighted {
		return dominance.Weighted(meter, p, c.Stepsizes, v)
	}
	form, err := quadratic.New(meter, p.Objective())
	if err != nil {
		return err
	}
	if c.Kind == Contraction {
		return dominance.Contraction(meter, p, form, c.Stepsizes, v)
	}
	u, bands := v, []circle.Band{{End: 1, Size: 1}}
	if c.Kind == Gain {
		u, bands = c.Proof.ReaderWeights, nil
		for k, end := range c.Proof.Ends {
			bands = append(bands, circle.Band{End: end, Size: c.Proof.Sizes[k], Turn: c.Proof.Turns[k]})
		}
	}
	return circle.Prove(meter, p, form.Q, c.Stepsizes, u, v, bands)
}

func (k Kind) guarantee() *Guarantee {
	const (
		scope       = "From every feasible start and under every admissible schedule, "
		convergence = "the steps and the residual tend to 0"
	)
	switch k {
	case Contraction:
		return &Guarantee{Convergence: true, Statement: scope + "the iterates converge to the one minimiser, so " +
			convergence + ". That holds for any bounded delays and gaps. Descent is not claimed."}
	case Gain:
		return &Guarantee{Convergence: true, Statement: scope + convergence + ". Descent is not claimed."}
	default:
		return &Guarantee{Convergence: true, Descent: true, Statement: scope +
			"f never exceeds its value at the start, the steps are square summable, and " + convergence + "."}
	}
}

func (k Kind) check() error {
	if !slices.Contains([]Kind{LocalRule, Weighted, Signs, Contraction, Gain}, k) {
		return fmt.Errorf("the kind is %.40q, but it must be %q, %q, %q, %q or %q", k, LocalRule, Weighted, Signs, Contraction, Gain)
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
	weights, readers, bands := c.Problem.Agents(), 0, 0
	switch {
	case c.Kind == LocalRule:
		weights = 0
	case c.Kind == Contraction, c.Kind != Weighted && len(c.Proof.Weights) == c.Problem.Dim():
		weights = c.Problem.Dim()
	}
	if c.Kind == Gain {
		readers, bands = weights, max(len(c.Proof.Ends), 1)
	}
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
