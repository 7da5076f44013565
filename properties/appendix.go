package properties

import (
	"context"

	"example.com/stalemate/properties/internal/arith"
)

// The steps of the proof of Theorem 1, in order. In them x, s and x_i are at
// time t, g_i = ∇^[i] f(x_i), y = x + τs and e_ij = x^[j] − x_i^[j].
var (
	stepIntegral  = claim{"appendix step 1 (the integral)", "f(x(t+1)) − f(x(t)) = Σ_i ⟨s^[i], g_i⟩ + H_i"}
	stepLemma3    = claim{"appendix step 2 (Lemma 3)", "Σ_i ⟨s^[i], g_i⟩ ≤ −Σ_i ‖s^[i]‖²/γ_i"}
	stepSchwarz   = claim{"appendix step 3 (Cauchy-Schwarz)", "⟨s^[i], ∇^[i] f(y) − g_i⟩ ≤ ‖s^[i]‖ ‖∇^[i] f(y) − g_i‖"}
	stepLemma1    = claim{"appendix step 4 (Lemma 1)", "‖∇^[i] f(y) − g_i‖ ≤ Σ_j L_ij ‖y^[j] − x_i^[j]‖"}
	stepTriangle  = claim{"appendix step 5 (the triangle inequality)", "‖y^[j] − x_i^[j]‖ ≤ τ‖s^[j]‖ + ‖e_ij‖"}
	stepBoundH    = claim{"appendix step 6 (the bound on H_i)", "H_i ≤ ‖s^[i]‖ Σ_j L_ij (½‖s^[j]‖ + ‖e_ij‖)"}
	stepYoung     = claim{"appendix step 7 (ab ≤ (a² + b²)/2)", "‖s^[i]‖ ‖s^[j]‖ ≤ ½(‖s^[i]‖² + ‖s^[j]‖²)"}
	stepTelescope = claim{"appendix step 8 (the stale read)", "‖e_ij‖ ≤ Σ_{τ^j_i(t) ≤ k < t} ‖s^[j](k)‖"}
	stepYoungLag  = claim{"appendix step 9 (ab ≤ (a² + b²)/2 again)", "‖s^[i]‖ Σ_k ‖s^[j](k)‖ ≤ ½((t − τ^j_i(t)) ‖s^[i]‖² + Σ_k ‖s^[j](k)‖²)"}
	stepDelay     = claim{"appendix step 10 (Assumption 4)", "t − τ^j_i(t) ≤ D^j_i"}
	stepLemma4    = claim{"appendix step 11 (Lemma 4 and L_ij = L_ji)", "Σ_i Σ_j L_ij (½‖s^[j]‖² + Σ_k ‖s^[j](k)‖²) = Σ_i Σ_j L_ij (½‖s^[i]‖² + Σ_k ‖s^[i](k)‖²)"}
	stepOneStep   = claim{"appendix step 12 (one step)", "f(x(t+1)) − f(x(t)) ≤ Σ_i (−1/γ_i + ½ Σ_j L_ij (1 + D^j_i)) ‖s^[i]‖² + ½ Σ_i Σ_j L_ij Σ_k ‖s^[i](k)‖²"}
	stepWindows   = claim{"appendix step 13 (counting windows)", "Σ_{u≤t} Σ_{τ^i_j(u) ≤ k < u} ‖s^[i](k)‖² ≤ D^i_j Σ_{u≤t} ‖s^[i](u)‖²"}
	stepCollect   = claim{"appendix step 14 (collecting C_i)", "the sum of step 12's right sides up to t is at most −Σ_i C_i Σ_{u≤t} ‖s^[i](u)‖²"}
)

// Appendix checks each step of the proof of Theorem 1 on its own, and names the
// first that fails. Steps under the integral are checked at τ = 0, ½ and 1.
//
// The paper reaches step 13 through an equation that is false. The inequality
// holds all the same, because each k lies in at most D^i_j windows. Under a thread
// limit, step 12 counts only the updates that meet, and step 14 has the sharper C_i.
// Momentum adds a term to steps 2 and 12.
func Appendix(ctx context.Context, s Subject, c Case) error {
	return traced(ctx, s, c, (*trace[ball]).appendix)
}

