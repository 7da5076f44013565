package adjoint

import "gonum.org/v1/gonum/floats"

// This file follows the weights on each variable's own past. An update moves every y_m of the
// recurrence down by one place, and a rest leaves them all where they are.

// y returns the value y_m of every variable at time t. For m = 0 that is x(t).
func (r *Run) y(m, t int) []float64 {
	if m == 0 {
		return r.X(t)
	}
	return r.earlier[(t*len(r.Past)+m-1)*r.n:][:r.n]
}

// owedTo returns the sensitivity of the goal to those values.
func (r *Run) owedTo(m, t int) []float64 {
	if m == 0 {
		return r.sensitivity(t)
	}
	return r.owed[(t*len(r.Past)+m-1)*r.n:][:r.n]
}

// addPast adds the own past to the target of step t, and moves it on as if no agent rested.
func (r *Run) addPast(target []float64, t int) {
	for m, weights := range r.Past {
		newer, older := r.y(m, t), r.y(m+1, t)
		for k, weight := range weights {
			target[k] += weight * (newer[k] - older[k])
		}
		copy(r.y(m+1, t+1), newer)
	}
}

// passBackPast is the transpose of addPast, for an agent that updates. u is the sensitivity to its target.
func (r *Run) passBackPast(t, i int, u []float64) {
	from, to := r.Problem.Block(i)
	for m, weights := range r.Past {
		newer, older := r.owedTo(m, t)[from:to], r.owedTo(m+1, t)[from:to]
		floats.Add(newer, r.owedTo(m+1, t+1)[from:to])
		for k, weight := range weights[from:to] {
			newer[k] += weight * u[k]
			older[k] -= weight * u[k]
		}
	}
}

// pastPayoff is what moving agent i's past on at step t adds to the goal.
func (r *Run) pastPayoff(t, i int) (payoff float64) {
	for m := range r.Past {
		newer, older, owed := r.y(m, t), r.y(m+1, t), r.owedTo(m+1, t+1)
		for k, to := r.Problem.Block(i); k < to; k++ {
			payoff += owed[k] * (newer[k] - older[k])
		}
	}
	return payoff
}
