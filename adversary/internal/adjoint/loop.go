package adjoint

import (
	"slices"

	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// NewLoop is [NewRun] for moves that are played again and again.
//
// Under the paper's update, no read goes back past the first row, so the state between two passes
// is x alone. With momentum or jitter that cannot be so. The state is then x, the D iterates before
// it and the own past, and a read may take any age in any row.
func NewLoop(rule *recurrence.Recurrence, steps int, order reference.Order) *Run {
	r := NewRun(rule, steps, order)
	r.looped = !rule.Plain()
	return r
}

// stateRows returns the rows of the state at time t, or those of its adjoint.
func (r *Run) stateRows(t int, iterate func(t int) []float64, past func(m, t int) []float64) [][]float64 {
	rows := [][]float64{iterate(t)}
	if !r.looped {
		return rows
	}
	for age := 1; age <= r.depth; age++ {
		rows = append(rows, iterate(t-age))
	}
	for m := range r.Past {
		rows = append(rows, past(m+1, t))
	}
	return rows
}

// State returns a copy of the state at time t, which begins with x(t).
func (r *Run) State(t int) []float64 { return slices.Concat(r.stateRows(t, r.X, r.y)...) }

// SetState sets the state at time 0. Given x alone, it is [Run.SetStart].
func (r *Run) SetState(state []float64) {
	if len(state) == r.n {
		r.SetStart(state)
		return
	}
	for k, row := range r.stateRows(0, r.X, r.y) {
		copy(row, state[k*r.n:])
	}
}

// ProjectState makes every iterate of a state feasible.
func (r *Run) ProjectState(state []float64) {
	for x := range slices.Chunk(state, r.n) {
		r.Problem.Project(x)
	}
}

// stateSensitivity returns the sensitivity to the state at time 0.
func (r *Run) stateSensitivity() []float64 {
	if !r.looped {
		return r.startSensitivity(1)
	}
	return slices.Concat(r.stateRows(0, r.sensitivity, r.owedTo)...)
}

// fitSeam mends the rests and the order where the last row meets the first.
func (r *Run) fitSeam() {
	roster.FitRepeated(r.Problem, r.Moves)
	if r.looped && r.order == reference.FIFO {
		roster.PutInOrder(r.Moves)
	}
}
