package tune

import (
	"context"
	"errors"
	"fmt"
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
	workLimit       = 8e9
	factorLimit     = 1.5e8
	evaluationLimit = 40 // in each stage
	cellLimit       = 1 << 24
)

// gaps are the distances from the level to the shift in each stage, as shares of the level.
var gaps = [...]float64{0.6, 0.25, 0.1, 0.04, 0.015}

// Run tunes the multipliers. An error is the context's, or says why it did not try.
func Run(ctx context.Context, task Task) (Solution, error) {
	m := newModel(task)
	if cost := m.factorCost(); cost > factorLimit*task.Effort || m.size() > cellLimit {
		return Solution{}, fmt.Errorf("it is too costly at this size: each frequency needs a Cholesky factor of %.2g operations", cost)
	}
	s := newSmoother(m)
	now, level := s.begin(ctx)
	best, bestLevel := now, level
	random := rand.New(rand.NewPCG(task.Seed, 0))
	left := workLimit * task.Effort * math.Sqrt(max(1, float64(task.Problem.Dim())/150))
	for stage, gap := range gaps {
		passed := bestLevel*(1+2*m.margin()) < task.Goal || bestLevel <= leastLevel
		hopeless := task.Goal > 0 && stage >= 2 && bestLevel > task.Goal*(1+2*gap)
		cost := m.sampleCost() * float64(len(m.samples(now)))
		if passed || hopeless || left < 5*cost || math.IsInf(level, 0) || ctx.Err() != nil {
			break
		}
		// A tight budget goes to the early stages, which gain most.
		evaluations := min(max(left/cost/float64(len(gaps)-stage), 15), left/cost, max(evaluationLimit*task.Effort, 10), 1e6)
		left -= evaluations * cost
		s.drawProbes(random)
		var mass setting
		now, mass = s.descend(ctx, now, level, gap*level, int(evaluations))
		now, level = s.refine(ctx, now, mass, level)
		if level < bestLevel {
			best, bestLevel = now, level
		}
		task.Progress(float64(stage+1) / float64(len(gaps)))
	}
	if err := ctx.Err(); err != nil {
		return Solution{}, err
	}
	if math.IsInf(bestLevel, 0) {
		return Solution{}, errors.New("its matrix overflows float64")
	}
	return m.solution(best, bestLevel), nil
}

// begin returns the better of equal weights and those that scale Γ to I.
func (s *smoother) begin(ctx context.Context) (best setting, level float64) {
	for _, exponent := range []float64{0, 0.5} {
		start := s.zero(0)
		start.bands = s.firstBands()
		for g, i := range s.groupAgents {
			start.logV[g] = exponent * math.Log(s.Stepsizes[i])
		}
		copy(start.logU, start.logV)
		if found, _ := s.level(ctx, start, s.samples(start), leastLevel); exponent == 0 || found < level {
			best, level = start, found
		}
	}
	level, _ = s.level(ctx, best, s.insides(best), level)
	return best, level
}

// refine measures the level of a setting. It splits the bands that are higher
// inside than at their ends, and those that carry much of the trace.
func (s *smoother) refine(ctx context.Context, now, mass setting, before float64) (setting, float64) {
	const heavy = 0.2
	level, _ := s.level(ctx, now, s.samples(now), max(before/4, leastLevel))
	level, cuts := s.level(ctx, now, s.insides(now), level)
	for k, b := range now.bands {
		if s.Gain && mass.bands[k].logSize > heavy && !slices.ContainsFunc(cuts, func(at sample) bool { return at.band == k }) {
			cuts = append(cuts, sample{k, (now.beginning(k) + b.end) / 2})
		}
	}
	now = now.clone()
	for _, cut := range cuts {
		now.split(cut.omega)
	}
	return now, level
}

