package reference_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"example.com/stalemate/reference"
)

// banded is a strongly convex quadratic in which each variable has two neighbours on either side.
func banded(n int) *reference.Quadratic {
	var entries []reference.Entry
	r := make([]float64, n)
	for i := range n {
		r[i] = math.Sin(float64(i))
		for j := max(0, i-2); j <= min(n-1, i+2); j++ {
			value := 0.2
			if i == j {
				value = 1
			}
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: value})
		}
	}
	return must(reference.NewQuadratic(must(reference.NewMatrix(n, n, entries)), r))
}

func bandedRun(spec reference.Spec, schedule reference.Schedule) reference.Run {
	p := problem(spec)
	return reference.Run{Problem: p, Stepsizes: slices.Repeat([]float64{0.5}, p.Agents()), Start: p.Start(), Schedule: schedule}
}

// fewThreads holds problems with so few threads that a step copies and measures only a part of x.
func fewThreads() map[string]reference.Spec {
	const n = 260
	return map[string]reference.Spec{
		"delays":   {Objective: banded(n), Threads: 2, Delay: 2, OwnDelays: []int{1}},
		"gaps":     {Objective: banded(n), Threads: 2, Delay: 1, Gaps: slices.Repeat([]int{150}, n)},
		"blocks":   {Objective: banded(n), Threads: 1, Delay: 2, Blocks: slices.Repeat([]int{2}, n/2), L1: []float64{0.3}},
		"momentum": {Objective: banded(n), Threads: 2, Delay: 2, Jitter: new(1), Momentum: []float64{0.2}},
	}
}

// Here every iterate is kept whole, and each move is read as any schedule's would be.
func TestARunWithFewThreadsIsAlgorithm1(t *testing.T) {
	const steps = 400
	for name, spec := range fewThreads() {
		for kind, schedule := range everySchedule() {
			run := bandedRun(spec, schedule)
			got := must(run.Trajectory(t.Context(), steps))

			recorded := must(reference.Record(run.Problem, schedule, steps))
			spec := spec
			spec.Threads, spec.Gaps = 0, slices.Repeat([]int{steps}, run.Problem.Agents())
			want := must(bandedRun(spec, recorded).Trajectory(t.Context(), steps))
			if !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%s, %s: the run differs from that of the same moves with no limit on threads", name, kind)
			}
			wantError(t, run.Problem.CheckSchedule(recorded, steps), "")
		}
	}
}

func TestSolveStopsAtTheFirstStepWithinTheTolerance(t *testing.T) {
	const steps = 1500
	for name, spec := range fewThreads() {
		run := bandedRun(spec, reference.Random(1))
		var residuals []float64
		for _, x := range must(run.Trajectory(t.Context(), steps)) {
			residuals = append(residuals, run.Problem.Residual(x))
		}
		for _, met := range []float64{residuals[0], residuals[40], residuals[700], residuals[steps]} {
			for _, tolerance := range []float64{met, math.Nextafter(met, 0), 0} {
				want := slices.IndexFunc(residuals, func(residual float64) bool { return residual <= tolerance })
				converged := want >= 0
				if !converged {
					want = steps
				}
				got := must(run.Solve(t.Context(), tolerance, steps))
				if got.Steps != want || got.Converged != converged || got.Residual != residuals[want] {
					t.Errorf("%s, tolerance %v: stopped at step %d with %v, want step %d with %v",
						name, tolerance, got.Steps, got.Residual, want, residuals[want])
				}
			}
		}
	}
}

// BenchmarkStepWithThreads reports the time of a step of Solve on 4 threads at 200 and at 20,000
// agents, and their ratio. The stepsizes are so small that neither run converges.
func BenchmarkStepWithThreads(b *testing.B) {
	const steps = 100_000
	for _, kind := range []string{"fresh", "stalest", "sawtooth", "random", "infrequent"} {
		b.Run(kind, func(b *testing.B) {
			sizes := []int{200, 20_000}
			var runs []reference.Run
			for _, n := range sizes {
				run := bandedRun(reference.Spec{Objective: banded(n), Threads: 4, Delay: 3}, everySchedule()[kind])
				run.Stepsizes = slices.Repeat([]float64{1e-3}, n)
				runs = append(runs, run)
			}
			spent := make([]time.Duration, len(runs))
			for b.Loop() {
				for k, run := range runs {
					began := time.Now()
					if taken := must(run.Solve(b.Context(), 1e-8, steps)).Steps; taken != steps {
						b.Fatalf("the run ended after %d steps", taken)
					}
					spent[k] += time.Since(began)
				}
			}
			for k, n := range sizes {
				b.ReportMetric(float64(spent[k])/float64(b.N*steps), fmt.Sprintf("ns/step-at-%d", n))
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "ratio")
		})
	}
}
