package properties

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A pace is how fast a case must converge, from its conditioning. Lengths are those of [stationary.Survey].
//
// Take a window of W steps, long enough to hold every agent's last update and all
// that it read, and let w² = Σ_t Σ_i ‖s^[i](t)‖²/γ_i over it. If α is the greatest
// stepsize as a share of its bound, then V falls by at least (1 − α)w² in the window.
// At its end some ξ = ∇f + a normal to X + a slope of the l1 term has ‖ξ‖ ≤ gain·w, and V − f ≤ αw². So V is
// within (gain²/2μ + α)w² of f at a point of the survey, which is K times its fall.
//
// With momentum the window holds each agent's last two updates, since ξ has a term from both. V then
// falls by (1 − β)(1 − α)w², and V − f is still at most w².
type pace struct {
	*trial
	stationary.Survey
	candidates []stationary.Point // its Points, and then its Decoys

	place   string  // of the claim on trial, in the paper
	longest int     // the most steps that are run
	window  int     // W
	room    float64 // 1 − α, times 1 − β with momentum
	gain    float64
	k       float64 // K, which is +Inf where X* is not known to be finite
	depth   float64 // at least f(x(0)) − inf f, which is +Inf where no lower bound on f is known
}

// paced returns the first failure of claims about a limit, which hold only under the rule.
func paced(ctx context.Context, s Subject, c Case, place string, claims func(*pace)) error {
	return try(ctx, s, c, func(tr *trial) {
		tr.requireRule()
		pc := newPace(tr, place)
		pc.survey()
		claims(pc)
	})
}

// newPace knows nothing of X* until it has a survey.
func newPace(tr *trial, place string) *pace {
	p := tr.Problem
	longestRest := reference.AnyGap
	if recorded, is := tr.Schedule.(*reference.Recorded); is {
		longestRest = len(recorded.Ages) - 1
		if err := p.CheckRepeated(recorded); err != nil {
			giveUp("the schedule cannot be repeated: %w", err)
		}
	} else if p.Gap(0) == reference.AnyGap {
		giveUp("the rests have no bound: declare gaps, or record the schedule")
	}
	pc := &pace{trial: tr, place: place, longest: longestRun, k: math.Inf(1), depth: tr.cost(balls(tr.Start)).Upper() - tr.floor()}
	squares, momentum := 0.0, 0.0
	for i, row := range tr.lipschitz {
		if p.Momentum(i) > 0 {
			pc.window = max(pc.window, 2*(min(p.Gap(i), longestRest)+1))
			momentum = max(momentum, p.Momentum(i))
		}
		for j, l := range row {
			span := min(p.Gap(i), longestRest) + 1
			// V looks back wherever the subject's L is not zero, even where there is no link.
			if _, linked := p.LinkIndex(i, j); linked || l != 0 || tr.lipschitz[j][i] != 0 {
				span += p.Delay(i, j)
			}
			pc.window = max(pc.window, span)
			squares += (tr.greatest[i] * l) * (tr.greatest[j] * l) * float64(span)
		}
	}
	constants := orStop(p.DescentConstants(tr.Stepsizes))
	slack := arith.Roundoff(p.Agents()*p.Agents() + 16)
	floats.Mul(constants, tr.greatest)
	pc.room, pc.gain = slices.Min(constants)-slack, (math.Hypot(1, momentum)+math.Sqrt(squares))*(1+slack)
	// A case fixes its draws. That is fair only under the thread rule, which covers every draw.
	if p.Features().Has(feature.RandomDraws) && !(pc.room > 0) {
		giveUp("past the thread rule, a check of a limit %w %v: no one schedule decides a claim that has probability one", feature.ErrUnsupported, feature.RandomDraws)
	}
	return pc
}

// survey looks for X*, and sets K if it finds that to be finite.
func (pc *pace) survey() {
	pc.Survey = orStop(stationary.NewSurvey(pc.ctx, pc.Problem, pc.objective, pc.Stepsizes))
	pc.candidates = slices.Concat(pc.Points, pc.Decoys)
	if pc.room > 0 && pc.Modulus > 0 {
		pc.k = (pc.gain*pc.gain/(2*pc.Modulus) + 1) / pc.room
	}
}

// cost returns f(x), with any l1 term.
func (tr *trial) cost(x []ball) ball {
	return tr.objective.Value(x).Add(penalty(tr.Problem, x, 0, len(x)))
}

// horizon returns a number of steps within which some window has w ≤ target. If f is strongly convex, all later ones do.
func (pc *pace) horizon(target float64) float64 {
	if !(pc.room > 0) {
		return math.Inf(1)
	}
	// Each window above the target takes at least this share of the depth.
	share := pc.room * target * target / pc.depth
	windows, folds := 1/share, (pc.k+1)*(2+max(0, -math.Log(share)))
	if pc.StronglyConvex {
		windows = folds
	} else if pc.Modulus > 0 {
		// V nears each stationary value geometrically, and leaves it as fast.
		windows = min(windows, 2*folds*float64(len(pc.candidates)))
	}
	return (windows + 2) * float64(pc.window)
}

// extend runs the solver for longer and longer, until a path shows the limit. If none
// will, the last must meet the finite form of Theorem 1, and be one in which the claim would show a stall.
func (pc *pace) extend(shows func(*path) bool, requireStallShown func(*path)) {
	var p *path
	for _, steps := range pc.lengths() {
		p = pc.solve(steps)
		if p.steps() < steps {
			pc.blewUp(p, steps)
		}
		if shows(p) || pc.atRest(p) {
			pc.watch.Remark("were seen to reach their limit")
			return
		}
		if pc.hopeless(p) {
			break
		}
	}
	pc.paysForSteps(p)
	requireStallShown(p)
	pc.watch.Remark("were too slow to reach it, and met the inequalities that imply it")
}

