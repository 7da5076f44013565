package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// Descent is the outcome of checking the paper's descent inequality,
//
//	f(x(m)) ≤ f(x(0)) − Σ_i C_i Σ_{t<m} ‖s_i(t)‖²,
//
// with the C_i of the delays and threads that occurred, and of any momentum. Right updates
// satisfy it at any stepsize, but it promises descent only if every C_i is positive.
type Descent struct {
	// Checked is the number of m at which it was checked. That is every m at which x
	// changed, or with many agents enough for f to cost a few times what the updates do.
	Checked int

	// Violation is the first m at which it fails by more than rounding, or 0.
	Violation int

	// Start is f(x(0)). Cost and Bound are the two sides at the last m checked.
	Start, Cost, Bound float64
}

// A descentCheck follows a run through logical time.
type descentCheck struct {
	Descent
	updater   *enclose.Updater
	stepsizes []float64 // each agent's least
	constants []float64 // C_i
	x         []float64
	// kinetic holds each agent's β_i ‖s'‖²/2γ_i, where s' is its last step.
	kinetic []float64
	problem *reference.Problem

	promised float64 // Σ_i C_i Σ_t ‖s_i(t)‖²
	// allowance bounds what rounding in the solver, and in promised, has added.
	allowance  float64
	startError float64
	// offSet bounds how far rounding has left each block outside its set.
	offSet []float64
	// ended is set at an update whose value has overflowed.
	ended bool
	// ascended says that f was above its start at the last check, by more than rounding.
	ascended bool
}

func (r *Report) newDescentCheck(updater *enclose.Updater, constants []float64) *descentCheck {
	p := r.Observed
	d := &descentCheck{updater: updater, constants: constants, x: p.Start(), offSet: make([]float64, p.Agents())}
	d.problem, d.kinetic = p, make([]float64, p.Agents())
	for i := range p.Agents() {
		d.stepsizes = append(d.stepsizes, slices.Min(r.stepsizesOf(i)))
	}
	d.Start, d.startError = updater.Value(d.x)
	d.Cost, d.Bound = d.Start, d.Start
	return d
}

// noise is the residual that the errors allowed in the latest updates could hide.
func (d *descentCheck) noise() float64 {
	return floats.Norm(floats.DivTo(make([]float64, len(d.offSet)), d.offSet, d.stepsizes), 2)
}

// add takes in one update. If its step s is within e of the exact one, from a
// point within e' of the set, Lemma 3 becomes
//
//	⟨∇f, s⟩ ≤ −‖s‖²/γ + (e + e')(‖∇f‖ + 2(‖s‖ + e + e')/γ).
//
// An l1 term adds the length of its subgradient to ‖∇f‖, and momentum adds β‖s'‖/γ.
func (d *descentCheck) add(agent int, block, value []float64, gradient, tolerance float64) (squared float64) {
	step, stepsize := floats.Distance(block, value, 2), d.stepsizes[agent]
	copy(block, value)
	off := tolerance + d.offSet[agent]
	d.offSet[agent] = tolerance
	d.kinetic[agent] = d.problem.Momentum(agent) * step * step / (2 * stepsize)
	d.promised += d.constants[agent] * step * step
	d.allowance += off*(gradient+d.updater.SlopeOfL1(agent)+2*(step+off)/stepsize) +
		0x1p-52*(math.Abs(d.promised)+float64(len(d.x)+termsOfConstant)*(2/stepsize-d.constants[agent])*step*step)
	return step * step
}

// C_i‖s‖² takes a rounding for each neighbour and each variable, and at most this many more.
const termsOfConstant = 8

// check compares the two sides at time m.
func (d *descentCheck) check(m int) {
	cost, costError := d.updater.Value(d.x)
	rounding := d.allowance + costError + d.startError
	excess := cost - (d.Start - d.promised) - rounding
	if d.ended = d.ended || math.IsNaN(excess) || math.IsInf(excess, 0); d.ended {
		return
	}
	d.Checked, d.Cost, d.Bound = d.Checked+1, cost, d.Start-d.promised
	d.ascended = cost-d.Start > rounding
	if excess > 0 && d.Violation == 0 {
		d.Violation = m
	}
}
