package proofs

import (
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
)

const (
	// maxUnbounded is the most variables for which a divergence is proved unbounded.
	maxUnbounded = 32
	// With more, f − min f is proved to grow by the factor provedGrowth.
	provedGrowth = 1000
)

func (v *verifier) divergence() (*Finding, error) {
	if v.Problem.Constrained() {
		return nil, errors.New("a divergence needs a problem without constraints: with them, claim a cycle or an ascent")
	}
	assumption, err := bounded.Prove(v.meter, v.Problem)
	if err != nil {
		return nil, err
	}
	value, gradient, err := v.plan.Form.At(v.meter, v.start, exact.Power(0))
	if err != nil {
		return nil, err
	}
	if exact.Norm(gradient).Sign() == 0 {
		return nil, errors.New("the run does not diverge: the start is a minimiser, and the exact run never leaves it")
	}
	trend, err := v.floatTrend()
	if err != nil {
		return nil, err
	}
	if len(v.Start) <= maxUnbounded {
		return v.unbounded(trend, gradient)
	}
	modeCost, err := v.modeCost()
	if err != nil {
		return nil, err
	}
	// A slow growth on a singular Q needs a long replay at high precision, which a mode may spare.
	if v.meter.Affords(3 * modeCost) {
		brief := *v
		brief.meter = v.meter.Within(max(modeCost, workLimit/8))
		if finding, err := brief.growth(assumption, trend, value, gradient); !errors.Is(err, ErrTooCostly) {
			return finding, err
		}
		mode, err := v.growingMode(trend, gradient)
		if err != nil {
			return nil, err
		}
		if mode != nil && mode.raisesF(v.plan.Form) {
			finding := v.unboundedFinding(trend, 0)
			finding.Statement += " So is f − min f, which therefore grows more than 1,000-fold."
			return finding, nil
		}
	}
	return v.growth(assumption, trend, value, gradient)
}

// growth proves that f − min f grows by the factor provedGrowth, from the value and the gradient at the start.
func (v *verifier) growth(assumption bounded.Proof, trend trend, value exact.Number, gradient []exact.Number) (*Finding, error) {
	excess, margins, err := assumption.Excess(v.meter, v.plan.Form, value, gradient)
	if err != nil {
		return nil, err
	}
	steps := 0
	if margins != nil && trend.direction != nil {
		if steps, err = v.growthByAdjoint(trend, gradient, excess, margins); err != nil {
			return nil, err
		}
	}
	if steps == 0 {
		if steps, err = v.growthByEnclosure(trend, gradient, excess); err != nil {
			return nil, err
		}
	}
	return &Finding{Steps: steps, Rate: trend.rate, Statement: fmt.Sprintf(
		"f is bounded below, yet f − min f grows more than 1,000-fold within %s of the listed admissible schedule "+
			"from the listed start. With over %d variables this growth is what is proved, not that the iterates are unbounded.",
		countSteps(steps), maxUnbounded)}, nil
}

// growthByAdjoint returns a time by which the growth is proved, or 0. The
// minimiser is within σ = √(2·excess) of the start in the norm of Q, so a run that
// gets (1 + √1000)·σ away from the start has 1,000 times its f − min f.
func (v *verifier) growthByAdjoint(trend trend, gradient []exact.Number, excess exact.Number, margins []float64) (int, error) {
	const distance = 32.63
	scale := excess.Log2()/2 + 1 // 2·excess = 4^scale times about 1
	sigma := math.Sqrt(excess.Shift(1 - 2*scale).Float())
	scaled := make([]float64, len(gradient))
	for k, g := range gradient {
		scaled[k] = g.Shift(-scale).Float()
	}
	return v.plan.Escapes(v.meter, trend.direction, scaled, margins, distance*sigma, 2*trend.steps)
}

// growthByEnclosure finds in float64 a time at which f has risen by enough, and proves that it has.
func (v *verifier) growthByEnclosure(trend trend, gradient []exact.Number, excess exact.Number) (int, error) {
	needed := excess.Mul(exact.Float(provedGrowth - 1))
	steps, err := v.timeOfRise(needed, gradient, 8*trend.steps)
	if err != nil {
		return 0, err
	}
	for _, guard := range []int{128, 2048} {
		low, high, err := v.encloseChange(steps, guard)
		if err != nil || low.Cmp(needed) > 0 {
			return steps, err
		}
		if high.Cmp(needed) <= 0 {
			break
		}
	}
	return 0, fmt.Errorf("the growth in float64 is not confirmed: after %s of the exact run, f − min f was not proved "+
		"to be 1,000 times its first value; the growth may come from rounding", countSteps(steps))
}

// timeOfRise returns about the first time, up to limit, at which a float64 replay has f − f(start) > rise.
func (v *verifier) timeOfRise(rise exact.Number, gradient []exact.Number, limit int) (int, error) {
	run, moved, slope := v.plan.Float(v.Start, false), make([]float64, len(v.Start)), make([]float64, len(v.Start))
	scale := rise.Log2() / 2 // keeps f within the range of float64
	goal := 1.1 * rise.Shift(-2*scale).Float()
	for k, g := range gradient {
		slope[k] = g.Shift(-scale).Float()
	}
	for run.Time < limit {
		for range 1 + run.Time/64 {
			if err := v.meter.Spend(2 * v.plan.StepCost()); err != nil {
				return 0, err
			}
			run.Step()
		}
		for k, x := range run.X {
			moved[k] = math.Ldexp(x-v.Start[k], -scale)
		}
		change := 0.0
		for k, y := range moved {
			change += float64(y * (v.plan.Form.Q.RowDot(k, moved)/2 + slope[k]))
		}
		if !(change <= goal) {
			break
		}
	}
	return run.Time, nil
}
