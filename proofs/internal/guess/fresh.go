package guess

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// steepDirection looks for a u with u'ΓQΓu > threshold·u'Γu, by power iteration from a step that the run takes. It may return nil.
func steepDirection(meter *work.Meter, plan *replay.Plan, change []float64, threshold float64) ([]float64, error) {
	// The quotient is close after a few iterations if the listed run has that mode, and soon after if it is well above that.
	const iterations, clearly = 200, 1 + 5e-10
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
		if floats.Dot(step, image) > clearly*threshold*floats.Dot(step, u) {
			return u, nil
		}
		u, image = image, u
	}
	return nil, nil
}

// uniformThreshold returns the eigenvalue of ΓQ from which a constant age is unstable, a little
// raised, and the tangent that shows it. See [unbounded.Uniform].
func uniformThreshold(age int, momentum float64) (threshold, tangent float64) {
	const (
		bisections = 80
		past       = 1 + 1e-9
	)
	if age == 0 {
		return 2 * (1 + momentum), 0
	}
	factors := func(frequency float64) complex128 {
		z := cmplx.Rect(1, frequency)
		return (1 - 1/z) * (1 - complex(momentum, 0)/z)
	}
	low, high := 0.0, math.Pi
	for range bisections {
		middle := (low + high) / 2
		if float64(age+1)*middle+cmplx.Phase(factors(middle)) > math.Pi {
			high = middle
		} else {
			low = middle
		}
	}
	return cmplx.Abs(factors(past * high)), math.Tan(past * high / 2)
}
