package unbounded

import (
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// Fresh reports whether u'ΓQΓu > 2·u'Γu, exactly. Then ΓQ has an eigenvalue above
// 2, and the run with fresh reads and no rests diverges from its eigenvector.
// A limit on threads forbids that run, and it must be the paper's update.
func Fresh(meter *work.Meter, plan *replay.Plan, u []float64) (bool, error) {
	if p := plan.Problem; p.Threads() < p.Agents() || !plan.Plain() {
		return false, nil
	}
	numerator, denominator, err := rayleighQuotient(meter, plan, u)
	return err == nil && numerator.Cmp(denominator.Shift(1)) > 0, err
}

// rayleighQuotient returns u'ΓQΓu and u'Γu. Both are 0 for a malformed u.
func rayleighQuotient(meter *work.Meter, plan *replay.Plan, u []float64) (numerator, denominator exact.Number, err error) {
	if len(u) != len(plan.Stepsizes) || slices.ContainsFunc(u, notFinite) {
		return numerator, denominator, nil
	}
	direction, step := exact.Floats(u), exact.Floats(plan.Stepsizes)
	for k := range step {
		step[k] = step[k].Mul(direction[k])
	}
	image, err := plan.Form.Product(meter, step)
	if err != nil {
		return numerator, denominator, err
	}
	return exact.Dot(step, image), exact.Dot(step, direction), nil
}
