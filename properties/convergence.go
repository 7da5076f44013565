package properties

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/stationary"
)

// What it takes for a limit to count as seen. These are no tolerances: a run that
// misses them fails only at its horizon, and is undecided before that.
const (
	settled    = 1e-7 // the last steps, as a share of the largest
	pinpointed = 1e-4 // the distance to X*, as a share of the distance travelled
	descended  = 1e-6 // V − min f, as a share of what it was at the start
)

const (
	// longestRun is the most steps that a check of a limit runs.
	longestRun = 1 << 17
	// tracedSteps is how much of the end of each longer and longer run Remark 2 looks at.
	tracedSteps = 512
)

// Theorem1 checks, for stepsizes under the bound, that the steps and the
// disagreement ‖x(t) − x_i(t)‖ at each update go to zero. It passes only when it has
// seen both fall ten-millionfold. It fails at a horizon that follows from the
// problem's conditioning, and is undecided if that is beyond 131,072 steps.
func Theorem1(ctx context.Context, s Subject, c Case) error {
	pc, err := newPace(ctx, s, c)
	if err != nil {
		return err
	}
	return pc.extend(ctx, pc.settles)
}

func (pc *pace) settles(p *path) (bool, error) {
	end := p.steps()
	first, last := pc.motion(p, pc.window), pc.motion(p, end)
	if first == 0 && last == 0 {
		return false, undecided("the run does not move")
	}
	least, largest := last, first
	for t := pc.window; t <= end; t += pc.window {
		w := pc.motion(p, t)
		least, largest = min(least, w), max(largest, w)
	}
	disagreement := 0.0
	for t := end - pc.window; t < end; t++ {
		for i := range pc.greatest {
			disagreement = max(disagreement, pc.distance(p.x[t], copyOf(p, p.x, t, i)))
		}
	}
	if max(last, disagreement) <= settled*largest {
		return true, nil
	}
	if pc.StronglyConvex {
		least = last
	}
	// Rounding adds to every step, and a mode remembers it for no more than about K windows.
	noise := (pc.k + 1) * float64(pc.window) * pc.scaled(p.certify(end).offsets, -1)
	if target := settled * first; float64(end) >= pc.horizon(target) && least > max(target, noise) {
		return false, &Violation{"Theorem 1", end, none, fmt.Sprintf(
			"the steps must go to zero, and on this problem fall to %.3g of their first size within %.0f steps, but they are still at %.3g of it",
			settled, pc.horizon(target), least/first)}
	}
	// Giving up early on a run that can neither pass nor fail in time only saves work.
	if pc.horizon(settled*first) > longestRun && hopeless(end, last/largest, last/pc.motion(p, end/2)) {
		return false, undecided("the run is too slow to show its limit in %d steps", longestRun)
	}
	return false, nil
}

// hopeless reports whether a run would need several times the longest to settle, at the rate of
// its whole fall so far or, once it is long enough to be past any plateau, of its second half.
func hopeless(steps int, fall, lateFall float64) bool {
	const leastSteps, pastPlateaus, margin = 512, 8192, 4
	runs := margin * longestRun / float64(steps)
	return (steps >= leastSteps && math.Pow(fall, runs) > settled) || (steps >= pastPlateaus && fall*math.Pow(lateFall, 2*runs) > settled)
}

// Theorem2 checks, for stepsizes under the bound, that x(t) converges to a point of
// X*, and that along the way the residual is as small as the latest steps imply.
//
// X* is found without Algorithm 1: by a direct solve on each face of X for a small
// quadratic, convex or not, and by synchronous descent for other strongly convex
// problems. Where X* may not be finite, so that Assumption 7 may fail, only the
// residual must go to zero. The horizon is that of [Theorem1].
func Theorem2(ctx context.Context, s Subject, c Case) error {
	pc, err := newPace(ctx, s, c)
	if err != nil {
		return err
	}
	return pc.extend(ctx, func(p *path) (bool, error) {
		for t := p.steps(); t >= pc.window; t /= 2 {
			if err := p.checkResidual(t); err != nil {
				return false, err
			}
		}
		if done, err := pc.settles(p); !done {
			return false, err
		}
		return pc.arrives(p)
	})
}

// checkResidual is the body of Theorem 2's proof.
func (p *path) checkResidual(t int) error {
	inequality := claim{"Theorem 2", "after agent i's last update at k, " +
		"‖x^[i] − Π[x^[i] − ∇^[i] f(x)]‖ ≤ ‖s^[i](k)‖/γ_i + Σ_j L_ij ‖x^[j] − x_i^[j](k)‖"}
	var j judge[ball]
	c, x := p.certify(t), balls(p.x[t])
	for i, slope := range c.slopes {
		j.atMost(inequality, t, i, p.residual(x, i, 1), ball{Mid: slope}.Widen(2*c.offsets[i]))
	}
	return j.err
}