// A chain is the state of the proof, as it moves along a trace.
type chain[T arith.Number[T]] struct {
	*trace[T]
	lengths [][]T // ‖s^[i](t)‖, by t and i
	windows []T   // the left side of step 13, by link
	motion  []T   // Σ_t ‖s^[i](t)‖², by agent
	total   T     // the sum of step 12's right sides
}

func (tr *trace[T]) appendix() {
	ch := chain[T]{trace: tr, windows: make([]T, len(tr.Problem.Links())), motion: make([]T, len(tr.gamma))}
	for t := range tr.steps() {
		stopOn(tr.ctx.Err())
		lengths := make([]T, len(tr.gamma))
		for i := range lengths {
			lengths[i] = arith.Norm(block(tr.Problem, tr.s[t], i))
		}
		ch.lengths = append(ch.lengths, lengths)
		ch.boundH(t)
		ch.splitProducts(t)
		ch.collect(t)
	}
}

// lag returns e_ij.
func (ch *chain[T]) lag(t, i, j int) []T {
	return arith.Minus(block(ch.Problem, ch.iterates[t], j), block(ch.Problem, ch.iterates[ch.readAt(t, i, j)], j))
}

// inWindow sums terms[k][j] over τ^j_i(t) ≤ k < t.
func (ch *chain[T]) inWindow(terms [][]T, t, i, j int) T {
	var sum T
	for k := ch.readAt(t, i, j); k < t; k++ {
		sum = sum.Add(terms[k][j])
	}
	return sum
}

// boundH checks steps 1 to 6. Where the gradient is affine, H_i is its integrand
// at τ = ½. Elsewhere only Σ_i H_i is known, from step 1.
func (ch *chain[T]) boundH(t int) {
	p, rise := ch.Problem, ch.f[t+1].Sub(ch.f[t])
	middle := arith.Along(ch.iterates[t], arith.Of[T](0.5), ch.s[t])
	var linear, ceiling, sumH, sumBounds T
	h := make([]T, len(ch.gamma))
	for i := range ch.gamma {
		s := block(p, ch.s[t], i)
		change, allowed := ch.downhill(t, i)
		linear, ceiling = linear.Add(change), ceiling.Add(allowed)
		h[i] = arith.Dot(s, arith.Minus(ch.slope(middle, i), ch.used[t][i]))
		sumH = sumH.Add(h[i])
	}
	if ch.objective.Affine() {
		equal(stepIntegral, t, none, rise, linear.Add(sumH))
	}
	atMost(ch.gaining(stepLemma3, "Σ_i β_i ⟨s^[i], s'⟩/γ_i"), t, none, linear, ceiling)
	for i := range ch.gamma {
		ch.underIntegral(t, i, 0, ch.iterates[t])
		ch.underIntegral(t, i, 0.5, middle)
		ch.underIntegral(t, i, 1, ch.iterates[t+1])
		var bound T
		for j, l := range ch.l[i] {
			if ch.lipschitz[i][j] != 0 {
				bound = bound.Add(l.Mul(arith.Half(ch.lengths[t][j]).Add(arith.Norm(ch.lag(t, i, j)))))
			}
		}
		if bound = bound.Mul(ch.lengths[t][i]); ch.objective.Affine() {
			atMost(stepBoundH, t, i, h[i], bound)
		}
		sumBounds = sumBounds.Add(bound)
	}
	atMost(stepBoundH, t, none, rise.Sub(linear), sumBounds)
}

