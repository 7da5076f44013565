package certify

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify/internal/tune"
	"example.com/stalemate/proofs"
)

// fewThreads is a gain of the thread rule over the paper's that the shaped
// certificate, which makes no use of a thread limit, has not been seen to match.
const fewThreads = 4

// family returns the richest multipliers that hold on the problem.
func (s *search) family() tune.Family {
	for i := range s.p.Agents() {
		if s.p.Gap(i) > 0 {
			return tune.Constant
		}
	}
	switch {
	case s.p.LongestDelay() == 0: // no other gains anything
		return tune.Constant
	case s.p.Constrained() || s.p.L1() != nil:
		return tune.ZamesFalb
	}
	return tune.Free
}

// shapedEdge tunes a shaped certificate. The task needs its stepsizes, family, aims
// and share of the work. With blocks, neither a weight
// per agent nor one per variable is always the better.
func (s *search) shapedEdge(task tune.Task) (best edge) {
	if !s.applies(proofs.Shaped) {
		return edge{}
	}
	if gains := s.p.ThreadRule(1); floats.Min(floats.DivTo(gains, gains, s.p.LocalRule(1))) > fewThreads {
		s.fellShort("Skipped shaped, which makes no use of the thread limit.")
		return edge{}
	}
	task.Problem, task.Q, task.Seed, task.Effort = s.p, s.hessian(), s.options.Seed, s.options.Effort
	groupings := slices.Compact([]bool{false, s.p.Dim() > s.p.Agents() && s.p.ConstantHessian()})
	for k, byVariable := range groupings {
		if task.Q == nil || best.scale*task.Goal > 1 {
			break
		}
		task.ByVariable = byVariable
		task.Progress = func(done float64) { s.progress(ofTuner * (float64(k) + done) / float64(len(groupings))) }
		solution, err := tune.Run(s.ctx, task)
		if err != nil {
			s.note("Skipped shaped, because %v.", err)
			break
		}
		if 1/solution.Level > best.scale {
			best = edge{proofs.Shaped, solution.Stepsizes, 1 / solution.Level, solution.Margin, solution.Proof}
		}
	}
	return best
}
