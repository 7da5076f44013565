package lanes

// past follows the weights on each variable's own past. Each lane has its own rests, so the
// values y_1, y_2, … of the recurrence are kept apart from the iterates. An update moves them
// down by one place, and a rest leaves them where they are.
//
// These loops are plain Go. Their float32 conversions stop the compiler from fusing operations.
type past struct {
	// earlier holds y_1, y_2, … at each time from 0 on, and owed their adjoint.
	earlier, owed []table
	// carried is the last step's x with its past added.
	carried []vector
	// payoffs is a row of scratch, and nothing a row of zeros.
	payoffs, nothing []vector
}

func (r *runs) remembers() bool { return len(r.earlier) > 0 }

func (r *runs) newPast() {
	for range r.system.Past {
		r.earlier = append(r.earlier, newTable(0, r.steps, r.n))
		r.owed = append(r.owed, newTable(0, r.steps, r.n))
	}
	if r.remembers() {
		r.carried, r.payoffs, r.nothing = make([]vector, r.n), make([]vector, r.n), make([]vector, r.n)
	}
}

// y returns the table of y_m, and that of its adjoint.
func (r *runs) y(m int) (values, owed *table) {
	if m == 0 {
		return &r.x, &r.adjoint
	}
	return &r.earlier[m-1], &r.owed[m-1]
}

// base returns what step t adds its gradient step to.
func (r *runs) base(w *tile, t int) []vector {
	if r.remembers() {
		return r.carried[w.first:][:w.size]
	}
	return r.x.part(t, w)
}

// running is 1 in each lane whose run has not ended by step t, and 0 in the others.
func (r *runs) running(t int) (running vector) {
	for l, gain := range r.gains[t] {
		if gain > 0 {
			running[l] = 1
		}
	}
	return running
}

// addPast sets the base of step t.
func (r *runs) addPast(w *tile, t int) {
	base, running := r.base(w, t), r.running(t)
	copy(base, r.x.part(t, w))
	for m, weights := range r.system.Past {
		values, _ := r.y(m)
		newer, older := values.part(t, w), r.earlier[m].part(t, w)
		for k, weight := range weights[w.first:][:w.size] {
			for l, on := range running {
				base[k][l] += float32(float32(weight) * on * (newer[k][l] - older[k][l]))
			}
		}
	}
}

// movePastOn follows step t. It also takes the past out of the base of an agent that rested.
func (r *runs) movePastOn(w *tile, t int) {
	gates, base, now := r.gates.part(t, w), r.base(w, t), r.x.part(t, w)
	for m := range r.earlier {
		values, _ := r.y(m)
		older, next := r.earlier[m].part(t, w), r.earlier[m].part(t+1, w)
		copy(next, values.part(t, w))
		for k := 0; r.rests && k < len(gates); k++ {
			for l, gate := range &gates[k] {
				if gate == resting {
					next[k][l], base[k][l] = older[k][l], now[k][l]
				}
			}
		}
	}
}

// passBackPast is the transpose of addPast and movePastOn.
func (r *runs) passBackPast(w *tile, t int) {
	gates, later, running := r.gates.part(t, w), r.adjoint.part(t+1, w), r.running(t)
	for m, weights := range r.system.Past {
		_, owed := r.y(m)
		newer, older, next := owed.part(t, w), r.owed[m].part(t, w), r.owed[m].part(t+1, w)
		for k, weight := range weights[w.first:][:w.size] {
			for l, gate := range &gates[k] {
				if gate == resting {
					older[k][l] = next[k][l]
					continue
				}
				// The gate is now 1 if the update passed, and 0 if it was held.
				share := float32(float32(weight) * running[l] * gate * later[k][l])
				newer[k][l] += next[k][l] + share
				older[k][l] = -share
			}
		}
	}
}

// payoffsWithPast returns what each variable's update at step t adds to the goal, through its value and its past.
func (r *runs) payoffsWithPast(t int) []vector {
	clear(r.payoffs)
	updated := r.proposed.row(t)
	for m := range len(r.earlier) + 1 {
		values, owed := r.y(m)
		kept, later := values.row(t), owed.row(t+1)
		for k := range r.payoffs {
			for l := range Count {
				r.payoffs[k][l] += float32(later[k][l] * (updated[k][l] - kept[k][l]))
			}
		}
		updated = kept
	}
	return r.payoffs
}
