package fuzz

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

var certificateKinds = []proofs.Kind{
	proofs.Shaped, proofs.Weighted, proofs.Contraction, proofs.Signs, proofs.Gain, proofs.LocalRule,
	proofs.ShapedRate, proofs.ContractionRate, proofs.DescentRate, proofs.RandomDraws,
}

// weights returns so many numbers from ½ to 2.
func (b *tape) weights(count int) []float64 {
	weights := make([]float64, count)
	for k := range weights {
		weights[k] = math.Exp2(b.signed() / 16)
	}
	return weights
}

// terms returns the constant multiplier, with up to three small terms of either sign.
func (b *tape) terms(p *reference.Problem) []proofs.Term {
	terms := []proofs.Term{{Lag: 1, Mass: 1}}
	for range b.below(4) {
		terms = append(terms, proofs.Term{Lag: pick(b, -1, 2, -2, 3, 5), Mass: (4 + b.signed()/2) / 64})
	}
	if !p.ConstantHessian() {
		terms[0].Smooth = 1
	}
	return terms
}

// shape returns an ellipsoid of one or two windows, which may be too small to hold every age.
func (b *tape) shape(delay int) proofs.Shape {
	windows := min(1+b.below(2), delay)
	shape := proofs.Shape{Delay: delay, Radius: b.weights(1)[0]}
	for k := range windows {
		row := make([]float64, windows)
		row[k] = float64(windows) * (0.6 + b.signed()/32)
		shape.Matrix = append(shape.Matrix, row)
		shape.Centre = append(shape.Centre, 0.5+b.signed()/128)
		shape.Splits = append(shape.Splits, 0.6+b.signed()/64)
	}
	return shape
}

// multipliers forges a proof with the lengths that its kind asks for. It takes no heed of the kind's scope.
func (b *tape) multipliers(kind proofs.Kind, p *reference.Problem) proofs.Multipliers {
	groups := pick(b, p.Agents(), p.Dim())
	switch kind {
	case proofs.LocalRule:
		return proofs.Multipliers{}
	case proofs.Contraction, proofs.ContractionRate:
		return proofs.Multipliers{Weights: b.weights(p.Dim())}
	case proofs.RandomDraws:
		return proofs.Multipliers{Weights: b.weights(p.Agents()), ReaderWeights: b.weights(p.Agents())}
	case proofs.DescentRate:
		curvatures := b.weights(p.Agents())
		floats.Scale(pick(b, 0.25, 1, 4), curvatures)
		return proofs.Multipliers{Weights: b.weights(p.Agents()), ReaderWeights: b.weights(p.Agents()), Curvatures: curvatures}
	case proofs.Weighted, proofs.Signs:
		return proofs.Multipliers{Weights: b.weights(groups)}
	}
	proof := proofs.Multipliers{Weights: b.weights(groups), ReaderWeights: b.weights(groups)}
	if kind == proofs.Gain {
		proof.Ends = []float64{float64(1+b.below(15)) / 16, 1}
		proof.Sizes = b.weights(2)
		proof.Turns = []float64{b.signed() / 16, b.signed() / 16}
		return proof
	}
	proof.Terms = b.terms(p)
	if p.LongestDelay() > 0 && b.below(2) == 1 {
		proof.Shapes = []proofs.Shape{b.shape(1 + b.below(p.LongestDelay()))}
	}
	if !p.ConstantHessian() {
		proof.CommonDelay = b.below(p.LongestDelay() + 1)
		proof.CommonLeastAge = pick(b, 0, b.below(proof.CommonDelay+1))
	}
	proof.Widening = pick(b, 0, 0, 0, 1)
	return proof
}

// simplify takes features away from a problem, each three times in four. Few
// problems would otherwise be in the scope of every kind, or just outside it.
func (b *tape) simplify(p *reference.Problem) *reference.Problem {
	spec := p.Spec()
	if b.below(4) < 3 && spec.Threads == 0 {
		spec.Gaps = nil
	}
	f, isQuadratic := spec.Objective.(*reference.Quadratic)
	if b.below(4) < 3 && (!isQuadratic || hasMinimum(f)) {
		spec.Sets = nil
	}
	if b.below(4) < 3 && isQuadratic { // a heavy diagonal gives a contraction a chance
		q := f.Q().Dense()
		for k, row := range q {
			row[k] = floats.Norm(row, 1) + 1
		}
		spec.Objective = must(reference.NewQuadratic(must(reference.DenseMatrix(q)), f.R()))
	}
	return must(reference.NewProblem(spec))
}

