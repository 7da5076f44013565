package tune

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"example.com/stalemate/proofs"
)

// A Solution is a floating-point estimate that Stepsizes/Level is the edge of what Proof proves.
type Solution struct {
	Level     float64
	Margin    float64 // the share of the stepsizes to give up, so that the proof is quick
	Stepsizes []float64
	Proof     proofs.Multipliers
}

// Limits at effort 1. Work is in multiply-adds.
const (
	workLimit   = 8e9
	factorLimit = 1.5e8
	cellLimit   = 1 << 24
	// Past usualSize variables, the limit on work grows as the root of their number.
	usualSize = 150
)

// Each stage descends on the stand-in whose shift is a gap above the level, as a
// share of it. A wide gap lets the level fall far, and a narrow one finds its least.
const (
	stages, firstGap, narrowing        = 6, 0.4, 0.4
	fewestEvaluations, mostEvaluations = 15, 45 // in a stage, at effort 1

	// Under usefulEvaluations a line search hardly ends, and endlessEvaluations keeps any effort within an int.
	usefulEvaluations, endlessEvaluations = 5, 1e6

	// With momentum the level may have to fall twentyfold, and K often turns too far on the way.
	// A stage that gains more than its gap, or loses, is then done again.
	mostRepeats = 30

	// A stage seldom lowers the level by the factor mostFall, so its bisection begins there.
	mostFall = 4

	// The stages that are left have been seen to gain under reach times the next gap.
	reach = 3

	// Tuning begins with this mass at each lag but the first, since a root of 0 would never move.
	firstMass = 0.02

	// memory is the number of steps from which L-BFGS learns the curvature.
	memory = 30
	// Evaluations are dear, so a failed step is cut by backtrack, and the descent ends at flatSlope.
	backtrack, flatSlope = 0.25, 1e-6
)

func gapAt(stage int) float64 { return firstGap * math.Pow(narrowing, float64(stage)) }

// A stage has stalled once stallLength iterations gain less than stallGain times its gap.
const stallLength, stallGain = 8, 1e-4

// Run tunes the multipliers. An error is the context's, or says why it did not try.
func Run(ctx context.Context, task Task) (Solution, error) {
	m, err := newModel(task)
	if err != nil {
		return Solution{}, err
	}
	s := newSmoother(m)
	var best setting
	var bestLevel float64
	patch := patchOf(task.Problem)
	if patch != nil && task.Prices == nil { // a patch says nothing of the other agents' stepsizes
		best, bestLevel = s.lowerFromPatch(ctx, patch)
	} else {
		now, level := s.begin(ctx)
		best, bestLevel = s.lower(ctx, now, level, 0, stages, newBudget(task, task.Problem.Dim()))
	}
	if err := ctx.Err(); err != nil {
		return Solution{}, err
	}
	if best.all == nil { // even the patch fell short of the rival
		return Solution{Level: math.Inf(1)}, nil
	}
	if math.IsInf(bestLevel, 0) {
		return Solution{}, errors.New("its matrix overflows float64")
	}
	return m.solution(best, bestLevel), nil
}

// lower goes through the stages from first to before end, and returns the best setting and its level.
func (s *smoother) lower(ctx context.Context, now setting, level float64, first, end int, budget *budget) (best setting, bestLevel float64) {
	m, task := s.model, s.Task
	best, bestLevel = now, level
	random := rand.New(rand.NewPCG(task.Seed, 0))
	for stage, repeats := first, 0; stage < end; stage++ {
		gap := gapAt(stage)
		passed := bestLevel*(1+2*m.margin()) < task.Goal || bestLevel <= leastLevel
		hopeless := task.Rival > 0 && stage > 0 && bestLevel > task.Rival*(1+reach*gap)
		evaluations := budget.spend(s, end-stage)
		if passed || hopeless || evaluations == 0 || math.IsInf(level, 0) || ctx.Err() != nil {
			break
		}
		s.drawProbes(random)
		before := level
		now = s.descend(ctx, now, level, gap*level, evaluations)
		level = s.measure(ctx, now, max(level/mostFall, leastLevel))
		unfinished := level > before || level < before/(1+gap)
		if math.IsInf(level, 0) { // K turned too far between two samples, where there is now another
			now, level = best, bestLevel
		} else if level < bestLevel {
			best, bestLevel = now, level
		}
		if m.guardsPhase() && unfinished && repeats < mostRepeats {
			stage, repeats = stage-1, repeats+1
		}
		task.Progress(float64(stage+1) / float64(end))
	}
	return best, bestLevel
}

// A budget is the work that is left.
type budget struct{ left, effort float64 }

func newBudget(task Task, variables int) *budget {
	size := math.Sqrt(max(1, float64(variables)/usualSize))
	return &budget{left: workLimit * task.Effort * task.Share * size, effort: task.Effort}
}

// spend returns the evaluations of the next of some stages, or 0 if too few are left to be of
// use. A tight budget goes to the early stages, which gain most.
func (b *budget) spend(s *smoother, stages int) int {
	cost := s.sampleCost() * float64(len(s.samples))
	if b.left < usefulEvaluations*cost {
		return 0
	}
	affordable := b.left / cost
	evaluations := min(max(affordable/float64(stages), fewestEvaluations), affordable)
	evaluations = min(evaluations, max(mostEvaluations*b.effort, fewestEvaluations), endlessEvaluations)
	b.left -= evaluations * cost
	return int(evaluations)
}

