// Package faults holds wrong versions of Algorithm 1, each with one mistake that
// is easy to make. Tests plant them to show that a check can fail, and a
// diagnosis compares a failing solver with them.
package faults

import (
	"slices"

	"example.com/stalemate/properties/internal/catalog"
)

// A Fault is Algorithm 1 with one mistake.
type Fault struct {
	// Name is a few words, such as "no projection".
	Name string
	// Cause completes the sentence "The solver ...".
	Cause string

	plant func(*machine)
}

// Solvers returns every fault. Each shows on some quadratic with one variable
// per agent, at most 3 agents and at most 10 steps.
func Solvers() []Fault {
	return []Fault{
		{"no projection", "does not project onto the agent's set", func(m *machine) {
			m.project = func(int, []float64) {}
		}},
		{"projection before the step", "projects before the gradient step, not after it", func(m *machine) {
			m.project = func(int, []float64) {}
			m.origin = func(t, i int) []float64 {
				own := slices.Clone(m.block(t, i))
				m.Problem.Set(i).Project(own)
				return own
			}
		}},
		{"no upper bound", "applies the lower bounds of a box but not the upper ones", func(m *machine) {
			shapes := catalog.Shapes(m.Problem)
			m.project = func(i int, x []float64) {
				if !shapes[i].Separable {
					m.Problem.Set(i).Project(x)
					return
				}
				for k := range x {
					x[k] = max(x[k], shapes[i].Hull.Lower[k])
				}
			}
		}},
		{"stale own block", "takes the gradient at the agent's own block of one step ago, not the current one", func(m *machine) {
			m.ownTime = func(t, _ int) int { return t - 1 }
		}},
		{"updating in place", "updates x in place, so later agents read values written in the same step", func(m *machine) {
			m.read = func(t, i, j int) []float64 {
				if j < i && m.age(t, i, j) == 0 {
					return m.block(t+1, j)
				}
				return m.block(t-m.age(t, i, j), j)
			}
		}},
		{"transposed delays", "takes link [i, j] to mean that j reads i, but it is i that reads j", func(m *machine) {
			m.readAt(func(t, i, j int) int { return t - m.age(t, j, i) })
		}},
		{"age one too old", "reads values one step older than the schedule says", func(m *machine) {
			m.readAt(func(t, i, j int) int { return t - m.age(t, i, j) - 1 })
		}},
		{"age one too young", "reads values one step newer than the schedule says", func(m *machine) {
			m.readAt(func(t, i, j int) int { return t - max(m.age(t, i, j)-1, 0) })
		}},
		{"ages ignored", "always reads the newest values, whatever the schedule says", func(m *machine) {
			m.readAt(func(t, _, _ int) int { return t })
		}},
		{"always the stalest", "reads at the link's greatest delay, not at the age in the schedule", func(m *machine) {
			m.readAt(func(t, i, j int) int { return t - m.Problem.Delay(i, j) })
		}},
		{"reads kept in order", "never goes back to an older value than it has read, although the schedule may", func(m *machine) {
			newest := map[[2]int]int{}
			m.readAt(func(t, i, j int) int {
				link := [2]int{i, j}
				newest[link] = max(newest[link], t-m.age(t, i, j))
				return newest[link]
			})
		}},
		{"zero before the start", "reads zeros where t − age is negative, not x(0)", func(m *machine) {
			m.read = func(t, i, j int) []float64 {
				if t < m.age(t, i, j) {
					return make([]float64, len(m.block(0, j)))
				}
				return m.block(t-m.age(t, i, j), j)
			}
		}},
		{"schedule one row ahead", "uses row t+1 of the schedule at step t", func(m *machine) {
			m.row = func(t int) int { return (t + 1) % len(m.moves) }
		}},
		{"schedule not repeated", "stays on the last row of the schedule, and does not return to the first", func(m *machine) {
			m.row = func(t int) int { return min(t, len(m.moves)-1) }
		}},
		{"a neighbour's stepsize", "gives each agent the stepsize of the next agent", func(m *machine) {
			m.stepsize = func(i, _ int) float64 { return m.stepsizesOf((i + 1) % m.Problem.Agents())[0] }
		}},
		{"one stepsize for all", "gives every agent the stepsize of agent 0", func(m *machine) {
			m.stepsize = func(int, int) float64 { return m.Stepsizes[0] }
		}},
		{"half the step", "takes half of the gradient step", func(m *machine) {
			m.stepsize = func(i, k int) float64 { return m.stepsizesOf(i)[k] / 2 }
		}},
		{"twice the step", "takes twice the gradient step, as for x'Qx without the ½", func(m *machine) {
			m.stepsize = func(i, k int) float64 { return 2 * m.stepsizesOf(i)[k] }
		}},
		{"uphill", "adds the gradient step, and should subtract it", func(m *machine) {
			m.stepsize = func(i, k int) float64 { return -m.stepsizesOf(i)[k] }
		}},
		{"resting ignored", "updates agents that the schedule lists as idle", func(m *machine) {
			m.rests = func(int, int) bool { return false }
		}},
		{"linear term ignored", "leaves r out of the gradient Qx + r", func(m *machine) {
			if f, known := catalog.FormulaOf(m.Problem.Objective()); known && f.Quadratic() {
				f.Vector = nil
				m.setObjective(f)
			}
		}},
	}
}