// onGraph gives a problem a Q whose diagonal outweighs the rest of each row by a surplus. With
// none, it is like a graph's Laplacian.
func (b *tape) onGraph(p *reference.Problem, surplus float64) *reference.Problem {
	q := make([][]float64, p.Dim())
	for k := range q {
		q[k] = make([]float64, p.Dim())
		q[k][k] = surplus
		for j := range k {
			weight := pick(b, 1, 0.25, -1, 0, 3)
			q[k][j], q[j][k] = -weight, -weight
			q[k][k] += math.Abs(weight)
			q[j][j] += math.Abs(weight)
		}
	}
	spec := p.Spec()
	spec.Objective = must(reference.NewQuadratic(must(reference.DenseMatrix(q)), nil))
	return must(reference.NewProblem(spec))
}

// forge decodes a certificate whose multipliers no search chose, with stepsizes in proportions of its own.
func (b *tape) forge() *proofs.Certificate {
	kind, agents, with := pick(b, certificateKinds...), 1+b.below(3), additions(b.next())
	with &= additions(b.next()) // each addition comes one time in four
	choices := tape{byte(b.next()), byte(b.next()), byte(b.next())}
	with &^= withRandomDraws // the other kinds hold under every draw, which is what the search attacks
	if kind == proofs.RandomDraws {
		with |= withThreads | withRandomDraws
	}
	p := choices.simplify(b.problem(agents, with&^(withMomentum|withJitter)))
	withEquality := kind == proofs.Contraction && p.Dim() > 1 && b.below(2) == 0
	if withEquality {
		p = b.onGraph(p, 0)
	}
	if provesRate(kind) && b.below(4) < 3 { // few problems are otherwise strongly convex
		p = b.onGraph(p, pick(b, 1.0, 4, 0.25))
	}
	stepsizes := p.LocalRule(1)
	if with&withVariableStepsizes != 0 {
		stepsizes = slices.Clone(p.VariableStepsizes(stepsizes))
	}
	for k, weight := range b.weights(len(stepsizes)) {
		stepsizes[k] *= math.Sqrt(weight)
	}
	c := &proofs.Certificate{Kind: kind, Problem: p, Stepsizes: stepsizes, Proof: b.multipliers(kind, p)}
	if withEquality {
		c.Proof.Weights = slices.Repeat([]float64{1}, p.Dim())
	}
	if provesRate(kind) { // its stepsizes stay as they are
		floats.Scale(pick(b, 0.25, 0.5, 0.05), c.Stepsizes)
	}
	b.widen(c, with)
	return c
}

// widen gives a certificate's problem momentum or jitter, if its kind claims to cover the result.
func (b *tape) widen(c *proofs.Certificate, with additions) {
	spec := c.Problem.Spec()
	if with&withMomentum != 0 {
		spec.Momentum = b.momentum(c.Problem.Agents())
	}
	if with&withJitter != 0 {
		b.addJitter(&spec, c.Problem.Agents())
	}
	p := must(reference.NewProblem(spec))
	if c.Kind.Covers(p) != nil {
		return
	}
	c.Problem = p
	for k, i := range p.Owners(len(c.Stepsizes)) {
		c.Stepsizes[k] *= 1 - p.Momentum(i)
	}
}

