package proofs

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// exactTermCost is the work of one exact term in a sparse row.
const exactTermCost = 300

var weightedArgument = argument{
	supports: feature.Network | feature.Proximal | feature.Losses | feature.Momentum | feature.Jitter | feature.RandomDraws,
	shapes:   func(c *Certificate) error { return c.checkLists(c.groups(), 0, 0) },
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		return descends(c), checkLoads(meter, c, c.Proof.Weights, c.roomBesideMomentum)
	},
}

// The local rule is the case of equal weights.
var localRuleArgument = argument{
	supports: weightedArgument.supports,
	shapes:   func(c *Certificate) error { return c.checkLists(0, 0, 0) },
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		return descends(c), checkLoads(meter, c, slices.Repeat([]float64{1}, c.Problem.Agents()), c.roomBesideMomentum)
	},
}

// roomBesideMomentum returns 1 − β_i.
func (c *Certificate) roomBesideMomentum(i int) exact.Number {
	return exact.Power(0).Sub(exact.Float(c.Problem.Momentum(i)))
}

// groups returns the number of weights that are due: one for each agent, or
// else, for a quadratic, one for each variable.
func (c *Certificate) groups() int {
	if len(c.Proof.Weights) == c.Problem.Dim() && c.Problem.ConstantHessian() {
		return c.Problem.Dim()
	}
	return c.Problem.Agents()
}

// checkLoads returns nil if every agent has
//
//	γ_i Σ_j L_ij (1 + D_ij + D_ji) v_j < 2 room_i v_i,
//
// or the smaller sum that a thread limit allows. With a weight for each variable,
// that is asked of every variable, with |Q| for L.
func checkLoads(meter *work.Meter, c *Certificate, weights []float64, room func(i int) exact.Number) error {
	p, v := c.Problem, exact.Floats(weights)
	stepsizes, noun := p.AgentStepsizes(c.Stepsizes), "agent"
	row := func(i int) ([]int, []exact.Number) {
		neighbours, constants := p.Lipschitz().Row(i)
		return neighbours, exact.Floats(constants)
	}
	if len(v) != p.Agents() {
		f, err := quadratic.New(meter, p.Objective())
		if err != nil {
			return err
		}
		stepsizes, noun, row = p.VariableStepsizes(c.Stepsizes), "variable", f.Row
	}
	owners := p.Owners(len(v))
	for k, stepsize := range stepsizes {
		columns, values := row(k)
		if err := meter.Spend(exactTermCost * float64(len(columns)+1)); err != nil {
			return err
		}
		var pulls []pull
		for e, l := range columns {
			if term, last := values[e].Abs().Mul(v[l]), len(pulls)-1; last >= 0 && pulls[last].source == owners[l] {
				pulls[last].strength = pulls[last].strength.Add(term)
			} else {
				pulls = append(pulls, pull{source: owners[l], strength: term})
			}
		}
		used := load(p, owners[k], pulls).Mul(exact.Float(stepsize))
		allowed := v[k].Shift(1).Mul(room(owners[k]))
		if used.Cmp(allowed) >= 0 {
			return fmt.Errorf("the stepsize of %s %d is %.6g times its bound, and must be below it", noun, k, used.Over(allowed))
		}
	}
	return nil
}

// A pull is one agent's L_ij·v_j.
type pull struct {
	source   int
	strength exact.Number
	rounded  float64 // settles most comparisons, since rounding keeps order
}

// load adds up the pulls on agent i, each as often as an update can meet it.
func load(p *reference.Problem, i int, pulls []pull) exact.Number {
	if p.Threads() < p.Agents() {
		for k := range pulls {
			pulls[k].rounded = pulls[k].strength.Float()
		}
		slices.SortFunc(pulls, func(a, b pull) int {
			if a.rounded != b.rounded {
				return cmp.Compare(b.rounded, a.rounded)
			}
			return b.strength.Cmp(a.strength)
		})
	}
	sources := make([]int, len(pulls))
	for k := range pulls {
		sources[k] = pulls[k].source
	}
	var sum exact.Sum
	for k, count := range p.Encounters(i, sources) {
		sum.AddProduct(pulls[k].strength, exact.Float(float64(count)))
	}
	return sum.Take()
}
