package lanes

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// timed returns a function that times one sweep on each of the sweepers at once.
func timed(repeats int, sweepers ...*Sweeper) func() float64 {
	return func() float64 {
		var all sync.WaitGroup
		began := time.Now()
		for _, s := range sweepers {
			all.Go(func() {
				gains, estimates := slices.Repeat([]float64{3}, Count), make([]linear.Estimate, Count)
				for range repeats {
					s.Sweep(gains, 0, estimates)
				}
			})
		}
		all.Wait()
		return time.Since(began).Seconds() / float64(repeats)
	}
}

// medians runs the timers in turn, so that they share any disturbance.
func medians(b *testing.B, timers ...func() float64) []float64 {
	samples := make([][]float64, len(timers))
	for b.Loop() {
		for k, timer := range timers {
			samples[k] = append(samples[k], timer())
		}
	}
	result := make([]float64, len(timers))
	for k, times := range samples {
		slices.Sort(times)
		result[k] = times[len(times)/2]
	}
	return result
}

// BenchmarkSweep compares the tuned sweep with its plain twin, with a replay of
// one schedule, and with itself on two cores.
func BenchmarkSweep(b *testing.B) {
	tuned, _ := fastest()
	for _, name := range []string{"gram-100", "bcsstk13"} {
		b.Run(name, func(b *testing.B) {
			p := fixture.Case(b, name)
			network, period := newNetwork(local(p), reference.AnyOrder, tuned), 2*(p.LongestDelay()+1)
			first, second := newSweeper(network, period), newSweeper(network, period)
			timed(10, first)()
			moves, state := first.Result(0)
			replay := network.system.NewReplay(moves)
			t := medians(b, timed(10, newSweeper(newNetwork(local(p), reference.AnyOrder, &plain), period)), timed(50, first), timed(50, first, second), func() float64 {
				began := time.Now()
				steps := replay.Grow(b.Context(), 3, state, 50*period, 1e9).Steps
				return time.Since(began).Seconds() / float64(steps) * float64(period)
			})
			b.ReportMetric(t[0]/t[1], "tuned/plain-speed")
			b.ReportMetric(2*t[1]/t[2], "two/one-core-speed")
			b.ReportMetric(t[0]/Count/t[3], "plain-sweep/replay-time")
			b.ReportMetric(t[1]/Count/t[3], "tuned-sweep/replay-time")
		})
	}
}

// BenchmarkFeatures compares a backward and a choosing pass of finite runs with their
// plain twin, on 40 variables in boxes.
func BenchmarkFeatures(b *testing.B) {
	const n, steps = 40, 24
	tuned, random := vectorKernels(b), rand.New(rand.NewPCG(1, 1))
	q, rests := fixture.Gram(n, n, random), slices.Repeat([]int{2}, n)
	for _, c := range []struct {
		name  string
		spec  reference.Spec
		order reference.Order
	}{
		{"boxes", reference.Spec{}, reference.AnyOrder},
		{"boxes and rests", reference.Spec{Gaps: rests}, reference.AnyOrder},
		{"sparse boxes and rests", reference.Spec{Gaps: rests, Objective: fixture.Banded(n).Objective()}, reference.AnyOrder},
		{"l1", reference.Spec{L1: []float64{1}}, reference.AnyOrder},
		{"threads", reference.Spec{Threads: 8}, reference.AnyOrder},
		{"fifo", reference.Spec{}, reference.FIFO},
		{"blocks", reference.Spec{Blocks: slices.Repeat([]int{4}, n/4)}, reference.AnyOrder},
	} {
		b.Run(c.name, func(b *testing.B) {
			if c.spec.Blocks == nil {
				c.spec.Blocks = slices.Repeat([]int{1}, n)
			}
			if c.spec.Objective == nil {
				c.spec.Objective = fixture.Quadratic(q, nil, reference.Spec{}).Objective()
			}
			size := c.spec.Blocks[0]
			box := reference.Box{Lower: slices.Repeat([]float64{-1}, size), Upper: slices.Repeat([]float64{1}, size)}
			c.spec.Delay, c.spec.Sets = 8, slices.Repeat([]reference.Set{box}, n/size)
			p := fixture.Must(reference.NewProblem(c.spec))
			timer := func(k *kernels, repeats int) func() float64 {
				batch, _ := newBatch(newNetwork(local(p), c.order, k), p, steps)
				batch.Play()
				return func() float64 {
					began := time.Now()
					for range repeats {
						rises, _ := batch.Rises()
						batch.Differentiate(rises)
						batch.Choose([Count]float64{1, 1, 1, 1, 1, 1, 1, 1}, random)
					}
					return time.Since(began).Seconds() / float64(repeats)
				}
			}
			t := medians(b, timer(&plain, 1), timer(tuned, 5))
			b.ReportMetric(t[0]/t[1], "tuned/plain-speed")
			b.ReportMetric(1e9*t[1]/steps/newNetwork(local(p), c.order, tuned).StepCost(), "ns/work")
		})
	}
}

// BenchmarkScaling compares a sweep on 100,000 agents with one on 10,000.
func BenchmarkScaling(b *testing.B) {
	tuned, _ := fastest()
	build := func(agents int) (*Sweeper, float64) {
		live := func() float64 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			return float64(stats.HeapAlloc)
		}
		before := live()
		s := newSweeper(newNetwork(local(fixture.Banded(agents)), reference.AnyOrder, tuned), 10)
		return s, live() - before
	}
	small, smallBytes := build(10_000)
	large, largeBytes := build(100_000)
	t := medians(b, timed(20, small), timed(2, large))
	b.ReportMetric(t[1]/t[0], "time-ratio")
	b.ReportMetric(largeBytes/smallBytes, "memory-ratio")
	b.ReportMetric(1e3*t[1], "ms/large-sweep")
}
