package reference

import (
	"fmt"
	"math"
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
// agent with no coupling and no curvature, which gets γ_i = scale.
func (p *Problem) LocalRule(scale float64) []float64 {
	stepsizes := make([]float64, p.Agents())
	for i := range stepsizes {
		stepsizes[i] = scale
		if load := p.load(i); load > 0 {
			stepsizes[i] = scale * 2 / load
		}
	}
	return stepsizes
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
func (p *Problem) DescentConstants(stepsizes []float64) ([]float64, error) {
	return p.perAgent(stepsizes, func(stepsize, load float64) float64 { return 1/stepsize - load/2 })
}

// Scales returns, as a new slice, each stepsize as a multiple of its agent's
// bound in Theorem 1. It is 0 for an agent that has no bound.
func (p *Problem) Scales(stepsizes []float64) ([]float64, error) {
	return p.perAgent(stepsizes, func(stepsize, load float64) float64 { return stepsize * load / 2 })
}

func (p *Problem) perAgent(stepsizes []float64, formula func(stepsize, load float64) float64) ([]float64, error) {
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, err
	}
	values := make([]float64, len(stepsizes))
	for i, stepsize := range stepsizes {
		values[i] = formula(stepsize, p.load(i))
	}
	return values, nil
}

// CheckStepsizes returns an error unless each agent has a finite, positive stepsize.
func (p *Problem) CheckStepsizes(stepsizes []float64) error {
	if len(stepsizes) != p.Agents() {
		return fmt.Errorf("there are %d stepsizes for %d agents", len(stepsizes), p.Agents())
	}
	for i, stepsize := range stepsizes {
		if stepsize <= 0 || !finite(stepsize) {
			return fmt.Errorf("stepsizes[%d] is %v, but it must be finite and positive", i, stepsize)
		}
	}
	return nil
}
