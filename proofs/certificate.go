package proofs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A Kind is the argument by which a certificate shows stepsizes to be safe.
// docs/theory derives each.
type Kind string

// The kinds. Each needs f bounded below (Assumption 2), or proves that.
const (
	LocalRule   Kind = "local-rule"   // Theorem 1: descent and convergence
	Weighted    Kind = "weighted"     // the same, with a weight for each agent
	Signs       Kind = "signs"        // descent and convergence, for quadratics
	Contraction Kind = "contraction"  // convergence, for quadratics in a box or unconstrained
	Gain        Kind = "gain"         // convergence, for quadratics with no constraints and no gaps
	Shaped      Kind = "shaped"       // Signs and Gain in one, and stronger: also with constraints, l1 and logistic loss
	RandomDraws Kind = "random-draws" // convergence with probability one, where the agents are drawn at random

	// These prove a rate of convergence, and need a strongly convex f.
	ShapedRate      Kind = "shaped-rate"      // Shaped on a smaller circle, for quadratics with no rests
	ContractionRate Kind = "contraction-rate" // Contraction by a given factor
	DescentRate     Kind = "descent-rate"     // a slower rate from Weighted: also with rests and logistic loss
)

// An argument is all that the checker knows of one kind.
type argument struct {
	// supports lists the features for which docs/theory derives the kind.
	supports feature.Set
	// withoutRests lists more, for which it holds only if no agent rests.
	withoutRests feature.Set
	// shapes checks the lengths and ranges of the multipliers.
	shapes func(c *Certificate) error
	// boundsBelow is set where the inequality itself proves Assumption 2.
	boundsBelow bool
	// prove checks the inequality, and says what follows from it.
	prove func(meter *work.Meter, c *Certificate) (Guarantee, error)
}

var arguments = map[Kind]argument{
	LocalRule: localRuleArgument, Weighted: weightedArgument, Contraction: contractionArgument,
	Signs: signsArgument, Gain: gainArgument, Shaped: shapedArgument, RandomDraws: randomDrawsArgument,
	ShapedRate: shapedRateArgument, ContractionRate: contractionRateArgument, DescentRate: descentRateArgument,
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

	// Corrections, if there are any, are added to Contraction's Weights in exact arithmetic. A Q
	// that is all but singular may need weights that float64 cannot hold.
	Corrections []float64 `json:"corrections,omitempty"`

	// ReaderWeights are the positive u of Gain and Shaped, or the W of RandomDraws, as many as Weights.
	ReaderWeights []float64 `json:"reader_weights,omitempty"`

	// Gain cuts the frequencies ω into bands, at values of tan(ω/4) that rise to
	// 1. The multiplier in band k, which ends at Ends[k], is
	//
	//	Sizes[k] · (1 − i·Turns[k]·sin ω).
	Ends  []float64 `json:"ends,omitempty"`
	Sizes []float64 `json:"sizes,omitempty"`
	Turns []float64 `json:"turns,omitempty"`

	// Terms make up Shaped's multipliers.
	Terms []Term `json:"terms,omitempty"`

	// Shapes bound Shaped's remainders, in rising order of delay. A link takes the
	// first whose delay is at least its own, and the ball if there is none.
	Shapes []Shape `json:"shapes,omitempty"`

	// CommonDelay names the filter that all agents share, where f is not a quadratic.
	CommonDelay int `json:"common_delay,omitempty"`
	// CommonLeastAge is where that filter's window begins, with jitter.
	CommonLeastAge int `json:"common_least_age,omitempty"`
	// Widening makes Shaped allow for so much more jitter than the problem has.
	Widening int `json:"widening,omitempty"`

	// Rate is the ρ of a kind that proves one.
	Rate float64 `json:"rate,omitempty"`
	// MassAtInfinity is ShapedRate's m_∞.
	MassAtInfinity float64 `json:"mass_at_infinity,omitempty"`
	// Curvatures are DescentRate's μ_i, with ∇²f ⪰ diag(μ): one for each agent.
	Curvatures []float64 `json:"curvatures,omitempty"`
}

// A Guarantee is what [Certificate.Verify] proved, about Algorithm 1 in exact arithmetic.
type Guarantee struct {
	// Convergence says that the steps and the residual tend to 0.
	Convergence bool
	// Descent says that f, with any l1 term, never exceeds its first value, and the steps are square summable.
	Descent bool
	// Statement says exactly what was proved, in plain words.
	Statement string
	// AlmostSurely says that the agents are drawn at random, and Convergence holds with probability one.
	AlmostSurely bool
	// Rate, if not zero, is a ρ below 1 for which the distance to the minimiser is O(ρ^t).
	// It holds for these very stepsizes, and not for smaller ones.
	Rate float64
	// Overshoot goes with Rate. It is a K for which the excess of the cost over its minimum is at
	// most K·ρ^2t times its first value, whenever that factor is below 1. It may be +Inf.
	Overshoot float64
}

