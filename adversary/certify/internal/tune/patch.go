package tune

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/stalemate/proofs/ordering"
	"example.com/stalemate/reference"
)

// The masses and the shapes are shared by all agents, and take most of the tuning. So on a large
// problem they are tuned on a patch of neighbouring agents, and the whole is only polished.
const (
	// A patch has at least so many variables and agents, so that most of it is far from its rim.
	patchVariables, patchAgents = 300, 3
	// A problem is tuned whole unless it has patchRatio times the variables of its patch.
	patchRatio = 4
	// A patch needs only the wide stages. Polishing gets polishShare of the usual work, or
	// if that is less enough for a few evaluations in each of those stages.
	patchStages, polishShare = 4, 0.4
	// The whole is harder than its patch, which must so beat a rival by the factor patchLead.
	patchLead = 1.03
	// The first answer gives up earlyMargin of its stepsizes, so that few frequencies prove it.
	earlyMargin = 0.08
)

// patchOf returns connected agents from the middle of the network, in rising order, or nil
// if the problem is too small to gain by them.
func patchOf(p *reference.Problem) []int {
	if p.Dim() < patchRatio*patchVariables {
		return nil
	}
	order := ordering.Narrow(p.Lipschitz())
	seen, variables := make([]bool, p.Agents()), 0
	var patch, waiting []int
	for next := len(order) / 2; variables < patchVariables || len(patch) < patchAgents; {
		if len(patch) == p.Agents() {
			return nil
		}
		if len(waiting) == 0 { // it has just begun, or has used up a component
			waiting, next = append(waiting, order[next%len(order)]), next+1
		}
		i := waiting[0]
		waiting = waiting[1:]
		if !seen[i] {
			neighbours, _ := p.Lipschitz().Row(i)
			from, to := p.Block(i)
			seen[i], variables = true, variables+to-from
			patch, waiting = append(patch, i), append(waiting, neighbours...)
		}
	}
	if patchRatio*variables > p.Dim() {
		return nil
	}
	slices.Sort(patch)
	return patch
}

// UsesPatch reports whether a problem is large enough to be tuned on a patch first.
func UsesPatch(p *reference.Problem) bool { return patchOf(p) != nil }

// lowerFromPatch tunes a patch, and polishes the whole model from there.
func (s *smoother) lowerFromPatch(ctx context.Context, patch []int) (best setting, level float64) {
	task := s.Task
	task.Goal, task.Progress = 0, func(float64) {}
	task.Rival /= patchLead
	m, err := newPatchModel(task, patch)
	if err != nil {
		return best, math.Inf(1)
	}
	small := newSmoother(m)
	tuned, floor := small.begin(ctx)
	tuned, floor = small.lower(ctx, tuned, floor, 0, patchStages, newBudget(task, len(m.rows)))
	if task.Rival > 0 && floor > task.Rival {
		return best, math.Inf(1)
	}
	s.samples = nil
	for _, at := range small.samples {
		s.samples = append(s.samples, s.sampleAt(at.omega))
	}
	lean := stat.Mean(tuned.logU, nil) - stat.Mean(tuned.logV, nil)
	level = math.Inf(1)
	for _, exponent := range []float64{0, 0.5} {
		start := s.firstSetting(exponent)
		copy(start.all[2*s.groups:], tuned.all[2*m.groups:]) // all but the weights
		for g := range start.logU {
			start.logU[g] += lean
		}
		if found, _ := s.level(ctx, s.instantiate(start), s.samples, floor); found < level {
			best, level = start, found
		}
	}
	if math.IsInf(level, 0) {
		return best, level
	}
	level = s.measure(ctx, best, level)
	if s.Early != nil && !math.IsInf(level, 0) {
		early := s.solution(best, level)
		early.Margin = earlyMargin
		s.Early(early)
	}
	// Polishing begins at the narrowest gap that reaches the patch's level. The widest is
	// too blunt to tell a few bad rows from many good ones.
	first := 1
	for first < patchStages-1 && gapAt(first+1) > level/floor-1 {
		first++
	}
	budget := newBudget(task, s.Problem.Dim())
	evaluations := task.Effort * task.Share * fewestEvaluations * float64(patchStages-first)
	least := evaluations * s.sampleCost() * float64(len(s.samples))
	budget.left = min(budget.left, max(polishShare*budget.left, least))
	return s.lower(ctx, best, level, first, stages, budget)
}
