package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

func (p *Problem) buildL1() error {
	l1, err := oneOrEach("l1", p.spec.L1, p.Dim(), "variables")
	if err != nil {
		return err
	}
	for k, weight := range l1 {
		if weight < 0 || !finite(weight) {
			return fmt.Errorf("l1[%d] is %v, but it must be finite and not negative", k, weight)
		}
	}
	if p.spec.L1 = l1; slices.Max(l1) == 0 {
		p.spec.L1 = nil
	} else if _, boxed := p.Bounds(); !boxed {
		return errors.New("l1 works with boxes or no constraints, and not with another set such as a ball or a simplex")
	}
	return nil
}

// L1 returns each variable's λ_k in the term Σ λ_k |x_k|, or nil if all are zero.
func (p *Problem) L1() []float64 { return p.spec.L1 }

// Cost returns what the method minimises: f(x), plus any l1 term.
func (p *Problem) Cost(x []float64) float64 {
	cost := p.Objective().Value(x)
	for k, weight := range p.L1() {
		cost += float64(weight * math.Abs(x[k]))
	}
	return cost
}

// softThreshold moves y towards 0 by up to width. It is the proximal map of
// width·|y|, and followed by the projection on an interval, that of their sum.
func softThreshold(y, width float64) float64 { return y - min(max(y, -width), width) }