// The parts of a guarantee's statement.
const (
	everyRun  = "From every feasible start and under every admissible schedule, "
	everyDraw = "With probability one, from every feasible start and whatever the ages, "
	settles   = "the steps and the residual tend to 0"
)

func descends(c *Certificate) Guarantee {
	return Guarantee{Convergence: true, Descent: true, Statement: everyRun + costName(c.Problem) +
		" never exceeds its value at the start, the steps are square summable, and " + settles + "."}
}

func converges() Guarantee {
	return Guarantee{Convergence: true, Statement: everyRun + settles + ". Descent is not claimed."}
}

// entryWork lets the limit on work grow with a large file. It pays for a few hundred factors of a narrow band.
const entryWork = 2e5

// Verify checks that the certificate's kind applies to its problem, and proves
// its inequality. An error is the context's, or the reason for rejecting it.
func (c *Certificate) Verify(ctx context.Context) (*Guarantee, error) {
	if err := c.checkShapes(); err != nil {
		return nil, err
	}
	if err := c.Kind.Covers(c.Problem); err != nil {
		return nil, err
	}
	a, meter := arguments[c.Kind], work.NewMeter(ctx, max(workLimit, entryWork*float64(c.Problem.Describe().Entries)))
	if !a.boundsBelow {
		if _, err := bounded.Prove(meter, c.Problem, guessRay); err != nil {
			return nil, err
		}
	}
	guarantee, err := a.prove(meter, c)
	if err != nil {
		return nil, err
	}
	if c.Problem.Features().Has(feature.RandomDraws) {
		guarantee.AlmostSurely = true
		guarantee.Statement = strings.Replace(guarantee.Statement, everyRun, everyDraw, 1)
	}
	return &guarantee, nil
}

// Covers returns nil if this kind supports every feature of p, and otherwise names
// the rest. Assumption 2 is left to [BoundedBelow].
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
	a := arguments[k]
	if err := checkScope(a.supports|a.withoutRests, string(k), p); err != nil || !p.Features().Has(feature.Rests) {
		return err
	}
	return checkScope(a.supports, string(k)+", where agents may rest,", p)
}

// checkScope refuses, by name, the features of p that a certificate or a part of one does not support.
func checkScope(supported feature.Set, who string, p *reference.Problem) error {
	if err := supported.Check(who, p.Features()); err != nil {
		return fmt.Errorf("%w: %w", ErrOutOfScope, err)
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

// multiplierRange bounds the multipliers of the frequency certificates, and their reciprocals.
const multiplierRange = 1e12

// A list is one key of a proof, with the length and the range that it must have.
type list struct {
	key       string
	values    []float64
	length    int
	low, high float64
}

// checkLists requires so many weights, reader weights and bands, and no part of a shaped certificate in another.
func (c *Certificate) checkLists(weights, readers, bands int) error {
	proof := c.Proof
	shaped := len(proof.Terms)+len(proof.Shapes) > 0 || proof.CommonDelay != 0 || proof.CommonLeastAge != 0 || proof.Widening != 0
	switch rated := c.Kind == ShapedRate || c.Kind == ContractionRate || c.Kind == DescentRate; {
	case shaped && c.Kind != Shaped && c.Kind != ShapedRate:
		return fmt.Errorf("proof.terms, proof.shapes and proof.common_delay are not used by a %s certificate", c.Kind)
	case rated && !(proof.Rate > 0 && proof.Rate < 1):
		return fmt.Errorf("proof.rate is %v, but it must be between 0 and 1", proof.Rate)
	case !rated && proof.Rate != 0, c.Kind != ShapedRate && proof.MassAtInfinity != 0, c.Kind != DescentRate && proof.Curvatures != nil,
		c.Kind != Contraction && proof.Corrections != nil:
		return fmt.Errorf("the proof has a rate, a mass_at_infinity, curvatures or corrections that a %s certificate does not use", c.Kind)
	}
	return c.checkEach(
		list{"weights", c.Proof.Weights, weights, math.SmallestNonzeroFloat64, math.MaxFloat64},
		list{"reader_weights", c.Proof.ReaderWeights, readers, math.SmallestNonzeroFloat64, math.MaxFloat64},
		list{"ends", c.Proof.Ends, bands, 1 / multiplierRange, 1},
		list{"sizes", c.Proof.Sizes, bands, 1 / multiplierRange, multiplierRange},
		list{"turns", c.Proof.Turns, bands, -multiplierRange, multiplierRange},
	)
}

func (c *Certificate) checkEach(lists ...list) error {
	for _, l := range lists {
		if len(l.values) != l.length {
			return fmt.Errorf("proof.%s has %d entries, but this %s certificate needs %d", l.key, len(l.values), c.Kind, l.length)
		}
		for k, value := range l.values {
			if !(value >= l.low && value <= l.high) {
				return fmt.Errorf("proof.%s[%d] is %v, but it must be from %.3g to %.3g", l.key, k, value, l.low, l.high)
			}
		}
	}
	return nil
}