// underIntegral checks steps 3 to 5 at y = x(t) + τ·s(t).
func (ch *chain[T]) underIntegral(t, i int, tau float64, y []T) {
	p := ch.Problem
	change := arith.Minus(ch.slope(y, i), ch.used[t][i])
	atMost(stepSchwarz, t, i, arith.Dot(block(p, ch.s[t], i), change), ch.lengths[t][i].Mul(arith.Norm(change)))
	var bound T
	for j, l := range ch.l[i] {
		if ch.lipschitz[i][j] == 0 {
			continue
		}
		distance := arith.Distance(block(p, y, j), block(p, ch.iterates[ch.readAt(t, i, j)], j))
		atMost(stepTriangle, t, i, distance, arith.Of[T](tau).Mul(ch.lengths[t][j]).Add(arith.Norm(ch.lag(t, i, j))))
		bound = bound.Add(l.Mul(distance))
	}
	atMost(stepLemma1, t, i, arith.Norm(change), bound)
}

// splitProducts checks steps 7 to 10 on every link.
func (ch *chain[T]) splitProducts(t int) {
	lengths, squares := ch.lengths[t], ch.squares[t]
	for _, link := range ch.Problem.Links() {
		i, j := link.Reader, link.Source
		age, travelled := t-ch.readAt(t, i, j), ch.inWindow(ch.lengths, t, i, j)
		atMost(stepYoung, t, i, lengths[i].Mul(lengths[j]), arith.Half(squares[i].Add(squares[j])))
		atMost(stepTelescope, t, i, arith.Norm(ch.lag(t, i, j)), travelled)
		atMost(stepYoungLag, t, i,
			lengths[i].Mul(travelled), arith.Half(arith.Times(age, squares[i]).Add(ch.inWindow(ch.squares, t, i, j))))
		atMost(stepDelay, t, i, arith.Of[T](float64(age)), arith.Of[T](float64(link.Delay)))
	}
}

// meetings returns 1 + D_ij. Under a thread limit it counts only the steps, of those, at which agent j updates.
func (ch *chain[T]) meetings(t, i, j int) int {
	delay := ch.Problem.Delay(i, j)
	if ch.Problem.Threads() == ch.Problem.Agents() {
		return 1 + delay
	}
	count := 0
	for k := max(0, t-delay); k <= t; k++ {
		if !ch.rests(k, j) {
			count++
		}
	}
	return count
}

// collect checks steps 11 to 14.
func (ch *chain[T]) collect(t int) {
	squares := ch.squares[t]
	var byReader, bySource, bound T
	for i, gamma := range ch.gamma {
		ch.motion[i] = ch.motion[i].Add(squares[i])
		bound = bound.Sub(squares[i].Div(gamma))
		for j, l := range ch.l[i] {
			if ch.lipschitz[i][j] == 0 {
				continue
			}
			sent := ch.inWindow(ch.squares, t, j, i)
			byReader = byReader.Add(l.Mul(arith.Half(squares[j]).Add(ch.inWindow(ch.squares, t, i, j))))
			bySource = bySource.Add(l.Mul(arith.Half(squares[i]).Add(sent)))
			bound = bound.Add(arith.Half(l.Mul(arith.Times(ch.meetings(t, i, j), squares[i]).Add(sent))))
		}
	}
	equal(stepLemma4, t, none, byReader, bySource)
	if ch.hasMomentum() {
		bound = bound.Add(ch.momentumInStep(t))
	}
	oneStep := ch.gaining(stepOneStep, "Σ_i β_i (‖s^[i]‖² + ‖s'‖²)/2γ_i over the agents that update")
	atMost(oneStep, t, none, ch.f[t+1].Sub(ch.f[t]), bound.Add(ch.totalExcess(t)))
	for k, link := range ch.Problem.Links() {
		ch.windows[k] = ch.windows[k].Add(ch.inWindow(ch.squares, t, link.Reader, link.Source))
		atMost(stepWindows, t, link.Source, ch.windows[k], arith.Times(link.Delay, ch.motion[link.Source]))
	}
	ch.total = ch.total.Add(bound)
	var zero T
	atMost(stepCollect, t, none, ch.total, zero.Sub(arith.Dot(ch.c, ch.motion)))
}
