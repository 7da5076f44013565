package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Regression is the objective
//
//	f(x) = w Σ_k φ(a_k'x, b_k) + ½ λ ‖x‖²
//
// where a_k is row k of the data A, φ is a [Loss] and λ is the ridge.
// The weight w is 1, unless it comes from [Regression.Mean].
type Regression struct {
	loss        Loss
	definition  lossDefinition
	a           *Matrix
	byColumn    *Matrix
	b           []float64
	ridge       float64
	weight      float64
	everySample []int
}

// NewRegression returns the objective for data a, one row a sample, and targets b.
func NewRegression(loss Loss, a *Matrix, b []float64, ridge float64) (*Regression, error) {
	definition, known := losses[loss]
	if !known {
		return nil, fmt.Errorf("unknown loss %q", loss)
	}
	if a == nil {
		return nil, errors.New("the data matrix A is missing")
	}
	samples, n := a.Dims()
	if samples == 0 || n == 0 {
		return nil, fmt.Errorf("the data matrix A is %d×%d, but it must not be empty", samples, n)
	}
	if err := checkVector("b", b, samples); err != nil {
		return nil, err
	}
	if ridge < 0 || !finite(ridge) {
		return nil, fmt.Errorf("ridge is %v, but it must be finite and not negative", ridge)
	}
	for k, label := range b {
		if definition.Labels && math.Abs(label) != 1 {
			return nil, fmt.Errorf("b[%d] is %v, but %s labels must be 1 or -1", k, label, loss)
		}
	}
	return &Regression{loss, definition, a, a.Transpose(), slices.Clone(b), ridge, 1, upTo(samples)}, nil
}

// Mean returns the objective with the mean loss in place of the sum: w is the
// float64 nearest 1/samples. The ridge stays as it is.
func (f *Regression) Mean() *Regression {
	mean := *f
	mean.weight = 1 / float64(len(f.b))
	return &mean
}

// Weight returns w.
func (f *Regression) Weight() float64 { return f.weight }

// Loss returns φ.
func (f *Regression) Loss() Loss { return f.loss }

// A returns the data, one row a sample.
func (f *Regression) A() *Matrix { return f.a }

// B returns the targets.
func (f *Regression) B() []float64 { return f.b }

// Ridge returns λ.
func (f *Regression) Ridge() float64 { return f.ridge }

// Dim implements [Objective].
func (f *Regression) Dim() int { return f.a.columns }

// Value implements [Objective].
func (f *Regression) Value(x []float64) float64 {
	sum := 0.0
	for k, b := range f.b {
		sum += float64(f.weight * f.definition.value(f.a.RowDot(k, x), b))
	}
	for _, v := range x {
		sum += float64(f.ridge * v * v / 2)
	}
	return sum
}

// Gradient implements [Objective].
func (f *Regression) Gradient(dst, x []float64, first int) {
	for k := range dst {
		dst[k] = f.ridge * x[first+k]
	}
	f.eachSample(first, len(dst), func(sample int, columns []int, values []float64) {
		slope, _ := f.definition.derivatives(f.a.RowDot(sample, x), f.b[sample])
		for k, j := range columns {
			dst[j-first] += float64(f.weight * slope * values[k])
		}
	})
}

// AddHessianProduct implements [Curvature].
func (f *Regression) AddHessianProduct(dst, x, v []float64, first int) {
	for k, weight := range v {
		dst[first+k] += float64(f.ridge * weight)
	}
	f.eachSample(first, len(v), func(sample int, columns []int, values []float64) {
		_, curvature := f.definition.derivatives(f.a.RowDot(sample, x), f.b[sample])
		along := 0.0
		for k, j := range columns {
			along += float64(values[k] * v[j-first])
		}
		f.a.addRow(dst, sample, f.weight*curvature*along)
	})
}

func (f *Regression) diagonalBound(k int) float64 {
	_, values := f.byColumn.Row(k)
	sum := 0.0
	for _, value := range values {
		sum += float64(value * value)
	}
	return float64(f.weight*f.definition.GreatestCurvature*sum) + f.ridge
}

// eachSample visits the samples that involve a block, with their entries in it.
func (f *Regression) eachSample(first, size int, visit func(sample int, columns []int, values []float64)) {
	samples := f.byColumn.indices[f.byColumn.starts[first]:f.byColumn.starts[first+size]]
	if len(samples) > len(f.b) { // looking at every sample is then cheaper than sorting these
		samples = f.everySample
	} else if size > 1 {
		samples = slices.Compact(slices.Sorted(slices.Values(samples)))
	}
	for _, sample := range samples {
		columns, values := f.a.Row(sample)
		from, _ := slices.BinarySearch(columns, first)
		if to, _ := slices.BinarySearch(columns, first+size); to > from {
			visit(sample, columns[from:to], values[from:to])
		}
	}
}