// arrives looks for the point of X* at the end of a path that has settled.
func (pc *pace) arrives(p *path) (bool, error) {
	end := p.steps()
	x, c := p.x[end], p.certify(end)
	if pc.Modulus == 0 {
		return pc.scaled(c.slopes, 1) <= pinpointed*pc.scaled(p.certify(pc.window).slopes, 1), nil
	}
	reach, travelled := pc.scaled(c.slopes, 1)/pc.Modulus+pc.scaled(c.offsets, -1), 0.0
	for t := range end {
		travelled += pc.distance(p.x[t+1], p.x[t])
	}
	near := func(point stationary.Point) bool {
		return pc.distance(x, point.X) <= (reach+point.Doubt)*(1+arith.Roundoff(len(x)+4))
	}
	if k := slices.IndexFunc(pc.Points, near); k >= 0 {
		return reach+pc.Points[k].Doubt <= pinpointed*travelled, nil
	}
	if slices.ContainsFunc(pc.Decoys, near) {
		return false, nil // it is only passing by
	}
	var points [][]float64
	for _, point := range pc.Points {
		points = append(points, point.X)
	}
	return false, &Violation{"Theorem 2", end, none, fmt.Sprintf("x(t) must converge to a point of X* = %v, but it has settled at %v", points, x)}
}

// Remark2 checks the geometric rate on a strongly convex problem. With the V of
// [Lyapunov], a window of W steps and a ρ < 1 that follow from the problem,
//
//	V(t + W) − min f ≤ ρ (V(t) − min f)
//
// in every window of the first 512 steps, and of the last 512 of each longer run that
// it takes. It passes only when it has seen V − min f fall a millionfold.
func Remark2(ctx context.Context, s Subject, c Case) error {
	pc, err := newPace(ctx, s, c)
	if err != nil {
		return err
	}
	if !pc.StronglyConvex || !finite(pc.k) {
		return undecided("f is not strongly convex, or the stepsizes leave no room for a rate")
	}
	minimiser := balls(pc.Points[0].X)
	for k, stepsize := range pc.stepsizes {
		minimiser[k].Radius = pc.Points[0].Doubt * math.Sqrt(stepsize)
	}
	minimum := pc.cost(minimiser)
	rate := ball{Mid: pc.k}.Div(ball{Mid: pc.k}.Add(ball{Mid: 1}))
	inequality := claim{"Remark 2", fmt.Sprintf("V(t) − min f ≤ ρ (V(t − %d) − min f) with ρ = 1 − %.3g", pc.window, 1/(pc.k+1))}
	first := pc.cost(balls(c.Start)).Sub(minimum)
	if descended*first.Mid <= first.Radius {
		return undecided("f starts too near its minimum for float64 to show a rate")
	}
	return pc.extend(ctx, func(p *path) (bool, error) {
		from := max(0, p.steps()-max(tracedSteps, 4*pc.window))
		tr, err := p.trace(ctx, from)
		if err != nil {
			return false, err
		}
		if from > 0 {
			from += pc.window // V looks back
		}
		before := tr.lyapunov(from).Sub(minimum)
		for t := from + pc.window; t <= p.steps() && tr.err == nil; t += pc.window {
			after := tr.lyapunov(t).Sub(minimum)
			tr.atMost(inequality, t, none, after, rate.Mul(before).Add(pc.rateExcess(tr, t)))
			before = after
		}
		return before.Upper() <= descended*first.Mid, tr.err
	})
}

// rateExcess is what rounding can add to the window of [Remark2] that ends at t:
// through the fall of V, through ξ, and through f(x(t)) − f(y).
func (pc *pace) rateExcess(tr *trace[ball], t int) ball {
	var excess ball
	for k := t - pc.window; k < t; k++ {
		excess = excess.Add(tr.totalExcess(k))
	}
	c := tr.certify(t)
	noise := pc.scaled(c.rounding, 1)
	above := (2*pc.gain*pc.motion(tr.path, t) + noise) * noise / (2 * pc.Modulus)
	for i, offset := range c.offsets {
		above += offset * (arith.Norm(tr.slope(tr.iterates[t], i)).Upper() + pc.slopeOfL1(i) + c.rounding[i])
	}
	return excess.Widen(above / (pc.k + 1))
}
