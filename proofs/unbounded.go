package proofs

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

var errNotExcited = errors.New("the growth in float64 is not confirmed: the exact run from the listed start " +
	"was not proved to excite an unstable mode; the growth may be transient, or come from rounding")

// unbounded proves that the iterates are unbounded, by the cheaper of two methods first.
func (v *verifier) unbounded(trend trend, gradient []exact.Number) (*Finding, error) {
	period := v.plan.Period
	limit := max(2*trend.steps, 4*period)
	if hint := v.Proof.Unroll; hint > 0 && hint <= limit && hint%period == 0 {
		switch proved, err := v.stretchExpands(v.meter.Within(workLimit/4), hint, gradient); {
		case proved:
			return v.unboundedFinding(trend, hint), nil
		case err != nil && !errors.Is(err, ErrTooCostly):
			return nil, err
		}
	}
	modeCost, err := v.modeCost()
	if err != nil {
		return nil, err
	}
	stretches := stretchSearch{verifier: v, gradient: gradient, columns: make([]*replay.Float, len(v.Start)), next: period, allowance: v.meter}
	if v.meter.Affords(2 * modeCost) {
		const trifle = 1e7
		periodCost, err := v.plan.Cost(v.meter, period, 0)
		if err != nil {
			return nil, err
		}
		if steps, err := stretches.upTo(min(limit, period*int((modeCost-trifle)/2/periodCost/float64(len(v.Start))))); steps > 0 || err != nil {
			return v.unboundedFinding(trend, steps), err
		}
		if mode, err := v.growingMode(trend, gradient); mode != nil || err != nil {
			return v.unboundedFinding(trend, 0), err
		}
	}
	steps, err := stretches.upTo(limit)
	if steps == 0 {
		return nil, cmp.Or(err, errNotExcited)
	}
	return v.unboundedFinding(trend, steps), nil
}

// unboundedFinding is for the listed schedule restarted every so many steps, or never if that is 0.
func (v *verifier) unboundedFinding(trend trend, restart int) *Finding {
	schedule := "the listed admissible schedule"
	listed := restart == 0 || v.readsBeforeStart() == nil
	if !listed {
		schedule = fmt.Sprintf("an admissible schedule: the listed one, restarted every %s with no read from before the restart", countSteps(restart))
	}
	return &Finding{
		Unbounded: true, ListedRun: listed, Steps: max(restart, v.plan.Period), Rate: trend.rate, Proof: Proof{Unroll: restart},
		Statement: "f is bounded below, yet the iterates from the listed start are unbounded under " + schedule + ".",
	}
}

// A stretchSearch restarts the listed schedule every so many steps. Each stretch
// is then the same affine map x ↦ Mx + c, and the k-th moves x by M^k times what
// the first does.
type stretchSearch struct {
	*verifier
	gradient  []exact.Number
	columns   []*replay.Float
	next      int
	allowance *work.Meter
}

// upTo tries longer and longer stretches, and returns the first that is proved to expand, or 0.
func (s *stretchSearch) upTo(limit int) (int, error) {
	for steps := s.next; steps <= limit; steps = s.next {
		s.next += s.plan.Period * (1 + steps/s.plan.Period/8)
		promising, err := s.looksUnstable(s.columns, steps)
		if err != nil {
			return 0, err
		}
		if !promising {
			continue
		}
		switch proved, err := s.stretchExpands(s.allowance, steps, s.gradient); {
		case proved:
			return steps, nil
		case errors.Is(err, ErrTooCostly) && s.allowance != s.meter:
			return 0, nil
		case err != nil:
			return 0, err
		}
		// A failed proof is tried again on longer stretches, but not for long.
		s.next, s.allowance = 2*steps, s.allowance.Within(workLimit/10)
	}
	return 0, nil
}

// looksUnstable reports whether M seems, in float64, to have an eigenvalue well outside the unit circle.
// It carries on the linear runs whose iterates are the columns of M.
func (v *verifier) looksUnstable(columns []*replay.Float, steps int) (bool, error) {
	const wellOutside = 1.05
	n := len(columns)
	m := mat.NewDense(n, n, nil)
	for j := range columns {
		if columns[j] == nil {
			axis := make([]float64, n)
			axis[j] = 1
			columns[j] = v.plan.Float(axis, true)
		}
		for columns[j].Time < steps {
			if err := v.meter.Spend(v.plan.StepCost()); err != nil {
				return false, err
			}
			columns[j].Step()
		}
		if !finite(columns[j].Size()) {
			return true, nil
		}
		m.SetCol(j, columns[j].X)
	}
	var eigen mat.Eigen
	return !eigen.Factorize(m, mat.EigenNone) ||
		slices.ContainsFunc(eigen.Values(nil), func(z complex128) bool { return cmplx.Abs(z) > wellOutside }), nil
}

// stretchExpands encloses M and d = x(steps) − x(0), and reports whether M^k·d is proved unbounded.
func (v *verifier) stretchExpands(meter *work.Meter, steps int, gradient []exact.Number) (bool, error) {
	n := len(v.Start)
	errorBits, err := v.plan.ErrorBits(meter, steps)
	if err != nil {
		return false, err
	}
	// Precision is lost in each product with M, and to variables of unlike sizes.
	spread := exact.Float(slices.Max(v.Stepsizes)).Log2() - exact.Float(slices.Min(v.Stepsizes)).Log2()
	accuracy := 96 + 4*n + 2*spread
	if err := v.afford(meter, steps, errorBits+accuracy, n+1); err != nil {
		return false, err
	}
	// end returns the last iterate less origin, times 2^accuracy, to within 2.
	end := func(start, origin []exact.Number, accuracy int, linear bool) ([]ball, error) {
		_, last, err := v.plan.Ends(meter, start, errorBits+accuracy, steps, linear)
		balls := make([]ball, n)
		for k, x := range last {
			balls[k] = ball{x.Sub(origin[k]).Scaled(accuracy), big.NewInt(2)}
		}
		return balls, err
	}
	m := ballMatrix{places: accuracy}
	var firstStep exact.Number
	for j := range n {
		axis, zero := make([]exact.Number, n), make([]exact.Number, n)
		axis[j] = exact.Power(0)
		column, err := end(axis, zero, accuracy, true)
		if err != nil {
			return false, err
		}
		m.columns = append(m.columns, column)
		firstStep = firstStep.Max(gradient[j].Mul(exact.Float(v.plan.Stepsizes[j])).Abs())
	}
	d, err := end(v.start, v.start, accuracy-firstStep.Log2(), false)
	if err != nil {
		return false, err
	}
	const squarings = 14
	for range squarings {
		if err := meter.Spend(2 * m.productCost()); err != nil {
			return false, err
		}
		if m.outgrows(d) {
			return true, nil
		}
		if m.bits() > 4*accuracy {
			break
		}
		m = m.squared()
	}
	return false, nil
}
