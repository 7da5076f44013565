package adjoint

import (
	"math"

	"example.com/stalemate/reference"
)

// The work of a step, in units of one multiplication of a replay, is fitted to timings.
const (
	linkWork, variableWork = 12, 80
	// ageWork is for each age of a variable, and again for each age of a link that has scores.
	ageWork = 4
	// A step forms two gradients or products going back and forth, and a third to choose.
	gradientsPerStep = 3
	// lossWork is for one sample's loss, and foreignWork for one entry of a user's Hessian.
	lossWork, foreignWork = 60, 20
)

// PlaysPerSweep is how many times a step of a sweep costs more than one of [Run.Play].
const PlaysPerSweep = 4

// StepCost is the work of one step of a backward and a choosing pass.
func StepCost(p *reference.Problem, order reference.Order) float64 {
	links, ages, n := float64(len(p.Links())), float64(p.LongestDelay()+1), float64(p.Dim())
	cost := linkWork*links + n*(ageWork*ages+variableWork)
	if !byExtremes(p, order) {
		cost += ageWork * links * ages * n / float64(p.Agents())
	}
	return cost + gradientsPerStep*gradientCost(p)
}

// gradientCost is the work of one gradient per agent, beyond visiting the links.
func gradientCost(p *reference.Problem) float64 {
	if f, ok := p.Objective().(quadratic); ok {
		if p.Agents() == p.Dim() {
			return 0
		}
		return 2 * float64(f.Q().Nonzeros())
	}
	f := p.Describe().Regression
	if f == nil {
		return foreignWork * float64(p.Lipschitz().Nonzeros()) * math.Pow(float64(p.Dim())/float64(p.Agents()), 2)
	}
	cost := 0.0
	for sample := range f.B() {
		columns, _ := f.A().Row(sample)
		cost += float64(min(len(columns), p.Agents()) * (2*len(columns) + lossWork))
	}
	return cost
}

// Bytes is the memory that a run of the given length holds while it is swept: for each step,
// about six rows of variables, the ages and their saved copy, and any plan for the order.
func Bytes(p *reference.Problem, steps int, order reference.Order) int {
	perStep := 6*p.Dim() + 2*len(p.Links())
	if order == reference.FIFO {
		perStep += len(p.Links()) * (p.LongestDelay() + 1)
	}
	return 8 * (perStep*steps + 4*p.Dim()*(p.LongestDelay()+1))
}
