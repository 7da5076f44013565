// Package quadratic holds a quadratic or least-squares objective exactly.
package quadratic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// ErrUnsupported reports a problem that has no rigorous arithmetic here.
var ErrUnsupported = errors.New("there is no rigorous arithmetic for this problem")

// A Form is f(x) = ½x'Qx + r'x + Constant.
type Form struct {
	// Q has the nonzero pattern of the true Q, and each entry's nearest float64.
	Q *reference.Matrix
	// Rounding bounds |true − stored| / |stored| over the entries of Q.
	Rounding float64
	R        []exact.Number
	Constant exact.Number
	// Squares is set when f is a sum of squares, and so convex and nonnegative.
	Squares bool
	// Ridge is a λ with Q ⪰ λI, for a sum of squares.
	Ridge float64

	rows [][]exact.Number // the true Q, where Q is rounded
}

// New returns the form of a quadratic or least-squares objective.
func New(meter *work.Meter, objective reference.Objective) (*Form, error) {
	switch f := reference.Describe(objective); {
	case f.Quadratic != nil:
		return &Form{Q: f.Quadratic.Q(), R: exact.Floats(f.Quadratic.R())}, nil
	case f.Regression == nil:
		return nil, fmt.Errorf("%w: its objective is the user's own", ErrUnsupported)
	case f.Regression.Loss() != reference.LeastSquares:
		return nil, fmt.Errorf("%w: the %s loss is not a quadratic", ErrUnsupported, f.Regression.Loss())
	default:
		return normalEquations(meter, f.Regression)
	}
}

// normalEquations expands ½w‖Ax − b‖² + ½λ‖x‖² into Q = w·A'A + λI and r = −w·A'b. It sums each
// row from the diagonal on, and copies those entries to the later rows.
func normalEquations(meter *work.Meter, f *reference.Regression) (*Form, error) {
	n, b, byColumn := f.Dim(), exact.Floats(f.B()), f.A().Transpose()
	mean, data := exact.Float(f.Weight()), make([][]exact.Number, len(b))
	for sample := range data {
		_, values := f.A().Row(sample)
		data[sample] = exact.Floats(values)
	}
	form := &Form{
		Rounding: 0x1p-52, Squares: true, Ridge: f.Ridge(), Constant: exact.Dot(b, b).Mul(mean).Shift(-1),
		R: make([]exact.Number, n), rows: make([][]exact.Number, n),
	}
	var entries []reference.Entry
	sums, touchedBy := make([]exact.Sum, n), slices.Repeat([]int{-1}, n)
	for i := range n {
		touched := []int{i}
		touchedBy[i] = i
		sums[i].AddProduct(exact.Float(f.Ridge()), exact.Power(0))
		samples, weights := byColumn.Row(i)
		for s, sample := range samples {
			weight := exact.Float(weights[s]).Mul(mean)
			form.R[i] = form.R[i].Sub(weight.Mul(b[sample]))
			columns, _ := f.A().Row(sample)
			diagonal, _ := slices.BinarySearch(columns, i)
			columns, values := columns[diagonal:], data[sample][diagonal:]
			if err := meter.Spend(float64(len(columns)+4) * exact.ProductCost(4, 1)); err != nil {
				return nil, err
			}
			for k, j := range columns {
				if touchedBy[j] != i {
					touchedBy[j], touched = i, append(touched, j)
				}
				sums[j].AddProduct(weight, values[k])
			}
		}
		slices.Sort(touched)
		for _, j := range touched {
			entry := sums[j].Take()
			if entry.Sign() == 0 {
				continue
			}
			rounded := entry.Float()
			if size := math.Abs(rounded); size < 0x1p-1021 || size > math.MaxFloat64 {
				return nil, fmt.Errorf("%w: entry [%d][%d] of A'A is outside the range of float64", ErrUnsupported, i, j)
			}
			form.rows[i] = append(form.rows[i], entry)
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: rounded})
			if j > i {
				form.rows[j] = append(form.rows[j], entry)
				entries = append(entries, reference.Entry{Row: j, Column: i, Value: rounded})
			}
		}
		if err := meter.Spend(1000 * float64(2*len(touched)-1)); err != nil { // priced to bound memory too
			return nil, err
		}
	}
	var err error
	form.Q, err = reference.NewMatrix(n, n, entries)
	return form, err
}

// Clone returns the form in memory of its own, or nil for nil.
func (f *Form) Clone() *Form {
	if f == nil {
		return nil
	}
	clone := *f
	clone.Q, clone.R, clone.rows = f.Q.Transpose(), slices.Clone(f.R), slices.Clone(f.rows) // Q is symmetric
	for i, row := range f.rows {
		clone.rows[i] = slices.Clone(row)
	}
	return &clone
}

// Dim returns the number of variables.
func (f *Form) Dim() int { return len(f.R) }

// Row returns the nonzero entries of a row of the true Q. They must not be changed.
func (f *Form) Row(i int) (columns []int, values []exact.Number) {
	columns, rounded := f.Q.Row(i)
	if f.rows != nil {
		return columns, f.rows[i]
	}
	return columns, exact.Floats(rounded)
}

// Product returns Qx.
func (f *Form) Product(meter *work.Meter, x []exact.Number) ([]exact.Number, error) {
	product := make([]exact.Number, len(x))
	var sum exact.Sum
	for i := range product {
		columns, values := f.Row(i)
		for k, j := range columns {
			sum.AddProduct(values[k], x[j])
		}
		product[i] = sum.Take()
		if err := meter.Spend(float64(3*len(columns)+3) * exact.ProductCost(product[i].Words(), 1)); err != nil {
			return nil, err
		}
	}
	return product, nil
}

// At returns d²·f(x/d) and d·∇f(x/d) for the denominator d.
func (f *Form) At(meter *work.Meter, x []exact.Number, d exact.Number) (value exact.Number, gradient []exact.Number, err error) {
	if gradient, err = f.Product(meter, x); err != nil {
		return value, nil, err
	}
	var sum exact.Sum
	sum.AddProduct(f.Constant, d.Mul(d))
	for k := range x {
		if err := meter.Spend(4 * exact.ProductCost(x[k].Words(), gradient[k].Words())); err != nil {
			return value, nil, err
		}
		linear := f.R[k].Mul(d)
		sum.AddProduct(x[k], gradient[k].Shift(-1).Add(linear))
		gradient[k] = gradient[k].Add(linear)
	}
	return sum.Take(), gradient, nil
}

// Range returns bounds on f over the points within radius of x in every coordinate:
//
//	f(x) ± (radius·‖∇f(x)‖₁ + ½·radius²·Σ|Q_ij|)
func (f *Form) Range(meter *work.Meter, x []exact.Number, radius exact.Number) (low, high exact.Number, err error) {
	value, gradient, err := f.At(meter, x, exact.Power(0))
	if err != nil {
		return low, high, err
	}
	var slope exact.Number
	for _, g := range gradient {
		slope = slope.Add(g.Abs())
	}
	largest := 0.0
	for e := range f.Q.Entries() {
		largest = max(largest, math.Abs(e.Value))
	}
	// Dropping the ½ pays for the rounding of Q.
	curvature := exact.Float(largest).Mul(exact.Float(float64(f.Q.Nonzeros())))
	spread := radius.Mul(slope.Add(radius.Mul(curvature)))
	return value.Sub(spread), value.Add(spread), nil
}
