package reference

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// load returns Σ_j L_ij (1 + D_ij + D_ji), all that agent i needs to know.
func (p *Problem) load(i int) float64 {
	neighbours, constants := p.lipschitz.Row(i)
	sum := 0.0
	for k, j := range neighbours {
		sum += float64(constants[k] * float64(1+p.Delay(i, j)+p.Delay(j, i)))
	}
	return sum
}

// LocalRule returns, as a new slice, the stepsizes
//
//	γ_i = scale · 2 / Σ_j L_ij (1 + D_ij + D_ji).
//
// Theorem 1 covers every scale between 0 and 1. It allows any stepsize to an
// agent with no coupling and no curvature, which gets γ_i = scale. D_ii is the
// agent's own delay, which the paper does not have.
//
// It is the unit of a scale whatever else the problem declares. With momentum it
// is safe only below the scale 1 − β.
func (p *Problem) LocalRule(scale float64) []float64 { return p.rule(scale, p.load) }

// ThreadRule is [Problem.LocalRule] with only as many terms of the sum as the
// thread limit lets meet, which makes it up to N/Threads times larger, and with
// the factor 1 − β_i for momentum. It is ours, and is safe at every scale between 0 and 1.
func (p *Problem) ThreadRule(scale float64) []float64 { return p.rule(scale, p.wholeLoad) }

// wholeLoad is the load of [Problem.ThreadRule].
func (p *Problem) wholeLoad(i int) float64 { return p.threadLoad(i) / (1 - p.Momentum(i)) }

// UsualScale returns the paper's choice of scale, 0.95, times the least 1 − β_i, to three digits.
func (p *Problem) UsualScale() float64 {
	scale := 0.95
	if p.spec.Momentum != nil {
		scale *= 1 - slices.Max(p.spec.Momentum)
	}
	short, _ := strconv.ParseFloat(strconv.FormatFloat(scale, 'g', 3, 64), 64) // strconv reads what it wrote
	return short
}

func (p *Problem) rule(scale float64, loadOf func(i int) float64) []float64 {
	stepsizes := make([]float64, p.Agents())
	for i := range stepsizes {
		stepsizes[i] = scale
		if load := loadOf(i); load > 0 {
			stepsizes[i] = scale * 2 / load
		}
	}
	return stepsizes
}

// JacobiRule returns, as a new slice, a stepsize for each variable:
//
//	γ_k = scale / Q_kk,
//
// or scale over the bound on the curvature along variable k. Nothing makes it
// safe. An error says why a problem cannot have it.
func (p *Problem) JacobiRule(scale float64) ([]float64, error) {
	f, ok := p.Objective().(interface{ diagonalBound(k int) float64 })
	if !ok {
		return nil, errors.New("jacobi stepsizes need a built-in objective")
	}
	stepsizes := make([]float64, p.Dim())
	for k := range stepsizes {
		curvature := f.diagonalBound(k)
		if !(curvature > 0) {
			return nil, fmt.Errorf("jacobi stepsizes divide by each variable's curvature, but that of variable %d is %v", k, curvature)
		}
		stepsizes[k] = scale / curvature
	}
	return stepsizes, p.CheckStepsizes(stepsizes)
}

// GlobalRule returns, as a new slice, the shared stepsize of Remark 1,
//
//	γ = scale · 2 / (L (1 + 2√N·B)),
//
// where L is a Lipschitz constant of ∇f and B is the greatest delay or gap.
func (p *Problem) GlobalRule(scale, lipschitz float64) []float64 {
	longest := p.LongestDelay()
	for _, gap := range p.spec.Gaps {
		longest = max(longest, gap)
	}
	stepsizes := make([]float64, p.Agents())
	for i := range stepsizes {
		stepsizes[i] = scale * 2 / (lipschitz * (1 + 2*math.Sqrt(float64(p.Agents()))*float64(longest)))
	}
	return stepsizes
}

// DescentConstants returns, as a new slice, the appendix's constants
//
//	C_i = 1/γ_i − ½ Σ_j L_ij (1 + D_ij + D_ji).
//
// For all positive stepsizes, f(x(m)) − f(x(0)) ≤ −Σ_i C_i Σ_{t<m} ‖s_i(t)‖².
// With our additions, f is [Problem.Cost], γ_i is the agent's greatest stepsize,
// the sum is that of [Problem.ThreadRule], and momentum turns 1/γ_i into (1 − β_i)/γ_i.
func (p *Problem) DescentConstants(stepsizes []float64) ([]float64, error) {
	return p.perAgent(stepsizes, func(i int, stepsize float64) float64 { return (1-p.Momentum(i))/stepsize - p.threadLoad(i)/2 })
}

// Scales returns, as a new slice, each agent's greatest stepsize as a multiple of
// its bound in Theorem 1. It is 0 for an agent that has no bound.
func (p *Problem) Scales(stepsizes []float64) ([]float64, error) {
	return p.perAgent(stepsizes, func(i int, stepsize float64) float64 { return stepsize * p.load(i) / 2 })
}

// ThreadScales is [Problem.Scales] with the bounds of [Problem.ThreadRule].
func (p *Problem) ThreadScales(stepsizes []float64) ([]float64, error) {
	return p.perAgent(stepsizes, func(i int, stepsize float64) float64 { return stepsize * p.wholeLoad(i) / 2 })
}

func (p *Problem) perAgent(stepsizes []float64, formula func(i int, stepsize float64) float64) ([]float64, error) {
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, err
	}
	values := p.AgentStepsizes(stepsizes)
	for i, stepsize := range values {
		values[i] = formula(i, stepsize)
	}
	return values, nil
}

// threadLoad is [Problem.load] when at most P agents update in a step, so that an
// update meets at most P others at each distance in time. With top_P the sum of
// the P greatest members of a set, it is
//
//	L_ii + top_{P−1}{L_ij : j ≠ i} + Σ_{k≥1} (top_P{L_ij : D_ij ≥ k} + top_P{L_ij : D_ji ≥ k}).
func (p *Problem) threadLoad(i int) float64 {
	if p.Threads() == p.Agents() {
		return p.load(i)
	}
	neighbours, constants := p.lipschitz.Row(i)
	order := upTo(len(neighbours))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(constants[b], constants[a]) })
	strongest := make([]int, len(order))
	for rank, k := range order {
		strongest[rank] = neighbours[k]
	}
	sum := 0.0
	for rank, count := range p.Encounters(i, strongest) {
		sum += float64(constants[order[rank]] * float64(count))
	}
	return sum
}
