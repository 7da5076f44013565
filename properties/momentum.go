package properties

import (
	"slices"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/reference/feature"
)

// With momentum, an update adds β_i s', where s' is the step of the agent's last update. So the
// right side of Lemma 3 gains β_i ⟨s, s'⟩/γ_i, which is at most β_i (‖s‖² + ‖s'‖²)/2γ_i. Each step
// is the s' of one later update, however long the agent rests. So V stores β_i ‖s'‖²/2γ_i until
// then, and C_i loses β_i/γ_i. With a stepsize for each variable, these hold variable by variable.

// lastStepNotation explains the one symbol that momentum adds to a claim.
const lastStepNotation = ", where s' is the agent's last step before that"

func (tr *trial) hasMomentum() bool { return tr.Problem.Features().Has(feature.Momentum) }

// gaining returns a claim as it reads on this trial: with momentum, its right side has a further term.
func (tr *trial) gaining(c claim, term string) claim {
	if tr.hasMomentum() {
		c.formula += " + " + term + lastStepNotation
	}
	return c
}

// earlier returns agent i's block before its last update before t. It is nil where momentum adds nothing.
func (p *path) earlier(t, i int) []float64 {
	if p.Problem.Momentum(i) == 0 {
		return nil
	}
	last := p.lastUpdate(t, i)
	if last == none {
		return nil
	}
	return block(p.Problem, p.x[last], i)
}

// push bounds β_i ‖s'‖/γ_i for agent i's update at t. Momentum acts as a gradient of that length would.
func (p *path) push(t, i int) float64 {
	earlier := p.earlier(t, i)
	if earlier == nil {
		return 0
	}
	length := arith.Distance(balls(block(p.Problem, p.x[t], i)), balls(earlier))
	return length.Mul(ball{Mid: p.Problem.Momentum(i)}).Div(ball{Mid: p.least(i)}).Upper()
}

// fillLastSteps derives s' from the steps.
func (tr *trace[T]) fillLastSteps() {
	p := tr.Problem
	first := make([]T, p.Dim())
	for i := range p.Agents() {
		if earlier := tr.earlier(tr.from, i); earlier != nil {
			copy(block(p, first, i), arith.Minus(block(p, tr.iterates[tr.from], i), arith.Vector[T](earlier)))
		}
	}
	tr.lastSteps = make([][]T, tr.steps()+1)
	tr.lastSteps[tr.from] = first
	for t := tr.from; t < tr.steps(); t++ {
		tr.lastSteps[t+1] = slices.Clone(tr.lastSteps[t])
		for i := range p.Agents() {
			if !tr.rests(t, i) {
				copy(block(p, tr.lastSteps[t+1], i), block(p, tr.s[t], i))
			}
		}
	}
}

// carried returns β_i Σ_k a_k b_k/γ_k over agent i's variables.
func (tr *trace[T]) carried(i int, a, b []T) T {
	var sum T
	from, to := tr.Problem.Block(i)
	for k := from; k < to; k++ {
		sum = sum.Add(a[k].Mul(b[k]).Div(arith.Of[T](tr.stepsizes[k])))
	}
	return sum.Mul(arith.Of[T](tr.Problem.Momentum(i)))
}

// kinetic returns Σ_i β_i ‖s'‖²/2γ_i at time t, the part of V that momentum stores.
func (tr *trace[T]) kinetic(t int) T {
	var sum T
	for i := range tr.gamma {
		sum = sum.Add(tr.carried(i, tr.lastSteps[t], tr.lastSteps[t]))
	}
	return arith.Half(sum)
}

// momentumInStep returns what momentum adds to the bound on the rise of f at step t:
// Σ_i β_i ‖s‖²/γ_i, and what leaves the store.
func (tr *trace[T]) momentumInStep(t int) T {
	sum := tr.kinetic(t).Sub(tr.kinetic(t + 1))
	for i, gamma := range tr.gamma {
		sum = sum.Add(tr.squares[t][i].Mul(arith.Of[T](tr.Problem.Momentum(i))).Div(gamma))
	}
	return sum
}