// begin starts from the ball and from nearly constant multipliers, with the better
// of equal weights and those that scale Γ to I. With momentum it also tries K = (1 − β)/(1 − βz).
func (s *smoother) begin(ctx context.Context) (best setting, level float64) {
	starts := []setting{s.firstSetting(0), s.firstSetting(0.5)}
	if s.family == Free && s.heaviest > 0 {
		starts = append(starts, s.undoingMomentum(s.firstSetting(0)), s.undoingMomentum(s.firstSetting(0.5)))
	}
	for k, start := range starts {
		if found, _ := s.level(ctx, s.instantiate(start), s.samples, leastLevel); k == 0 || found < level {
			best, level = start, found
		}
	}
	return best, s.measure(ctx, best, level)
}

// firstSetting gives each weight its stepsize to a power.
func (m *model) firstSetting(exponent float64) setting {
	start := m.newSetting(nil)
	for _, r := range m.rows {
		start.logV[r.group] = exponent * math.Log(m.Stepsizes[r.step])
	}
	copy(start.logU, start.logV)
	for k := range start.masses {
		if m.family != Free {
			start.masses[k] = math.Sqrt(firstMass)
		}
	}
	for k := range start.smooths {
		start.smooths[k] = math.Sqrt(firstMass)
	}
	start.masses[0] = 1
	if m.varying {
		start.smooths[0] = 1
	}
	for k, delay := range m.delays {
		copy(start.paths[k], ballPath(delay, m.windows(delay)))
	}
	return start
}

// undoingMomentum sets K near (1 − β)(1 + βz + β²z² + …). Between two lags ahead, every power
// of z has the same coefficient, which is minus the sum of the masses further ahead.
func (m *model) undoingMomentum(start setting) setting {
	beta := (m.lightest + m.heaviest) / 2
	ahead := slices.DeleteFunc(slices.Sorted(slices.Values(m.lags)), func(lag int) bool { return lag > 0 })
	further := 0.0
	for k, lag := range ahead {
		last, first := float64(-lag), 1.0
		if k+1 < len(ahead) {
			first = float64(-ahead[k+1] + 1)
		}
		mean := (math.Pow(beta, first) - math.Pow(beta, last+1)) / (last + 1 - first)
		start.masses[slices.Index(m.lags, lag)] = (further - mean) * last
		further = mean
	}
	start.masses[0] = 1 - beta
	return start
}

// units returns, for each unknown, a change that should matter about as much as
// any other's. The level curves in each in proportion to the mass that it acts on.
func (m *model) units(mass setting, gap float64) []float64 {
	const weight, stepsize, filter = 1.0 / 4, 1.0 / 12, 1.0 / 2 // in gaps, at full mass
	units := m.newSetting(nil)
	set := func(units, masses []float64, size float64) {
		for k, mass := range masses {
			units[k] = size * gap / math.Sqrt(mass+0.5/float64(len(masses)))
		}
	}
	set(units.logV, mass.logV, weight)
	set(units.logU, mass.logV, weight)
	set(units.logSteps, mass.logSteps, stepsize)
	if !m.ball {
		set(units.logRadii, mass.logRadii, weight)
	}
	floats.AddConst(filter*gap, units.masses)
	floats.AddConst(filter*gap, units.smooths)
	for k, path := range units.paths {
		floats.AddConst(filter/weight*units.logRadii[k], path)
	}
	return units.all
}

// descend lowers the stand-in for the level by L-BFGS, and returns the best setting that it saw.
func (s *smoother) descend(ctx context.Context, start setting, level, gap float64, evaluations int) setting {
	value, gradient, mass := s.evaluate(ctx, start, level+gap, gap)
	if math.IsInf(value, 0) {
		return start
	}
	best, lowest, units := start, value, s.units(mass, gap/level)
	last := make([]float64, len(units))
	moveTo := func(x []float64) {
		if slices.Equal(x, last) {
			return
		}
		copy(last, x)
		now := s.newSetting(x)
		floats.Mul(now.all, units)
		floats.Add(now.all, start.all)
		if value, gradient, _ = s.evaluate(ctx, now, level+gap, gap); value < lowest {
			best, lowest = now, value
		}
	}
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			moveTo(x)
			return value / gap
		},
		Grad: func(dst, x []float64) {
			moveTo(x)
			floats.Scale(1/gap, floats.MulTo(dst, gradient.all, units))
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	method := &optimize.LBFGS{Linesearcher: &optimize.Backtracking{ContractionFactor: backtrack}, GradStopThreshold: flatSlope, Store: memory}
	// However the descent ends, the best setting has been kept.
	_, _ = optimize.Minimize(problem, make([]float64, len(units)), &optimize.Settings{
		FuncEvaluations: evaluations, Converger: &optimize.FunctionConverge{Absolute: stallGain, Iterations: stallLength},
	}, method)
	return best
}

func (m *model) solution(s setting, level float64) Solution {
	in := m.instantiate(s)
	solution := Solution{Level: level, Margin: m.margin(), Stepsizes: floats.MulTo(in.steps, in.steps, m.Stepsizes)}
	proof := &solution.Proof
	for g := range s.logV {
		proof.Weights, proof.ReaderWeights = append(proof.Weights, math.Exp(s.logV[g])), append(proof.ReaderWeights, math.Exp(s.logU[g]))
	}
	for k, lag := range m.lags {
		proof.Terms = append(proof.Terms, proofs.Term{Lag: lag, Mass: in.m[k]})
		if m.varying {
			proof.Terms[k].Smooth = in.smooth[k]
		}
	}
	if shared := m.classes[common]; m.varying {
		proof.CommonLeastAge, proof.CommonDelay = shared.least, shared.least+shared.delay
	}
	proof.Widening = m.Widening
	for k := 0; k < len(in.shapes) && !m.ball; k++ {
		proof.Shapes = append(proof.Shapes, in.shapes[k].proof(m.delays[k], s.logRadii[k]))
	}
	return solution
}
