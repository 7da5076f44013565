package proofs

import (
	"cmp"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// byGrowth proves that f − min f grows by [hint.GrowthFactor] along the listed run.
func (c *checker) byGrowth(meter *work.Meter, proof Proof) (*Finding, error) {
	growth, steps := proof.Growth, proof.Growth.Steps
	excess, margins, err := c.assumption.Excess(meter, c.form, c.value, c.gradient, growth.NewtonStep)
	switch {
	case err != nil:
	case margins != nil && len(growth.Direction) == len(c.Start):
		steps, err = c.growthByAdjoint(meter, growth, excess, margins)
	default:
		err = c.growthByEnclosure(meter, growth, excess)
	}
	if err != nil || steps < 1 {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	return &Finding{Steps: steps, Statement: fmt.Sprintf(
		"f is bounded below, yet f − min f grows more than 1,000-fold within %s of the listed admissible schedule "+
			"from the listed start. That refutes descent. It does not refute convergence, since the growth may be a transient.",
		replay.CountSteps(steps))}, nil
}

// growthByAdjoint returns a time by which the growth is proved, or 0. The
// minimiser is within σ = √(2·excess) of the start in the norm of Q, so a run that
// gets (1 + √1000)·σ away from the start has 1,000 times its f − min f.
func (c *checker) growthByAdjoint(meter *work.Meter, growth *Growth, excess exact.Number, margins []float64) (int, error) {
	const distance = 32.63
	scale := excess.Log2()/2 + 1 // 2·excess = 4^scale times about 1
	sigma := math.Sqrt(excess.Shift(1 - 2*scale).Float())
	scaled := make([]float64, len(c.gradient))
	for k, g := range c.gradient {
		scaled[k] = g.Shift(-scale).Float()
	}
	return c.plan.Escapes(meter, growth.Direction, scaled, margins, distance*sigma, growth.Steps)
}

// growthByEnclosure returns nil if f has risen by 999 times the excess at the hint's time.
func (c *checker) growthByEnclosure(meter *work.Meter, growth *Growth, excess exact.Number) error {
	needed := excess.Mul(exact.Float(hint.GrowthFactor - 1))
	low, high, err := c.encloseChange(meter, growth.Steps, growth.Bits)
	switch {
	case err != nil || low.Cmp(needed) > 0:
		return err
	case high.Cmp(needed) > 0:
		return hint.ErrImprecise
	}
	return hint.ErrFails
}
