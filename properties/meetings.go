package properties

import (
	"cmp"
	"slices"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/draft"
)

// A span is the distances in time k, for from < k ≤ to, at which an update meets
// others through constants L_ij that add up to at most sum.
type span[T any] struct {
	from, to int
	sum      T
}

// strongest returns the sum of the count greatest L_ij among the agents j that meet allows.
func (tr *trace[T]) strongest(i, count int, meets func(j int) bool) (sum T) {
	agents := slices.DeleteFunc(draft.Count(len(tr.l)), func(j int) bool { return !meets(j) })
	slices.SortFunc(agents, func(a, b int) int { return cmp.Compare(tr.lipschitz[i][b], tr.lipschitz[i][a]) })
	for _, j := range agents[:min(count, len(agents))] {
		sum = sum.Add(tr.l[i][j])
	}
	return sum
}

// spans gives top_P{L_ij : delay(j) ≥ k} for every k ≥ 1, where P is the thread limit.
func (tr *trace[T]) spans(i int, delay func(j int) int) []span[T] {
	delays := make([]int, len(tr.l)+1) // the last is 0, where the first span begins
	for j := range tr.l {
		if tr.lipschitz[i][j] != 0 {
			delays[j] = delay(j)
		}
	}
	ends := slices.Compact(slices.Sorted(slices.Values(delays)))
	var spans []span[T]
	for k, end := range ends[1:] {
		spans = append(spans, span[T]{ends[k], end, tr.strongest(i, tr.Problem.Threads(), func(j int) bool { return delays[j] >= end })})
	}
	return spans
}

// load returns Σ_j L_ij (1 + D_ij + D_ji), with only the terms that a thread limit lets meet.
func (tr *trace[T]) load(i int) T {
	sum := tr.l[i][i].Add(tr.strongest(i, tr.Problem.Threads()-1, func(j int) bool { return j != i }))
	for _, s := range slices.Concat(tr.spans(i, func(j int) int { return tr.Problem.Delay(i, j) }), tr.outgoing[i]) {
		sum = sum.Add(arith.Times(s.to-s.from, s.sum))
	}
	return sum
}

// lyapunov returns V(t): the cost, and half of each past ‖s^[i]‖² for every L_ij through which it can still be read.
// Momentum adds what it stores.
func (tr *trace[T]) lyapunov(t int) T {
	var stored T
	for i, spans := range tr.outgoing {
		for _, s := range spans {
			var sum T
			for age := 1; age <= min(s.to, t); age++ {
				sum = sum.Add(arith.Times(s.to-max(s.from, age-1), tr.squares[t-age][i]))
			}
			stored = stored.Add(s.sum.Mul(sum))
		}
	}
	v := tr.f[t].Add(arith.Half(stored))
	if tr.hasMomentum() {
		v = v.Add(tr.kinetic(t))
	}
	return v
}