// unknowns points to what the task may change in a setting.
func (m *model) unknowns(s *setting) []*float64 {
	var unknowns []*float64
	add := func(values []float64) {
		for k := range values {
			unknowns = append(unknowns, &values[k])
		}
	}
	add(s.logV)
	if m.Prices != nil {
		add(s.logSteps)
	}
	if m.Gain {
		add(s.logU)
		for k := range s.bands {
			unknowns = append(unknowns, &s.bands[k].logSize, &s.bands[k].turn)
		}
	}
	return unknowns
}

// units returns, for each unknown, a change that should matter about as much as any other's.
func (m *model) units(now, mass setting, gap float64) []*float64 {
	units := mass.clone()
	unit := func(mass float64, among int) float64 { return gap / 4 / math.Sqrt(mass+0.5/float64(among)) }
	for g, share := range mass.logV {
		units.logV[g] = unit(share, len(mass.logV))
	}
	copy(units.logU, units.logV)
	for i, share := range mass.logSteps {
		units.logSteps[i] = unit(share, len(mass.logSteps)) / 3
	}
	longest := float64(m.delays[len(m.delays)-1])
	for k, b := range mass.bands {
		units.bands[k].logSize = unit(b.logSize, len(mass.bands))
		units.bands[k].turn = units.bands[k].logSize / math.Sqrt(min(now.bands[k].end, 1)*min(now.bands[k].end+1/(1+longest), 1))
	}
	return m.unknowns(&units)
}

// descend lowers the stand-in for the level by L-BFGS, and returns the best setting that it saw.
func (s *smoother) descend(ctx context.Context, start setting, level, gap float64, evaluations int) (best, bestMass setting) {
	best = start
	value, gradient, bestMass := s.evaluate(ctx, start, level+gap, gap)
	lowest, units := value, s.units(start, bestMass, gap/level)
	if math.IsInf(value, 0) {
		return best, bestMass
	}
	last := make([]float64, len(units))
	moveTo := func(x []float64) {
		if slices.Equal(x, last) {
			return
		}
		copy(last, x)
		now := start.clone()
		for k, unknown := range s.unknowns(&now) {
			*unknown += x[k] * *units[k]
		}
		if !s.Gain {
			now.logU = now.logV
		}
		var mass setting
		if value, gradient, mass = s.evaluate(ctx, now, level+gap, gap); value < lowest {
			best, bestMass, lowest = now, mass, value
		}
	}
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			moveTo(x)
			return value / gap
		},
		Grad: func(dst, x []float64) {
			moveTo(x)
			total := gradient.clone()
			if !s.Gain {
				floats.Add(total.logV, total.logU)
			}
			for k, slope := range s.unknowns(&total) {
				dst[k] = *slope * *units[k] / gap
			}
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	method := &optimize.LBFGS{Linesearcher: &optimize.Backtracking{ContractionFactor: 0.25}, GradStopThreshold: 1e-6}
	// However the descent ends, the best setting has been kept.
	_, _ = optimize.Minimize(problem, make([]float64, len(units)), &optimize.Settings{FuncEvaluations: evaluations}, method)
	return best, bestMass
}

func (m *model) solution(s setting, level float64) Solution {
	solution := Solution{Level: level, Margin: m.margin(), Stepsizes: m.instantiate(s).steps}
	floats.Mul(solution.Stepsizes, m.Stepsizes)
	proof := &solution.Proof
	for g := range s.logV {
		proof.Weights = append(proof.Weights, math.Exp(s.logV[g]))
		if m.Gain {
			proof.ReaderWeights = append(proof.ReaderWeights, math.Exp(s.logU[g]))
		}
	}
	if m.Gain {
		for _, b := range s.bands {
			proof.Ends = append(proof.Ends, math.Tan(b.end/4))
			proof.Sizes, proof.Turns = append(proof.Sizes, math.Exp(b.logSize)), append(proof.Turns, b.turn)
		}
		proof.Ends[len(proof.Ends)-1] = 1
	}
	return solution
}
