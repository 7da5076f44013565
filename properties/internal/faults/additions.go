package faults

import (
	"math"
	"slices"

	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/properties/internal/enclose"
)

// Additions returns the faults that show only with an addition to the paper's model, but for those of [Momentum].
func Additions() []Fault {
	return []Fault{
		{"l1 ignored", "leaves out the soft threshold of the l1 term", func(m *machine) {
			m.shrink = func(y, _, _ float64) float64 { return y }
		}},
		{"threshold without its stepsize", "thresholds by λ, and should by the stepsize times λ", func(m *machine) {
			m.shrink = func(y, _, weight float64) float64 { return enclose.Shrink(y, weight) }
		}},
		{"hard threshold", "sets small values to 0, but does not shrink the others by the stepsize times λ", func(m *machine) {
			m.shrink = func(y, stepsize, weight float64) float64 {
				if enclose.Shrink(y, stepsize*weight) == 0 {
					return 0
				}
				return y
			}
		}},
		{"threshold past zero", "shrinks a value past 0, where the soft threshold stops", func(m *machine) {
			m.shrink = func(y, stepsize, weight float64) float64 { return y - math.Copysign(stepsize*weight, y) }
		}},
		{"own delay ignored", "takes the gradient at the agent's current block, although link [i, i] gives it an age", func(m *machine) {
			m.ownTime = func(t, _ int) int { return t }
		}},
		{"step from the stale block", "adds the step to the stale copy of the agent's own block, and should to the current one", func(m *machine) {
			m.origin = func(t, i int) []float64 { return m.read(t, i, i) }
		}},
		{"one thread too many", "updates one agent more than the thread limit and the schedule allow", func(m *machine) {
			m.rests = func(t, i int) bool {
				idle := m.moves[m.row(t)].Idle
				return idle[i] && (m.Problem.Threads() == len(idle) || i != slices.Index(idle, true))
			}
		}},
		{"sum for the mean", "sums the loss over the samples, and should take its mean", func(m *machine) {
			if f, known := catalog.FormulaOf(m.Problem.Objective()); known && f.Mean {
				f.Mean = false
				m.setObjective(f)
			}
		}},
		{"mean of the ridge", "divides the ridge by the number of samples too", func(m *machine) {
			if f, known := catalog.FormulaOf(m.Problem.Objective()); known && f.Mean {
				f.Ridge *= f.Weight()
				m.setObjective(f)
			}
		}},
		{"one stepsize for a block", "gives every variable of a block the stepsize of its first", func(m *machine) {
			m.stepsize = func(i, _ int) float64 { return m.stepsizesOf(i)[0] }
		}},
		{"ages counted from the least", "adds the link's least age to the age in the schedule, which includes it already", func(m *machine) {
			m.readAt(func(t, i, j int) int { return t - m.age(t, i, j) - m.Problem.LeastAge(i, j) })
		}},
	}
}

func (m *machine) setObjective(f catalog.Formula) {
	if objective, err := f.Objective(); err == nil {
		m.gradient = objective.Gradient
	}
}
