package guess

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// freshDirection looks for a u with u'ΓQΓu > 2·u'Γu, by power iteration from a step that the run takes. It may return nil.
func freshDirection(meter *work.Meter, plan *replay.Plan, change []float64) ([]float64, error) {
	// The quotient is close after a few iterations if the listed run has that mode, and soon after if it is well above 2.
	const iterations, clearly = 200, 2 + 1e-9
	n := len(plan.Stepsizes)
	u, step, image := floats.DivTo(make([]float64, n), change[:n], plan.Stepsizes), make([]float64, n), make([]float64, n)
	for range iterations {
		if err := meter.Spend(plan.StepCost()); err != nil {
			return nil, err
		}
		floats.Scale(1/floats.Norm(u, math.Inf(1)), u)
		floats.MulTo(step, u, plan.Stepsizes)
		for k := range image {
			image[k] = plan.Form.Q.RowDot(k, step)
		}
		if floats.Dot(step, image) > clearly*floats.Dot(step, u) {
			return u, nil
		}
		u, image = image, u
	}
	return nil, nil
}
