package proofs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// This file holds the kinds that prove a rate. docs/theory/rates.md derives them.

var shapedRateArgument = argument{
	supports:    linearSteps | feature.Proximal | feature.Momentum | feature.Jitter,
	shapes:      checkShapedLists,
	boundsBelow: true, // it proves Q definite
	prove:       proveShapedRate,
}

func proveShapedRate(meter *work.Meter, c *Certificate) (Guarantee, error) {
	mass := c.Proof.MassAtInfinity
	if !(mass >= 0 && mass <= multiplierRange) || slices.ContainsFunc(c.Proof.Terms, func(t Term) bool { return t.Mass < 0 }) {
		return Guarantee{}, fmt.Errorf("each mass of a rate must be from 0 to %g", multiplierRange)
	}
	band := c.band()
	in, err := c.inequality(meter, c.Proof.ReaderWeights, []circle.Band{band})
	if err != nil {
		return Guarantee{}, err
	}
	if err := checkCurvatures(meter, in.Q, make([]float64, c.Problem.Dim())); err != nil {
		return Guarantee{}, err
	}
	in.Decay = &circle.Decay{Rate: c.Proof.Rate, Mass: mass}
	overshoot, err := in.Decay.Overshoot(band.Terms)
	if err != nil {
		return Guarantee{}, err
	}
	return decays(c, overshoot), in.Prove(meter)
}

// checkCurvatures returns nil if Q ≻ diag(least), for a q from [greatestHessian].
func checkCurvatures(meter *work.Meter, q *reference.Matrix, least []float64) error {
	const entryError = 0x1p-50
	entries := slices.DeleteFunc(slices.Collect(q.Entries()), func(e reference.Entry) bool { return e.Row == e.Column })
	for k, curvature := range least {
		// Twice the error of an entry also covers the two roundings here.
		lowered := float64(max(q.At(k, k), 0)*(1-2*entryError)) - curvature
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: lowered})
	}
	shifted, err := reference.NewMatrix(len(least), len(least), entries)
	if err == nil {
		_, err = cholesky.Margins(meter, shifted, entryError)
	}
	if errors.Is(err, cholesky.ErrNotProved) {
		return errors.New("f was not proved as strongly convex as the rate needs")
	}
	return err
}

var contractionRateArgument = argument{
	supports:    feature.Blocks | feature.Delays | feature.Rests | feature.Threads | feature.Boxes | feature.L1 | feature.Jitter,
	shapes:      func(c *Certificate) error { return c.checkLists(c.Problem.Dim(), 0, 0) },
	boundsBelow: true, // it makes Q definite
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		gap, err := longestGap(c.Problem)
		if err != nil {
			return Guarantee{}, err
		}
		_, err = checkContraction(meter, c, rate.Rate(c.Proof.Rate)) // below 1, equality is as good
		return decays(c, c.contractionOvershoot(gap)), err
	},
}

// contractionOvershoot returns 12 ρ^−(1 + 3G + D) Σ w_k / ((1 − ρ) min w_k), where w_k = v_k²/γ_k.
func (c *Certificate) contractionOvershoot(gap int) float64 {
	total, least := 0.0, math.Inf(1)
	for k, stepsize := range c.Problem.VariableStepsizes(c.Stepsizes) {
		weight := c.Proof.Weights[k]
		if replay.Extreme(weight) || replay.Extreme(stepsize) {
			return math.Inf(1)
		}
		total += weight * weight / stepsize
		least = min(least, weight*weight/stepsize)
	}
	lag := rate.Rate(c.Proof.Rate).Before(1 + 3*gap + c.Problem.LongestDelay())
	return 12 * lag * (total / least) / (1 - c.Proof.Rate) * replay.Inflation
}

// longestGap refuses a problem whose rests have no known bound, since it has no rate.
func longestGap(p *reference.Problem) (int, error) {
	if p.Spec().Gaps == nil {
		return 0, fmt.Errorf("%w: a rate needs gaps, since with threads alone an agent may rest for any time", ErrOutOfScope)
	}
	return slices.Max(p.Spec().Gaps), nil
}

