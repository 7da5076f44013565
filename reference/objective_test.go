package reference_test

import (
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/reference"
)

type smooth interface {
	reference.Objective
	reference.Curvature
}

// everyObjective returns objectives of six variables.
func everyObjective() map[string]smooth {
	g := gaussian(3, 6, 6)
	symmetric := matrix(fill(6, 6, func(i, j int) float64 { return g[i][j] + g[j][i] })...)
	objectives := map[string]smooth{"quadratic": must(reference.NewQuadratic(symmetric, g[0]))}
	data, labels := matrix(gaussian(4, 5, 6)...), []float64{1, -1, -1, 1, 1}
	for _, loss := range []reference.Loss{reference.LeastSquares, reference.Logistic, reference.Cauchy} {
		objectives[string(loss)] = must(reference.NewRegression(loss, data, labels, 0.25))
		objectives["mean "+string(loss)] = must(reference.NewRegression(loss, data, labels, 0.25)).Mean()
	}
	return objectives
}

func hessian(f smooth, x []float64) *mat.Dense {
	h := mat.NewDense(len(x), len(x), nil)
	for k := range x {
		f.AddHessianProduct(h.RawRowView(k), x, []float64{1}, k)
	}
	return h
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const tolerance = 1e-7 // central differences are good to about ε^⅔ times the size of f
	x := gaussian(5, 1, 6)[0]
	for name, f := range everyObjective() {
		got := make([]float64, 6)
		f.Gradient(got[:1], x, 0)
		f.Gradient(got[1:], x, 1)
		if want := fd.Gradient(nil, f.Value, x, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(got, want, tolerance) {
			t.Errorf("%s: the gradient is %v, want %v", name, got, want)
		}
		want := mat.NewDense(6, 6, nil)
		fd.Jacobian(want, func(dst, x []float64) { f.Gradient(dst, x, 0) }, x, &fd.JacobianSettings{Formula: fd.Central})
		if got := hessian(f, x); !mat.EqualApprox(got, want, tolerance) {
			t.Errorf("%s: the Hessian is %v, want %v", name, got, want)
		}
	}
}

func TestAssumption3HoldsAndIsTightForConstantHessians(t *testing.T) {
	for name, f := range everyObjective() {
		for _, blocks := range [][]int{{1, 1, 1, 1, 1, 1}, {3, 1, 2}, {6}} {
			p := problem(reference.Spec{Objective: f, Blocks: blocks})
			for _, x := range append(gaussian(6, 20, 6), make([]float64, 6)) {
				h := hessian(f, x)
				for pair := range len(blocks) * len(blocks) {
					i, j := pair/len(blocks), pair%len(blocks)
					top, bottom := p.Block(i)
					left, right := p.Block(j)
					var svd mat.SVD
					svd.Factorize(h.Slice(top, bottom, left, right), mat.SVDNone)
					ratio := p.Lipschitz().At(i, j) / svd.Values(nil)[0]
					// The singular value is itself rounded. The next test is exact.
					if constant := p.ConstantHessian(); ratio < 1-0x1p-48 || constant && ratio > 1+1e-6 {
						t.Fatalf("%s, blocks %v: L[%d][%d] is %v times the block's norm", name, blocks, i, j, ratio)
					}
				}
			}
		}
	}
}

// For Q = [a b; b c] with a, c ≥ 0, L ≥ ‖Q‖ means that L·I − Q is positive semidefinite.
func TestAssumption3HoldsExactlyAtEveryMagnitude(t *testing.T) {
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	for _, size := range []float64{1e-320, 1e-160, 1, 1e160, 1e300} {
		for _, g := range gaussian(7, 50, 3) {
			a, b, c := math.Abs(size*g[0]), size*g[1], math.Abs(size*g[2])
			l := must(quadratic([]float64{a, b}, []float64{b, c}).Lipschitz([]int{2})).At(0, 0)
			diagonal := new(big.Rat).Mul(new(big.Rat).Sub(exact(l), exact(a)), new(big.Rat).Sub(exact(l), exact(c)))
			if l < max(a, c) || diagonal.Cmp(new(big.Rat).Mul(exact(b), exact(b))) < 0 {
				t.Errorf("L = %v is below the norm of [%v %v; %v %v]", l, a, b, b, c)
			}
		}
	}
}

func TestAssumption3HoldsForABlockTooLargeToFactor(t *testing.T) {
	const n = 300
	if l := must(clique(n, 1, 1).Lipschitz([]int{n})).At(0, 0); l < n || l > n+1e-6 {
		t.Errorf("L is %v, want just over %d", l, n)
	}
}

// The path graph's matrix has the norm 2 + 2cos(π/(n+1)), with other eigenvalues close by.
func TestConstantsOfLargeSparseBlocksAreTight(t *testing.T) {
	const size = 256
	l := must(path(2 * size).Lipschitz([]int{size, size}))
	if ratio := l.At(1, 1) / (2 + 2*math.Cos(math.Pi/(size+1))); ratio < 1 || ratio > 1+1e-10 {
		t.Errorf("L is %v times the block's norm", ratio)
	}
	if l.At(0, 1) != 1 || l.At(1, 0) != 1 {
		t.Errorf("the blocks' one coupling of 1 has the constants %v and %v", l.At(0, 1), l.At(1, 0))
	}
}

func TestConstantsOfBlocksWithEntriesOfUnlikeSize(t *testing.T) {
	for _, size := range []float64{1e10, 1e70, 1e120, 1e160, 1e300} {
		f := quadratic([]float64{0, 1, 0, 0}, []float64{1, 1, 0, 0}, []float64{0, 0, size, size}, []float64{0, 0, size, -size})
		if ratio := must(f.Lipschitz([]int{4})).At(0, 0) / size / math.Sqrt2; ratio < 1 || ratio > 1+1e-13 {
			t.Errorf("at size %v, L is %v times the norm", size, ratio)
		}
	}
}

func path(n int) *reference.Quadratic {
	entries := []reference.Entry{{Value: 2}}
	for k := 1; k < n; k++ {
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: 2},
			reference.Entry{Row: k, Column: k - 1, Value: -1}, reference.Entry{Row: k - 1, Column: k, Value: -1})
	}
	return must(reference.NewQuadratic(must(reference.NewMatrix(n, n, entries)), nil))
}

