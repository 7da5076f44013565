package proofs

import (
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/replay"
)

// provedGrowth is the factor by which f − min f grows in a divergence that is not proved unbounded.
const provedGrowth = 1000

// growth proves that f − min f grows by the factor provedGrowth.
func (d *divergence) growth() (*Finding, error) {
	excess, margins, err := d.assumption.Excess(d.meter, d.plan.Form, d.value, d.gradient)
	if err != nil {
		return nil, err
	}
	steps := 0
	if margins != nil && d.trend.Direction != nil {
		if steps, err = d.growthByAdjoint(excess, margins); err != nil {
			return nil, err
		}
	}
	if steps == 0 {
		if steps, err = d.growthByEnclosure(excess); err != nil {
			return nil, err
		}
	}
	return &Finding{Steps: steps, Statement: fmt.Sprintf(
		"f is bounded below, yet f − min f grows more than 1,000-fold within %s of the listed admissible schedule "+
			"from the listed start. That refutes descent. It does not refute convergence, since the growth may be a transient.",
		replay.CountSteps(steps))}, nil
}

// growthByAdjoint returns a time by which the growth is proved, or 0. The
// minimiser is within σ = √(2·excess) of the start in the norm of Q, so a run that
// gets (1 + √1000)·σ away from the start has 1,000 times its f − min f.
func (d *divergence) growthByAdjoint(excess exact.Number, margins []float64) (int, error) {
	const distance = 32.63
	scale := excess.Log2()/2 + 1 // 2·excess = 4^scale times about 1
	sigma := math.Sqrt(excess.Shift(1 - 2*scale).Float())
	scaled := make([]float64, len(d.gradient))
	for k, g := range d.gradient {
		scaled[k] = g.Shift(-scale).Float()
	}
	return d.plan.Escapes(d.meter, d.trend.Direction, scaled, margins, distance*sigma, 2*d.trend.Steps)
}

// growthByEnclosure finds in float64 a time at which f has risen by enough, and proves that it has.
func (d *divergence) growthByEnclosure(excess exact.Number) (int, error) {
	steps, err := guess.TimeOfRise(d.meter, d.plan, d.Start, excess.Mul(exact.Float(provedGrowth)), d.gradient, 8*d.trend.Steps)
	if err != nil {
		return 0, err
	}
	if grown, err := d.hasGrown(excess, steps); grown || err != nil {
		return steps, err
	}
	return 0, fmt.Errorf("the run grows in float64, but after %s of the exact run, f − min f was not proved "+
		"to be 1,000 times its first value; the growth may come from rounding", replay.CountSteps(steps))
}

// hasGrown reports whether an enclosure shows the growth at that time.
func (d *divergence) hasGrown(excess exact.Number, steps int) (bool, error) {
	needed := excess.Mul(exact.Float(provedGrowth - 1))
	for _, guard := range []int{128, 2048} {
		low, high, err := d.encloseChange(steps, guard)
		if err != nil || low.Cmp(needed) > 0 || high.Cmp(needed) <= 0 {
			return err == nil && low.Cmp(needed) > 0, err
		}
	}
	return false, nil
}
