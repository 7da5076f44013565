package properties

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/draft"
)

// Remark2 checks the geometric rate, where Assumptions 6 and 7 are known to hold: f is
// strongly convex, or a small quadratic with a finite X*. With the V of [Lyapunov], a
// window of W steps and a ρ < 1 that follow from the problem,
//
//	V(t + W) − f* ≤ ρ (V(t) − f*)
//
// in every window of the first 512 steps, and of the last 512 of each longer run that it
// takes. Here f* is min f or, if f is not convex, its value at a stationary point near
// x(t + W). It passes when it has seen V − f* fall a millionfold.
//
// In a run too slow for that, 1 − ρ may be below rounding. So the two inequalities whose
// product is the rate count apart: the steps bound f − f*, and V falls by the
// steps as in [Theorem1]. The case is undecided if rounding hides either.
func Remark2(ctx context.Context, s Subject, c Case) error {
	return paced(ctx, s, c, placeRemark2, func(pc *pace) {
		r := newRate(pc)
		pc.extend(r.contracts, r.requireStallShown)
	})
}

// A rate is a pace with a finite K.
type rate struct {
	*pace
	values  []ball // f at each of the candidates
	reached ball   // f at a point of X near the first, which stays sharp where that is in doubt
}

func newRate(pc *pace) *rate {
	if !finite(pc.k) {
		giveUp("X* is not known to be finite (Assumption 7), or the stepsizes leave no room for a rate")
	}
	r := &rate{pace: pc}
	for _, point := range pc.candidates {
		x := balls(point.X)
		for k, stepsize := range pc.stepsizes {
			x[k].Radius = point.Doubt * math.Sqrt(stepsize)
		}
		r.values = append(r.values, pc.cost(x))
	}
	var feasible []ball
	for i := range pc.greatest {
		feasible = append(feasible, pc.objective.Project(i, balls(block(pc.Problem, pc.candidates[0].X, i)))...)
	}
	r.reached = pc.cost(feasible)
	return r
}

// level returns a value that is at least f* for the window that ends at t.
func (r *rate) level(p *path, t int) ball {
	if r.StronglyConvex {
		return r.reached
	}
	c := p.certify(t)
	near := r.near(p.x[t], r.reach(c.slopes, c.offsets))
	if len(near) == 0 {
		return r.cost(balls(p.x[t])) // this asks for nothing, and arrives finds the fault
	}
	return slices.MaxFunc(draft.Pick(r.values, near), func(a, b ball) int { return cmp.Compare(a.Upper(), b.Upper()) })
}

// contracts checks the rate as a fall of V, and reports whether the path has descended.
func (r *rate) contracts(p *path) bool {
	inequality := claim{placeRemark2, fmt.Sprintf("(1 − ρ)(V(t − W) − f*) ≤ V(t − W) − V(t) with W = %d and ρ = 1 − %.3g", r.window, 1/(r.k+1))}
	last := r.falls(p, inequality, func(tr *trace[ball], t int) ball {
		demand := tr.lyapunov(t - r.window).Sub(r.level(p, t)).Widen(r.gapExcess(p, t)).Div(ball{Mid: r.k}.Add(ball{Mid: 1}))
		for k := t - r.window; k < t; k++ {
			demand = demand.Add(tr.totalExcess(k))
		}
		return demand
	})
	r.stepsBoundGap(p)
	limit := r.values[0]
	if !r.StronglyConvex {
		if !r.arrives(p) {
			return false
		}
		limit = r.level(p, p.steps())
	}
	return last.after.Sub(limit).Upper() <= descended*r.cost(balls(r.Start)).Sub(limit).Mid
}

// gap returns f − f* at the end of a path.
func (r *rate) gap(p *path) ball {
	return r.cost(balls(p.x[p.steps()])).Sub(r.level(p, p.steps())).Widen(r.gapExcess(p, p.steps()))
}

func (r *rate) stepsBoundGap(p *path) {
	inequality := claim{placeRemark2, fmt.Sprintf("f(x(t)) − f* ≤ %.3g Σ_i ‖s^[i]‖²/γ_i, summed over the last %d steps", r.k*r.room, r.window)}
	w := r.motion(p, p.steps())
	bound := r.k * r.room * w * w
	atMost(inequality, p.steps(), none, r.gap(p), ball{Mid: bound, Radius: arith.Roundoff(r.window+len(r.Start)+8) * bound})
}

// requireStallShown gives up unless contracts would fail a run that stopped where this one ends.
func (r *rate) requireStallShown(p *path) {
	if r.StronglyConvex {
		if !clearOfRounding(r.gap(p)) {
			roundingHides("f − f*")
		}
	} else if c := p.certify(p.steps()); len(r.near(p.x[p.steps()], decisive*r.reach(c.rounding, c.offsets))) > 0 {
		roundingHides("its distance from a stationary point")
	}
}

// gapExcess is what rounding can add to the bound on f(x(t)) − f*: through ξ, and through f(x(t)) − f(y).
func (r *rate) gapExcess(p *path, t int) float64 {
	c, x := p.certify(t), balls(p.x[t])
	noise := r.scaled(c.rounding, 1)
	excess := (2*r.gain*r.motion(p, t) + noise) * noise / (2 * r.Modulus)
	for i, offset := range c.offsets {
		excess += offset * (arith.Norm(r.objective.Gradient(x, i)).Upper() + r.objective.SlopeOfL1(i) + c.rounding[i])
	}
	return excess
}
