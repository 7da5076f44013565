package proofs

import (
	"errors"
	"fmt"
	"math"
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

// unbounded proves that the iterates are unbounded under the listed schedule,
// restarted every so many steps. Each stretch is then the same affine map
// x ↦ Mx + c, and the k-th stretch moves x by M^k times what the first does.
func (v *verifier) unbounded(trend trend, gradient []exact.Number) (*Finding, error) {
	period := v.plan.Period
	limit := max(2*trend.steps, 4*period)
	steps, proved := v.Proof.Unroll, false
	if steps > 0 && steps <= limit && steps%period == 0 {
		var err error
		if proved, err = v.stretchExpands(v.meter.Within(workLimit/4), steps, gradient); err != nil && !errors.Is(err, ErrTooCostly) {
			return nil, err
		}
	}
	columns := make([]*replay.Float, len(v.Start))
	for next, meter := period, v.meter; !proved; {
		if steps = next; steps > limit {
			return nil, errNotExcited
		}
		next += period * (1 + steps/period/8)
		promising, err := v.looksUnstable(columns, steps)
		if err == nil && promising {
			proved, err = v.stretchExpands(meter, steps, gradient)
		}
		switch {
		case errors.Is(err, ErrTooCostly) && meter != v.meter:
			return nil, errNotExcited
		case err != nil:
			return nil, err
		case promising: // a failed proof is tried again on longer stretches, but not for long
			next, meter = 2*steps, meter.Within(workLimit/10)
		}
	}
	schedule := "the listed admissible schedule"
	if v.readsBeforeStart() != nil {
		schedule = fmt.Sprintf("an admissible schedule: the listed one, restarted every %s with no read from before the restart", countSteps(steps))
	}
	return &Finding{
		Unbounded: true, Steps: steps, Rate: trend.rate, Proof: Proof{Unroll: steps},
		Statement: "f is bounded below, yet the iterates from the listed start are unbounded under " + schedule + ".",
	}, nil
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
		if !(columns[j].Size() <= math.MaxFloat64) {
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
		run, err := v.plan.Begin(meter, start, replay.Options{Rounded: true, Places: errorBits + accuracy, Linear: linear})
		if err != nil {
			return nil, err
		}
		err = run.Advance(steps)
		balls := make([]ball, n)
		for k, x := range run.X {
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

// A ball is the numbers within radius of middle.
type ball struct{ middle, radius *big.Int }

// A ballMatrix holds a square matrix times 2^places.
type ballMatrix struct {
	columns [][]ball
	places  int
}

// outgrows reports whether the vectors d_k = M^k·d are proved unbounded.
//
// If they were bounded, their minimal polynomial would have its roots in the
// unit disc. Multiplied up to degree n by a power of z, its coefficients would be
// at most the binomials, and so ‖d_n‖ ≤ Σ_{k<n} C(n, k)·‖d_k‖.
func (m ballMatrix) outgrows(d []ball) bool {
	n, allowed := len(d), new(big.Int)
	for k := range n {
		_, high := normRange(d)
		allowed.Add(allowed, high.Mul(high, new(big.Int).Binomial(int64(n), int64(k))))
		d = m.times(d)
	}
	low, _ := normRange(d)
	return low.Cmp(allowed) > 0
}

// normRange bounds the greatest size of an entry.
func normRange(x []ball) (low, high *big.Int) {
	low, high = new(big.Int), new(big.Int)
	for _, b := range x {
		size := new(big.Int).Abs(b.middle)
		if least := new(big.Int).Sub(size, b.radius); least.Cmp(low) > 0 {
			low = least
		}
		if size.Add(size, b.radius).Cmp(high) > 0 {
			high = size
		}
	}
	return low, high
}

// times returns Mx, at the scale of x.
func (m ballMatrix) times(x []ball) []ball {
	product := make([]ball, len(x))
	var term, size big.Int
	for i := range product {
		middle, radius := new(big.Int), new(big.Int)
		for j, b := range x {
			a := m.columns[j][i]
			middle.Add(middle, term.Mul(a.middle, b.middle))
			radius.Add(radius, term.Mul(size.Add(size.Abs(a.middle), a.radius), b.radius))
			radius.Add(radius, term.Mul(size.Abs(b.middle), a.radius))
		}
		// Each of the two shifts drops less than 1.
		radius.Add(radius.Rsh(radius, uint(m.places)), big.NewInt(2))
		product[i] = ball{middle.Rsh(middle, uint(m.places)), radius}
	}
	return product
}

func (m ballMatrix) squared() ballMatrix {
	square := ballMatrix{places: m.places}
	for _, column := range m.columns {
		square.columns = append(square.columns, m.times(column))
	}
	return square
}

// bits returns the length of the greatest entry.
func (m ballMatrix) bits() int {
	bits := 0
	for _, column := range m.columns {
		_, high := normRange(column)
		bits = max(bits, high.BitLen())
	}
	return bits
}

// productCost is the work of n products with vectors that grow n times as long as the entries.
func (m ballMatrix) productCost() float64 {
	n, words := len(m.columns), m.bits()/64+1
	return 3 * float64(n*n*n) * exact.ProductCost(words, words+n*max(words-m.places/64, 0)/2)
}
