package replay

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/work"
)

// Escapes tries to prove that the exact unconstrained run leaves a neighbourhood
// of its start, by one backward pass in float64. Write y(t) = x(t) − x(0). Given
//
//   - gradient, the nearest float64s to ∇f(x(0))/σ for some σ > 0, and
//   - margins with Q ⪰ diag(margins),
//
// it returns a time T by which ‖y(t)‖_Q > distance·σ has held, or 0 if it finds
// none up to about limit. Any direction is sound; one in which the run grows works.
// The pass has no weights on the own past, so with any it finds none.
//
// For any vectors p(1), …, p(T), summing p(t+1)·y(t+1) over the run gives
//
//	Σ_t p(t+1)·Γ_t ∇f(x(0)) = −p(T)·y(T) + Σ_t η(t)·y(t),
//
// where η(t) is the amount by which p fails the transposed recurrence. Here that
// is one step's rounding, so errors are never carried from step to step.
func (p *Plan) Escapes(meter *work.Meter, direction, gradient, margins []float64, distance float64, limit int) (int, error) {
	a := p.newAdjoint(direction, margins)
	if a == nil || len(p.Past) > 0 {
		return 0, nil
	}
	for a.steps < limit {
		// The past is 0 before time 0, so any start of a period can serve as time 0.
		for t := p.Period - 1; t >= 0; t-- {
			if err := meter.Spend(1.5 * p.StepCost()); err != nil {
				return 0, err
			}
			a.step(t)
		}
		signal, noise := a.weigh(gradient)
		if !(signal <= math.MaxFloat64 && noise <= 0x1p100*a.goal) {
			break
		}
		if signal > distance*(a.goal+noise)*Inflation {
			return a.steps, nil
		}
	}
	return 0, nil
}

// An adjoint counts each |p_i| as at least 1/safeRange, and has no extreme
// stepsize or reach. Relative errors then cover underflow.
type adjoint struct {
	plan       *Plan
	ring       []float64 // p(t), and the part of earlier ones that is known
	resting    []bool
	now, steps int

	goal  float64   // |p(T)·y| ≤ goal·‖y‖_Q
	leak  []float64 // Σ_t |η(t)·y(t)| ≤ Σ_i leak_i·mass_i·max ‖y(t)‖_Q
	mass  []float64 // Σ_t |p_i(t+1)|
	force []float64 // Σ_t γ_i·p_i(t+1), over agent i's updates
}

func (p *Plan) newAdjoint(direction, margins []float64) *adjoint {
	reach := make([]float64, p.n) // |y_k| ≤ reach_k·‖y‖_Q
	largest, degree := 0.0, 0
	for k, margin := range margins {
		reach[k] = 1 / math.Sqrt(margin)
		if Extreme(reach[k]) || Extreme(p.Stepsizes[k]) {
			return nil
		}
		largest, degree = max(largest, math.Abs(direction[k])*reach[k]), max(degree, p.starts[k+1]-p.starts[k])
	}
	// A cell of the ring sums one product for each time that it is read.
	roundings := float64(degree)*float64(min(p.Period, p.Depth+1)) + 8
	if !(largest > 0 && largest <= math.MaxFloat64) || roundings > 1<<30 {
		return nil
	}
	a := &adjoint{
		plan: p, ring: newRing[float64](p, nil), resting: make([]bool, p.n),
		leak: slices.Clone(reach), mass: make([]float64, p.n), force: make([]float64, p.n),
	}
	for i := range p.n {
		a.ring[i] = direction[i] / largest
		a.goal += float64(a.ring[i] * reach[i] * (a.ring[i] * reach[i]))
		for e := p.starts[i]; e < p.starts[i+1]; e++ {
			a.leak[i] += float64(p.Stepsizes[i] * reach[p.column[e]] * math.Abs(p.value[e]))
		}
		a.leak[i] *= roundings * TwoRoundoffs
	}
	a.goal = math.Sqrt(max(a.goal, 1))
	return a
}

// step passes p(t+1) back to the values that row t of the schedule reads.
func (a *adjoint) step(t int) {
	p, ring, mask := a.plan, a.ring, len(a.ring)-1
	p.MarkResting(a.resting, t)
	back, earlier := p.back[t], (a.now-p.n)&mask
	for i := range p.n {
		weight := ring[(a.now+i)&mask]
		ring[(a.now+i)&mask] = 0
		ring[(earlier+i)&mask] += weight
		a.mass[i] += math.Abs(weight) + 1/safeRange
		if a.resting[i] || math.Abs(weight) < Negligible { // as good as an underflow, and much faster
			continue
		}
		weight = float64(weight * p.Stepsizes[i])
		a.force[i] += weight
		from, to := p.starts[i], p.starts[i+1]
		columns, slots := p.column[from:to], p.slot[from:to]
		for e, value := range p.value[from:to] {
			ring[(earlier+int(columns[e]-back[slots[e]]))&mask] -= float64(weight * value)
		}
	}
	a.now = earlier
	a.steps++
}

// weigh returns a lower bound on the size of the identity's left side, over σ,
// and an upper bound on its last term, over max ‖y(t)‖_Q.
func (a *adjoint) weigh(gradient []float64) (signal, noise float64) {
	gross := 0.0
	for i, g := range gradient {
		signal += float64(a.force[i] * g)
		gross += float64(a.mass[i] * a.plan.Stepsizes[i] * math.Abs(g))
		noise += float64(a.mass[i] * a.leak[i])
	}
	return math.Abs(signal) - float64(float64(a.steps+a.plan.n+8)*TwoRoundoffs*gross), noise
}
