package adversary

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// BenchmarkRivals gives random schedules and simulated annealing as long as the
// search takes, on all cores, and reports the least scale that each breaks. They
// are told the period of the search's witness, and need prove nothing.
func BenchmarkRivals(b *testing.B) {
	p := fixture.Must(problemfile.Read("../cmd/adversary/internal/input/examples/gram-20.json", problemfile.Options{}))
	system := fixture.Must(stationary.SmoothSystem(b.Context(), fixture.Rule(p, p.LocalRule(1))))
	for b.Loop() {
		began := time.Now()
		found, _, err := LeastBroken(b.Context(), p, Options{Claim: proofs.Divergence})
		if err != nil || found.Witness == nil {
			b.Fatal("no witness: ", err)
		}
		allowed := time.Since(began)
		b.ReportMetric(allowed.Seconds(), "s/method")
		b.ReportMetric(found.Scale, "sweeps-scale")
		for name, method := range map[string]func(*rival){"random-scale": (*rival).sample, "annealing-scale": (*rival).anneal} {
			ctx, cancel := context.WithTimeout(b.Context(), allowed)
			scales := make([]float64, runtime.GOMAXPROCS(0))
			progress.Bar{}.Each(b.Context(), len(scales), func(k int) {
				r := newRival(ctx, system, len(found.Witness.Schedule.Ages), uint64(k))
				method(r)
				scales[k] = r.broken
			})
			cancel()
			b.ReportMetric(slices.Min(scales), name)
		}
	}
}

// A rival aims a little below the least scale that it has broken.
type rival struct {
	ctx    context.Context
	system *linear.System
	run    *adjoint.Run
	random *rand.Rand
	state  []float64
	broken float64
}

func newRival(ctx context.Context, system *linear.System, period int, seed uint64) *rival {
	p := system.Problem
	r := &rival{ctx: ctx, system: system, random: rand.New(rand.NewPCG(seed, 0)), broken: 60}
	r.run = adjoint.NewRun(system.For(p, p.LocalRule(1)), period, reference.AnyOrder)
	r.state = floquet.RandomState(&search.Task{}, system)
	return r
}

func (r *rival) shuffle() {
	for _, move := range r.run.Moves {
		for k, link := range r.system.Problem.Links() {
			move.Ages[k] = r.random.IntN(link.Delay + 1)
		}
	}
}

// growth measures the present schedule at the target, and lowers that if a longer replay confirms growth.
func (r *rival) growth() linear.Growth {
	replay := r.system.NewReplay(r.run.Moves)
	g := replay.Grow(r.ctx, 0.97*r.broken, r.state, 0, 30)
	for g.Rate > 0 && replay.Grow(r.ctx, 0.97*r.broken, g.State, 4000, 10).Grew() {
		r.broken *= 0.97
		g = replay.Grow(r.ctx, 0.97*r.broken, g.State, 0, 30)
	}
	return g
}

func (r *rival) sample() {
	for r.ctx.Err() == nil {
		r.shuffle()
		r.growth()
	}
}

// anneal redraws the ages of a few links at a time, as ramps like those of good schedules.
func (r *rival) anneal() {
	links := r.system.Problem.Links()
	deadline, _ := r.ctx.Deadline()
	allowed := time.Until(deadline).Seconds()
	r.shuffle()
	for present := r.growth(); r.ctx.Err() == nil; {
		before, target := adjoint.CloneMoves(r.run.Moves), r.broken
		for range 1 + r.random.IntN(8) {
			k, phase := r.random.IntN(len(links)), r.random.IntN(len(before))
			length := 1 + r.random.IntN(len(before))
			for t, move := range r.run.Moves {
				move.Ages[k] = min((t+phase)%length*(1+links[k].Delay/length), links[k].Delay)
			}
		}
		temperature := 1e-4 * time.Until(deadline).Seconds() / allowed
		if next := r.growth(); r.broken < target || next.Rate-present.Rate > temperature*math.Log(r.random.Float64()) {
			present, r.state = next, next.State
		} else {
			r.run.Moves = before
		}
	}
}

// BenchmarkLargeSearch breaks a sparse problem of 100,000 agents, at a scale
// where the fresh, stalest and sawtooth schedules are all stable.
func BenchmarkLargeSearch(b *testing.B) {
	const scale = 2.4
	p := fixture.Banded(100_000)
	system := fixture.Must(stationary.SmoothSystem(b.Context(), fixture.Rule(p, p.LocalRule(scale))))
	for _, moves := range schedules.Plain(p) {
		const steps, enough = 500, 16
		growth := system.NewReplay(moves).Grow(b.Context(), 1, floquet.RandomState(&search.Task{}, system), steps, enough)
		if growth.Grew() {
			b.Fatal("a plain schedule diverges, so the sweeps would not run")
		}
	}
	for b.Loop() {
		result, err := Search(b.Context(), p, p.LocalRule(scale), Options{})
		if err != nil || result.Witness == nil {
			b.Fatal("no witness: ", err, result.Notes)
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		b.ReportMetric(float64(stats.Sys)/1e9, "GB-from-system")
		b.ReportMetric(float64(len(result.Witness.Schedule.Links)), "stale-links")
	}
}
