package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

func drawRegression(loss reference.Loss, samples, n int, density float64, random *rand.Rand) *reference.Regression {
	var entries []reference.Entry
	labels := make([]float64, samples)
	for s := range labels {
		labels[s] = float64(2*random.IntN(2) - 1)
		for j := range n {
			if random.Float64() < density {
				entries = append(entries, reference.Entry{Row: s, Column: j, Value: random.NormFloat64()})
			}
		}
	}
	a := fixture.Must(reference.NewMatrix(samples, n, entries))
	return fixture.Must(reference.NewRegression(loss, a, labels, 0.25))
}

// derivativesOf returns the gradient in a block, and then the product of that block's columns of the Hessian with v.
func derivativesOf(f interface {
	reference.Objective
	reference.Curvature
}, x, v []float64, first int) []float64 {
	gradient, product := make([]float64, len(v)), make([]float64, len(x))
	f.Gradient(gradient, x, first)
	f.AddHessianProduct(product, x, v, first)
	return slices.Concat(gradient, product)
}

func eachRegression(visit func(f *reference.Regression, x, v []float64, first int)) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, samples := range []int{1, bundleSize, bundleSize + 1, 70} {
		for c := range 8 {
			size := []float64{0, 1, 30, 1e4}[c/2]
			n := 1 + random.IntN(6)
			f := drawRegression([]reference.Loss{reference.Logistic, reference.LeastSquares}[c%2], samples, n, 0.8, random)
			if random.IntN(2) == 0 {
				f = f.Mean()
			}
			first := random.IntN(n)
			x, v := make([]float64, n), make([]float64, 1+random.IntN(n-first))
			for k := range x {
				x[k] = size * random.NormFloat64()
			}
			for k := range v {
				v[k] = 2*random.Float64() - 1
			}
			visit(f, x, v, first)
		}
	}
}

func TestRegressionKernelsEqualTheirTwins(t *testing.T) {
	tuned := vectorKernels(t)
	eachRegression(func(f *reference.Regression, x, v []float64, first int) {
		got, want := derivativesOf(newRegression(f, nil, tuned), x, v, first), derivativesOf(newRegression(f, nil, &plain), x, v, first)
		if !slices.Equal(got, want) {
			t.Fatalf("at %v: got %v, want %v", x, got, want)
		}
	})
}

func TestRegressionDerivativesAreTheReferences(t *testing.T) {
	k, _ := fastest()
	eachRegression(func(f *reference.Regression, x, v []float64, first int) {
		// Each result sums a term for each sample, of at most its row's squared sum. The term has a
		// margin with n roundings, under a curvature of at most 1, and an exp with one for each term of its series.
		samples, n := f.A().Dims()
		size := 1 + max(slices.Max(x), -slices.Min(x))
		bound := f.Ridge() * size
		for s := range samples {
			_, values := f.A().Row(s)
			sum := 1.0
			for _, value := range values {
				sum += math.Abs(value)
			}
			bound += f.Weight() * sum * sum * sum * size
		}
		bound *= 0x1p-52 * float64(samples+2*n+2*len(exponential.series))
		got, want := derivativesOf(newRegression(f, nil, k), x, v, first), derivativesOf(f, x, v, first)
		for i := range got {
			if !(math.Abs(got[i]-want[i]) <= bound) {
				t.Fatalf("at %v: got %v, want %v within %v", x, got, want, bound)
			}
		}
	})
}

func TestMissesKeepTheirRelativeAccuracy(t *testing.T) {
	k, _ := fastest()
	// The series has two roundings to a term, which shrink by |r| < ½ each time, and leaves out
	// 2⁻⁵¹. The rest of each side has under five roundings.
	const accuracy = 20 * 0x1p-53
	for from := exponential.least; from < exponential.greatest-1; from += 0.93 {
		var margins bundle
		for s := range margins {
			margins[s] = from + float64(s)/bundleSize
		}
		got := []bundle{margins}
		k.misses(got, &exponential)
		for s, margin := range margins {
			if want := 1 / (1 + math.Exp(margin)); !(math.Abs(got[0][s]-want) <= accuracy*want) {
				t.Fatalf("at %v: got %v, want %v", margin, got[0][s], want)
			}
		}
	}
	ends := []bundle{{math.Inf(-1), math.Inf(1), math.NaN()}}
	k.misses(ends, &exponential)
	if got := ends[0]; got[0] != 1 || !(got[1] > 0 && got[1] < 1e-300) || !math.IsNaN(got[2]) {
		t.Errorf("at −∞, ∞ and NaN: got %v", got[:3])
	}
}

func TestOnlyDenseDataIsLaidOut(t *testing.T) {
	for density, want := range map[float64]bool{1: true, 0.05: false} {
		f := drawRegression(reference.Logistic, 50, 40, density, rand.New(rand.NewPCG(1, 2)))
		p := fixture.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 1}))
		if _, got := Objective(p).(*regression); got != want {
			t.Errorf("density %v: laid out is %v", density, got)
		}
	}
}
