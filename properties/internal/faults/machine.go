package faults

import (
	"context"
	"slices"

	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/reference"
)

// A machine is Algorithm 1 in parts that can be replaced one at a time.
type machine struct {
	reference.Run
	moves     []reference.Move // one period of the schedule
	x         [][]float64
	stepsizes []float64   // by variable
	lastSteps [][]float64 // what each agent remembers of its last update
	updated   []bool      // whether each agent has had one

	row      func(t int) int
	rests    func(t, i int) bool
	read     func(t, i, j int) []float64 // agent i's copy of block j
	ownTime  func(t, i int) int          // when agent i reads its own block from, for the gradient
	origin   func(t, i int) []float64    // where agent i steps from
	gradient func(dst, x []float64, first int)
	stepsize func(i, k int) float64 // of variable k of block i
	shrink   func(y, stepsize, weight float64) float64
	project  func(i int, x []float64)

	momentum func(i, k int) float64 // what it adds to variable k of block i
	// remember gives a variable's last step, from its gradient step −γg and the step that it took.
	remember func(i, k int, descent, taken float64) float64
	rest     func(t, i int) // what agent i does in place of an update
}

// Solve runs the faulty algorithm, and has the form of a properties.Solver.
// Iterates that overflow are returned as they are.
func (f Fault) Solve(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
	moves, err := draft.Moves(run, steps)
	if err != nil {
		return nil, err
	}
	m := &machine{Run: run, moves: moves, stepsizes: run.Problem.VariableStepsizes(run.Stepsizes), x: [][]float64{slices.Clone(run.Start)}}
	m.row = func(t int) int { return t % len(m.moves) }
	m.rests = func(t, i int) bool { return m.moves[m.row(t)].Idle[i] }
	m.readAt(func(t, i, j int) int { return t - m.age(t, i, j) })
	m.ownTime = func(t, i int) int { return t - m.age(t, i, i) }
	m.origin = m.block
	m.gradient = run.Problem.Objective().Gradient
	m.stepsize = func(i, k int) float64 { return m.stepsizesOf(i)[k] }
	m.shrink = func(y, stepsize, weight float64) float64 { return enclose.Shrink(y, float64(stepsize*weight)) }
	m.project = func(i int, x []float64) { run.Problem.Set(i).Project(x) }
	m.momentum = func(i, k int) float64 { return float64(run.Problem.Momentum(i) * m.lastSteps[i][k]) }
	m.remember = func(_, _ int, _, taken float64) float64 { return taken }
	m.rest = func(int, int) {}
	for _, size := range run.Problem.Spec().Blocks {
		m.lastSteps = append(m.lastSteps, make([]float64, size))
		m.updated = append(m.updated, false)
	}
	if f.plant != nil {
		f.plant(m)
	}
	return m.solve(ctx, steps)
}

// readAt sets the time from which each agent reads each other agent.
func (m *machine) readAt(when func(t, i, j int) int) {
	m.read = func(t, i, j int) []float64 {
		if i == j {
			return m.block(m.ownTime(t, i), i)
		}
		return m.block(when(t, i, j), j)
	}
}

func (m *machine) age(t, reader, source int) int {
	if k, linked := m.Problem.LinkIndex(reader, source); linked {
		return m.moves[m.row(t)].Ages[k]
	}
	return 0
}

func (m *machine) stepsizesOf(i int) []float64 {
	from, to := m.Problem.Block(i)
	return m.stepsizes[from:to]
}

func (m *machine) block(t, i int) []float64 {
	from, to := m.Problem.Block(i)
	return m.x[max(t, 0)][from:to]
}

func (m *machine) solve(ctx context.Context, steps int) ([][]float64, error) {
	p := m.Problem
	view, gradient := make([]float64, p.Dim()), make([]float64, p.Dim())
	descent := make([]float64, p.Dim())
	for t := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m.x = append(m.x, slices.Clone(m.x[t]))
		for i := range p.Agents() {
			if m.rests(t, i) {
				m.rest(t, i)
				continue
			}
			for j := range p.Agents() {
				from, _ := p.Block(j)
				copy(view[from:], m.read(t, i, j))
			}
			from, to := p.Block(i)
			m.gradient(gradient[from:to], view, from)
			next := m.block(t+1, i)
			for k, value := range m.origin(t, i) {
				descent[k] = -float64(m.stepsize(i, k) * gradient[from+k])
				next[k] = value + descent[k] + m.momentum(i, k)
				if l1 := p.L1(); l1 != nil {
					next[k] = m.shrink(next[k], m.stepsize(i, k), l1[from+k])
				}
			}
			m.project(i, next)
			for k, value := range m.block(t, i) {
				m.lastSteps[i][k] = m.remember(i, k, descent[k], next[k]-value)
			}
			m.updated[i] = true
		}
	}
	return m.x, nil
}