// raise multiplies a certificate's stepsizes, or else the decay −ln ρ of its rate, until that is
// within 1% of the greatest that the checker accepts from its file. It returns nil if none is accepted.
func raise(ctx context.Context, t *testing.T, c *proofs.Certificate) *proofs.Guarantee {
	const closeEnough = 1.01
	least, greatest, raised := 1.0/16, 64.0, withStepsizesTimes
	if provesRate(c.Kind) {
		least, greatest, raised = 1e-6, 4, withDecay
	}
	var best *proofs.Guarantee
	forged := *c
	accepts := func(level float64) bool {
		trial := raised(forged, level)
		file, err := trial.Marshal()
		if err != nil {
			return false // no file can hold these multipliers
		}
		checked := proofs.VerifyFile(ctx, "forged", file)
		if checked.Outcome == proofs.Unreadable {
			t.Fatalf("a written certificate cannot be read: %v\n%s", checked.Reason, file)
		}
		if checked.Outcome == proofs.Valid {
			best, *c = checked.Guarantee, trial
		}
		return checked.Outcome == proofs.Valid
	}
	if !accepts(least) {
		return nil
	}
	for low, high := least, greatest; high > closeEnough*low; {
		if middle := math.Sqrt(low * high); accepts(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return best
}

func withStepsizesTimes(c proofs.Certificate, multiple float64) proofs.Certificate {
	c.Stepsizes = floats.ScaleTo(make([]float64, len(c.Stepsizes)), multiple, c.Stepsizes)
	return c
}

// attackEffort is enough for three agents.
const attackEffort = 0.002

// attack returns a failure of the guarantee, or nil. The search looks for one, and
// uses no certificate. The high-precision oracle of FuzzWitness has the last word.
func attack(ctx context.Context, c *proofs.Certificate, g *proofs.Guarantee) error {
	if c.Kind == proofs.RandomDraws {
		return attackMeanCost(ctx, c)
	}
	if g.Rate > 0 && c.Problem.ConstantHessian() && !c.Problem.Constrained() && c.Problem.L1() == nil {
		return attackRate(ctx, c, g.Rate)
	}
	claims := []proofs.Claim{proofs.Cycle}
	if c.Problem.ConstantHessian() && !c.Problem.Constrained() {
		claims[0] = proofs.Divergence
	}
	if g.Descent {
		claims = append(claims, proofs.Ascent)
	}
	for _, claim := range claims {
		result, err := adversary.Search(ctx, c.Problem, c.Stepsizes, adversary.Options{Claim: claim, Effort: attackEffort})
		if errors.Is(err, feature.ErrUnsupported) {
			continue // the search for this claim is not derived for some addition
		}
		if err != nil {
			return fmt.Errorf("the search refuses the problem: %w", err)
		}
		breaks := g.Convergence && result.Finding.BreaksConvergence() || g.Descent && result.Finding.BreaksDescent()
		if !breaks {
			continue
		}
		if err := refute(result.Witness, result.Finding); err != nil {
			return fmt.Errorf("the witness against it is false: %w\n%s", err, must(result.Witness.Marshal()))
		}
		return fmt.Errorf("yet it fails: %s\n%s", result.Finding.Statement, must(result.Witness.Marshal()))
	}
	return nil
}

// checkForgery attacks a forged certificate at its edge. The guarantee is nil unless it was accepted.
func checkForgery(ctx context.Context, t *testing.T, b tape) (*proofs.Certificate, *proofs.Guarantee) {
	c := b.forge()
	guarantee := raise(ctx, t, c)
	if guarantee == nil {
		return c, nil
	}
	if err := attack(ctx, c, guarantee); err != nil {
		t.Fatalf("verify accepted this certificate:\n%s\n%v", must(c.Marshal()), err)
	}
	return c, guarantee
}

func FuzzForgery(f *testing.F) {
	for _, b := range randomTapes(8, 120) {
		f.Add([]byte(b))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		// The engine takes a slow input for a hang. Stopping can only end the attack early.
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		checkForgery(ctx, t, data)
	})
}

func TestForgeriesOfEveryKindAreAccepted(t *testing.T) {
	const count = 200
	total, withEquality, byKind := 0, 0, map[proofs.Kind]int{}
	var features feature.Set
	for _, b := range randomTapes(count, 200) {
		c, guarantee := checkForgery(t.Context(), t, b)
		if guarantee == nil {
			continue
		}
		total++
		byKind[c.Kind]++
		features |= c.Problem.Features()
		if strings.Contains(guarantee.Statement, "No rate is promised") {
			withEquality++
		}
	}
	t.Logf("%d of %d forgeries are accepted, %d of them with equality: %v", total, count, withEquality, byKind)
	if total < count/2 || withEquality == 0 || len(byKind) < len(certificateKinds) || !features.Covers(feature.Momentum|feature.Jitter) {
		t.Error("too few are accepted for the target to test the checker")
	}
}

// Each threshold is known, so the attack must pass a guarantee just inside it, and fail one just past it.
func TestTheAttackCatchesAFalseGuarantee(t *testing.T) {
	single := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{1}})), nil))
	box := []reference.Set{reference.Box{Lower: []float64{-1}, Upper: []float64{1}}}
	for name, c := range map[string]struct {
		spec      reference.Spec
		threshold float64
		guarantee proofs.Guarantee
	}{
		"a divergence under an own delay": {reference.Spec{Objective: single, OwnDelays: []int{3}}, 0.42265, proofs.Guarantee{Convergence: true}},
		"a divergence with momentum": {
			reference.Spec{Objective: single, OwnDelays: []int{3}, Jitter: new(0), Momentum: []float64{0.9}}, 0.03478, proofs.Guarantee{Convergence: true},
		},
		"a cycle in a box":   {reference.Spec{Objective: single, Sets: box}, 2, proofs.Guarantee{Convergence: true}},
		"an ascent in a box": {reference.Spec{Objective: single, Sets: box}, 2, proofs.Guarantee{Descent: true}},
	} {
		for multiple, fails := range map[float64]bool{0.98: false, 1.02: true} {
			forged := &proofs.Certificate{Problem: must(reference.NewProblem(c.spec)), Stepsizes: []float64{multiple * c.threshold}}
			if err := attack(t.Context(), forged, &c.guarantee); (err != nil) != fails {
				t.Errorf("%s, at %v times its threshold: got %v", name, multiple, err)
			}
		}
	}
}