func TestLossesHaveKnownValuesAndStayFiniteFarOut(t *testing.T) {
	for _, c := range []struct {
		loss            reference.Loss
		x, value, slope float64
	}{
		{reference.LeastSquares, 4, 4.5, 3},
		{reference.Cauchy, 2, math.Ln2 / 2, 0.5},
		{reference.Logistic, 1e200, 0, 0},
		{reference.Logistic, -1e200, 1e200, -1},
		{reference.Cauchy, 0x1p600, 600 * math.Ln2, 0x1p-600},
	} {
		f := must(reference.NewRegression(c.loss, matrix([]float64{1}), []float64{1}, 0))
		slope := []float64{0}
		f.Gradient(slope, []float64{c.x}, 0)
		if value := f.Value([]float64{c.x}); !(math.Abs(value-c.value) <= 0x1p-51*c.value) || slope[0] != c.slope {
			t.Errorf("%s at %v: got %v and slope %v, want %v and %v", c.loss, c.x, value, slope[0], c.value, c.slope)
		}
	}
}

func TestCauchyFarOutDependsOnTheTarget(t *testing.T) {
	f := must(reference.NewRegression(reference.Cauchy, matrix([]float64{1}), []float64{0x1p600}, 0))
	if got, want := f.Value([]float64{0x1p601}), 600*math.Ln2; !(math.Abs(got-want) <= 0x1p-51*want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadObjectives(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	one, row := matrix([]float64{1}), []float64{1, 2}
	for want, err := range map[string]error{
		"row 1 has 1 entries, but row 0 has 2": failure(reference.DenseMatrix([][]float64{row, {1}})),
		"entry [0][0] is NaN":                  failure(reference.DenseMatrix([][]float64{{math.NaN()}})),
		"entry [1][0] is outside":              failure(reference.NewMatrix(1, 1, []reference.Entry{{Row: 1}})),
		"cannot be -1×1":                       failure(reference.NewMatrix(-1, 1, nil)),
		"A is missing":                         failure(reference.NewRegression(reference.Cauchy, nil, nil, 0)),
		"A is 0×0":                             failure(reference.NewRegression(reference.Cauchy, matrix(), nil, 0)),
		"Q is missing":                         failure(reference.NewQuadratic(nil, nil)),
		"Q is 1×2":                             failure(reference.NewQuadratic(matrix(row), nil)),
		"r has 2 entries":                      failure(reference.NewQuadratic(one, row)),
		"Q[0][1] is 2 but Q[1][0] is 2.000001": failure(reference.NewQuadratic(matrix(row, []float64{2.000001, 1}), nil)),
		`unknown loss "hinge"`:                 failure(reference.NewRegression("hinge", one, row[:1], 0)),
		"b has 2 entries":                      failure(reference.NewRegression(reference.LeastSquares, one, row, 0)),
		"ridge is -1":                          failure(reference.NewRegression(reference.LeastSquares, one, row[:1], -1)),
		"labels must be 1 or -1":               failure(reference.NewRegression(reference.Logistic, one, row[1:], 0)),
	} {
		wantError(t, err, want)
	}
}

func TestAsymmetryFromRoundingIsRemoved(t *testing.T) {
	q := quadratic([]float64{1, 0.3}, []float64{math.Nextafter(0.3, 1), 1}).Q()
	if q.At(0, 1) != q.At(1, 0) {
		t.Errorf("Q is %v", q.Dense())
	}
}
