package guess

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// canRestart reports whether a search for restarts fits in memory: it keeps a history for each variable.
func canRestart(plan *replay.Plan) bool {
	const mostCells = 1 << 23
	n := len(plan.Stepsizes)
	return plan.Plain() && n <= hint.MaxRestarted && n*n*(plan.Depth+2) <= mostCells
}

// stretches looks for a time at which the map x(0) ↦ x(t) is clearly unstable.
type stretches struct {
	plan    *replay.Plan
	columns []*replay.Float // the linear runs from the axes
}

// newStretches begins at time 0.
func newStretches(plan *replay.Plan) *stretches {
	s := &stretches{plan: plan}
	for j := range plan.Stepsizes {
		axis := make([]float64, len(plan.Stepsizes))
		axis[j] = 1
		s.columns = append(s.columns, plan.Linear(slices.Repeat(axis, plan.Depth+1)))
	}
	return s
}

// next returns such a time from first to limit, in whole passes, or 0.
func (s *stretches) next(meter *work.Meter, first, limit int) (int, error) {
	const wellOutside = 1.05
	m, period := mat.NewDense(len(s.columns), len(s.columns), nil), s.plan.Period
	for steps := first; steps <= limit; steps += period * (1 + steps/period/8) {
		for j, column := range s.columns {
			for column.Time < steps {
				if err := meter.Spend(s.plan.StepCost()); err != nil {
					return 0, err
				}
				column.Step()
			}
			m.SetCol(j, column.X)
		}
		var eigen mat.Eigen
		if !finite(mat.Sum(m)) || !eigen.Factorize(m, mat.EigenNone) ||
			slices.ContainsFunc(eigen.Values(nil), func(z complex128) bool { return cmplx.Abs(z) > wellOutside }) {
			return steps, nil
		}
	}
	return 0, nil
}
