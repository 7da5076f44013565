package properties

import (
	"context"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/stationary"
)

// Lemma3 checks that every step goes downhill for the gradient that its agent
// saw: ⟨s^[i](t), ∇^[i] f(x_i(t))⟩ ≤ −‖s^[i](t)‖²/γ_i. The change in an l1 term joins
// the left side, and with a stepsize for each variable the right is −Σ s_k²/γ_k.
// Momentum adds β_i ⟨s^[i](t), s'⟩/γ_i to the right, where s' is the step of the agent's last update.
func Lemma3(ctx context.Context, s Subject, c Case) error {
	return traced(ctx, s, c, (*trace[ball]).lemma3)
}

func (tr *trace[T]) lemma3() {
	lemma := claim{"Lemma 3", "⟨s^[i](t), ∇^[i] f(x_i(t))⟩ ≤ −‖s^[i](t)‖²/γ_i"}
	lemma = tr.gaining(lemma, "β_i ⟨s^[i](t), s'⟩/γ_i")
	for t := range tr.steps() {
		for i := range tr.gamma {
			change, ceiling := tr.downhill(t, i)
			atMost(lemma, t, i, change, ceiling)
		}
	}
}

// Descent checks the appendix's descent inequality at every prefix of the run:
//
//	f(x(m)) − f(x(0)) ≤ −Σ_i C_i Σ_{t<m} ‖s^[i](t)‖².
//
// It holds for all positive stepsizes, also past the bound, where C_i < 0.
// Here and in the checks that follow from it, f includes any l1 term,
// and momentum turns 1/γ_i into (1 − β_i)/γ_i in C_i.
func Descent(ctx context.Context, s Subject, c Case) error {
	return traced(ctx, s, c, (*trace[ball]).descent)
}

func (tr *trace[T]) descent() {
	inequality := claim{"the descent inequality", "f(x(t)) − f(x(0)) ≤ −Σ_i C_i Σ_{k<t} ‖s^[i](k)‖²"}
	tr.watch.State(inequality.formula + tr.notation())
	if slices.ContainsFunc(tr.c, negative) {
		tr.watch.Remark("had a negative C_i, which lets f rise")
	}
	var bound T
	allowance := yardstick{name: "what the C_i allow for curvature and delays"}
	if tr.hasMomentum() {
		allowance.name = "what the C_i allow for curvature, delays and momentum"
	}
	for t := range tr.steps() {
		bound = bound.Sub(tr.promised(t))
		rise := tr.f[t+1].Sub(tr.f[0])
		atMost(inequality, t+1, none, rise, bound)
		allowance.size += tr.allowance(t)
		noteMargin(tr.watch, t+1, rise, bound, allowance)
	}
}

// notation explains the symbols of a claim to whoever is watching.
func (tr *trial) notation() string {
	numerator := "1"
	if tr.hasMomentum() {
		numerator = "(1 − β_i)"
	}
	return "\nwhere s^[i](k) is agent i's step, and C_i = " + numerator + "/γ_i − ½ Σ_j L_ij (1 + D_ij + D_ji)"
}

func negative[T arith.Number[T]](a T) bool {
	var zero T
	return zero.Exceeds(a)
}

// Lyapunov checks the descent inequality one step at a time. While f may rise,
//
//	V(t) = f(x(t)) + ½ Σ_i Σ_j L_ij Σ_{k=1..D_ji} (D_ji − k + 1) ‖s^[i](t−k)‖²
//
// falls at every step by at least Σ_i C_i ‖s^[i](t)‖². With P threads, the sum
// keeps the P greatest L_ij at each distance in time. Momentum adds β_i ‖s'‖²/2γ_i
// to V, where s' is the step of agent i's last update.
func Lyapunov(ctx context.Context, s Subject, c Case) error {
	return traced(ctx, s, c, (*trace[ball]).lyapunovFalls)
}

func (tr *trace[T]) lyapunovFalls() {
	inequality := claim{"the Lyapunov inequality", "V(t+1) + Σ_i C_i ‖s^[i](t)‖² ≤ V(t)"}
	before := tr.lyapunov(0)
	for t := range tr.steps() {
		after := tr.lyapunov(t + 1)
		atMost(inequality, t, none, after.Add(tr.promised(t)), before)
		before = after
	}
}

// NoAscent checks what the stepsize rule is for: with every stepsize under the
// subject's bound, f never exceeds f(x(0)). It uses neither L_ij nor C_i.
func NoAscent(ctx context.Context, s Subject, c Case) error {
	return traced(ctx, s, c, func(tr *trace[ball]) {
		tr.requireRule()
		tr.noAscent()
	})
}

func (tr *trace[T]) noAscent() {
	inequality := claim{placeRule, "f(x(t)) ≤ f(x(0)) for the stepsizes on trial"}
	ceiling := tr.f[0]
	for t := range tr.steps() {
		ceiling = ceiling.Add(tr.totalExcess(t))
		atMost(inequality, t+1, none, tr.f[t+1], ceiling)
	}
}

// Summability checks, for stepsizes under the bound and each agent, that
//
//	Σ_t ‖s^[i](t)‖² ≤ (f(x(0)) − inf f)/C_i.
//
// For inf f it takes a lower bound that is found without running Algorithm 1. Where
// it knows none, as for an objective of your own, it takes f(x(t)). That asks for
// more, and is what the descent inequality gives.
func Summability(ctx context.Context, s Subject, c Case) error {
	return traced(ctx, s, c, func(tr *trace[ball]) {
		tr.requireRule()
		tr.summability(tr.floor())
	})
}

// floor returns a lower bound on f, or −Inf if none is known. It gives up unless
// Assumption 2 is proved, which it takes on trust of the user's own objective or set.
func (tr *trial) floor() float64 {
	floor := stationary.Floor(tr.Problem)
	if finite(floor) || tr.Problem.BuiltIn() != nil {
		return floor
	}
	if err := proofs.BoundedBelow(tr.ctx, tr.Problem); err != nil {
		stopOn(tr.ctx.Err())
		giveUp("no lower bound on f is known (Assumption 2)")
	}
	return floor
}

func (tr *trace[T]) summability(floor float64) {
	inequality := claim{placeSummability, "C_i Σ_{k<t} ‖s^[i](k)‖² ≤ f(x(0)) − inf f"}
	if !finite(floor) {
		inequality.formula = "C_i Σ_{k<t} ‖s^[i](k)‖² ≤ f(x(0)) − f(x(t))"
	}
	tr.watch.State(inequality.formula + tr.notation())
	ceiling := tr.f[0]
	sums := make([]T, len(tr.c))
	for t := range tr.steps() {
		ceiling = ceiling.Add(tr.totalExcess(t))
		lowest := tr.f[t+1]
		if finite(floor) {
			lowest = arith.Of[T](floor)
		}
		room := ceiling.Sub(lowest)
		for i, c := range tr.c {
			sums[i] = sums[i].Add(tr.squares[t][i])
			spent := c.Mul(sums[i])
			atMost(inequality, t+1, i, spent, room)
			noteMargin(tr.watch, t+1, spent, room, rightSide(room))
		}
	}
}
