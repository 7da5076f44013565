package reference_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"example.com/stalemate/reference"
)

// text returns a logistic loss on samples that each hold a few of many features.
func text(samples, features, each int) *reference.Regression {
	random := rand.New(rand.NewPCG(1, 1))
	var entries []reference.Entry
	for sample := range samples {
		for range each {
			entries = append(entries, reference.Entry{Row: sample, Column: random.IntN(features), Value: random.NormFloat64()})
		}
	}
	a := must(reference.NewMatrix(samples, features, entries))
	return must(reference.NewRegression(reference.Logistic, a, slices.Repeat([]float64{1}, samples), 1))
}

func bytesAllocated(work func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

func oneSample(loss reference.Loss, values ...float64) *reference.Regression {
	return must(reference.NewRegression(loss, matrix(values), []float64{1}, 0))
}

func TestAProblemAndItsRunTakeUnder50BytesAPair(t *testing.T) {
	const n = 1000
	f := oneSample(reference.Logistic, gaussian(1, 1, n)[0]...)
	used := bytesAllocated(func() {
		p := problem(reference.Spec{Objective: f, Delay: 2})
		must(reference.Run{Problem: p, Stepsizes: p.LocalRule(0.5), Start: p.Start(), Schedule: reference.Random(1)}.Observe(t.Context(), 2, nil))
	})
	if each := used / (n * n); each >= 50 {
		t.Errorf("each pair took %.1f bytes", each)
	}
}

// One sample's Hessian has rank one, so a block's norm is the product of two lengths.
func TestALongSampleIsBoundedWithoutItsPairs(t *testing.T) {
	const n = 200_000
	for _, loss := range reference.Losses() {
		f := oneSample(loss, slices.Concat(slices.Repeat([]float64{0.3, -0.3}, n/8), slices.Repeat([]float64{0.7}, 3*n/4))...)
		l, sizes, values := must(f.Lipschitz([]int{n / 4, 3 * n / 4})), []float64{n / 4, 3 * n / 4}, []float64{0.3, 0.7}
		for e := range l.Entries() {
			square := exactly(sizes[e.Row] * sizes[e.Column])
			for _, factor := range []float64{values[e.Row], values[e.Column], loss.Facts().GreatestCurvature} {
				square = times(square, times(exactly(factor), exactly(factor)))
			}
			lower := exactly(e.Value * (1 - n*0x1p-51)) // each term of a sum is rounded up
			if times(exactly(e.Value), exactly(e.Value)).Cmp(square) < 0 || times(lower, lower).Cmp(square) > 0 {
				t.Errorf("%s: L[%d][%d] = %v is not just above the norm", loss, e.Row, e.Column, e.Value)
			}
		}
		if l.Nonzeros() != 4 {
			t.Errorf("%s: L is %v", loss, l.Dense())
		}
	}
}

func TestLongAndShortSamplesAddUp(t *testing.T) {
	const n = 5002
	long, short := slices.Repeat([]float64{1}, n), make([]float64, n)
	short[0], short[n-1] = 2, 3
	f := must(reference.NewRegression(reference.LeastSquares, matrix(long, short), []float64{0, 0}, 8)).Mean()
	l := must(f.Lipschitz([]int{1, n - 2, 1}))
	for at, want := range map[[2]int]float64{{0, 0}: 10.5, {0, 2}: 3.5, {1, 1}: 2508, {1, 2}: math.Sqrt(1250)} {
		if got := l.At(at[0], at[1]); got < want || got > want*(1+n*0x1p-51) {
			t.Errorf("L%v is %v, want just over %v", at, got, want)
		}
	}
}

func BenchmarkTextDataInBlocks(b *testing.B) {
	for _, samples := range []int{20_000, 200_000} {
		b.Run(fmt.Sprint(samples), func(b *testing.B) {
			f := text(samples, 20_000, 90)
			b.ReportAllocs()
			for b.Loop() {
				problem(reference.Spec{Objective: f, Blocks: slices.Repeat([]int{1250}, 16)})
			}
		})
	}
}
