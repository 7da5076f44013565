package reference_test

// Each test here has a case just on each side of a constant or an allowance
// that a verdict rests on. The oracles use exact fractions.

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"example.com/stalemate/reference"
)

func exactly(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

// normAtMost decides ‖b‖ ≤ bound exactly, by elimination on bound²·I − b'b.
func normAtMost(b [][]*big.Rat, bound float64) bool {
	n := len(b[0])
	m := make([][]*big.Rat, n)
	for i := range m {
		for j := range n {
			entry := new(big.Rat)
			if i == j {
				entry = times(exactly(bound), exactly(bound))
			}
			for _, row := range b {
				entry.Sub(entry, times(row[i], row[j]))
			}
			m[i] = append(m[i], entry)
		}
	}
	for k, pivot := range m {
		if pivot[k].Sign() <= 0 {
			if slices.ContainsFunc(pivot[k:], func(v *big.Rat) bool { return v.Sign() != 0 }) {
				return false
			}
			continue
		}
		for _, row := range m[k+1:] {
			factor := new(big.Rat).Quo(row[k], pivot[k])
			for j := k; j < n; j++ {
				row[j].Sub(row[j], times(factor, pivot[j]))
			}
		}
	}
	return true
}

func fractions(rows, columns int, entry func(i, j int) *big.Rat) [][]*big.Rat {
	m := make([][]*big.Rat, rows)
	for i := range m {
		for j := range columns {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

// coupling returns L_01 for the quadratic whose one coupling is the block b.
func coupling(b [][]float64) float64 {
	rows, columns := len(b), len(b[0])
	return must(quadratic(fill(rows+columns, rows+columns, func(i, j int) float64 {
		if min(i, j) < rows && max(i, j) >= rows {
			return b[min(i, j)][max(i, j)-rows]
		}
		return 0
	})...).Lipschitz([]int{rows, columns})).At(0, 1)
}

func TestABlockNormIsJustAboveTheTrueNorm(t *testing.T) {
	for seed := range uint64(60) {
		rows, columns := 1+int(seed*seed%40), 1+int(seed%3)
		g := gaussian(seed, rows, columns)
		for name, b := range map[string][][]float64{
			"random": g,
			// Row and column sums give the norm of a constant block, so only the allowance keeps L above it.
			"constant": fill(rows, columns, func(_, _ int) float64 { return g[0][0] }),
			// Each small square is lost when it is added to the first.
			"absorbed": fill(6*rows, columns, func(i, _ int) float64 {
				if i == 0 {
					return 1
				}
				return 0x1.6p-27
			}),
		} {
			l := coupling(b)
			exact := fractions(len(b), columns, func(i, j int) *big.Rat { return exactly(b[i][j]) })
			if !normAtMost(exact, l) || normAtMost(exact, l*(1-0x1p-40)) {
				t.Errorf("%s block %d: L = %v is not just above its norm", name, seed, l)
			}
		}
	}
}

func TestABlockTooLargeToFactorKeepsItsAllowance(t *testing.T) {
	const n = 300
	for _, value := range gaussian(1, 1, 6)[0] {
		l := must(clique(n, value, value).Lipschitz([]int{n})).At(0, 0)
		if norm := times(exactly(n), exactly(math.Abs(value))); exactly(l).Cmp(norm) < 0 || exactly(l*(1-0x1p-40)).Cmp(norm) > 0 {
			t.Errorf("L = %v is not just above %d·|%v|", l, n, value)
		}
	}
}

// extremeHessian is the Hessian with every curvature at the end of its range that moves entry (0, 1) furthest in the direction sign.
func extremeHessian(f *reference.Regression, sign float64) [][]*big.Rat {
	rows, facts := f.A().Dense(), f.Loss().Facts()
	return fractions(f.Dim(), f.Dim(), func(i, j int) *big.Rat {
		sum := new(big.Rat)
		if i == j {
			sum = exactly(f.Ridge())
		}
		for _, row := range rows {
			product, curvature := times(exactly(row[i]), exactly(row[j])), facts.LeastCurvature
			if float64(product.Sign())*sign > 0 {
				curvature = facts.GreatestCurvature
			}
			sum.Add(sum, times(product, times(exactly(curvature), exactly(f.Weight()))))
		}
		return sum
	})
}

func TestARegressionsConstantsAreJustAboveItsExtremeHessians(t *testing.T) {
	for seed := range uint64(12) {
		samples := 1 + 20*int(seed)
		g := gaussian(seed, samples, 2)
		for name, rows := range map[string][][]float64{
			"random":    g,
			"repeated":  fill(samples, 2, func(_, j int) float64 { return g[0][j] }), // its roundings all lean one way
			"underflow": fill(min(samples, 5), 2, func(i, j int) float64 { return 1e-170 * g[i][j] }),
		} {
			for _, loss := range reference.Losses() {
				f := must(reference.NewRegression(loss, matrix(rows...), slices.Repeat([]float64{1}, len(rows)), float64(seed%2)/3))
				if seed%3 == 1 {
					f = f.Mean()
				}
				l, up, down := must(f.Lipschitz([]int{1, 1})), extremeHessian(f, 1), extremeHessian(f, -1)
				for _, at := range [][2]int{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
					i, j := at[0], at[1]
					within := func(bound float64) bool {
						return normAtMost([][]*big.Rat{{up[i][j]}}, bound) && normAtMost([][]*big.Rat{{down[i][j]}}, bound)
					}
					// The allowance is under 2⁻⁴² of the terms' sizes, which the diagonal bounds.
					if loose := l.At(i, j) - 0x1p-40*(l.At(0, 0)+l.At(1, 1)); !within(l.At(i, j)) || name != "underflow" && within(loose) {
						t.Errorf("%s, %s data %d: L[%d][%d] = %v is not just above the Hessian's range", loss, name, seed, i, j, l.At(i, j))
					}
				}
			}
		}
	}
}

func TestASimplexProjectionCountsEveryEntry(t *testing.T) {
	for _, n := range []int{2, 5, 33, 1000} {
		// The entries are 0, 1, …, n−1, and the threshold is ½ or −½, just on each side of the least.
		x := fill(1, n, func(_, j int) float64 { return float64(j * 7 % n) })[0]
		for _, threshold := range []float64{0.5, -0.5} {
			want, total := make([]float64, n), 0.0
			for k, value := range x {
				want[k] = max(value-threshold, 0)
				total += want[k]
			}
			got := slices.Clone(x)
			if (reference.Simplex{Total: total}).Project(got); !slices.Equal(got, want) {
				t.Errorf("%d entries, threshold %v: got %v", n, threshold, got[:2])
			}
		}
	}
}

func TestABallProjectsFromOneUlpOutside(t *testing.T) {
	for _, radius := range []float64{1e-300, 0.3, 1, 1e300} {
		inside, outside := math.Nextafter(radius, 0), math.Nextafter(radius, math.Inf(1))
		for from, want := range map[float64]float64{inside: inside, radius: radius, outside: radius} {
			x := []float64{0, from}
			if (reference.Ball{Radius: radius}).Project(x); x[1] != want {
				t.Errorf("radius %v: %v projects to %v", radius, from, x[1])
			}
		}
	}
}

// In two dimensions the tolerance is 16·2⁻⁵² of the sum of the entries and the radius.
func TestAStartIsFeasibleUpToRoundingAndNoFurther(t *testing.T) {
	for set, ulps := range map[reference.Set]float64{&reference.Ball{Radius: 1}: 32, reference.Simplex{Total: 1}: 16} {
		p := problem(reference.Spec{Objective: clique(2, 1, 0), Blocks: []int{2}, Sets: []reference.Set{set}})
		wantError(t, p.CheckStart([]float64{0, 1 + ulps*0x1p-52}), "")
		wantError(t, p.CheckStart([]float64{0, 1 + (ulps+1)*0x1p-52}), "infeasible")
	}
}

// For n = 2 the allowance is 20·2⁻⁵² of the largest entries.
func TestAsymmetryIsForgivenUpToRoundingAndNoFurther(t *testing.T) {
	for ulps, want := range map[float64]string{20: "", 21: "not symmetric"} {
		_, err := reference.NewQuadratic(matrix([]float64{4, 1}, []float64{1 + 4*ulps*0x1p-52, 4}), nil)
		wantError(t, err, want)
	}
}

// In the first two passes these reads are all from before time 0, and so look the same.
func TestARepeatedScheduleKeepsFIFOOrderAfterTheStart(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(2, 2, 1), Delay: 9})
	for second, want := range map[int]string{6: "", 7: "fifo order"} {
		schedule := &reference.Recorded{Links: [][2]int{{0, 1}}, Ages: [][]int{{5}, {second}}, Order: reference.FIFO}
		wantError(t, p.CheckSchedule(schedule, 6), "")
		wantError(t, p.CheckSchedule(schedule, 20), want)
		wantError(t, p.CheckRepeated(schedule), want)
	}
}

// Agent 1 counts the steps, and agent 0 copies what it reads of that count.
func TestAReadIsAsOldAsItsAge(t *testing.T) {
	f := must(reference.NewQuadratic(matrix([]float64{1, -1}, []float64{-1, 0}), []float64{0, -0x1p80}))
	for _, delay := range []int{1, 63, 64, 65, 5000} {
		p := problem(reference.Spec{Objective: f, Delay: delay})
		run := reference.Run{Problem: p, Stepsizes: []float64{1, 0x1p-80}, Start: []float64{0, 0}, Schedule: reference.Stalest()}
		for step, x := range must(run.Trajectory(t.Context(), 3*delay+3)) {
			if want := float64(max(0, step-1-delay)); x[0] != want || x[1] != float64(step) {
				t.Fatalf("delay %d: x(%d) = %v, but agent 0 should have read %v", delay, step, x, want)
			}
		}
	}
}