// lengths lists the steps of ever longer runs, up to the longest or to what fits in memory.
func (pc *pace) lengths() []int {
	const shortest, mostNumbers = 128, 1 << 24
	limit := min(pc.longest, mostNumbers/pc.Problem.Dim())
	if 4*pc.window > limit {
		giveUp("a window of %d steps is too long to follow", pc.window)
	}
	var lengths []int
	for steps := max(shortest, 4*pc.window); steps < limit; steps *= 4 {
		lengths = append(lengths, steps)
	}
	return append(lengths, limit)
}

// blewUp stops the check at a path whose iterates grew too large to follow for the given steps.
func (pc *pace) blewUp(p *path, steps int) {
	if !finite(pc.depth) {
		pc.paysForSteps(p) // nothing else limits how far a right run can go
	}
	reach := 2 * math.Sqrt(float64(steps)*pc.depth/max(pc.room, arith.Roundoff(1)))
	if !(pc.distance(p.x[p.steps()], p.x[0]) > reach) {
		giveUp("the iterates are too large for float64")
	}
	fail(pc.place, p.steps(), none, "the steps must go to zero, but the iterates pass 1e100")
}

// atRest reports whether a path ends at a stationary point, and stays there, but for
// rounding. The residual is taken at the rule's bound, where no small stepsize can hide it.
func (pc *pace) atRest(p *path) bool {
	end := p.steps()
	for i, bound := range pc.Problem.LocalRule(1) {
		if residual := p.residual(balls(p.x[end]), i, bound); !finite(residual.Radius) || residual.Exceeds(ball{}) {
			return false
		}
	}
	return pc.motion(p, end) <= pc.roundingMotion(p)
}

// roundingMotion bounds the w that rounding alone can give the last window of a path.
func (pc *pace) roundingMotion(p *path) float64 {
	return float64(pc.window) * pc.scaled(p.certify(p.steps()).offsets, -1)
}

// hopeless reports whether a run cannot reach its horizon, and would need more than the longest to settle:
// at the rate of its whole fall so far or, once it is long enough to be past any plateau, of its second half.
func (pc *pace) hopeless(p *path) bool {
	const pastPlateaus = 8192
	end := p.steps()
	if end < tracedSteps || pc.horizon(settled*pc.motion(p, pc.window)) <= float64(pc.longest) {
		return false
	}
	_, largest := pc.motions(p)
	last, runs := pc.motion(p, end), float64(pc.longest)/float64(end)
	fall, lateFall := last/largest, last/pc.motion(p, end/2)
	return largest == 0 || math.Pow(fall, runs) > settled || (end >= pastPlateaus && fall*math.Pow(lateFall, 2*(runs-1)) > settled)
}

// motions returns the least and the largest w along a path.
func (pc *pace) motions(p *path) (least, largest float64) {
	least = pc.motion(p, p.steps())
	largest = least
	for t := pc.window; t <= p.steps(); t += pc.window {
		w := pc.motion(p, t)
		least, largest = min(least, w), max(largest, w)
	}
	return least, largest
}

// distance returns √(Σ_k (a_k − b_k)²/γ_k).
func (pc *pace) distance(a, b []float64) float64 {
	sum := 0.0
	for k, stepsize := range pc.stepsizes {
		sum += (a[k] - b[k]) * (a[k] - b[k]) / stepsize
	}
	return math.Sqrt(sum)
}

// motion returns w for the window that ends at time t.
func (pc *pace) motion(p *path, t int) float64 {
	w := 0.0
	for k := t - pc.window; k < t; k++ {
		w = math.Hypot(w, pc.distance(p.x[k+1], p.x[k]))
	}
	return w
}

// A certificate bounds how far x(t) is from stationary, from each agent's last update
// before t. Let y be the point that those updates give without rounding.
type certificate struct {
	offsets  []float64 // ‖x^[i](t) − y^[i]‖
	slopes   []float64 // ‖ξ^[i]‖ at y
	rounding []float64 // the part of each slope that is due to rounding
}

// certify needs every agent to have updated before t. If agent i last did at k, with
// the gradient g, then (x^[i](k) + β_i s' − y^[i])/γ_i − g is normal to X_i at y^[i].
func (p *path) certify(t int) certificate {
	agents := p.Problem.Agents()
	c := certificate{make([]float64, agents), make([]float64, agents), make([]float64, agents)}
	last := make([]int, agents)
	for i := range last {
		last[i] = p.lastUpdate(t, i)
		c.offsets[i] = p.update(last[i], i).toExact
	}
	gap := func(then, j int) float64 {
		return arith.Distance(balls(block(p.Problem, p.x[t], j)), balls(block(p.Problem, p.x[then], j))).Upper()
	}
	for i := range agents {
		stepsize := p.least(i)
		slope, rounding := gap(last[i], i)/stepsize+p.push(last[i], i), c.offsets[i]/stepsize
		for j, l := range p.lipschitz[i] {
			if l != 0 {
				slope += l * gap(p.readAt(last[i], i, j), j)
				rounding += l * c.offsets[j]
			}
		}
		c.slopes[i], c.rounding[i] = (slope+rounding)*(1+arith.Roundoff(agents+4)), rounding
	}
	return c
}

// scaled bounds √(Σ_i γ_i^power · values[i]²): a distance for the power −1, and a slope for 1.
func (pc *pace) scaled(values []float64, power float64) float64 {
	length := 0.0
	for i, value := range values {
		length = math.Hypot(length, value*max(math.Pow(pc.least(i), power/2), math.Pow(pc.greatest[i], power/2)))
	}
	return length * (1 + arith.Roundoff(len(values)+4))
}
