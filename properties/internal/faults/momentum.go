package faults

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Momentum returns the faults that show only with momentum. Most are right for some other method.
func Momentum() []Fault {
	return []Fault{
		{Name: "momentum ignored", Cause: "leaves out the momentum", plant: ignoreMomentum},
		{Name: "momentum after the projection", plant: addAfterProjection,
			Cause: "adds the momentum after the projection or the soft threshold, and should before"},
		{Name: "the unprojected step remembered", plant: rememberUnprojected,
			Cause: "remembers the step from before the projection or the soft threshold, as a velocity does, and should the step that it took"},
		{Name: "only the gradient step remembered", plant: rememberDescent,
			Cause: "remembers only its last gradient step, and should the whole step with its momentum"},
		{Name: "momentum that decays in a rest", plant: decayInRests,
			Cause: "lets an idle agent's momentum decay, and should keep it as it is"},
		{Name: "momentum lost in a rest", plant: resetInRests,
			Cause: "forgets an idle agent's momentum, as x(t) − x(t−1) does, and should keep the step of its last update"},
		{Name: "coasting in a rest", plant: coastInRests,
			Cause: "moves an idle agent by its momentum, as if its gradient were 0, and should keep its block"},
		{Name: "dampening", plant: dampenLaterUpdates,
			Cause: "multiplies the gradient by 1 − β after an agent's first update, as PyTorch's dampening=β does"},
		{Name: "a moving average", plant: dampenEveryUpdate,
			Cause: "multiplies every gradient by 1 − β, as a moving average does"},
		{Name: "Nesterov's look-ahead", plant: lookAhead,
			Cause: "takes the gradient after adding the momentum to its block, as Nesterov's method does"},
		{Name: "PyTorch's Nesterov step", plant: stepByNewVelocity,
			Cause: "steps by the gradient plus β times the new velocity, as PyTorch's nesterov=True does"},
		{Name: "momentum times the stepsize", plant: scaleMomentum,
			Cause: "multiplies the momentum by the stepsize too"},
		{Name: "one momentum for all", plant: shareMomentum,
			Cause: "gives every agent the momentum of agent 0"},
		{Name: "a first step from zero", plant: beginFromZero,
			Cause: "takes the block before the start to be 0, so an agent's first update has momentum"},
	}
}

func ignoreMomentum(m *machine) {
	m.momentum = func(int, int) float64 { return 0 }
}

func addAfterProjection(m *machine) {
	ignoreMomentum(m)
	m.project = func(i int, x []float64) {
		m.Problem.Set(i).Project(x)
		floats.AddScaled(x, m.Problem.Momentum(i), m.lastSteps[i])
	}
}

func rememberUnprojected(m *machine) {
	m.remember = func(i, k int, descent, _ float64) float64 { return descent + m.momentum(i, k) }
}

func rememberDescent(m *machine) {
	m.remember = func(_, _ int, descent, _ float64) float64 { return descent }
}

func decayInRests(m *machine) {
	m.rest = func(_, i int) { floats.Scale(m.Problem.Momentum(i), m.lastSteps[i]) }
}

func resetInRests(m *machine) {
	m.rest = func(_, i int) { clear(m.lastSteps[i]) }
}

func coastInRests(m *machine) {
	m.rest = func(t, i int) {
		if m.Problem.Momentum(i) == 0 {
			return
		}
		next := m.block(t+1, i)
		floats.AddScaled(next, m.Problem.Momentum(i), m.lastSteps[i])
		m.project(i, next)
		floats.SubTo(m.lastSteps[i], next, m.block(t, i))
	}
}

func dampenLaterUpdates(m *machine) {
	m.stepsize = func(i, k int) float64 {
		if !m.updated[i] {
			return m.stepsizesOf(i)[k]
		}
		return (1 - m.Problem.Momentum(i)) * m.stepsizesOf(i)[k]
	}
}

func dampenEveryUpdate(m *machine) {
	m.stepsize = func(i, k int) float64 { return (1 - m.Problem.Momentum(i)) * m.stepsizesOf(i)[k] }
}

func lookAhead(m *machine) {
	read := m.read
	m.read = func(t, i, j int) []float64 {
		block := slices.Clone(read(t, i, j))
		if i == j {
			floats.AddScaled(block, m.Problem.Momentum(i), m.lastSteps[i])
		}
		return block
	}
}

// stepByNewVelocity keeps the velocity v ← βv − γg, and steps by βv − γg with the new v.
// In terms of the old v, that step is β²v − (1 + β)γg.
func stepByNewVelocity(m *machine) {
	beta := m.Problem.Momentum
	m.stepsize = func(i, k int) float64 { return (1 + beta(i)) * m.stepsizesOf(i)[k] }
	m.momentum = func(i, k int) float64 { return beta(i) * beta(i) * m.lastSteps[i][k] }
	m.remember = func(i, k int, descent, _ float64) float64 { return beta(i)*m.lastSteps[i][k] + descent/(1+beta(i)) }
}

func scaleMomentum(m *machine) {
	m.momentum = func(i, k int) float64 { return m.stepsize(i, k) * m.Problem.Momentum(i) * m.lastSteps[i][k] }
}

func shareMomentum(m *machine) {
	m.momentum = func(i, k int) float64 { return m.Problem.Momentum(0) * m.lastSteps[i][k] }
}

func beginFromZero(m *machine) {
	for i, lastStep := range m.lastSteps {
		copy(lastStep, m.block(0, i))
	}
}