var descentRateArgument = argument{
	supports: feature.Network | feature.Proximal | feature.ConvexLoss | feature.Momentum | feature.Jitter,
	shapes: func(c *Certificate) error {
		agents := c.Problem.Agents()
		if err := c.checkLists(agents, agents, 0); err != nil {
			return err
		}
		return c.checkEach(list{"curvatures", c.Proof.Curvatures, agents, 1 / moderate, moderate})
	},
	boundsBelow: true, // it proves f strongly convex
	prove:       proveDescentRate,
}

// proveDescentRate asks the descent inequality, with the weights ρ^−2t, to pay for the excess of the cost too.
func proveDescentRate(meter *work.Meter, c *Certificate) (Guarantee, error) {
	p, r := c.Problem, rate.Rate(c.Proof.Rate)
	gap, err := longestGap(p)
	if err != nil {
		return Guarantee{}, err
	}
	if err := c.checkStronglyConvex(meter); err != nil {
		return Guarantee{}, err
	}
	charges, err := c.excessCharges(meter)
	if err != nil {
		return Guarantee{}, err
	}
	lag := r.Before(2*gap + p.LongestDelay() + 2)
	price := (1 - c.Proof.Rate) * lag * lag // at least ½(1 − ρ²)ρ^−2W
	for i, stepsize := range p.AgentStepsizes(c.Stepsizes) {
		charges[i] = (p.Momentum(i)*r.Before(p.Gap(i)+1) + stepsize*price*charges[i]) * replay.Inflation
		if !(charges[i] < 1) {
			return Guarantee{}, fmt.Errorf("the steps of agent %d do not pay for the rate %v", i, c.Proof.Rate)
		}
	}
	staleness := exact.Float(r.After(p.LongestDelay())) // positive, since the price is finite
	room := func(i int) exact.Number { return exact.Power(0).Sub(exact.Float(charges[i])).Mul(staleness) }
	return decays(c, r.Before(2*gap+2)), checkLoads(meter, c, c.Proof.Weights, room)
}

// checkStronglyConvex returns nil if ∇²f ⪰ diag(μ) everywhere, for the certificate's curvatures μ.
func (c *Certificate) checkStronglyConvex(meter *work.Meter) error {
	p := c.Problem
	if fit := p.Describe().Regression; fit != nil && slices.Max(c.Proof.Curvatures) <= fit.Ridge() {
		return nil
	}
	if !p.ConstantHessian() {
		return errors.New("a loss that is not quadratic is only as strongly convex as its ridge")
	}
	q, err := greatestHessian(meter, p)
	if err != nil {
		return err
	}
	return checkCurvatures(meter, q, p.VariableStepsizes(c.Proof.Curvatures))
}

// The factors in [Certificate.excessCharges] are within moderate of 1. Then each charge is
// far above anything that underflows in it.
const moderate = 0x1p100

// excessCharges returns Σ_i A_ij (Ay)_i/(μ_i y_j) for each agent j, where y is the reader weights, and
//
//	A_ij = L_ij (G_i + D_ij + 1),   and (1 + β_i) √(G_i + 1)/γ_i more if j = i.
//
// A bounds the subgradient of each agent by the recent steps. Its γ_i is the agent's least.
func (c *Certificate) excessCharges(meter *work.Meter) ([]float64, error) {
	p, y := c.Problem, c.Proof.ReaderWeights
	stepsizes := p.VariableStepsizes(c.Stepsizes)
	if all := slices.Concat(y, stepsizes); slices.Min(all) < 1/moderate || slices.Max(all) > moderate {
		return nil, fmt.Errorf("%w: a stepsize or a reader weight is too far from 1", ErrUnsupported)
	}
	charges := make([]float64, p.Agents())
	for i := range charges {
		sources, constants := p.Lipschitz().Row(i)
		from, to := p.Block(i)
		own := (1 + p.Momentum(i)) * math.Sqrt(float64(p.Gap(i)+1)) / slices.Min(stepsizes[from:to])
		entry := func(e int) float64 { return constants[e] * float64(p.Gap(i)+p.Delay(i, sources[e])+1) }
		image := own * y[i]
		for e, j := range sources {
			image += entry(e) * y[j]
		}
		image /= c.Proof.Curvatures[i]
		charges[i] += own * image / y[i]
		for e, j := range sources {
			charges[j] += entry(e) * image / y[j]
		}
	}
	return charges, meter.Spend(100 * float64(p.Lipschitz().Nonzeros()))
}
