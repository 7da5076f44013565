package properties

import (
	"context"

	"example.com/stalemate/properties/internal/arith"
)

// What it takes for a limit to count as seen. These are no tolerances: a run that misses
// them fails at its horizon, and before that is held to the claim's finite form.
const (
	settled    = 1e-7 // the last steps, as a share of the largest
	pinpointed = 1e-4 // the distance to X*, as a share of the distance travelled
	descended  = 1e-6 // V − f*, as a share of what it was at the start
)

// longestRun is the most steps that a check of a limit runs.
const longestRun = 1 << 17

// Theorem1 checks, for stepsizes under the bound, that the steps and the
// disagreement ‖x(t) − x_i(t)‖ at each update go to zero. It passes when it has seen
// both fall ten-millionfold, and fails at a horizon that follows from the conditioning.
//
// A run too slow for either is held to the theorem's finite form: in each window of its
// last 512 steps, the V of [Lyapunov] falls by Σ C_i ‖s^[i]‖². V is bounded below, so no run
// can keep that up with steps that stay large. The case is undecided if rounding hides that fall.
func Theorem1(ctx context.Context, s Subject, c Case) error {
	return paced(ctx, s, c, placeTheorem1, func(pc *pace) {
		pc.extend(pc.settles, func(*path) {}) // a stall is no fault here
	})
}

func (pc *pace) settles(p *path) bool {
	end := p.steps()
	first, last := pc.motion(p, pc.window), pc.motion(p, end)
	least, largest := pc.motions(p)
	if largest == 0 {
		return false
	}
	disagreement := 0.0
	for t := end - pc.window; t < end; t++ {
		for i := range pc.greatest {
			disagreement = max(disagreement, pc.distance(p.x[t], copyOf(p, p.x, t, i)))
		}
	}
	if max(last, disagreement) <= settled*largest {
		return true
	}
	if pc.StronglyConvex {
		least = last
	}
	// Rounding adds to every step, and a mode remembers it for no more than about K windows.
	noise := (pc.k + 1) * pc.roundingMotion(p)
	if target := settled * first; float64(end) >= pc.horizon(target) && least > max(target, noise) {
		fail(pc.place, end, none,
			"the steps must go to zero, and on this problem fall to %.3g of their first size within %.0f steps, but they are still at %.3g of it",
			settled, pc.horizon(target), least/first)
	}
	return false
}

// Theorem2 checks, for stepsizes under the bound, that x(t) converges to a point of
// X*, and that along the way the residual is as small as the latest steps imply.
//
// X* is found without Algorithm 1: by a direct solve on each face of X for a small
// quadratic, convex or not, and by synchronous descent for other strongly convex
// problems. Where X* may not be finite, so that Assumption 7 may fail, only the
// residual must go to zero. The horizon is that of [Theorem1].
//
// A run too slow to arrive must meet the finite form of [Theorem1], which with the bound
// on the residual drives that to zero. The case is undecided if rounding would hide a stall.
func Theorem2(ctx context.Context, s Subject, c Case) error {
	return paced(ctx, s, c, placeTheorem2, func(pc *pace) { pc.extend(pc.converges, (*path).requireStallShown) })
}

func (pc *pace) converges(p *path) bool {
	for t := p.steps(); t >= pc.window; t /= 2 {
		p.checkResidual(pc.place, t)
	}
	return pc.settles(p) && pc.arrives(p)
}

// checkResidual is the body of Theorem 2's proof, which has η = 1. With η = γ_i it is the same in any units.
func (p *path) checkResidual(place string, t int) {
	inequality := claim{place, "after agent i's last update at k, and for η = 1 and γ_i, " +
		"‖x^[i] − Π[x^[i] − η∇^[i] f(x)]‖ ≤ η(‖s^[i](k)‖/γ_i + Σ_j L_ij ‖x^[j] − x_i^[j](k)‖)"}
	inequality = p.gaining(inequality, "ηβ_i ‖s'‖/γ_i")
	c, x := p.certify(t), balls(p.x[t])
	for i, slope := range c.slopes {
		for _, eta := range []float64{1, p.least(i)} {
			residual := p.residual(x, i, eta)
			bound := ball{Mid: slope}.Mul(ball{Mid: eta}).Widen(2 * c.offsets[i])
			atMost(inequality, t, i, residual, bound)
			if eta == p.least(i) {
				noteMargin(p.watch, t, residual, bound, rightSide(bound))
			}
		}
	}
}

// requireStallShown gives up unless some agent's last residual is clear of what checkResidual allows a run that does not move.
func (p *path) requireStallShown() {
	c, x := p.certify(p.steps()), balls(p.x[p.steps()])
	for i, rounding := range c.rounding {
		if clearOfRounding(p.residual(x, i, p.least(i)).Widen(p.least(i)*rounding + 2*c.offsets[i])) {
			return
		}
	}
	roundingHides("its residual")
}

// reach is the distance within which a [certificate] puts one of the candidates.
func (pc *pace) reach(slopes, offsets []float64) float64 {
	return pc.scaled(slopes, 1)/pc.Modulus + pc.scaled(offsets, -1)
}

// near lists the candidates that may be within reach of x.
func (pc *pace) near(x []float64, reach float64) (places []int) {
	for k, point := range pc.candidates {
		if pc.distance(x, point.X) <= (reach+point.Doubt)*(1+arith.Roundoff(len(x)+4)) {
			places = append(places, k)
		}
	}
	return places
}

// arrives looks for the point of X* at the end of a path.
func (pc *pace) arrives(p *path) bool {
	end := p.steps()
	x, c := p.x[end], p.certify(end)
	if pc.Modulus == 0 {
		return pc.scaled(c.slopes, 1) <= pinpointed*pc.scaled(p.certify(pc.window).slopes, 1)
	}
	reach, travelled := pc.reach(c.slopes, c.offsets), 0.0
	for t := range end {
		travelled += pc.distance(p.x[t+1], p.x[t])
	}
	if near := pc.near(x, reach); len(near) > 0 {
		// Near a decoy alone, it is only passing by.
		return near[0] < len(pc.Points) && reach+pc.Points[near[0]].Doubt <= pinpointed*travelled
	}
	var points [][]float64
	for _, point := range pc.Points {
		points = append(points, point.X)
	}
	fail(pc.place, end, none, "x(t) must converge to a point of X* = %v, but it has settled at %v", points, x)
	return false
}
